"""Time a default analysis, stage by stage.

python benchmarks/analysis.py FILE...     series files, such as walks to 79 steps
python benchmarks/analysis.py --largest   a made-up series just inside the limits
"""

import argparse
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

from flint import arb, ctx

from worker.analysis import Options, Series, analyse, read_series
from worker.analysis.basics.limits import MAX_TERMS


def largest_series() -> Series:
    """Rounding to whole numbers leaves no exact equation that would cut the work short."""
    with ctx.workprec(1000):
        terms = [arb("3.1") ** n * arb(n + 1) ** arb("0.3") for n in range(MAX_TERMS)]
        return Series.from_counts([int(term.mid().floor().unique_fmpz()) for term in terms])


def measure(name: str, series: Series) -> None:
    cpu = time.process_time()
    reports = [(time.perf_counter(), "start")]
    result = analyse(
        series, Options(), lambda _, stage: reports.append((time.perf_counter(), stage))
    )
    cpu = time.process_time() - cpu

    gaps = [(end - start, stage) for (start, stage), (end, _) in pairwise(reports)]
    stages: Counter[str] = Counter()
    for seconds, stage in gaps[1:]:
        stages[stage] += seconds
    approximants = sum(len(order["individual"]) for order in result["approximants"])
    print(
        f"{name}: {len(series)} terms, {approximants} approximants, "
        f"{reports[-1][0] - reports[0][0]:.1f} s ({cpu:.1f} s of CPU), "
        f"at most {max(gaps)[0]:.2f} s between progress reports"
    )
    for stage, seconds in stages.items():
        print(f"  {seconds:7.2f} s  {stage}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--largest", action="store_true")
    arguments = parser.parse_args()
    if not arguments.files and not arguments.largest:
        parser.error("give a series file or --largest")
    for path in arguments.files:
        measure(path.name, read_series(path.read_bytes()))
    if arguments.largest:
        measure("largest", largest_series())


if __name__ == "__main__":
    main()
