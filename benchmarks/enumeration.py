"""Times whole enumerations, each in a fresh process, and records them with their strips.

    python -m benchmarks.enumeration trails:43 walks:59
    python -m benchmarks.enumeration trails:59:widest=10 walks:47:modulus=2:threads=1
    python -m benchmarks.enumeration trails:51:observable=revisits
    python -m benchmarks.enumeration walks:79:lattice=honeycomb trails:43:ensemble=half_plane
    python -m benchmarks.enumeration walks:87:confirm=1 --scratch DIR --memory 15G --series DIR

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

from trailmill.counting import settings_of
from worker.enumeration import (
    Enumeration,
    Request,
    Strip,
    StripResult,
    choose_widest,
    count,
    format_bytes,
)
from worker.enumeration.formats import result_as
from worker.enumeration.planning import Plan
from worker.enumeration.planning.speed import measured_speed
from worker.settings import Settings

RESULTS = Path(__file__).parent / "results" / "enumeration.jsonl"
NAMES = "lattice", "ensemble", "observable"
IDENTITY = "model", "steps", "widest", "modulus", "components", "confirm", "threads"
MEASURES = "cpu_seconds", "state_visits", "peak_working_bytes", "peak_disk_bytes"

# Lighter strips say nothing about the cost of a job.
RECORDED_SHARE_OF_CPU = 0.02


def measure(case: str, settings: Settings) -> tuple[dict[str, Any], Enumeration]:
    model, steps, *given = case.split(":")
    named = dict(text.split("=") for text in given)
    names = {name: named.pop(name) for name in NAMES if name in named}
    options = {name: int(value) for name, value in named.items()}
    switches = {name: bool(options.get(name)) for name in ("components", "confirm")}
    request = Request(model, int(steps), options.get("modulus"), **switches, **names)
    machine = settings.this_machine()
    threads = options.get("threads", machine.cores)
    widest = options["widest"] if "widest" in options else choose_widest(request, machine)
    strips = []
    idle_bytes = _peak_bytes()
    strips_done = time.perf_counter(), time.process_time(), idle_bytes

    def note(strip: Strip, result: StripResult) -> None:
        nonlocal strips_done
        strips_done = time.perf_counter(), time.process_time(), _peak_bytes()
        measures = {name: getattr(result, name) for name in MEASURES}
        measures["peak_memory_bytes"] = result.peak_whole_bytes  # as if it had not spilled
        part = [grid.name for grid in request.problem.lattice.grids].index(strip.grid)
        which = {"kind": strip.kind, "width": strip.width, "part": part}
        strips.append(which | {"recount": strip.recount, "modulus": strip.modulus} | measures)

    started, cpu_started = time.perf_counter(), time.process_time()
    result = count(
        request,
        threads=threads,
        memory_bytes=machine.memory_bytes,
        on_strip=note,
        widest=widest,
        scratch=settings.scratch_space(),
        bounds_process=True,
    )
    ended, cpu_seconds = time.perf_counter(), time.process_time() - cpu_started
    record = request.to_record() | {
        "widest": widest,
        "speed": measured_speed(),
        "threads": threads,
        "seconds": ended - started,
        "algebra_seconds": ended - strips_done[0],
        "algebra_cpu_seconds": cpu_started + cpu_seconds - strips_done[1],
        "cpu_seconds": cpu_seconds,
        "resident_bytes": _peak_bytes(),
        "strips_resident_bytes": strips_done[2],
        "idle_bytes": idle_bytes,
        "strips": [
            row
            for row in strips
            if row["cpu_seconds"] > RECORDED_SHARE_OF_CPU * cpu_seconds
            and row["peak_memory_bytes"]  # One that an earlier run finished has none.
        ],
    }
    return record, result


def _peak_bytes() -> int:
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def recorded_runs(path: Path = RESULTS) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def plan_of(run: dict[str, Any]) -> Plan:
    return Plan(Request.from_record(run), run["widest"])


def save(record: dict[str, Any], path: Path) -> None:
    runs = {
        (*(run.get(name) or "" for name in NAMES), *(run[name] or 0 for name in IDENTITY)): run
        for run in [*recorded_runs(path), record]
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
    parser.add_argument("--series", type=Path, help="a directory for each run's result")
    parser.add_argument("--memory")
    parser.add_argument("--scratch")
    arguments = parser.parse_args()
    settings = settings_of(memory=arguments.memory, scratch=arguments.scratch)
    for case in arguments.cases:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            record, result = process.submit(measure, case, settings).result()
        save(record, arguments.results)
        if arguments.series:
            (arguments.series / f"{case.replace(':', '-')}.json").write_text(
                result_as(result, "json")
            )
        print(
            f"{case}: {record['seconds']:.2f} s, {record['cpu_seconds']:.2f} CPU s, "
            f"{format_bytes(record['resident_bytes'])}, last count {max(result.counts[-2:])}",
            flush=True,
        )


if __name__ == "__main__":
    main()
