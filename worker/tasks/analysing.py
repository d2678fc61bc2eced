"""An analysis as a task."""

import hashlib
import json
from functools import partial

from worker.analysis import Options, Series, analyse, method_digest
from worker.jobs.model import Lane, Task, Work
from worker.jobs.queue import Assignment, TaskQueue
from worker.tasks.heartbeat import Heartbeat
from worker.tasks.outcomes import Outcome

# Only a first guess: the ETA follows the pace that the analysis reports.
_ANALYSIS_SECONDS_PER_TERM = 0.1


def analysis_work(series: Series, options: Options) -> Work:
    text = json.dumps({"series": series.to_json(), "options": options.to_json()}, sort_keys=True)
    seconds = _ANALYSIS_SECONDS_PER_TERM * len(series)
    # Unlike a count, an analysis comes out differently once its method changes.
    key = f"analysis/{method_digest()}/{hashlib.sha256(text.encode()).hexdigest()}"
    return Work((), Task(key, "analysis", Lane.ANALYSIS, "analysis", text, seconds, 0), seconds)


def analysis_of(task: Task) -> tuple[Series, Options]:
    given = json.loads(task.input)
    return Series.from_json(given["series"]), Options.from_json(given["options"])


def run_analysis(queue: TaskQueue, assignment: Assignment, heartbeat: Heartbeat) -> Outcome:
    compute = partial(analyse, *analysis_of(assignment.task), on_progress=heartbeat.report)
    result = heartbeat.run(compute, assignment.task.weight)
    return partial(queue.succeed, assignment.attempt.token, result)
