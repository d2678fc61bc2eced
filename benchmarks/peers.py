"""Compares CPU time with other programs, side by side, and checks that the counts agree.

    python -m benchmarks.peers [--peer PATH]

Trails are compared with backtrack_trails.c. Walks are compared with the program at PATH, which must
print a line `29, COUNT, CPU SECONDS, ...`, as `jvleming/self-avoiding-walks` on GitHub does.
"""

import argparse
import resource
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from worker.enumeration import Machine, Model, Request, count
from worker.enumeration.planning.cost_model import estimate_plan, estimate_strip

WALK_STEPS = 29
TRAIL_STEPS = 25
REPEATS = 21


def compare(model: Model, steps: int, name: str, their_count: int, their_seconds: float) -> None:
    """Ours is the whole job, every term up to this one, on one thread, planning included."""
    memory_bytes = Machine.detect().memory_bytes
    seconds = []
    for _ in range(REPEATS):
        estimate_plan.cache_clear()
        estimate_strip.cache_clear()
        started = time.process_time()
        counts = count(Request(model, steps), threads=1, memory_bytes=memory_bytes).counts
        seconds.append(time.process_time() - started)
        if counts[-1] != their_count:
            raise SystemExit(f"{name} counted {their_count}, and trailmill {counts[-1]}")
    median = statistics.median(seconds)
    print(
        f"{model}, {steps} steps: {name} {their_seconds:.1f} s, trailmill {1000 * median:.1f} ms "
        f"(first run {1000 * seconds[0]:.1f} ms), {their_seconds / median:,.0f} times as fast"
    )


def run_peer(path: Path) -> tuple[int, float]:
    with subprocess.Popen([path.resolve()], stdout=subprocess.PIPE, text=True) as peer:
        for line in peer.stdout or ():
            if line.startswith(f"{WALK_STEPS},"):
                peer.kill()
                _, walks, seconds, *_ = line.split(",")
                return int(walks), float(seconds)
    raise SystemExit(f"{path} printed no line for {WALK_STEPS} steps")


def run_backtracking() -> tuple[int, float]:
    source = Path(__file__).with_name("backtrack_trails.c")
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory) / "backtrack"
        flags = ["-O3", "-march=native", "-Wall", "-Wextra", "-Werror"]
        subprocess.run(["cc", *flags, source, "-o", program], check=True)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        trails = int(subprocess.check_output([program, str(TRAIL_STEPS)]))
    return trails, resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--peer", type=Path, metavar="PATH")
    peer = parser.parse_args().peer
    if peer:
        compare("walks", WALK_STEPS, "peer", *run_peer(peer))
    compare("trails", TRAIL_STEPS, "backtracking", *run_backtracking())


if __name__ == "__main__":
    main()
