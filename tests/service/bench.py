"""Drive a real store by hand, in this process."""

import asyncio
import os
import time

import redis as redis_py

from worker.jobs.lanes import openings
from worker.jobs.model import Attempt, Lane, Submission, Task, Work, Worker
from worker.jobs.queue import TaskQueue
from worker.jobs.store import JobStore
from worker.scheduling.placement import place
from worker.tasks import work
from worker.tasks.execution import execute

GIB = 2**30
WORKER = Worker("w1", "one", "machine", 1, 2 * GIB, GIB, "test")


def task(key, weight=1.0, memory=0):
    return Task(key, "strip", Lane.INSTANT, f"label of {key}", "{}", weight, memory)


class Bench:
    """Plays the API and a worker's scheduler."""

    def __init__(self, url):
        self.url, self.queue, self.claims = url, TaskQueue(url), 0
        self.redis = redis_py.Redis.from_url(url, decode_responses=True)
        self.queue.tick(WORKER, 60, first=True)

    def api(self, method, *arguments, **options):
        async def call():
            store = JobStore(self.url)
            try:
                return await getattr(store, method)(*arguments, **options)
            finally:
                await store.close()

        return asyncio.run(call())

    def submit(self, *parts, last="last"):
        return self.submit_work(Work(parts, task(last, 0.001), 10))

    def submit_work(self, job_work):
        return self.api("submit", Submission("enumeration", {}, "ada", "walks"), job_work, 100)

    def job(self, job):
        return self.api("job", job.id)

    def claim(self, key, lease=60, worker=WORKER, memory=0):
        self.claims += 1
        token = f"token{self.claims}"
        attempt = Attempt(token, key, "", key, Lane.INSTANT, worker.id, worker.machine, 1, memory)
        if not self.queue.claim(attempt, worker.memory, lease):
            return None
        assert self.queue.start(token, os.getpid())
        return token

    def lapse(self, key):
        """An attempt whose lease has ended and been reaped."""
        token = self.claim(key, lease=0.001)
        time.sleep(0.01)
        assert len(self.queue.tick(WORKER, 60, first=False)) == 1
        return token

    def drain(self, until=lambda attempt: False, worker=WORKER, scratch=None):
        """Run real tasks in this process. Returns their attempts."""
        ran = []
        while attempts := place(
            worker, *self.queue.survey(worker, openings(worker)), work.memory_needed
        ):
            if until(attempts[0]):
                break
            assert self.queue.claim(attempts[0], worker.memory, 60)
            execute(self.queue, attempts[0].token, scratch)
            ran.append(attempts[0])
        return ran

    def counts(self, job):
        return [int(count) for count in self.api("result", self.job(job))["counts"]]
