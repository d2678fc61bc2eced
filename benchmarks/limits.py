"""How the kernel scales with threads, and how far it is from the machine's limits.

    python -m benchmarks.limits [MODEL:STEPS ...]

Each case is the widest strip of that job. Runs on one thread and on all of them alternate, and the
median of each is reported.
"""

import argparse
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from worker.enumeration import Machine, Request, count_strip, plan

REPEATS = 3


def copy_bandwidth(threads: int) -> float:
    """Bytes read and written a second, on arrays far larger than the caches."""
    pairs = [(np.ones(2**26), np.ones(2**26)) for _ in range(threads)]
    seconds = []
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(5):
            started = time.perf_counter()
            list(pool.map(lambda pair: np.copyto(*pair), pairs))
            seconds.append(time.perf_counter() - started)
    return 2 * threads * pairs[0][0].nbytes / min(seconds)


def report(case: str, machine: Machine) -> None:
    model, steps = case.split(":")
    strip = max(plan(Request(model, int(steps))), key=lambda strip: strip.width)
    seconds = {1: [], machine.cores: []}
    for threads in [*seconds] * REPEATS:
        started = time.perf_counter()
        result = count_strip(strip, threads=threads, memory_bytes=machine.memory_bytes)
        seconds[threads].append(time.perf_counter() - started)
    alone, together = (statistics.median(seconds[threads]) for threads in (1, machine.cores))
    print(
        f"{case}, {strip.label}: {result.state_visits:,} visits, {result.peak_states:,} states\n"
        f"  {alone:.2f} s on 1 thread, {together:.2f} s on {machine.cores}: "
        f"{alone / together:.2f} times as fast\n"
        f"  {1e9 * alone / result.state_visits:.0f} ns a visit on 1 thread, "
        f"{result.peak_memory_bytes / result.peak_states:.0f} bytes a state, "
        f"{result.bytes_moved / together / 1e9:.2f} GB/s of packed states"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=["trails:55", "walks:63"])
    cases = parser.parse_args().cases
    machine = Machine.detect()
    print(f"memory copy on {machine.cores} threads: {copy_bandwidth(machine.cores) / 1e9:.1f} GB/s")
    for case in cases:
        report(case, machine)


if __name__ == "__main__":
    main()
