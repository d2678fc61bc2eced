"""A bound that is stopped, or whose files are harmed, ends with the same proof."""

import logging
import os
from functools import cache

import pytest

from worker.bounds import BoundRequest, journal, prove, proving
from worker.bounds.kernel import Era
from worker.bounds.tails import Summation
from worker.enumeration import DiskFailed, Scratch, Stopped

REQUEST = BoundRequest("trails", 5, confirm=True)
AMPLE = {"threads": 1, "memory_bytes": 2**30}


@cache
def expected():
    return prove(REQUEST, **AMPLE)


def is_as_expected(bound):
    return (bound.spans, bound.second_bridges) == (expected().spans, expected().second_bridges)


@pytest.fixture
def scratch(tmp_path):
    return Scratch(tmp_path)


@pytest.fixture
def sweeps(monkeypatch):
    """The era of each sweep that is made."""
    expected()
    made, advance = [], Summation.advance
    monkeypatch.setattr(
        Summation, "advance", lambda self, dense: made.append(self.era) or advance(self, dense)
    )
    return made


def stop_once(monkeypatch, scratch, is_time):
    """As a signal would, but at a sweep of the test's choice."""
    with monkeypatch.context() as patch:
        provers, run, advance = [], proving._Prover.run, Summation.advance

        def advance_and_stop(summation, dense):
            found = advance(summation, dense)
            if not found and provers[0].stage == "span 5" and is_time(summation):
                provers[0].save_and_stop()
            return found

        patch.setattr(proving._Prover, "run", lambda self: provers.append(self) or run(self))
        patch.setattr(Summation, "advance", advance_and_stop)
        with pytest.raises(Stopped):
            prove(REQUEST, scratch=scratch, **AMPLE)
    return scratch.directory / "trailmill-scratch" / f"{REQUEST.key}.0of1"


@pytest.mark.parametrize("era", Era)
def test_it_resumes_at_the_sweep_where_it_stopped(monkeypatch, scratch, sweeps, era):
    monkeypatch.setattr(journal, "_meaning", lambda problem, work: 0)
    prove(REQUEST, **AMPLE)
    uninterrupted, spared = [*sweeps], []
    sweeps.clear()
    stop_once(monkeypatch, scratch, lambda now: now.era is era and now.sweeps > 5)
    assert scratch.resumable() == [REQUEST.key]
    assert is_as_expected(prove(REQUEST, scratch=scratch, on_resume=spared.append, **AMPLE))
    assert sweeps == uninterrupted
    assert 0.1 < spared[0] < 1
    scratch.discard([REQUEST])
    assert not any(scratch.directory.iterdir())


def test_a_finished_bound_is_kept_until_it_is_discarded(scratch, sweeps):
    prove(REQUEST, scratch=scratch, **AMPLE)
    first = len(sweeps)
    assert is_as_expected(prove(REQUEST, scratch=scratch, **AMPLE))
    assert len(sweeps) - first < first / 10  # The check's own.


@pytest.mark.parametrize("harm", ["states", "short", "missing", "manifest", "meaning"])
def test_a_harmed_checkpoint_is_ignored_with_its_reason(monkeypatch, scratch, caplog, harm):
    folder = stop_once(monkeypatch, scratch, lambda now: now.sweeps == 25)
    file = folder / ("manifest-0" if harm == "manifest" else "states-0")
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    if harm == "meaning":
        monkeypatch.setattr(journal, "_meaning", lambda problem, work: -1)
    elif harm == "missing":
        file.unlink()
    else:
        file.write_bytes(data[:100] if harm == "short" else data)
    with caplog.at_level(logging.WARNING):
        assert is_as_expected(prove(REQUEST, scratch=scratch, **AMPLE))
    assert ("another version" if harm == "meaning" else "damaged") in caplog.text


def test_a_checkpoint_that_cannot_be_read_is_kept(monkeypatch, scratch):
    folder = stop_once(monkeypatch, scratch, lambda now: now.sweeps == 25)
    (folder / "states-0").rename(folder / "aside")
    (folder / "states-0").mkdir()
    with pytest.raises(DiskFailed):
        prove(REQUEST, scratch=scratch, **AMPLE)
    assert (folder / "manifest-0").exists()


def test_a_full_disk_costs_only_the_checkpoints(monkeypatch, tmp_path, caplog):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert is_as_expected(prove(REQUEST, scratch=Scratch(tmp_path, 0.01), **AMPLE))
    assert "is full" in caplog.text


def test_it_stops_when_asked_and_its_progress_never_goes_back():
    seen = []
    with pytest.raises(Stopped):
        prove(
            BoundRequest("walks", 19),
            on_progress=lambda fraction, era: seen.append(fraction),
            should_stop=lambda: len(seen) > 5,
            **AMPLE,
        )
    assert seen == sorted(seen)
