"""From strip results to the series, with the self-checks on the way."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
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
from worker.enumeration.result import Enumeration, Provenance
from worker.problems.ensembles import Piece
from worker.problems.observables import Weight, observable_named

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
    observable = observable_named(request.observable)
    ring = Ring(request.max_bonds, request.max_vertical, request.working_modulus, observable)
    used = [results[strip.key] for strip in plan.strips]
    left_over = resident_bytes() - idle_bytes()
    peak_bytes = idle_bytes() + max((strip.peak_memory_bytes for strip in used), default=0)
    plain_fraction = _PLAIN_FRACTION_BESIDE_TALL if plan.excess >= 0 else 1.0
    passed = []

    def report(fraction: float) -> None:
        nonlocal peak_bytes
        peak_bytes = max(peak_bytes, resident_bytes() - left_over)
        checkpoint()
        on_progress(fraction)

    strips, pieces = PlainStrips(plan, results, ring), []
    for piece in strips.pieces():
        pieces.append(piece)
        report(plain_fraction * (len(pieces) / (plan.widest + 1)) ** 2)
    routes, ends = [piece.routes for piece in pieces], [piece.end for piece in pieces]
    if plan.widest > 0:
        passed.append(checks.VANISHING)

    if plan.excess >= 0:
        # Imported here, as short series do without numpy and it takes longer to load than they do.
        from worker.enumeration.algebra.primes import tall_pieces

        tall = tall_pieces(
            plan,
            results,
            lambda done: report(plain_fraction + (1 - plain_fraction) * done),
            threads,
        )
        for name, plain, capped in zip("IE", (routes, ends), tall, strict=False):
            plain[:] = _completed(plan, ring, name, plain, capped)
        passed.append(checks.OVERLAP)

    problem, middles = request.problem, [piece.middle for piece in pieces if piece.middle]
    by_piece: dict[Piece, list[Series]] = {"I": routes, "E": ends, "X": middles}
    summed = {name: ring.total(by_piece[name]) for name in problem.ensemble.pieces}
    paths = problem.ensemble.paths(ring.one, ring.bond, summed)
    table = paths.weights()
    if checks.symmetry_can_tell(request):
        checks.require_symmetry(table, request.max_vertical, problem.lattice)
        passed.append(checks.SYMMETRY)

    totals = _by_length(request, table)
    counts = [observable.count(total) for total in totals]
    if problem.residue and checks.residues_can_tell(request):
        passed.append(checks.require_residues(counts, ring.modulus, problem.residue))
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
        replace(request, modulus=ring.modulus),
        tuple(counts),
        tuple(passed),
        provenance,
        components_of(plan, strips, pieces, paths) if request.components else None,
        tuple(map(observable.values, totals)) if request.observable else None,
    ).restricted_to(request)


def _completed(
    plan: Plan, ring: Ring, name: str, plain: Sequence[Series], capped: Sequence[list[Term]]
) -> list[Series]:
    """Every height. What was counted both ways must agree."""
    heights = []
    for height, terms in enumerate(capped):
        series = ring.from_terms((h, excess + 2 * height, k, n) for h, excess, k, n in terms)
        if height <= plan.widest:
            longest, least = plan.longest_plain(height), 2 * height
            # Past `longest`, the limit on bonds leaves no path of a higher excess.
            difference = [*(plain[height] - series).split_at(least + plan.excess + 1)[0].terms()]
            places = (
                (h, v)
                for h, v, _, _ in difference
                if h <= min(longest, plan.reach(v - least) - (v - least))
            )
            checks.require_overlap(name, height, places)
            series = plain[height] - ring.from_terms(t for t in difference if t[0] > longest)
        heights.append(series)
    return heights


def _by_length(request: Request, table: dict[tuple[int, int], list[int]]) -> list[Weight]:
    nothing = [0] * (observable_named(request.observable).degree(request.steps) + 1)
    totals: list[Weight] = [nothing] * (request.steps + 1)
    for (h, v), weight in table.items():
        if images := request.problem.images(h, v):
            pairs = zip_longest(totals[h + v], weight, fillvalue=0)
            totals[h + v] = [total + images * n for total, n in pairs]
    return totals
