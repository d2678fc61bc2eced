"""What a worker chooses to start."""

from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from worker.jobs.lanes import openings, strip_memory
from worker.jobs.model import Cluster, Lane, Task, Worker
from worker.jobs.queue import Candidate
from worker.scheduling.placement import place

WORKER = Worker("w1", "one", "machine", 4, 1000, strip_memory(1000), "test")
NEIGHBOUR = replace(WORKER, id="w2", memory=600, strip_memory=strip_memory(600))


def candidate(key, lane, memory, job=None):
    return Candidate(Task(key, "strip", lane, key, "{}", 1, memory), job or key)


def start(*candidates, running=(), worker=WORKER, per_thread=0):
    def needed(task, threads):
        return task.memory + per_thread * (threads - 1)

    return place(worker, Cluster((WORKER, NEIGHBOUR), tuple(running)), candidates, needed)


def keys(attempts):
    return [attempt.task for attempt in attempts]


def test_long_strips_leave_the_reserve_to_small_jobs():
    running = start(candidate("day", Lane.HOURS, 750))
    waiting = candidate("minute", Lane.MINUTES, 50), candidate("small", Lane.INSTANT, 250)
    assert keys(start(*waiting, running=running)) == ["small"]


def test_one_jobs_large_strips_take_turns_on_all_cores():
    strips = [
        candidate(lane.value, lane, 1, "job") for lane in (Lane.SECONDS, Lane.HOURS, Lane.INSTANT)
    ]
    chosen = start(*strips, candidate("other", Lane.SECONDS, 1))
    assert {a.task: a.threads for a in chosen} == {"hours": 4, "other": 4, "instant": 1}


def test_threads_are_given_up_before_a_strip_is():
    (attempt,) = start(candidate("day", Lane.HOURS, 650), per_thread=60)
    assert (attempt.threads, attempt.memory) == (2, 710)


def test_a_stream_of_short_tasks_cannot_starve_a_large_strip():
    running = start(candidate("short", Lane.INSTANT, 300))
    large, more = candidate("large", Lane.HOURS, 750), candidate("more", Lane.INSTANT, 300)
    assert start(large, more, running=running) == []
    assert keys(start(large, more)) == ["large"]


def test_a_strip_that_waits_for_a_longer_one_holds_nothing_up():
    running = start(candidate("day", Lane.HOURS, 500))
    waiting = candidate("large", Lane.MINUTES, 700), candidate("short", Lane.SECONDS, 400)
    assert keys(start(*waiting, running=running)) == ["short"]


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.lists(st.tuples(st.sampled_from(Lane), st.integers(1, 1100))), max_size=4))
def test_no_order_of_arrival_exceeds_a_budget_or_a_lanes_slots(rounds):
    running = []
    for turn, arrivals in enumerate(rounds):
        worker = NEIGHBOUR if turn % 2 else WORKER
        waiting = [candidate(f"{turn}-{i}", *arrival) for i, arrival in enumerate(arrivals)]
        running += start(*waiting, running=running, worker=worker)
        own = [attempt for attempt in running if attempt.worker == worker.id]
        assert sum(attempt.memory for attempt in running) <= 1000
        assert sum(attempt.memory for attempt in own) <= worker.memory
        for lane, opening in openings(worker).items():
            assert sum(attempt.lane is lane for attempt in own) <= opening.slots


def test_a_strip_that_must_spill_gets_all_cores_and_all_but_the_reserve():
    task = Task("day", "strip", Lane.HOURS, "day", "{}", 1, 5000, least_memory=500, disk=9000)
    worker = replace(WORKER, disk=9000)
    (attempt,) = start(Candidate(task, "job"), worker=worker, per_thread=60)
    assert (attempt.threads, attempt.memory) == (4, 750)
    (attempt,) = start(Candidate(task, "job"), worker=worker, per_thread=200)
    assert (attempt.threads, attempt.memory) == (2, 750)
