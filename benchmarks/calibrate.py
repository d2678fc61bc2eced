"""Fits the constants of the cost model to the runs that `benchmarks.enumeration` has recorded.

    python -m benchmarks.calibrate

It rewrites worker/enumeration/planning/calibration.py. First it predicts each run from a fit to
the others alone, and prints how far off that is.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.enumeration import plan_of, recorded_runs
from worker.enumeration.planning import Plan, calibration, cost_model
from worker.enumeration.planning.cost import plans_for
from worker.enumeration.strips.strip import Kind

Run = dict[str, Any]
_RESTRAINT = 0.03


class Sample(NamedTuple):
    name: str
    """Of some constants."""
    amounts: Sequence[float]
    """What they multiply."""
    departure: cost_model.Departure
    measured: float


def plans_of(run: Run) -> list[Plan]:
    return plans_for(plan_of(run).request, run["widest"])


def samples(run: Run) -> Iterator[Sample]:
    plans, speed = plans_of(run), run.get("speed", 1)
    for row in run["strips"]:
        part = plans[row.get("recount", False)].parts[row.get("part", 0)]
        strip = replace(part.strip(Kind(row["kind"]), row["width"]), modulus=row.get("modulus"))
        measures = cost_model.strip_measures(strip, run["threads"])
        peaks = row["peak_memory_bytes"], row["peak_working_bytes"]
        sizes = (max(peak - cost_model.STRIP_BYTES, peak // 2) for peak in peaks)
        measured = speed * row["cpu_seconds"], *sizes
        for (name, amounts), value in zip(measures.items(), measured, strict=True):
            yield Sample(name, amounts, cost_model.strip_departure(strip), value)
    if len(plans) > 1:  # Their algebra is not timed apart.
        return
    # The last grid's algebra is by far the larger.
    last = plans[0].parts[-1]
    departure = cost_model.algebra_departure(last)
    (name, amounts), (memory, table) = cost_model.algebra_measures(last, run["threads"]).items()
    yield Sample(name, amounts, departure, speed * run["algebra_cpu_seconds"])
    # The algebra's memory shows only where it is the peak.
    if run["resident_bytes"] > 1.2 * run["strips_resident_bytes"] and last.excess >= 0:
        own = run["resident_bytes"] - run["idle_bytes"] - cost_model.NUMPY_BYTES
        yield Sample(memory, table, departure, own)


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


def departures(others: Iterable[Sample], constants: dict[str, Any]) -> dict[str, tuple[float, ...]]:
    """Least squares on logarithms. Large values weigh more, and every constant is drawn to 0."""
    by_key = defaultdict(list)
    for name, amounts, departure, measured in others:
        if (predicted := np.dot(constants[name], amounts)) > 0 and measured > 0:
            row = (*departure.amounts, np.log(measured / predicted), measured)
            by_key[departure.key(name)].append(row)
    fitted = {}
    for key, rows in sorted(by_key.items()):
        table = np.array(rows, float)
        table = table[:, :-1] * (table[:, -1:] / table[:, -1].max()) ** 0.15
        amounts, logarithms = table[:, :-1], table[:, -1]
        normal = amounts.T @ amounts + _RESTRAINT * np.eye(amounts.shape[1])
        fitted[key] = tuple(np.linalg.solve(normal, amounts.T @ logarithms).round(2).tolist())
    return fitted


def fit(runs: Sequence[Run]) -> dict[str, Any]:
    square = [run for run in runs if plan_of(run).request.problem.is_the_papers]
    by_name = defaultdict(list)
    for name, amounts, _, measured in (sample for run in square for sample in samples(run)):
        by_name[name].append((amounts, measured))
    constants: dict[str, Any] = {
        name: least_squares(*(np.array(column, float) for column in zip(*rows, strict=True)))
        for name, rows in sorted(by_name.items())
    }
    longest = max(row["cpu_seconds"] for run in square for row in run["strips"])
    return constants | {
        "LONGEST_STRIP_SECONDS": round(longest),
        "DEPARTURES": departures((each for run in runs for each in samples(run)), constants),
    }


def main() -> None:
    runs = recorded_runs()
    print("left out: predicted / measured                                   time  memory")
    for run in runs:
        vars(calibration).update(fit([other for other in runs if other is not run]))
        cost_model.estimate_strip.cache_clear()
        cost_model.estimate_plan.cache_clear()
        costs = [cost_model.estimate_plan(plan, run["threads"]) for plan in plans_of(run)]
        cost = cost_model.Cost.in_turn(costs)
        peak = max(run["resident_bytes"], *(row["peak_memory_bytes"] for row in run["strips"]), 0)
        print(
            f"{plan_of(run).request.title:44} {run['steps']:3} widest {run['widest']:2}  "
            f"{cost.cpu_seconds / run.get('speed', 1) / run['cpu_seconds']:9.2f}  "
            f"{cost.memory_bytes / peak:6.2f}   {run['seconds']:g} s"
        )
    *constants, (last, table) = fit(runs).items()
    lines = "".join(f"{name} = {value}\n" for name, value in constants)
    lines += f"{last}: dict[str, tuple[float, ...]] = {{\n"
    lines += "".join(f'    "{key}": {row},\n' for key, row in table.items()) + "}\n"
    Path(calibration.__file__).write_text(f'"""{calibration.__doc__}"""\n\n{lines}')


if __name__ == "__main__":
    main()
