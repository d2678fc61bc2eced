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
from worker.problems.observables import observable_named

_POLL_SECONDS = 0.05


def tall_pieces(
    plan: Plan, results: Results, on_progress: Callable[[float], None], threads: int
) -> list[list[list[Term]]]:
    """The terms of the irreducible routes and of any end pieces, by height, with the excess in
    place of v. `on_progress` is called on this thread, and may raise to abandon the work."""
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
    integers = from_residues(moduli, [future.result() for future in futures])
    return [
        [
            [(*at, n) for at, n in np.ndenumerate(series) if n and at[0] + at[1] <= reach[at[1]]]
            for series in piece
        ]
        for piece in integers
    ]


def _residues(
    plan: Plan, results: Results, field: Field, advance: Callable[[float], None]
) -> Residues:
    """Indexed [piece, height, h, excess, t]."""
    observable = observable_named(plan.request.observable)
    ring = MatrixRing(field, plan.spare_bonds, observable.orders or 1, observable.directed)
    strips = CappedStrips(plan, results, ring)

    def evaluate(t: int | None) -> Residues:
        strips.t = t
        pieces = TallPaths(strips, lambda part: advance(part / plan.evaluations)).by_height()
        return np.array([piece.coefficients(plan.excess + 1) for piece in pieces])

    if observable.orders:
        return evaluate(None)
    # A whole polynomial in t is cheaper to find from its values than to multiply.
    values = np.array([evaluate(t)[..., 0] for t in range(plan.evaluations)])
    return np.moveaxis(field.transform(field.vandermonde(len(values))[1], values), 0, -1)
