"""From strip results to the series, with the self-checks on the way."""

import time
from collections.abc import Callable

from worker import __version__
from worker.enumeration import checks
from worker.enumeration.machine import resident_bytes
from worker.enumeration.pieces import Pieces, Results, irreducible_pieces, strip_series
from worker.enumeration.planning import Plan
from worker.enumeration.result import Components, Enumeration, Provenance
from worker.enumeration.ring import ONE, VERTICAL_BOND, Polynomial, Truncation, total
from worker.enumeration.strip import Kind


def assemble_plan(
    plan: Plan, results: Results, checkpoint: Callable[[], None], threads: int = 1
) -> Enumeration:
    """`checkpoint` is called often, from any thread, and may raise to abandon the work."""
    started = time.process_time()
    request = plan.request
    cut = Truncation(request.steps, request.max_vertical, request.modulus)
    used = [results[strip.key] for strip in plan.strips]
    peak_bytes = resident_bytes() + max((strip.peak_memory_bytes for strip in used), default=0)
    passed = []

    def watch() -> None:
        nonlocal peak_bytes
        peak_bytes = max(peak_bytes, resident_bytes())
        checkpoint()

    pieces = irreducible_pieces(plan, results)
    if plan.widest > 0:
        passed.append(checks.VANISHING)
    if plan.excess >= 0:
        _add_tall_pieces(plan, results, pieces, watch, threads)
        passed.append(checks.OVERLAP)

    table = {(h, v): count for h, v, count in cut.terms(_all_paths(pieces, cut))}
    if request.max_vertical > 0:
        checks.require_symmetry(table, request.max_vertical)
        passed.append(checks.SYMMETRY)

    counts = [0] * (request.steps + 1)
    for (h, v), count in table.items():
        if v <= h:
            counts[h + v] += count if v == h else 2 * count
    if request.modulus:
        counts = [count % request.modulus for count in counts]
    if checks.residues_can_tell(request):
        checks.require_residues(counts, request.modulus)
        passed.append(checks.RESIDUES)

    components = None
    if request.components:
        components = _components(plan, results, pieces, cut)
        components["C"] = {at: count for (h, v), count in table.items() for at in ((h, v), (v, h))}
    provenance = Provenance(
        version=__version__,
        cpu_seconds=sum(strip.cpu_seconds for strip in used) + time.process_time() - started,
        peak_memory_bytes=peak_bytes,
    )
    return Enumeration(request, tuple(counts), tuple(passed), provenance, components)


def _add_tall_pieces(
    plan: Plan, results: Results, pieces: Pieces, checkpoint: Callable[[], None], threads: int
) -> None:
    # Imported here, as short series do without numpy and it takes longer to load than they do.
    from worker.enumeration.tall import tall_pieces

    routes, ends = tall_pieces(plan, results, checkpoint, threads)
    cut = Truncation(plan.spare_bonds, plan.excess, plan.request.modulus)
    for name, plain, capped in ("I", pieces.routes, routes), ("E", pieces.ends, ends):
        for height, series in enumerate(capped):
            gaps = VERTICAL_BOND ** (2 * height)
            if height <= plan.widest:
                checks.require_overlap(name, height, cut.terms(plain[height] // gaps - series))
            else:
                plain.append(cut(series) * gaps)


def _all_paths(pieces: Pieces, cut: Truncation) -> Polynomial:
    """C = I + 2wE² / (1 − wX), where 1 / (1 − y) = (1 + y)(1 + y²)(1 + y⁴)…"""
    ends = cut(total(pieces.ends))
    reducible = cut(VERTICAL_BOND * ends * ends)
    power = cut(VERTICAL_BOND * total(pieces.middles))
    while power:
        reducible += cut(reducible * power)
        power = cut(power * power)
    return ONE + 2 * (total(pieces.routes) + reducible)


def _components(plan: Plan, results: Results, pieces: Pieces, cut: Truncation) -> Components:
    """The paper's routes: X = P + T, E = P + 2R + S + T and I = P + 2(Q + 2R + 2S + T)."""
    tables: Components = {name: {} for name in "PQRST"}
    tables["P"] = {(0, h, v): count for h, v, count in cut.terms(pieces.ends[0])}
    narrower = strip_series(plan, results, Kind.TOP, 0)
    for height in plan.widths(Kind.TOP):
        strip = strip_series(plan, results, Kind.TOP, height, 0)
        # The narrower strip was counted further in h, past what this height can reach.
        gaps = VERTICAL_BOND ** (2 * height)
        both_on_top, narrower = (strip - narrower) // gaps * gaps, strip
        across = pieces.middles[height]
        one_on_top = pieces.ends[height] - 2 * both_on_top - across
        inside = pieces.routes[height] - 2 * both_on_top - 2 * one_on_top - across
        for name, series in zip("QRST", (inside, both_on_top, one_on_top, across), strict=True):
            tables[name] |= {(height, h, v): count for h, v, count in cut.terms(series)}
    return tables
