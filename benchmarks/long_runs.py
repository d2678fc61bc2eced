"""What it costs to spill a count to disk, and to share it among ranks.

    python -m benchmarks.long_runs spill walks:65:14 --scratch DIR
    python -m benchmarks.long_runs ranks walks:63:13
    python -m benchmarks.long_runs balance walks:71:13 --ranks 16 64

A case is MODEL:STEPS:WIDEST. `spill` and `ranks` time the command, so nothing else should run.
`balance` takes the job's widest plain and capped strips. It gives the serial fraction of their CPU
time, and counts how evenly their groups are dealt, with threads for ranks.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.threaded_peers import on_every_peer
from worker.enumeration import Machine, Request, count_strip, estimate, format_bytes
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import Kind

BIN = Path(sys.executable).parent


def timed(name: str, plan: Plan, *flags: object, ranks: int = 0) -> tuple[bytes, float, int]:
    """The counts, the seconds, and the peak resident bytes of the largest process."""
    request = plan.request
    command = [
        BIN / "trailmill",
        "count",
        request.model,
        "--steps",
        request.steps,
        "--widest",
        plan.widest,
        *flags,
    ]
    if ranks:
        command = [BIN / "mpiexec", "-n", ranks, *command, "--mpi"]
    with tempfile.TemporaryFile() as counts:
        started = time.perf_counter()
        process = subprocess.Popen([*map(str, command)], stdout=counts)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"{name} failed")
        counts.seek(0)
        print(
            f"{name}: {seconds:.1f} s, {format_bytes(1024 * usage.ru_maxrss)} resident, "
            f"{format_bytes(512 * usage.ru_oublock)} written, "
            f"{format_bytes(512 * usage.ru_inblock)} read from the disk",
            flush=True,
        )
        return counts.read(), seconds, 1024 * usage.ru_maxrss


def compare(first: tuple[bytes, float, int], second: tuple[bytes, float, int]) -> None:
    if first[0] != second[0]:
        raise SystemExit("the counts differ")
    print(f"  {second[1] / first[1]:.2f} times the time, {second[2] / first[2]:.0%} of the memory")


def spill(plan: Plan, arguments: argparse.Namespace) -> None:
    whole = timed("in memory", plan)
    least = estimate(plan.request, Machine.detect(), plan.widest).least_budget_bytes
    # A quarter of that, less the interpreter, unless so little would be refused.
    budget = max(whole[2] // 4 - 64 * 2**20, least)
    compare(whole, timed("spilling", plan, "--memory", budget, "--scratch", arguments.scratch))


def ranks(plan: Plan, _: argparse.Namespace) -> None:
    one = timed("1 process of 2 threads", plan, "--threads", 2)
    for size in 2, 4:
        compare(one, timed(f"{size} ranks of 1 thread", plan, "--threads", 1, ranks=size))


def balance(plan: Plan, arguments: argparse.Namespace) -> None:
    for kind in map(Kind, arguments.kinds):
        strip = plan.strip(kind, plan.widths(kind)[-1])
        for size in arguments.ranks:
            alone = count_strip(strip, threads=size, memory_bytes=2**40)
            print(
                f"{strip.label}, {size} threads: {alone.cpu_seconds:.1f} CPU s, "
                f"{alone.serial_seconds / alone.cpu_seconds:.2%} of it serial",
                flush=True,
            )
            result = on_every_peer(
                size,
                lambda peer, strip=strip: count_strip(
                    strip, threads=1, memory_bytes=2**40, peers=peer
                ),
            )[0]
            print(
                f"{strip.label}, {size} ranks: {result.state_visits:,} visits, "
                f"{result.bytes_sent / 1e9:.2f} GB sent, "
                f"{result.state_visits / size / result.slowest_visits:.0%} busy, "
                f"{format_bytes(result.peak_memory_bytes)} on the fullest, "
                f"{format_bytes(result.peak_working_bytes)} of it to work in",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    measures = {measure.__name__: measure for measure in (spill, ranks, balance)}
    parser.add_argument("measure", choices=measures)
    parser.add_argument("case")
    parser.add_argument("--scratch", default=tempfile.gettempdir())
    parser.add_argument("--ranks", type=int, nargs="+", default=[16, 64])
    parser.add_argument("--kinds", nargs="+", default=[Kind.ALL, Kind.CAPPED])
    arguments = parser.parse_args()
    model, steps, widest = arguments.case.split(":")
    measures[arguments.measure](Plan(Request(model, int(steps)), int(widest)), arguments)


if __name__ == "__main__":
    main()
