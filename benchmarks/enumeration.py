"""Times whole enumerations, each in a fresh process, and records them with their strips.

    python -m benchmarks.enumeration trails:43 walks:59
    python -m benchmarks.enumeration trails:59:widest=10 walks:47:modulus=2:threads=1

Nothing else should run meanwhile. Each run replaces its line in results/enumeration.jsonl, from
which `benchmarks.report` makes the documented table and plot, and `benchmarks.calibrate` the cost
model.
"""

import argparse
import json
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from worker.enumeration import Machine, Request, Strip, StripResult, count, format_bytes, to_bfile
from worker.enumeration.planning import Plan
from worker.enumeration.planning.cost import choose_plan

RESULTS = Path(__file__).parent / "results" / "enumeration.jsonl"
IDENTITY = "model", "steps", "widest", "modulus", "components", "threads"

# Lighter strips say nothing about the cost of a job.
RECORDED_SHARE_OF_CPU = 0.02


def measure(case: str) -> tuple[dict[str, Any], tuple[int, ...]]:
    model, steps, *settings = case.split(":")
    options = {name: int(value) for name, value in (text.split("=") for text in settings)}
    request = Request(model, int(steps), options.get("modulus"), bool(options.get("components")))
    machine = Machine.detect()
    threads = options.get("threads", machine.cores)
    widest = choose_plan(request, options.get("widest")).widest
    strips = []
    strips_done = time.perf_counter(), time.process_time()

    def note(strip: Strip, result: StripResult) -> None:
        nonlocal strips_done
        strips_done = time.perf_counter(), time.process_time()
        measures = {name: value for name, value in vars(result).items() if name != "packed_terms"}
        strips.append({"kind": strip.kind, "width": strip.width} | measures)

    started, cpu_started = time.perf_counter(), time.process_time()
    result = count(
        request, threads=threads, memory_bytes=machine.memory_bytes, on_strip=note, widest=widest
    )
    ended, cpu_seconds = time.perf_counter(), time.process_time() - cpu_started
    record = vars(request) | {
        "widest": widest,
        "threads": threads,
        "seconds": ended - started,
        "algebra_seconds": ended - strips_done[0],
        "algebra_cpu_seconds": cpu_started + cpu_seconds - strips_done[1],
        "cpu_seconds": cpu_seconds,
        "resident_bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        "checks": result.checks,
        "strips": [s for s in strips if s["cpu_seconds"] > RECORDED_SHARE_OF_CPU * cpu_seconds],
    }
    return record, result.counts


def recorded_runs(path: Path = RESULTS) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def plan_of(run: dict[str, Any]) -> Plan:
    request = Request(run["model"], run["steps"], run["modulus"], run["components"])
    return Plan(request, run["widest"])


def save(record: dict[str, Any], path: Path) -> None:
    runs = {
        tuple(run[name] or 0 for name in IDENTITY): run for run in [*recorded_runs(path), record]
    }
    rounded = json.loads(json.dumps([runs[key] for key in sorted(runs)]), parse_float=_four_digits)
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(json.dumps(run, separators=(",", ":")) + "\n" for run in rounded))


def _four_digits(text: str) -> float:
    return float(f"{float(text):.4g}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="+", metavar="MODEL:STEPS[:NAME=VALUE...]")
    parser.add_argument("--results", type=Path, default=RESULTS)
    parser.add_argument("--series", type=Path, help="a directory for each run's b-file")
    arguments = parser.parse_args()
    for case in arguments.cases:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            record, counts = process.submit(measure, case).result()
        save(record, arguments.results)
        if arguments.series:
            (arguments.series / f"{case.replace(':', '-')}.txt").write_text(to_bfile(counts))
        print(
            f"{case}: {record['seconds']:.2f} s, {record['cpu_seconds']:.2f} CPU s, "
            f"{format_bytes(record['resident_bytes'])}, last count {counts[-1]}",
            flush=True,
        )


if __name__ == "__main__":
    main()
