"""A b-file has bare terms. Its first ones show what it holds, and in whose indexing."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from worker.enumeration.importing.checking import first_terms
from worker.enumeration.importing.reading import UNKNOWN, BFile, unusable
from worker.enumeration.oeis import entry_of
from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.errors import InvalidInput
from worker.problems import OBSERVABLES, PROBLEMS

_Terms = Mapping[int, int]


def series_of(
    file: BFile, said: Mapping[str, Any], stored_counts: Callable[[Request], tuple[int, ...]]
) -> Enumeration:
    like = _recognised(file, said)
    if like.modulus and not file.ends_whole:
        raise unusable("its last line has no end, so its last residue may be cut short")
    terms, rows = _as_ours(file.terms, like) or file.terms, None
    # A file may begin late, and leave out the lengths that no path has.
    terms = dict(enumerate(_first_values(like)[: min(terms)])) | dict(terms)
    if like.observable:
        counts = max(first_terms(like).counts, stored_counts(like), key=len)
        rows = _rows(_unbroken(terms), like, counts)
        counts = tuple(c % like.modulus if like.modulus else c for c in counts[: len(rows)])
    else:
        period = like.problem.period
        counts = _unbroken({n: 0 for n in range(max(terms)) if n % period} | terms)
    if (steps := len(counts) - 1) > like.problem.most_steps:
        raise unusable(f"{like.title} go up to {like.problem.most_steps} steps, not {steps}")
    series = Enumeration(replace(like, steps=steps), counts, (), UNKNOWN, rows=rows)
    return series.confirmed_to(file.claimed_steps)


def _recognised(file: BFile, said: Mapping[str, Any]) -> Request:
    modulus = said.get("modulus") or file.modulus
    if file.modulus not in (None, modulus):
        raise InvalidInput(f"the file says that its modulus is {file.modulus}", "modulus")
    if "model" in said:
        return Request.from_record({**said, "steps": 0, "modulus": modulus})
    if said.get("observable"):
        raise InvalidInput("give the model too, for the b-file of an observable", "model")
    candidates = (
        Request.of(problem, 0, modulus=modulus)
        for problem in PROBLEMS
        if all(said.get(field, name) == name for field, name in problem.names.items())
    )
    fitting = [like for like in candidates if _as_ours(file.terms, like)]
    if len(fitting) != 1:
        which = " and of ".join(like.title for like in fitting[:3]) or "no plain exact counts"
        raise InvalidInput(
            f"give the model, and any observable or modulus: the first terms are those of {which}",
            "model",
        )
    return fitting[0]


def _as_ours(terms: _Terms, like: Request) -> _Terms | None:
    """In our indexing, if they begin like such a series in that or in its OEIS entry's."""
    entry, modulus = entry_of(like), like.modulus
    theirs = {n * entry.stride: term * entry.divisor for n, term in terms.items()}
    if modulus and entry.divisor > 1:
        theirs = {n: term % modulus for n, term in theirs.items()}
    for reading in terms, theirs:
        if all(reading.get(n, value) == value for n, value in enumerate(_first_values(like))):
            return reading
    return None


def _first_values(like: Request) -> tuple[int, ...]:
    first = first_terms(like)
    return tuple(value for row in first.rows for value in row) if first.rows else first.counts


def _rows(
    values: tuple[int, ...], like: Request, counts: tuple[int, ...]
) -> tuple[tuple[int, ...], ...]:
    """A row of a triangle ends where it adds up to the count."""
    assert like.observable
    is_triangle = OBSERVABLES[like.observable].is_triangle
    if is_triangle and like.modulus:
        raise unusable("residues do not show where a triangle's rows end; import its JSON result")
    rows: list[tuple[int, ...]] = []
    row: tuple[int, ...] = ()
    for value in values:
        if len(rows) == len(counts):
            raise unusable(
                f"a b-file of {like.observable} has no counts, and the server's end at "
                f"n = {len(counts) - 1}; import the counts first, or else the JSON result"
            )
        row += (value,)
        if not is_triangle or sum(row) >= counts[len(rows)]:
            rows.append(row)
            row = ()
    if row:
        raise unusable(f"it ends within the row for n = {len(rows)}")
    return tuple(rows)


def _unbroken(terms: _Terms) -> tuple[int, ...]:
    try:
        return tuple(terms[n] for n in range(max(terms) + 1))
    except KeyError as missing:
        raise unusable(f"it has no term for n = {missing}") from None
