"""Memory and state visits do not depend on the machine's speed, so their predictions are tested."""

from dataclasses import replace

import pytest

from worker.enumeration import (
    MAX_STEPS,
    Machine,
    Request,
    TooLarge,
    choose_widest,
    count,
    count_strip,
    estimate,
    estimate_strip,
    plan,
    require_fit,
)
from worker.enumeration.planning.census import take_census
from worker.enumeration.planning.plan import Plan
from worker.enumeration.strips.strip import Kind

GIB = 2**30


@pytest.mark.parametrize(
    "request_",
    [
        Request("trails", 49),
        Request("trails", 48, modulus=251),
        Request("walks", 57),
        Request("walks", 44, components=True),
        Request("trails", 39, observable="revisits"),
    ],
)
def test_the_costliest_strip_is_predicted(request_):
    strip = plan(request_)[0]
    predicted = estimate_strip(strip, 2)
    result = count_strip(strip, threads=2, memory_bytes=predicted.budget_bytes)
    assert predicted.memory_bytes == pytest.approx(result.peak_memory_bytes, rel=0.4)
    assert take_census(strip).visits == pytest.approx(result.state_visits, rel=0.25)


@pytest.mark.parametrize(("width", "measured_gib"), [(15, 0.72), (17, 4.49)])
def test_the_long_coefficients_of_closed_strips_are_allowed_for(width, measured_gib):
    """The peaks are from the published count of polygons."""
    strip = Plan(Request("polygons", 134), 19).strip(Kind.ALL, width)
    assert estimate_strip(strip, 1).memory_bytes == pytest.approx(measured_gib * GIB, rel=0.2)


@pytest.mark.parametrize("threads", [1, 7, 64])
def test_every_strip_of_a_job_fits_its_own_budget(model, threads):
    for request in Request(model, 3 * threads % 14), Request(model, 37 if threads < 64 else 31):
        for strip in plan(request):
            budget = estimate_strip(strip, threads).budget_bytes
            assert count_strip(strip, threads=threads, memory_bytes=budget).packed_terms


def test_a_longer_series_costs_more(model):
    costs = [
        estimate(Request(model, steps), Machine(2, 2**60)) for steps in range(3, MAX_STEPS + 1, 4)
    ]
    assert [cost.seconds for cost in costs] == sorted(cost.seconds for cost in costs)
    assert costs[0].seconds < 0.1
    assert costs[-1].memory_bytes > 10 * GIB


@pytest.mark.parametrize("steps", [23, 31, 59])
def test_a_slower_processor_takes_longer_over_the_same_plan(steps):
    request, fast, slow = Request("trails", steps), Machine(2, GIB), Machine(2, GIB, speed=1 / 64)
    usual = estimate(request, fast)
    longer = replace(usual, seconds=64 * usual.seconds, cpu_seconds=64 * usual.cpu_seconds)
    assert estimate(request, slow) == longer
    assert choose_widest(request, slow) == choose_widest(request, fast)


def test_only_sizes_beyond_those_measured_are_extrapolated():
    machine = Machine(2, GIB)
    assert not estimate(Request("trails", 63), machine).extrapolated
    assert estimate(Request("trails", 83), machine).extrapolated


def test_a_refusal_names_the_need_and_the_most_that_fits(model):
    machine, request = Machine(2, GIB), Request(model, 83)
    with pytest.raises(TooLarge, match=r"need about .*iB.* budget is 1 GiB") as refused:
        require_fit(request, machine)
    largest = refused.value.largest_steps
    assert refused.value.needed_bytes > GIB
    assert f"the most that fits is {largest} steps" in str(refused.value)
    require_fit(replace(request, steps=largest), machine)
    with pytest.raises(TooLarge):
        require_fit(replace(request, steps=largest + 1), machine)


def test_a_refusal_says_when_nothing_fits():
    with pytest.raises(TooLarge, match="nothing fits") as refused:
        require_fit(Request("walks", 5), Machine(1, 1000))
    assert refused.value.largest_steps is None


def test_peak_memory_leaves_out_what_earlier_work_left_in_the_process():
    def peak():
        result = count(Request("walks", 15), threads=1, memory_bytes=2**30)
        return result.provenance.peak_memory_bytes

    before, left_behind = peak(), b"x" * 2**27
    assert peak() < before + len(left_behind) // 4
