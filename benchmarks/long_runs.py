"""What it costs to spill a count to disk, and to share it among ranks.

    python -m benchmarks.long_runs spill walks:65:14 --scratch DIR
    python -m benchmarks.long_runs ranks walks:63:13
    python -m benchmarks.long_runs balance walks:71:13 --ranks 16 64

A case is MODEL:STEPS:WIDEST. `spill` and `ranks` time the command, so nothing else should run.
`balance` takes the job's widest plain and capped strips. It gives the serial fraction of their CPU
time, and counts how evenly their groups are dealt, with threads for ranks.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.commands import Run, timed
from benchmarks.threaded_peers import on_every_peer
from worker.enumeration import Machine, Request, count_strip, estimate, format_bytes
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import Kind

BIN = Path(sys.executable).parent


def counted(name: str, plan: Plan, *flags: object, ranks: int = 0) -> Run:
    sizes = "--steps", plan.request.steps, "--widest", plan.widest
    command = [BIN / "trailmill", "count", plan.request.model, *sizes, *flags]
    run = timed([BIN / "mpiexec", "-n", ranks, *command, "--mpi"] if ranks else command)
    print(
        f"{name}: {run.seconds:.1f} s, {format_bytes(run.resident_bytes)} resident, "
        f"{format_bytes(run.written_bytes)} written, "
        f"{format_bytes(run.read_bytes)} read from the disk",
        flush=True,
    )
    return run


def compare(first: Run, second: Run) -> None:
    if first.output != second.output:
        raise SystemExit("the counts differ")
    time, memory = second.seconds / first.seconds, second.resident_bytes / first.resident_bytes
    print(f"  {time:.2f} times the time, {memory:.0%} of the memory")


def spill(plan: Plan, arguments: argparse.Namespace) -> None:
    whole = counted("in memory", plan)
    least = estimate(plan.request, Machine.detect(), plan.widest).least_budget_bytes
    budget = max(whole.resident_bytes // 4, least)
    compare(whole, counted("spilling", plan, "--memory", budget, "--scratch", arguments.scratch))


def ranks(plan: Plan, _: argparse.Namespace) -> None:
    one = counted("1 process of 2 threads", plan, "--threads", 2)
    for size in 2, 4:
        compare(one, counted(f"{size} ranks of 1 thread", plan, "--threads", 1, ranks=size))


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
