"""An analysis as a task, after one more for each weight of a scan."""

import hashlib
import json
from collections.abc import Iterator
from functools import partial

from worker.analysis import Options, Series, analyse, method_digest
from worker.analysis.basics.progress import Stage
from worker.analysis.observed.scan import scan_inputs, scan_point
from worker.jobs.model import Json, Lane, Task, TaskKind, Work
from worker.jobs.queue import Assignment, TaskQueue
from worker.tasks.heartbeat import Heartbeat
from worker.tasks.outcomes import Outcome, insist

# Only a first guess: the ETA follows the pace that the analysis reports.
_ANALYSIS_SECONDS_PER_TERM = 0.1


def analysis_work(series: Series, options: Options) -> Work:
    parts = tuple(_weight_tasks(series, options))
    given = {"series": series.to_json(), "options": options.to_json()}
    last = _task("analysis", "analysis", given)
    return Work(parts, last, sum(task.weight for task in (*parts, last)))


def _weight_tasks(series: Series, options: Options) -> Iterator[Task]:
    for given in scan_inputs(series, options):
        yield _task("weight", f"weight {given['weight']}", given)


def _task(kind: TaskKind, label: str, given: Json) -> Task:
    text = json.dumps(given, sort_keys=True)
    seconds = _ANALYSIS_SECONDS_PER_TERM * len(given["series"]["terms"])
    # Unlike a count, an analysis comes out differently once its method changes.
    key = f"analysis/{method_digest()}/{hashlib.sha256(text.encode()).hexdigest()}"
    return Task(key, kind, Lane.ANALYSIS, label, text, seconds, 0)


def analysis_of(task: Task) -> tuple[Series, Options]:
    given = json.loads(task.input)
    return Series.from_json(given["series"]), Options.from_json(given["options"])


def run_weight(queue: TaskQueue, assignment: Assignment, heartbeat: Heartbeat) -> Outcome:
    task = assignment.task
    stage = Stage(heartbeat.report, task.label, 0, 1)
    point = heartbeat.run(partial(scan_point, json.loads(task.input), stage), task.weight)
    # A worker of another release must not pass its point off as one of this key's method.
    is_ours = task.key.startswith(f"analysis/{method_digest()}/")
    return partial(
        queue.succeed, assignment.attempt.token, point if is_ours else None, disposable=True
    )


def run_analysis(queue: TaskQueue, assignment: Assignment, heartbeat: Heartbeat) -> Outcome:
    series, options = analysis_of(assignment.task)

    def compute() -> Json:
        stored = [insist(partial(queue.result, t.key)) for t in _weight_tasks(series, options)]
        # If any is lacking, as in the middle of an upgrade, this task scans by itself.
        scan = [json.loads(point) for point in stored if point] if stored and all(stored) else None
        return analyse(series, options, heartbeat.report, scan=scan)

    result = heartbeat.run(compute, assignment.task.weight)
    return partial(queue.succeed, assignment.attempt.token, result)
