"""A series as text."""

from collections.abc import Sequence

from worker.enumeration.result import Enumeration
from worker.problems.observables import OBSERVABLES


def to_bfile(counts: Sequence[int | str]) -> str:
    """OEIS b-file lines, `n count`."""
    return "".join(f"{n} {count}\n" for n, count in enumerate(counts))


def to_csv(counts: Sequence[int | str]) -> str:
    return "n,count\n" + "".join(f"{n},{count}\n" for n, count in enumerate(counts))


def result_to_bfile(result: Enumeration) -> str:
    """The observable if there is one, a triangle being read by rows, and otherwise the counts."""
    terms = [value for row in result.rows for value in row] if result.rows else result.counts
    if result.confirmed_steps is None:
        return to_bfile(terms)
    request = result.request
    return (
        f"# {request.title} to {request.steps} steps"
        + (f", modulo {request.modulus}" if request.modulus else "")
        + f"; confirmed by an independent recount to {result.confirmed_steps} steps\n"
        + to_bfile(terms)
    )


def result_to_csv(result: Enumeration) -> str:
    """A line for each n. An observable adds a column, or one for each place in its rows."""
    name, rows = result.request.observable, result.rows
    if not name or not rows:
        return to_csv(result.counts)
    longest = max(map(len, rows))
    headings = [f"{name}_{m}" for m in range(longest)] if OBSERVABLES[name].is_triangle else [name]
    lines: list[Sequence[object]] = [["n", "count", *headings]]
    for n, (count, row) in enumerate(zip(result.counts, rows, strict=True)):
        lines.append([n, count, *row, *[0] * (longest - len(row))])
    return "".join(",".join(map(str, line)) + "\n" for line in lines)
