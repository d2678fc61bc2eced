"""Small strips are counted side by side."""

import threading

import pytest

from tests.published import WALKS
from worker.enumeration import Request, Stopped, count, count_strip, counting

REQUEST = Request("walks", 35)


@pytest.fixture
def calls(monkeypatch):
    made = []

    def noting(strip, **how):
        made.append(how)
        return count_strip(strip, **how)

    monkeypatch.setattr(counting, "count_strip", noting)
    return made


def test_they_divide_the_memory_and_only_the_caller_calls_back(calls):
    callers, shown = set(), []

    def show(fraction, _):
        callers.add(threading.current_thread())
        shown.append(fraction)

    assert count(REQUEST, threads=2, memory_bytes=2**30, on_progress=show).counts == WALKS[:36]
    assert {(how["threads"], how["memory_bytes"]) for how in calls} == {(2, 2**30), (1, 2**29)}
    assert callers == {threading.current_thread()}
    assert shown == sorted(shown)


def test_with_little_memory_they_take_turns(calls):
    count(REQUEST, threads=2, memory_bytes=2**27)
    assert {how["threads"] for how in calls} == {2}


def test_a_stop_leaves_no_thread_running(calls):
    before = threading.active_count()
    with pytest.raises(Stopped):
        count(REQUEST, threads=2, memory_bytes=2**30, should_stop=lambda: calls[-1]["threads"] == 1)
    assert threading.active_count() == before


def test_one_that_outgrows_its_part_of_the_memory_then_gets_all(monkeypatch):
    def starving(strip, threads, memory_bytes, **how):
        memory_bytes = 1000 if threads == 1 and strip.width == 5 else memory_bytes
        return count_strip(strip, threads=threads, memory_bytes=memory_bytes, **how)

    monkeypatch.setattr(counting, "count_strip", starving)
    assert count(REQUEST, threads=2, memory_bytes=2**30).counts == WALKS[:36]
