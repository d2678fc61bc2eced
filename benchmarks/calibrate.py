"""Fits the cost model, and rewrites worker/enumeration/calibration.py.

    python -m benchmarks.calibrate

It counts a grid of small strips, which takes a few minutes, and adds the large ones that
`benchmarks.enumeration` has recorded. Times come from those records alone, so the grid may run on a
busy machine. It ends by comparing the new predictions with the records.
"""

import argparse
import importlib
import json
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.enumeration import plan_of, recorded_runs
from worker.enumeration import MODELS, Request, Strip, calibration, cost, cost_model, count_strip
from worker.enumeration.planning import Plan, splits
from worker.enumeration.strips.strip import Kind

GRID_STEPS = 20, 27, 34, 41, 47, 54, 63, 73, 83
GRID_VISITS = 40e6
LEAST_VISITS = 3000


@dataclass(frozen=True)
class Sample:
    strip: Strip
    threads: int
    visits: int
    memory_bytes: int


def grid() -> Iterator[Sample]:
    """Each kind of strip in turn gets wider, until the next would take too long."""
    chance = random.Random(0)
    seen = {}
    for model in MODELS:
        for steps in GRID_STEPS:
            request = Request(model, steps)
            plans = [Plan(request, widest) for widest in splits(request)[-5:]]
            plans.append(Plan(Request(model, steps, components=True), request.width))
            for plan, kind in ((plan, kind) for plan in plans for kind in Kind):
                for width in plan.widths(kind):
                    strip = plan.strip(kind, width)
                    if strip not in seen:
                        seen[strip] = _sample(strip, chance)
                        yield seen[strip]
                    if 4 * seen[strip].visits > GRID_VISITS:
                        break


def _sample(strip: Strip, chance: random.Random) -> Sample:
    if strip.kind in (Kind.ALL, Kind.RIM, Kind.TOP):
        modulus = chance.choice([None, None, None, 2, 65521, 2**31 - 1, 2**64])
        strip = Strip(**asdict(strip) | {"modulus": modulus})
    threads = chance.choice([1, 1, 1, 2, 8])
    result = count_strip(strip, threads=threads, memory_bytes=2**32)
    return Sample(strip, threads, result.state_visits, result.peak_memory_bytes)


def cached_grid(path: Path | None) -> list[Sample]:
    if path and path.exists():
        rows = json.loads(path.read_text())
        return [Sample(**row | {"strip": Strip(**row["strip"])}) for row in rows]
    samples = list(grid())
    if path:
        path.write_text(json.dumps([asdict(sample) for sample in samples]))
    return samples


def recorded_samples(runs: Sequence[dict[str, Any]]) -> Iterator[Sample]:
    for run in runs:
        for row in run["strips"]:
            strip = plan_of(run).strip(Kind(row["kind"]), row["width"])
            yield Sample(strip, run["threads"], row["state_visits"], row["peak_memory_bytes"])


def fit(features: Sequence[Sequence[float]], values: Sequence[float]) -> tuple[float, ...]:
    """Least squares on logarithms. Large values weigh more, as they are what a user waits for."""
    rows, targets = np.array(features, float), np.array(values, float)
    weight = (targets / targets.max()) ** 0.25
    ridge = 1e-3 * np.eye(rows.shape[1])
    solution = np.linalg.lstsq(
        np.vstack([rows * weight[:, None], ridge]),
        np.concatenate([np.log(targets) * weight, np.zeros(len(ridge))]),
    )[0]
    return tuple(round(float(x), 4) for x in solution)


def fit_strips(samples: Sequence[Sample]) -> dict[str, Any]:
    by_kind = defaultdict(list)
    for sample in samples:
        if sample.visits >= LEAST_VISITS:
            by_kind[f"{sample.strip.model} {sample.strip.kind}"].append(sample)
    visits, memory, most = {}, {}, {}
    for name, group in sorted(by_kind.items()):
        features = [cost_model.work_features(s.strip) for s in group]
        visits[name] = fit(features, [s.visits for s in group])
        features = [cost_model.memory_features(s.strip, s.threads) for s in group]
        memory[name] = fit(features, [s.memory_bytes for s in group])
        most[name] = max(s.visits for s in group)
    return {"VISITS": visits, "MEMORY": memory, "MOST_VISITS_MEASURED": most}


def fit_times(runs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    per_visit = {}
    for model in MODELS:
        strips = [strip for run in runs if run["model"] == model for strip in run["strips"]]
        rates = [s["cpu_seconds"] / s["state_visits"] for s in strips if s["cpu_seconds"] > 1]
        per_visit[model] = float(f"{np.median(rates):.3g}")
    tall = [run for run in runs if plan_of(run).excess >= 0]
    features = [cost_model.algebra_features(plan_of(run)) for run in tall]
    return {
        "SECONDS_PER_VISIT": per_visit,
        "ALGEBRA_SECONDS": fit(features, [run["algebra_cpu_seconds"] for run in tall]),
    }


def compare(runs: Sequence[dict[str, Any]]) -> None:
    importlib.reload(calibration)
    print("predicted / measured      time  memory")
    for run in runs:
        predicted = cost.estimate_plan(plan_of(run), run["threads"])
        print(
            f"{run['model']:6} {run['steps']:2} widest {run['widest']:2}  "
            f"{predicted.seconds / run['seconds']:9.2f}  "
            f"{predicted.memory_bytes / run['resident_bytes']:6.2f}   {run['seconds']:g} s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--grid", type=Path, help="a file that keeps the grid for the next fit")
    samples = cached_grid(parser.parse_args().grid)
    runs = recorded_runs()
    fitted = fit_strips([*samples, *recorded_samples(runs)]) | fit_times(runs)
    lines = ['"""Weights of the cost model. `python -m benchmarks.calibrate` writes this file."""']
    for name, value in fitted.items():
        if isinstance(value, dict):
            lines += ["", f"{name} = {{", *(f'    "{k}": {v},' for k, v in value.items()), "}"]
        else:
            lines += ["", f"{name} = {value}"]
    Path(calibration.__file__).write_text("\n".join(lines) + "\n")
    compare(runs)


if __name__ == "__main__":
    main()
