"""The JSON result of an enumeration, as the server and `trailmill count` write it."""

import json
import re

from worker.analysis.limits import MAX_FILE_TERMS
from worker.analysis.reading.term import Term, modular_refusal, parse_integer, refusal


def is_json_object(text: str) -> bool:
    """Tells an object from a Mathematica list, which also opens with a brace."""
    return re.match(r'\s*\{\s*"[^"]*"\s*:', text) is not None


def json_terms(text: str) -> list[Term]:
    try:
        # Numbers stay text, so that they meet the same checks as those of any other file.
        result = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise refusal(f"broken JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise refusal("broken JSON: it is nested too deeply") from None
    if result.get("modulus") is not None:
        raise modular_refusal()
    counts = result.get("counts")
    if not isinstance(counts, list) or not all(isinstance(count, str) for count in counts):
        raise refusal("a JSON series needs `counts`, a list of integers, as in a job's result")

    terms = []
    position, line = 0, 1
    for n, count in enumerate(counts[: MAX_FILE_TERMS + 1]):
        start = position or max(0, text.find('"counts"'))
        if (found := text.find(count, start, start + len(count) + 200)) >= 0:
            line += text.count("\n", position, found + len(count))
            position = found + len(count)
        terms.append(Term(n, parse_integer(count.strip(), line), line))
    return terms
