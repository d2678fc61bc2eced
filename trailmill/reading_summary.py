"""How a series was read, as plain text for a person to check."""

import textwrap
from typing import Any

_WIDTH = 96


def summarise_reading(reading: dict[str, Any]) -> str:
    if not reading["divisor"]:
        return _part("Read", reading)
    parts = {"Read": reading["dividend"], "Divided by": reading["divisor"], "Ratio of": reading}
    return "".join(_part(verb, part) for verb, part in parts.items())


def _part(verb: str, part: dict[str, Any]) -> str:
    steps = f" in steps of {part['step']}" if part["step"] > 1 else ""
    column = f", from column {part['column']}" if part["column"] else ""
    first = [f"c_{term['n']} = {term['value']}" for term in part["first_terms"]]
    details = [", ".join(first) + ", …" * (part["terms"] > len(first)), *part["notes"]]
    details += [f"Skipped line {s['line']} ({s['reason']}): {s['text']}" for s in part["skipped"]]
    if part["more_skipped"]:
        details.append(f"Skipped {part['more_skipped']} more.")
    lines = [
        f"{verb} {part['terms']} terms, n = {part['first_n']} to {part['last_n']}{steps}{column}"
    ]
    for detail in details:
        lines += textwrap.wrap(detail, _WIDTH, initial_indent="  ", subsequent_indent="    ")
    return "\n".join(lines) + "\n"
