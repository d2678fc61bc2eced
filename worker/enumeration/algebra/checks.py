"""Self-checks that need no reference values. Each holds for any modulus."""

from collections.abc import Iterable, Sequence
from math import gcd

from worker.enumeration.errors import CheckFailed
from worker.enumeration.request import Request
from worker.enumeration.result import RECOUNT
from worker.problems import OBSERVABLES, PROBLEMS
from worker.problems.lattices import LATTICES, Lattice, Table
from worker.problems.observables import Observable, Weight

VANISHING = "irreducible_parts_vanish"
OVERLAP = "capped_and_plain_strips_agree"
FRESH_COUNT = "first_terms_counted_afresh"
SMOOTH_GROWTH = "terms_grow_smoothly"
_RESIDUES = "counts_are_{}_mod_{}"


def meanings() -> dict[str, str]:
    """Every check that a result can name, in words."""
    residues = {problem.residue for problem in PROBLEMS if problem.residue}
    observables = [kind(lattice=each) for kind in OBSERVABLES.values() for each in LATTICES]
    return {
        VANISHING: "Irreducible parts vanish where they have too few vertical bonds",
        OVERLAP: "Capped and plain strips agree where they overlap",
        **{name: words for each in LATTICES for name, words in each.symmetry_checks.items()},
        RECOUNT: "A second count, made another way, agrees in every term",
        FRESH_COUNT: "The first terms of the import equal a fresh count",
        SMOOTH_GROWTH: "Its later terms grow smoothly, so none is a residue or is cut short",
        **{
            _RESIDUES.format(r, m): f"Counts are {r} modulo {m}, as the lattice's symmetry demands"
            for r, m in residues
        },
        **{observable.check: observable.check_meaning for observable in observables},
    }


def require_vanishing(name: str, height: int, places: Iterable[tuple[int, int]]) -> None:
    """At these (h, v) there are terms with too few vertical bonds to be irreducible."""
    for h, v in places:
        _fail(VANISHING, f"{name} of height {height} has a term at h = {h}, v = {v}")


def require_overlap(name: str, height: int, places: Iterable[tuple[int, int]]) -> None:
    """At these (h, v), plain and capped strips differ."""
    for h, v in places:
        _fail(OVERLAP, f"{name} of height {height} differs at h = {h}, v = {v}")


def symmetry_can_tell(request: Request) -> bool:
    """There must be two different numbers of vertical bonds that a path can have."""
    problem = request.problem
    return problem.ensemble.symmetric and request.max_vertical >= (4 if request.closed else 1)


def require_symmetries(lattice: Lattice, tables: Sequence[Table]) -> list[str]:
    """Returns the checks' names."""
    for check, fault in lattice.asymmetries(tables):
        _fail(check, fault)
    return [*lattice.symmetry_checks]


def require_observable(observable: Observable, totals: Sequence[Weight]) -> None:
    for steps, total in enumerate(totals[1:], start=1):
        for fault in observable.faults(steps, total):
            _fail(observable.check, fault)


def residues_can_tell(request: Request) -> bool:
    """In the bulk the counts are even by construction, so the modulus must keep more than that."""
    residue, modulus = request.problem.residue, request.working_modulus or 0
    built_in = 2 if request.problem.ensemble.symmetric else 1
    return request.steps > 0 and residue is not None and gcd(residue[1], modulus) > built_in


def require_residues(
    counts: Sequence[int], modulus: int | None, residue: tuple[int, int] = (4, 8)
) -> str:
    """Of the counts from n = 1, as `Problem.residue` gives it. Returns the check's name."""
    name, known = _RESIDUES.format(*residue), gcd(residue[1], modulus or 0)
    for n, count in enumerate(counts[1:], start=1):
        if (count - residue[0]) % known:
            _fail(name, f"the count for {n} steps is {count % known} modulo {known}")
    return name


def _fail(check: str, detail: str) -> None:
    raise CheckFailed(f"self-check {check} failed: {detail}")
