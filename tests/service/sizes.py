"""Requests that last long enough to interfere with, however fast the kernel is."""

from itertools import count

from tests.published import WALKS
from tests.service.harness import eventually
from worker.enumeration import Machine, Request, choose_widest, estimate_strip, plan


def widest_strip(body):
    """Of a server with room to spare."""
    request = Request(body["model"], body["steps"], body.get("modulus"))
    return plan(request, choose_widest(request, Machine(1, 2**40)))[0]


def lasting(cpu_seconds, model="walks"):
    """The smallest request whose costliest strip takes about this long, or longer.

    The whole job takes several times that, so a test that waits for it should ask for little.
    """
    for steps in count(20):
        body = {"model": model, "steps": steps}
        if estimate_strip(widest_strip(body), 1).cpu_seconds >= cpu_seconds:
            return body


def walks(body):
    assert body["steps"] < len(WALKS)
    return list(WALKS[: body["steps"] + 1])


def widest_task(body):
    return f"strip/{widest_strip(body).key}"


def await_run(worker, body, number=1):
    """Wait for the costliest strip to start for the `number`th time; returns the log's event."""

    def started():
        runs = [event for event in worker.task_events("started") if event.task == widest_task(body)]
        return runs[number - 1 :]

    return eventually(started)[0]


def runs_of_widest(body, *workers):
    events = [event for worker in workers for event in worker.task_events()]
    return [event.what for event in events if event.task == widest_task(body)]
