"""A b-file with a header, in the indexing of the series' entry in the OEIS (https://oeis.org)."""

from math import gcd
from typing import NamedTuple

from worker.enumeration.request import Request
from worker.enumeration.result import Enumeration
from worker.enumeration.standing import standing, subject
from worker.errors import InvalidInput
from worker.problems import OBSERVABLES


class Entry(NamedTuple):
    """Its a(n), from n = `offset`, is our value for `stride` × n steps over `divisor`."""

    number: str | None
    offset: int = 0
    stride: int = 1
    divisor: int = 1

    def modulus_left(self, modulus: int | None) -> int | None:
        """Dividing residues costs their modulus any factor that it shares with the divisor."""
        if modulus and self.divisor % modulus == 0:
            message = f"{self.number} divides by {self.divisor}, which leaves nothing of residues"
            raise InvalidInput(f"{message} modulo {modulus}", "format")
        return modulus and modulus // gcd(self.divisor, modulus)

    def divided(self, value: int, modulus: int | None) -> int:
        shared = gcd(self.divisor, modulus or 0)
        if left := self.modulus_left(modulus):
            return value // shared * pow(self.divisor // shared, -1, left) % left
        return value // self.divisor


# By model, lattice, ensemble and observable. The tests hold each entry's first terms.
ENTRIES: dict[tuple[str | None, ...], Entry] = {
    ("walks", "square", "bulk", None): Entry("A001411"),
    ("walks", "square", "bulk", "end_to_end"): Entry("A078797", offset=1, divisor=4),
    ("walks", "square", "half_plane", None): Entry("A116903"),
    ("trails", "square", "bulk", None): Entry("A006817"),
    ("polygons", "square", "bulk", None): Entry("A002931", offset=1, stride=2),
    ("walks", "honeycomb", "bulk", None): Entry("A001668"),
    ("trails", "honeycomb", "bulk", None): Entry("A006851"),
    ("walks", "triangular", "bulk", None): Entry("A001334"),
    ("trails", "triangular", "bulk", None): Entry("A006818"),
    ("polygons", "triangular", "bulk", None): Entry("A036418", offset=1),
}


def entry_of(request: Request) -> Entry:
    """With no number, and our own indexing, if we know of none."""
    return ENTRIES.get((*request.problem.names.values(), request.observable), Entry(None))


def result_to_oeis(result: Enumeration) -> str:
    request, entry = result.request, entry_of(result.request)
    rows = result.rows or [(count,) for count in result.counts]
    values = [value for row in rows[entry.offset * entry.stride :: entry.stride] for value in row]
    terms = [entry.divided(value, request.modulus) for value in values]
    name = entry.number or "No OEIS entry is known to trailmill"
    header = [
        f"{name}: {subject(result)}, to {request.steps} steps.",
        *_definition(request, entry),
        *standing(result, entry.modulus_left(request.modulus)),
    ]
    lines = [f"# {line}" for line in header]
    lines += (f"{n} {term}" for n, term in enumerate(terms, start=entry.offset))
    # The OEIS takes ASCII alone.
    return "\n".join([*lines, ""]).replace("−", "-").encode("ascii", "backslashreplace").decode()


def _definition(request: Request, entry: Entry) -> list[str]:
    if not request.observable:
        steps = f"{entry.stride}n" if entry.stride > 1 else "n"
        return [f"a(n) is the number of those with {steps} steps."]
    observable = OBSERVABLES[request.observable]
    if observable.is_triangle:
        order = f"A triangle T(n,{observable.place}), read by rows from T(0,0)."
        return [observable.meaning, order, "Each row ends at the last place that has any paths."]
    divided = f" divided by {entry.divisor}" if entry.divisor > 1 else ""
    return [observable.meaning, f"a(n) is that value{divided}."]
