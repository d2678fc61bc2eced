"""The dense sweep against the machine's memory bandwidth, and whole bounds against their estimates.

python -m benchmarks.bounds [--sweep MODEL:SPAN[:LATTICE] ...] [--whole MODEL:SPAN[:LATTICE] ...]
"""

import argparse
import time

from benchmarks.limits import copy_bandwidth
from worker.bounds import BoundRequest, estimate_bound, prove
from worker.bounds.bridges import orders
from worker.bounds.kernel import Dense, Era
from worker.enumeration import Machine, format_bytes

SWEEPS = 3


def request_of(case: str) -> BoundRequest:
    model, span, *lattice = case.split(":")
    return BoundRequest(model, int(span), *lattice)


def report_sweep(request: BoundRequest, threads: int, bandwidth: float) -> None:
    problem, span = request.problem, request.span
    x, seconds = 1 / problem.lattice.neighbours, []
    with Dense(problem, span, orders(problem)[0], threads) as dense:
        dense.prepare()
        dense.begin()
        for era in Era:
            dense.sweep(era, x)
        before = dense.statistics()
        for _ in range(SWEEPS):
            began = time.perf_counter()
            dense.sweep(Era.AFTER_THE_FIRST_END, x)
            seconds.append(time.perf_counter() - began)
        moved = (dense.statistics().bytes_moved - before.bytes_moved) / SWEEPS
    sites = before.peak_states * span * problem.lattice.grids[0].phases
    print(
        f"{request.title}, span {span}, {threads} threads: "
        f"{1e9 * min(seconds) / sites:.2f} ns for a state and site; "
        f"{moved / min(seconds) / 1e9:.1f} GB/s, {moved / min(seconds) / bandwidth:.0%} of "
        f"a copy's {bandwidth / 1e9:.0f}; one pass for each site would take "
        f"{16 * sites / bandwidth / min(seconds):.2f} times as long"
    )


def report_whole(request: BoundRequest, machine: Machine) -> None:
    predicted, began = estimate_bound(request, machine), time.perf_counter()
    bound = prove(request, threads=machine.cores, memory_bytes=machine.memory_bytes)
    print(
        f"{request.title}, span {request.span}: {bound.lower} in "
        f"{time.perf_counter() - began:.1f} s (predicted {predicted.seconds:.1f}) and "
        f"{format_bytes(bound.provenance.peak_memory_bytes)} "
        f"(predicted {format_bytes(predicted.memory_bytes)})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sweep", nargs="*", default=["walks:20", "trails:13", "walks:13:triangular"]
    )
    parser.add_argument(
        "--whole", nargs="*", default=["walks:17", "trails:13", "walks:11:triangular"]
    )
    arguments, machine = parser.parse_args(), Machine.detect()
    for case in arguments.whole:
        report_whole(request_of(case), machine)
    for threads in sorted({1, machine.cores}):
        bandwidth = copy_bandwidth(threads)
        for case in arguments.sweep:
            report_sweep(request_of(case), threads, bandwidth)


if __name__ == "__main__":
    main()
