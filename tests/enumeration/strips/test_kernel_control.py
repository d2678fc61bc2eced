import subprocess
import sys

import psutil
import pytest

from tests.service.harness import eventually
from worker.enumeration import OutOfMemory, Request, Stopped, Strip, count, count_strip
from worker.enumeration.strips.strip import Kind
from worker.errors import InvalidInput

HOURS_LONG = Strip("trails", Kind.ALL, 15, 40, 60, 100)


def test_a_strip_stops_when_asked():
    with pytest.raises(Stopped):
        count_strip(HOURS_LONG, threads=2, memory_bytes=2**32, should_stop=lambda: True)


def test_an_error_in_a_callback_stops_the_kernel_first():
    def interrupt(fraction):
        raise KeyboardInterrupt

    before = psutil.Process().num_threads()
    with pytest.raises(KeyboardInterrupt):
        count_strip(HOURS_LONG, threads=2, memory_bytes=2**32, on_progress=interrupt)
    eventually(lambda: psutil.Process().num_threads() <= before)


def test_the_memory_budget_is_kept():
    with pytest.raises(OutOfMemory, match="budget of 8 MiB"):
        count_strip(HOURS_LONG, threads=2, memory_bytes=8 * 2**20)


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_the_system_refusing_memory_is_an_error_and_not_a_crash():
    program = """
import resource, psutil
from worker.enumeration import OutOfMemory, Strip, count_strip
from worker.enumeration.strips.strip import Kind
limit = psutil.Process().memory_info().vms + 96 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    count_strip(Strip("trails", Kind.ALL, 19, 40, 60, 100), threads=2, memory_bytes=2**40)
except OutOfMemory:
    print("refused")
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (0, "refused\n"), ended.stderr


def test_progress_only_rises_and_ends_at_one():
    seen = []
    count(
        Request("trails", 43),
        threads=2,
        memory_bytes=2**30,
        on_progress=lambda fraction, stage: seen.append(fraction),
    )
    assert seen == sorted(seen)
    assert len(set(seen)) > 10
    assert seen[-1] == 1


@pytest.mark.parametrize("threads", [0, 1025])
def test_a_bad_thread_count_is_refused(threads):
    with pytest.raises(InvalidInput, match="threads"):
        count_strip(HOURS_LONG, threads=threads, memory_bytes=2**20)
