"""Counts with this checkout and with another, in turn, and checks that they agree.

    python -m benchmarks.side_by_side OTHER "walks --steps 71" "walks --steps 67 --threads 1"

OTHER is a checkout whose kernel is built. A case is the arguments of `trailmill count`. First come
two small jobs, each the median of several in one process. Nothing else should run meanwhile.
"""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from benchmarks.commands import timed
from worker.enumeration import format_bytes

HERE = Path(__file__).parent.parent
# It uses only names that every release has.
SMALL_JOBS = """
import statistics, time
from worker.enumeration import Request, cost_model, count
for request in Request("walks", 29), Request("trails", 25):
    seconds = []
    for _ in range(21):
        cost_model.estimate_plan.cache_clear()
        cost_model.estimate_strip.cache_clear()
        started = time.process_time()
        count(request, threads=1, memory_bytes=2**30)
        seconds.append(time.process_time() - started)
    print(f"  {request.model} to {request.steps}: {1000 * statistics.median(seconds):.0f} ms")
"""


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="*")
    arguments = parser.parse_args()
    checkouts = {"other": arguments.other, "this": HERE}
    for name, checkout in checkouts.items():
        print(name, flush=True)
        subprocess.run([sys.executable, "-c", SMALL_JOBS], cwd=checkout, check=True)
    for case in arguments.cases:
        print(case)
        command = [sys.executable, "-m", "app.cli", "count", *shlex.split(case)]
        runs = {name: timed(command, checkout) for name, checkout in checkouts.items()}
        for name, run in runs.items():
            usage = f"{run.cpu_seconds:.1f} CPU s, {format_bytes(run.resident_bytes)} resident"
            print(f"  {name}: {run.seconds:.1f} s, {usage}", flush=True)
        if runs["other"].output != runs["this"].output:
            raise SystemExit("the counts differ")


if __name__ == "__main__":
    main()
