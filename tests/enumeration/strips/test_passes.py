"""Passes by small moduli, which may cost time and must never change a count."""

import logging
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations
from math import gcd

import pytest

from benchmarks.threaded_peers import on_every_peer
from tests.enumeration.terms import with_error
from tests.published import WALKS
from worker.enumeration import (
    CheckFailed,
    Machine,
    Request,
    Scratch,
    Stopped,
    TooLarge,
    assemble,
    count,
    count_strip,
    estimate,
    estimate_strip,
    plan,
    require_fit,
)
from worker.enumeration.planning import Plan, room
from worker.enumeration.planning.cost import choose_passes
from worker.enumeration.strips.passes import PASS_BITS, largest_sum, passes_of, result_of
from worker.enumeration.strips.strip import KERNEL_TERM, Kind, Strip

GIB = 2**30
STRIPS = (
    Strip("trails", Kind.ALL, 3, 30, 40, 60),
    Strip("walks", Kind.CAPPED, 2, 14, 24, 34, observable="end_to_end"),
    Strip("trails", Kind.LOOPS, 1, 12, 20, 30, observable="revisits"),
    Strip("trails", Kind.CAPPED, 1, 10, 8, 16, grid="triangular"),
    Strip("polygons", Kind.CAPPED, 3, 30, 20, 44, grid="upright_bricks"),
    Strip("trails", Kind.CAPPED, 0, 0, 2, 2),
)


@cache
def counted(strip):
    return count_strip(strip, threads=1, memory_bytes=GIB)


def results_of(strips):
    return {strip.key: counted(strip) for strip in strips}


def terms(result):
    """With diagonals, a place may come up in several layers."""
    sums = Counter()
    for *place, total, diagonals in KERNEL_TERM.iter_unpack(result.packed_terms):
        sums[*place, diagonals] += int.from_bytes(total, "little")
    return sums


@pytest.mark.parametrize("bits", [8, 32])
@pytest.mark.parametrize("strip", STRIPS, ids=lambda strip: strip.key)
def test_passes_give_the_exact_sums(strip, bits):
    joined = result_of(strip, results_of(passes_of(strip, bits)))
    assert terms(joined) == terms(counted(strip)) != {}


@pytest.mark.parametrize("bits", PASS_BITS)
def test_the_moduli_of_the_longest_strip_are_coprime_and_small(bits):
    strip = Strip("polygons", Kind.CAPPED, 14, 60, 100, 150)
    moduli = [each.modulus for each in passes_of(strip, bits)]
    assert all(gcd(*pair) == 1 for pair in combinations(moduli, 2))
    assert 1 < min(moduli) < max(moduli) == 2**bits
    assert largest_sum(strip) < 2 ** (bits * len(moduli))


def test_a_wrong_residue_is_caught():
    passes = passes_of(STRIPS[0], 16)
    results = results_of(passes)
    results[passes[1].key] = with_error(results[passes[1].key], (0, 0, 0, 30, 20), 1)
    with pytest.raises(CheckFailed, match="past its proven bound"):
        result_of(STRIPS[0], results)


@pytest.mark.parametrize("modulus", [None, 2**64 - 59])
def test_a_series_is_the_same_with_every_strip_in_passes(modulus):
    request = Request("walks", 19, modulus, confirm=True)
    passes = {strip.key: 24 for strip in plan(request, 3)}
    series = assemble(request, results_of(plan(request, 3, passes=passes)), widest=3)
    assert series.counts == WALKS[:20]


def test_passes_take_less_memory_about_as_predicted():
    strip = Plan(Request("walks", 59), 11).strip(Kind.ALL, 10)
    whole, part = counted(strip), counted(passes_of(strip, 8)[0])
    predicted = [estimate_strip(each, 1).memory_bytes for each in (strip, passes_of(strip, 8)[0])]
    saving = part.peak_memory_bytes / whole.peak_memory_bytes
    assert saving < 0.6
    assert predicted[1] / predicted[0] == pytest.approx(saving, abs=0.15)


def test_only_what_would_not_fit_is_counted_in_passes():
    request = Request("walks", 83)
    ample = estimate(request, Machine(2, 20 * GIB), 15)
    assert not ample.passes
    tight = Machine(2, ample.budget_bytes * 2 // 3)
    require_fit(request, tight, 15)
    assert list(choose_passes(request, tight, 15)) == [Plan(request, 15).strip(Kind.ALL, 15).key]
    assert estimate(request, tight, 15).passes > 1
    assert estimate(request, tight, 15).seconds > ample.seconds
    assert not estimate(request, replace(tight, disk_bytes=20 * GIB), 15).passes
    with pytest.raises(TooLarge):
        require_fit(request, Machine(2, ample.budget_bytes // 8), 15)


def test_walks_to_101_fit_20_gib_and_70_of_disk():
    machine = Machine(2, 20 * GIB, 70 * GIB)
    require_fit(Request("walks", 101), machine)
    assert estimate(Request("walks", 101), machine).passes


def test_begun_passes_are_kept_unless_there_is_now_room_to_do_without():
    request, strip = Request("walks", 83), Plan(Request("walks", 83), 15).strip(Kind.ALL, 15)
    ample = Machine(2, 20 * GIB, held=((passes_of(strip, 8)[0].key, 0),))
    tight = replace(ample, memory_bytes=estimate(request, ample, 15).budget_bytes * 2 // 3)
    assert choose_passes(request, replace(tight, held=()), 15)[strip.key] > 8
    assert choose_passes(request, tight, 15) == {strip.key: 8}
    assert choose_passes(request, ample, 15) == {}


SMALL = Request("walks", 27)


@pytest.fixture
def widest_in_passes(monkeypatch):
    """A strip that needs them takes too long for a test, so this one's estimate is raised."""
    widest = Plan(SMALL, 6).strip(Kind.ALL, 6)

    def raised(strip, threads):
        cost = estimate_strip(strip, threads)
        sizes = dict.fromkeys(["memory_bytes", "least_memory_bytes"], 2 * GIB)
        return replace(cost, **sizes) if strip == widest else cost

    monkeypatch.setattr(room, "estimate_strip", raised)
    return widest


def test_a_count_makes_passes_says_so_and_resumes_them(widest_in_passes, tmp_path, caplog):
    how = {"threads": 1, "memory_bytes": GIB, "widest": 6, "scratch": Scratch(tmp_path)}
    done, spared = [], []
    with pytest.raises(Stopped), caplog.at_level(logging.INFO):
        count(SMALL, on_strip=lambda strip, _: done.append(strip), should_stop=done.__len__, **how)
    assert done[0] == passes_of(widest_in_passes, 32)[0]
    assert "width 6: counted in 2 passes" in caplog.text
    assert count(SMALL, on_resume=spared.append, **how).counts == WALKS[:28]
    assert len(spared) >= len(done)
    assert not [*tmp_path.iterdir()]


def test_peers_make_the_passes_that_the_smallest_needs(widest_in_passes):
    def on(peers):
        memory_bytes = GIB if peers.rank else 8 * GIB
        done = []
        how = {"widest": 6, "peers": peers, "on_strip": lambda strip, _: done.append(strip)}
        return count(SMALL, threads=1, memory_bytes=memory_bytes, **how).counts, done

    for counts, done in on_every_peer(2, on):
        assert counts == WALKS[:28]
        assert set(passes_of(widest_in_passes, 32)) <= set(done)
