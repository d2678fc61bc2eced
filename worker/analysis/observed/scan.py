"""λ against the weight. Each weight is a short analysis of its own, so they can run side by side.

A server makes a task of each. Here they run in other processes, which run `serve`.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from worker.analysis.basics.estimate import as_fields
from worker.analysis.basics.options import Options
from worker.analysis.basics.progress import Stage
from worker.analysis.basics.series import Series
from worker.analysis.conclusions.constants import choose_constants
from worker.analysis.conclusions.headline import vetted_headline
from worker.analysis.differential.approximants import best_of
from worker.analysis.differential.survey import Survey
from worker.errors import TrailmillError

Json = dict[str, Any]

_SHOWN = ("lambda", "gamma")
_REPORT_SECONDS = 0.2


def scan_inputs(series: Series, options: Options) -> Iterator[Json]:
    """For each weight, all that `scan_point` needs. Nothing is assumed, as each phase differs."""
    for weight in options.scanned_weights:
        weighted = replace(series.weighted(weight), observed={})
        yield {"weight": str(weight), "series": weighted.to_json(), "orders": options.orders}


def scan_point(given: Json, stage: Stage) -> Json:
    """An entry of `scan`."""
    options = Options(orders=given["orders"])
    survey = Survey.of(Series.from_json(given["series"]), options, stage)
    constants = choose_constants(survey.found, best_of(survey.approximants), options)
    findings, _ = vetted_headline(survey.critical, constants, None, survey.trend, options)
    point: Json = {"weight": float(Fraction(given["weight"])), "exact_weight": given["weight"]}
    for name in _SHOWN:
        point |= as_fields(name, findings[name].estimate)
    withheld = {name: findings[name].note for name in _SHOWN if not findings[name].estimate}
    return point | {"withheld": withheld}


def scan_here(inputs: Sequence[Json], processes: int, stage: Stage) -> list[Json]:
    if min(processes, len(inputs)) > 1:
        return _in_processes(inputs, processes, stage)
    return [scan_point(given, stage.part(k, len(inputs))) for k, given in enumerate(inputs)]


def _in_processes(inputs: Sequence[Json], processes: int, stage: Stage) -> list[Json]:
    """Not by multiprocessing, which would run a user's script again or fork its threads."""
    program = "from worker.analysis.observed.scan import serve; serve()"
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "OPENBLAS_NUM_THREADS": "1",
    }
    helpers = [
        subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            text=True,
            start_new_session=True,  # Ctrl-C is for this process, which then ends them
        )
        for _ in inputs[:processes]
    ]
    idle = list(helpers)

    def ask(given: Json) -> Json:
        helper = idle.pop()
        assert helper.stdin
        assert helper.stdout
        try:
            print(json.dumps(given), file=helper.stdin, flush=True)
            if not (reply := helper.stdout.readline()):
                raise TrailmillError(f"the process that analysed weight {given['weight']} died")
            point: Json = json.loads(reply)
            return point
        finally:
            idle.append(helper)

    threads = ThreadPoolExecutor(len(helpers))
    try:
        points = [threads.submit(ask, given) for given in inputs]
        while unfinished := wait(points, _REPORT_SECONDS).not_done:
            stage.report(1 - len(unfinished) / len(points))
        return [point.result() for point in points]
    finally:
        for helper in helpers:
            helper.kill()
        threads.shutdown(cancel_futures=True)
        for helper in helpers:
            with suppress(OSError), helper:
                pass


def serve() -> None:
    """Answer each line of standard input, until the process that asks has gone."""
    for line in sys.stdin:
        print(json.dumps(scan_point(json.loads(line), Stage(None, "", 0, 1))), flush=True)
