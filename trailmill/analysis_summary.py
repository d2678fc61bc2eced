"""An analysis result as plain text for a person to read."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby
from typing import Any

from trailmill.wording import imported
from worker.analysis.basics.notation import with_error as with_error
from worker.analysis.basics.series import table_of

Json = dict[str, Any]

_WIDTH = 96
_AMPLITUDE_ROWS = 6
_SINGULARITY_ROWS = 10
_NAMES = {
    "lambda": "λ",
    "x_c": "x_c",
    "gamma": "γ",
    "amplitude": "A",
    "delta": "Δ",
    "nu": "ν",
    "distance_amplitude": "D",
    "b1": "b1",
    "d1": "d1",
    "sigma": "σ",
    "transition_weight": "t_c",
    "crossover_exponent": "φ",
}
_LENGTH_ROWS = 8


def summarise(result: Json) -> str:
    is_extended = bool(result["options"].get("extend"))
    sections = [
        _headline(result),
        _approximants(result["approximants"]),
        _section("Singularities that recur", result["singularities"], _singularities),
        _section("Ratio method", result["ratios"], partial(_ratios, is_extended)),
        _section("Amplitudes from successive terms", result["amplitudes"], _amplitudes),
        _section("Baker–Hunter transform", result["baker_hunter"], _baker_hunter),
        _section("Adler–Moshe–Privman scan", result["adler_moshe_privman"], _adler_moshe_privman),
        _section("Estimates of Δ polled", result["corrections"], _votes),
    ]
    if "ladder" in result:
        sections.insert(1, _section("Fits with λ free and the ladder", result["ladder"], _ladder))
    if (table := table_of(result)) in result:
        title = f"{table.replace('_', ' ').capitalize()}, m"
        sections.insert(1, _section(title, result[table], _moments))
    if "transition" in result:
        sections.insert(
            1, _section("Transition", result["transition"], partial(_transition, result["zeros"]))
        )
    if "scan" in result:
        sections.insert(1, _scan_of_weights(result["scan"]))
    if result.get("equation"):
        sections.insert(1, equation_lines(result["equation"]))
    if result["options"]["predict"]:
        sections.append(_section("Predicted terms (not counts)", result["predictions"], _predicted))
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"


def extent(result: Json) -> str:
    series, weight = result["series"], result["options"].get("weight")
    steps = f" in steps of {series['step']}" if series["step"] > 1 else ""
    text = f"{len(series['terms'])} terms, n = {series['first_n']} to {series['last_n']}{steps}"
    if not isinstance(weight, str):
        return text
    table = table_of(result).replace("_", " ")
    unit = table.removesuffix("s") if table.endswith("s") else "unit of m"
    return f"{text}, with a weight of {weight} for each {unit}"


def assumptions(result: Json) -> str:
    options = result["options"]
    assumed = [f"{_NAMES[name]} = {options[name]}" for name in _NAMES if options.get(name)]
    return ", assuming " * bool(assumed) + ", ".join(assumed)


def estimate_rows(result: Json, before_value: str = "") -> list[list[str]]:
    """The symbol, the value and its method, or the reason why there is none."""
    return [
        [symbol, before_value + with_error(found["value"], found["error"]), found["method"]]
        if (found := result["estimates"][name])
        else [symbol, "not found", result.get("withheld", {}).get(name, "")]
        for name, symbol in _NAMES.items()
        if name in result["estimates"]
    ]


def cautions(result: Json) -> list[str]:
    notes = [f"Warning: {warning}" for warning in result["warnings"]]
    if origin := imported(result):
        notes.append(f"The series was {origin}.")
    return [*notes, f"Brackets hold the error in the last digits. {result['caveat']}"]


def scan_rows(scan: list[Json]) -> list[list[str]]:
    rows = [[p["exact_weight"], _field(p, "lambda"), _field(p, "gamma")] for p in scan]
    return [["weight", "λ", "γ"], *rows]


def equation_lines(equation: Json) -> list[str]:
    recurrence = equation["recurrence"]
    return [
        "One equation fits every term, which is no proof. With θ = x d/dx,",
        *_wrapped(equation["text"]),
        f"and so, for n ≥ {recurrence['from_n']},",
        *_wrapped(recurrence["text"]),
    ]


def _headline(result: Json) -> list[str]:
    form = "c_n ~ A λ^n n^(γ−1) (1 + b n^(−Δ) + …)"
    if "sigma" in result["estimates"]:
        form = "c_n ~ λ^n exp(s n^σ) n^g"
    if "nu" in result["estimates"]:
        form += " and ⟨R²⟩ ~ D n^(2ν)"
    lines = [extent(result), form + assumptions(result)]
    lines += ["", *_table(estimate_rows(result, "= ")), ""]
    return lines + [line for note in cautions(result) for line in textwrap.wrap(note, _WIDTH)]


def _scan_of_weights(scan: list[Json]) -> list[str]:
    reasons = ["", *(next(iter(point["withheld"].values()), "") for point in scan)]
    rows = [[*row, reason] for row, reason in zip(scan_rows(scan), reasons, strict=True)]
    return ["Scan of weights, with nothing assumed", *_table(rows)]


def _transition(zeros: list[Json], section: Json) -> list[str]:
    peaks = {peak["n"]: peak for peak in section["peaks"]}
    rows = [
        [str(zero["n"]), f"{zero['real']:.5f} ± {zero['imag']:.5f} i"]
        + [
            _number(peaks.get(zero["n"], {}).get(name), ".5f")
            for name in ("weight", "specific_heat")
        ]
        for zero in _some(zeros)
    ]
    rows.append(["∞", _field(section, "by_zeros"), _field(section, "by_peaks"), ""])
    return _table([["n", "nearest zero", "peak's weight", "its specific heat"], *rows])


def _moments(section: Json) -> list[str]:
    at = f"at weight {section['weight']:.6g}"
    rows = [
        [str(length["n"])]
        + [_number(length[name], ".6g") for name in ("mean", "variance")]
        + [_number(length["peak_weight"], ".3f")]
        for length in section["lengths"]
    ]
    return _table([["n", f"mean {at}", "variance", "weight of the largest variance"], *rows])


def _ladder(section: Json) -> list[str]:
    names = {name: _NAMES[name] for name in ("lambda", "gamma", "amplitude") if section[name]}
    exponents = ", ".join(f"{exponent:.6g}" for exponent in section["exponents"])
    best = ", ".join(f"{symbol} = {_field(section, name)}" for name, symbol in names.items())
    rows = [
        [str(fit["corrections"]), str(fit["last_n"])]
        + [_number(fit[name], ".10g") for name in names]
        + [_number(fit["residual"], ".0e")]
        for _, group in groupby(section["fits"], lambda fit: fit["corrections"])
        for *earlier, last in [list(group)]
        for fit in [*earlier[:1], last]
    ]
    header = ["corrections", "last n", *names.values(), "residual"]
    return [f"  {best}, if the corrections have exponents {exponents}", *_table([header, *rows])]


def _approximants(orders: list[Json]) -> list[str]:
    names = ["x_c", "gamma"] + (["biased_x_c", "biased_lambda"] if "slope" in orders[0] else [])
    header = ["order", "accepted", "x_c", "γ", "biased x_c", "biased λ"][: 2 + len(names)]
    rows = [
        [str(entry["order"]), f"{entry['accepted']} of {entry['total']}"]
        + [_field(entry, name) for name in names]
        for entry in orders
    ]
    notes = [
        f"  Order {entry['order']}: {entry['unavailable'] or 'one equation fits every term'}."
        for entry in orders
        if entry["unavailable"] or entry["exact"]
    ]
    return ["Differential approximants", *_table([header, *rows]), *notes]


def _singularities(section: Json) -> list[str]:
    rows = [["x", "γ", "found in", ""]]
    for found in [s for s in section["recurring"] if s["imag"] >= 0][:_SINGULARITY_ROWS]:
        position = with_error(found["real"], found["error"])
        if found["imag"]:
            position += f" ± {with_error(found['imag'], found['error'])} i"
        note = "x_c" if found["physical"] else "may be apparent" * found["may_be_apparent"]
        rows.append([position, _field(found, "gamma"), f"{found['share']:.0%}", note])
    return _table(rows)


def _ratios(is_asked: bool, section: Json) -> list[str]:
    labels = {"lambda": "λ", "gamma": "γ", "biased_lambda": "biased λ"}
    shown = [f"{label} = {_field(section, key)}" for key, label in labels.items() if key in section]
    predicted = [point for point in section["points"] if point.get("predicted")]
    if not predicted:
        return ["  " + ", ".join(shown)] + [
            "  No predicted ratio was good enough to use."
        ] * is_asked
    rows = [
        [str(point["n"]), _field(point, "ratio"), _field(point, "lambda"), _field(point, "gamma")]
        for point in _some(predicted)
    ]
    return [
        f"  {', '.join(shown)}, with {len(predicted)} predicted ratios (not counts)",
        *_table([["n", "predicted ratio", "λ", "γ"], *rows]),
    ]


def _amplitudes(section: Json) -> list[str]:
    names = [term["name"] for term in section["terms"]]
    form = " + ".join(
        f"{'(−1)^n ' * term['alternating']}{term['name']} n^{term['exponent']:.5g}"
        for term in section["terms"]
    )
    rows = [
        [str(fit["n"])] + [_number(fit[name], ".7g") for name in names]
        for fit in section["fits"][-_AMPLITUDE_ROWS:]
    ]
    if limits := section.get("limits"):
        rows.append(["∞", *(with_error(**limits[name]) for name in names)])
    heading = f"c_n = λ^n [{form}], λ = {section['lambda']:.12g}, Δ = {section['delta']:.4g}"
    return _wrapped(heading) + _table([["n", *names], *rows])


def _baker_hunter(section: Json) -> list[str]:
    parts = {name: section[name] for name in ("whole", "even", "odd")}
    rows = [
        [name] + [_field(part, key) for key in ("gamma", "next_gamma", "delta")]
        for name, part in parts.items()
        if not part["unavailable"]
    ]
    notes = [
        f"  {name}: {part['unavailable']}" for name, part in parts.items() if part["unavailable"]
    ]
    return (_table([["part", "γ", "next exponent", "Δ"], *rows]) if rows else []) + notes


def _adler_moshe_privman(section: Json) -> list[str]:
    target = f"γ = {section['target_gamma']:.6g}"
    if section["delta"] is None:
        return [f"  No one Δ from 0.2 to 2 gives {target}."]
    others = len(section["crossings"]) - 1
    more = f", and less sharply at {others} more" if others else ""
    return [f"  {target} at Δ = {_field(section, 'delta')}{more}"]


def _votes(section: Json) -> list[str]:
    rows = [[vote["method"], f"{vote['delta']:.3f}"] for vote in section["votes"]]
    rows.append(["leading correction (above 1 counts as 1)", _field(section, "leading_delta")])
    return _table(rows)


def _predicted(section: Json) -> list[str]:
    rows = []
    for term in section["terms"]:
        value, error = Decimal(term["predicted_count"]), Decimal(term["error"])
        places = max(0, value.adjusted() - error.adjusted() + 1)
        shown = f"{value:.{places}e} ± {error:.1e}" if error else f"{value} if the equation holds"
        rows.append([f"n = {term['n']}", "≈ " + shown])
    return _table(rows)


def _section(title: str, section: Json, body: Callable[[Json], list[str]]) -> list[str]:
    if not section["unavailable"]:
        return [title, *body(section)]
    reason = f"Not available: {section['unavailable']}."
    return [title, *textwrap.wrap(reason, _WIDTH, initial_indent="  ", subsequent_indent="  ")]


def _wrapped(formula: str) -> list[str]:
    """Never inside a number."""
    return textwrap.wrap(
        formula, _WIDTH, initial_indent="  ", subsequent_indent="    ", break_long_words=False
    )


def _some(by_n: list[Json]) -> list[Json]:
    """Evenly spread, and ending with the last."""
    return by_n[:: -max(1, -(-len(by_n) // _LENGTH_ROWS))][::-1]


def _field(section: Json, name: str) -> str:
    return with_error(section[name], section[f"{name}_error"])


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _table(rows: Sequence[Iterable[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
