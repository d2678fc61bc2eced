"""The recount, which must share no strip with the first count and catch what the checks cannot."""

from dataclasses import replace
from functools import cache

import pytest

from tests.enumeration.terms import with_error
from tests.published import TRAILS
from worker.enumeration import (
    Disagreement,
    Enumeration,
    Machine,
    Request,
    assemble,
    choose_widest,
    count,
    count_strip,
    plan,
    result_to_bfile,
)
from worker.enumeration.planning import Plan
from worker.enumeration.strips.strip import MARKS, Kind
from worker.problems.observables import EndToEnd

CONFIRM = Request("trails", 31, confirm=True)
ONCE = replace(CONFIRM, confirm=False)


@cache
def counted(strip):
    return count_strip(strip, threads=1, memory_bytes=2**28)


def results_for(request, widest, first=None):
    return {strip.key: counted(strip) for strip in plan(request, widest, first)}


@pytest.mark.parametrize(
    "request_",
    [
        Request("walks", 0, confirm=True),
        Request("walks", 30, modulus=2, confirm=True),
        Request("trails", 18, components=True, confirm=True),
        Request("polygons", 41, confirm=True),
        Request("closed_trails", 30, modulus=2**64, confirm=True),
        Request("walks", 22, observable="end_to_end", confirm=True),
        Request("trails", 21, observable="revisits", confirm=True),
    ],
)
def test_a_recount_has_other_limits_and_agrees(request_):
    once = replace(request_, confirm=False)
    recount = {replace(strip, recount=False) for strip in plan(request_) if strip.recount}
    assert not recount & set(plan(once))
    result = count(request_, threads=1, memory_bytes=2**28)
    assert result.counts == count(once, threads=1, memory_bytes=2**28).counts
    assert (result.checks[-1], result.confirmed_steps) == ("independent_recount", request_.steps)
    assert Enumeration.from_json(result.to_json()) == result


@pytest.mark.parametrize(
    ("request_", "place", "where"),
    [
        (CONFIRM, (0, 0, 0, 16, 14), "n = 30, in the count"),
        (
            Request("walks", 23, observable="end_to_end", confirm=True),
            (MARKS * EndToEnd.SQUARE, 0, 0, 12, 11),
            "n = 23, in end_to_end",
        ),
    ],
)
def test_an_error_that_no_check_sees_is_caught(request_, place, where):
    once, widest = replace(request_, confirm=False), request_.width
    results, key = results_for(request_, widest), Plan(once, widest).strip(Kind.ALL, widest).key
    results[key] = with_error(results[key], place, 8)
    wrong = assemble(once, results, widest=widest)
    with pytest.raises(Disagreement, match=where):
        assemble(request_, results, widest=widest)
    with pytest.raises(Disagreement, match=where):
        count(request_, threads=1, memory_bytes=2**28, first=wrong)


def test_a_stored_series_costs_only_a_recount_by_another_split():
    machine = Machine(1, 2**30)
    first = count(ONCE, threads=1, memory_bytes=2**30)
    assert not first.answers(CONFIRM)
    assert choose_widest(CONFIRM, machine, first) != first.provenance.widest
    assert all(strip.recount for strip in plan(CONFIRM, first=first))
    result = assemble(CONFIRM, results_for(CONFIRM, None, first), first=first)
    assert (result.counts, result.confirmed_steps) == (TRAILS, 31)


def test_a_result_says_how_far_it_is_confirmed():
    partly = assemble(ONCE, results_for(ONCE, None)).confirmed_to(20)
    assert "independent_recount" not in partly.checks
    assert result_to_bfile(partly).startswith(
        "# trails to 31 steps; confirmed by an independent recount to 20 steps\n0 1\n"
    )
    assert not partly.answers(replace(CONFIRM, steps=21))
    shorter = partly.restricted_to(replace(CONFIRM, steps=18))
    assert (shorter.checks[-1], shorter.confirmed_steps) == ("independent_recount", 18)
