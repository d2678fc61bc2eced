"""Prints the table of docs/performance.md, and draws its plot, from the recorded runs.

python -m benchmarks.report
"""

from collections import defaultdict
from pathlib import Path

import matplotlib.pyplot as plt

from benchmarks.enumeration import plan_of, recorded_runs
from worker.enumeration import format_bytes
from worker.problems import CHOICES

PLOT = Path(__file__).parent.parent / "docs" / "images" / "performance.svg"


def main() -> None:
    runs = [
        run
        for run in recorded_runs()
        if not (run["modulus"] or run["components"] or run["confirm"]) and run["threads"] == 2
        if plan_of(run).request.problem.is_the_papers
    ]
    print("| series | steps | W | time | of which algebra | CPU time | peak memory |")
    print("|---|---|---|---|---|---|---|")
    by_series = defaultdict(list)
    for run in sorted(runs, key=lambda run: (bool(run["observable"]), plan_of(run).request.title)):
        title = plan_of(run).request.title
        by_series[title].append(run)
        times = " | ".join(_time(run[f"{name}seconds"]) for name in ("", "algebra_", "cpu_"))
        memory = format_bytes(run["resident_bytes"])
        print(f"| {title} | {run['steps']} | {run['widest']} | {times} | {memory} |")

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "trailmill"})
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    quantities = ("seconds", 1, "time (s)"), ("resident_bytes", 2**30, "peak memory (GiB)")
    for panel, (name, unit, label) in zip(panels, quantities, strict=True):
        for model, marker in zip(CHOICES["model"], "os^v", strict=True):
            points = [(run["steps"], run[name] / unit) for run in by_series[model]]
            panel.semilogy(*zip(*points, strict=True), marker=marker, label=model)
        panel.set(xlabel="steps", ylabel=label)
        panel.grid(alpha=0.3)
        panel.legend()
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})


def _time(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 100 else f"{seconds / 60:.1f} min"


if __name__ == "__main__":
    main()
