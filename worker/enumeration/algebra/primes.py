"""Runs the equations of the tall paths modulo enough primes, and recovers their integers."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import islice
from threading import Event

import numpy as np
from threadpoolctl import threadpool_limits

from worker.enumeration.algebra.capped import CappedStrips
from worker.enumeration.algebra.field import Field, Residues, from_residues, primes
from worker.enumeration.algebra.matrix import MatrixRing
from worker.enumeration.algebra.plain import Results
from worker.enumeration.algebra.series import Term
from worker.enumeration.algebra.tall import TallPaths
from worker.enumeration.errors import Stopped
from worker.enumeration.planning import Plan
from worker.problems.ensembles import Piece

_POLL_SECONDS = 0.05


def tall_pieces(
    plan: Plan, results: Results, on_progress: Callable[[float], None], threads: int
) -> dict[Piece, list[list[Term]]]:
    """The terms of the irreducible routes and end pieces that are wanted, by height, with the
    excess in place of v. `on_progress` is called on this thread, and may raise to stop."""
    skipped = plan.prime_count * plan.recount
    moduli = list(islice(primes(), skipped, skipped + plan.prime_count))
    done = dict.fromkeys(moduli, 0.0)
    abandoned = Event()

    def modulo(prime: int) -> Residues:
        def advance(fraction: float) -> None:
            if abandoned.is_set():
                raise Stopped("the other primes are no longer needed")
            done[prime] += fraction

        return _residues(plan, results, Field(prime), advance)

    # The matrices are too small for BLAS's own threads, which spin on cores that others need.
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(modulo, prime) for prime in moduli]
            pending = set(futures)
            while pending:
                on_progress(min(sum(done.values()) / len(moduli), 1.0))
                ended, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
    reach = [plan.reach(excess) for excess in range(plan.excess + 1)]
    residues = np.array([future.result() for future in futures])
    _, height, h, excess, _, _ = places = np.nonzero(residues.any(axis=0))
    is_wanted = (h + excess <= np.array(reach)[excess]) & (2 * height + excess <= plan.max_vertical)
    places = tuple(axis[is_wanted] for axis in places)
    integers = from_residues(moduli, [each[places] for each in residues])
    found: list[list[list[Term]]] = [[[] for _ in piece] for piece in residues[0]]
    for (piece, tall, h, excess, x, k), count in zip(
        np.transpose(places).tolist(), integers, strict=True
    ):
        found[piece][tall].append((h, excess, x, k, count))
    return dict(zip(plan.tall_sorts, found, strict=True))


def _residues(
    plan: Plan, results: Results, field: Field, advance: Callable[[float], None]
) -> Residues:
    """Indexed [piece, height, h, excess, x, t]."""
    is_evaluated, xs = plan.evaluations > 1, range(plan.most_diagonals + 1)
    orders, observed = 1 if is_evaluated else plan.orders, plan.observed
    ring = MatrixRing(field, plan.spare_bonds, orders, observed.odd_orders, observed.is_at_the_wall)
    strips = CappedStrips(plan, results, ring)

    def at_t(paths: TallPaths, t: int | None) -> Residues:
        strips.t = t
        pieces = paths.by_height()
        return np.array([pieces[name].coefficients(plan.excess + 1) for name in plan.tall_sorts])

    def at_x(x: int) -> Residues:
        strips.x = x
        paths = TallPaths(strips, lambda part: advance(part / plan.evaluations / len(xs)))
        if not is_evaluated:
            return at_t(paths, None)
        values = np.array([at_t(paths, t)[..., 0] for t in range(plan.evaluations)])
        return np.moveaxis(field.interpolate(values), 0, -1)

    return np.moveaxis(field.interpolate(np.array([*map(at_x, xs)])), 0, -2)
