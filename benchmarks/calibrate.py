"""Fits the constants of the cost model to the runs that `benchmarks.enumeration` has recorded.

    python -m benchmarks.calibrate

It rewrites worker/enumeration/planning/calibration.py. First it predicts each run from a fit to
the others alone, and prints how far off that is.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.enumeration import plan_of, recorded_runs
from worker.enumeration.planning import calibration, cost_model
from worker.enumeration.strips.strip import Kind

Run = dict[str, Any]


def samples(run: Run) -> Iterator[tuple[str, Sequence[float], float]]:
    """The name of some constants, what they multiply, and what was measured."""
    plan = plan_of(run)
    for row in run["strips"]:
        measures = cost_model.strip_measures(
            plan.strip(Kind(row["kind"]), row["width"]), run["threads"]
        )
        measured = row["cpu_seconds"], row["peak_memory_bytes"], row["peak_working_bytes"]
        yield from zip(measures, measures.values(), measured, strict=True)
    (name, amounts), (memory, table) = cost_model.algebra_measures(plan).items()
    yield name, amounts, run["algebra_cpu_seconds"]
    # The algebra's memory shows only where it is the peak.
    if run["resident_bytes"] > 1.2 * run["strips_resident_bytes"] and plan.excess >= 0:
        own = run["resident_bytes"] - run["idle_bytes"] - cost_model.NUMPY_BYTES
        each = own / min(run["threads"], plan.prime_count)
        yield memory, table, each


def least_squares(amounts: np.ndarray, measured: np.ndarray) -> tuple[float, ...]:
    """On relative errors, with no constant below zero. Large values weigh a little more."""
    weights = (measured / measured.max()) ** 0.2 / measured
    scale = amounts.max(axis=0)
    used = scale > 0
    while True:
        constants = np.zeros(len(scale))
        rows = amounts[:, used] / scale[used] * weights[:, None]
        constants[used] = np.linalg.lstsq(rows, measured * weights)[0] / scale[used]
        if constants.min() >= 0:
            return tuple(float(f"{constant:.3g}") for constant in constants)
        used[constants.argmin()] = False


def fit(runs: Sequence[Run]) -> dict[str, Any]:
    by_name = defaultdict(list)
    for name, amounts, measured in (sample for run in runs for sample in samples(run)):
        by_name[name].append((amounts, measured))
    constants: dict[str, Any] = {
        name: least_squares(*(np.array(column, float) for column in zip(*rows, strict=True)))
        for name, rows in sorted(by_name.items())
    }
    longest = max(row["cpu_seconds"] for run in runs for row in run["strips"])
    return constants | {"LONGEST_STRIP_SECONDS": round(longest)}


def main() -> None:
    runs = recorded_runs()
    print("left out: predicted / measured               time  memory")
    for run in runs:
        vars(calibration).update(fit([other for other in runs if other is not run]))
        cost_model.estimate_strip.cache_clear()
        cost = cost_model.estimate_plan.__wrapped__(plan_of(run), run["threads"])
        print(
            f"{plan_of(run).request.title:24} {run['steps']:3} widest {run['widest']:2}  "
            f"{cost.seconds / run['seconds']:9.2f}  "
            f"{cost.memory_bytes / run['resident_bytes']:6.2f}   {run['seconds']:g} s"
        )
    lines = "".join(f"{name} = {value}\n" for name, value in fit(runs).items())
    Path(calibration.__file__).write_text(f'"""{calibration.__doc__}"""\n\n{lines}')


if __name__ == "__main__":
    main()
