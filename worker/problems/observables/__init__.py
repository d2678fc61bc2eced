"""What is summed over the paths. `observable.py` says what it takes to define one."""

from worker.errors import InvalidInput
from worker.problems.grids import GRIDS, Grid
from worker.problems.lattices import SQUARE, Lattice, Weight
from worker.problems.observables.distances import EndToEnd, EndToEndWithDiagonals
from worker.problems.observables.distributions import EndHeight, Revisits, SurfaceContacts
from worker.problems.observables.observable import Feed, Observable, ObservableName
from worker.problems.problem import PROBLEMS, Problem

__all__ = [
    "OBSERVABLES",
    "EndToEnd",
    "Feed",
    "Observable",
    "ObservableName",
    "Revisits",
    "Weight",
    "observable_for",
    "observable_named",
]

OBSERVABLES: dict[ObservableName, type[Observable]] = {
    each.name: each for each in (EndToEnd, Revisits, SurfaceContacts, EndHeight) if each.name
}


def observable_named(
    name: ObservableName | None,
    width: int = 0,
    max_vertical: int = 0,
    max_horizontal: int = 0,
    lattice: Lattice = SQUARE,
    grid: Grid = GRIDS["square"],
) -> Observable:
    kind = OBSERVABLES[name] if name else Observable
    kind = EndToEndWithDiagonals if kind is EndToEnd and grid.diagonals else kind
    return kind(width, max_vertical, max_horizontal, lattice, grid)


def observable_for(problem: Problem, name: object) -> type[Observable]:
    """Refuses a name that is unknown, or that means nothing for this problem."""
    observable = next((each for each in OBSERVABLES.values() if each.name == name), None)
    if observable is None:
        raise InvalidInput(f"observable must be one of: {', '.join(OBSERVABLES)}", "observable")
    if not observable.suits(problem):
        *others, last = (p.title for p in PROBLEMS if observable.suits(p) and p.lattice is SQUARE)
        suited = " and ".join(filter(None, (", ".join(others), last)))
        raise InvalidInput(
            f"observable {name} is for {suited}, not {problem.title}: {observable.why_not}",
            "observable",
        )
    return observable
