"""From strip results to the series, with the self-checks on the way."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from worker import __version__
from worker.commit import source_commit
from worker.enumeration.algebra import checks
from worker.enumeration.algebra.components import components_of
from worker.enumeration.algebra.plain import PlainStrips, Results
from worker.enumeration.algebra.series import Ring, Series, Term
from worker.enumeration.machine import idle_bytes, resident_bytes
from worker.enumeration.planning import Plan
from worker.enumeration.request import Request
from worker.enumeration.result import Components, Enumeration, Provenance
from worker.enumeration.strips.passes import result_of
from worker.enumeration.strips.strip import Kind
from worker.problems.lattices import Table
from worker.problems.observables import Weight

_PLAIN_FRACTION_BESIDE_TALL = 0.1


def assemble_plan(
    plan: Plan,
    results: Results,
    checkpoint: Callable[[], None],
    threads: int = 1,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Enumeration:
    """`checkpoint` is called often, and may raise to abandon the work."""
    started = time.process_time()
    request = replace(plan.request, confirm=False)
    problem, observable = request.problem, request.observed
    results = {strip.key: result_of(strip, results) for strip in plan.strips}
    used = results.values()
    left_over = resident_bytes() - idle_bytes()
    peak_bytes = idle_bytes() + max((strip.peak_memory_bytes for strip in used), default=0)
    parts, passed = plan.parts, []

    def report(part: int, fraction: float) -> None:
        nonlocal peak_bytes
        peak_bytes = max(peak_bytes, resident_bytes() - left_over)
        checkpoint()
        on_progress((part + fraction) / len(parts))

    tables, components = [], None
    for part in parts:
        paths, components = _paths_on_a_grid(part, results, partial(report, part.part), threads)
        weights = {at: part.observed.summed(weight) for at, weight in paths.weights().items()}
        tables.append(Table(weights, part.max_vertical))
    if any(part.widths(kind) for part in parts for kind in (part.plain_kind, Kind.RIM)):
        passed.append(checks.VANISHING)
    if any(part.excess >= 0 for part in parts):
        passed.append(checks.OVERLAP)
    if checks.symmetry_can_tell(request):
        passed += checks.require_symmetries(problem.lattice, tables)

    totals = _by_length(request, tables)
    counts = [observable.count(total) for total in totals]
    if problem.residue and checks.residues_can_tell(request):
        passed.append(checks.require_residues(counts, request.working_modulus, problem.residue))
    if request.observable and request.steps > 0:
        checks.require_observable(observable, totals)
        passed.append(observable.check)

    provenance = Provenance(
        version=__version__,
        cpu_seconds=sum(strip.cpu_seconds for strip in used) + time.process_time() - started,
        peak_memory_bytes=peak_bytes,
        widest=plan.widest,
        commit=source_commit(),
    )
    return Enumeration(
        replace(request, modulus=request.working_modulus),
        tuple(counts),
        tuple(passed),
        provenance,
        components,
        tuple(map(observable.values, totals)) if request.observable else None,
    ).restricted_to(request)


def _paths_on_a_grid(
    plan: Plan, results: Results, report: Callable[[float], None], threads: int
) -> tuple[Series, Components | None]:
    request, ensemble = plan.request, plan.request.problem.ensemble
    ring = Ring(plan.max_bonds, plan.max_vertical, request.working_modulus, plan.observed)
    plain_fraction = _PLAIN_FRACTION_BESIDE_TALL if plan.excess >= 0 else 1.0
    strips, pieces = PlainStrips(plan, results, ring), []
    for piece in strips.pieces():
        pieces.append(piece)
        report(plain_fraction * (len(pieces) / strips.heights) ** 2)
    by_height = {name: [each[name] for each in pieces if name in each] for name in plan.pieces}

    if plan.excess >= 0:
        # Imported here, as short series do without numpy and it takes longer to load than they do.
        from worker.enumeration.algebra.primes import tall_pieces

        tall = tall_pieces(
            plan,
            results,
            lambda done: report(plain_fraction + (1 - plain_fraction) * done),
            threads,
        )
        for name, capped in tall.items():
            by_height[name] = _completed(plan, ring, name, by_height[name], capped)

    summed = {name: ring.total(heights) for name, heights in by_height.items()}
    paths = ensemble.paths(plan.grid.phases * ring.one, ring.bond, summed)
    if plan.grid.phases > 1 and not ensemble.closed:  # They start from one site of a cell.
        paths = paths.halved()
    return paths, components_of(plan, strips, pieces, paths) if request.components else None


def _completed(
    plan: Plan, ring: Ring, name: str, plain: Sequence[Series], capped: Sequence[list[Term]]
) -> list[Series]:
    """Every height. What was counted both ways must agree."""
    heights = []
    for height, terms in enumerate(capped):
        series = ring.from_terms((h, excess + 2 * height, x, k, n) for h, excess, x, k, n in terms)
        if height <= plan.widest:
            longest, least = plan.longest_plain(height), 2 * height
            # Past `longest`, the limit on bonds leaves no path of a higher excess.
            difference = [*(plain[height] - series).split_at(least + plan.excess + 1)[0].terms()]
            places = (
                (h, v)
                for h, v, *_ in difference
                if h <= min(longest, plan.reach(v - least) - (v - least))
            )
            checks.require_overlap(name, height, places)
            series = plain[height] - ring.from_terms(t for t in difference if t[0] > longest)
        heights.append(series)
    return heights


def _by_length(request: Request, tables: Sequence[Table]) -> list[Weight]:
    observable = request.observed
    totals: list[Weight] = [[0] * (observable.degree(request.steps) + 1)] * (request.steps + 1)
    for steps, weight in request.problem.images(tables):
        totals[steps] = [*map(sum, zip_longest(totals[steps], weight, fillvalue=0))]
    return totals
