import copy
import json
from fractions import Fraction
from functools import cache
from itertools import pairwise

import pytest

from tests.bounds import rational
from worker.bounds import (
    Bound,
    BoundRequest,
    SpanTooLarge,
    check_bound,
    cost,
    estimate_bound,
    prove,
    require_bound_fit,
    tails,
)
from worker.bounds.exact import Enclosure, irreducible, upper_bound
from worker.enumeration import CheckFailed, Machine, OutOfMemory, Request, count
from worker.errors import InvalidInput

AMPLE = {"threads": 2, "memory_bytes": 2**30}


@cache
def bound(model, span, lattice="square", confirm=False):
    return prove(BoundRequest(model, span, lattice, confirm=confirm), **AMPLE)


def exact_sum(model, lattice, span, growth):
    spans = range(1, span + 1)
    return sum(irreducible([rational.bridges(model, lattice, each, 1 / growth) for each in spans]))


@pytest.mark.parametrize("lattice", ["square", "honeycomb", "triangular"])
@pytest.mark.parametrize("is_wide", [False, True])
def test_a_bound_is_below_the_truth_for_its_span_and_within_1e_8(
    monkeypatch, model, lattice, is_wide
):
    if is_wide:  # The shortfall of the spans that take long.
        monkeypatch.setattr(cost, "_MOST_NARROW_STATES", 0)
    span = 2 if lattice == "triangular" else 3
    lower = Fraction(prove(BoundRequest(model, span, lattice), **AMPLE).lower)
    assert exact_sum(model, lattice, span, lower) >= 1
    assert exact_sum(model, lattice, span, lower + Fraction(1, 10**8)) < 1


def test_span_6_is_that_of_a_separate_program_in_plain_doubles():
    assert 0 < 2.60098690550 - float(bound("walks", 6).lower) < 1e-9
    assert 0 < 2.67835916924 - float(bound("trails", 6).lower) < 1e-9


def test_the_honeycomb_approaches_its_constant_and_never_passes_it(model):
    lowers = [Fraction(proof.lower) for proof in bound(model, 9, "honeycomb").spans]
    assert all(one < other for one, other in pairwise(lowers))
    assert (lowers[-1] ** 2 - 2) ** 2 < 2
    gaps = [(2 + 2**0.5) ** 0.5 - lower for lower in lowers[-2:]]
    assert gaps[1] / gaps[0] == pytest.approx((9.5 / 10.5) ** (4 / 3), rel=0.01)


def test_the_upper_bound_is_the_least_decimal_that_the_series_allows():
    series = count(Request("walks", 20), **AMPLE)
    found = bound("walks", 6).with_upper(series)
    upper, least = Fraction(found.upper), Fraction(series.counts[20], 4)
    assert (upper - Fraction(1, 10**10)) ** 19 < least <= upper**19
    assert upper_bound(2, 4, 12) == "3.0000000000"
    assert any("at most" in sentence for sentence in check_bound(found))
    for other in Request("trails", 20), Request("walks", 20, modulus=2**64):
        with pytest.raises(InvalidInput, match="exact counts of its own problem"):
            bound("walks", 6).with_upper(count(other, **AMPLE))


def test_known_spans_are_taken_over():
    longer = prove(BoundRequest("walks", 7), known=bound("walks", 6), **AMPLE)
    assert longer.spans == bound("walks", 7).spans
    assert all(a is b for a, b in zip(longer.spans, bound("walks", 6).spans, strict=False))
    assert longer.restricted_to(BoundRequest("walks", 6)).lower == bound("walks", 6).lower
    assert not longer.answers(BoundRequest("trails", 6))
    assert not longer.answers(BoundRequest("walks", 7, confirm=True))


def test_a_sweep_whose_enclosures_are_too_tight_gives_no_bound(monkeypatch):
    """It stops early and leaves out its tails, which the check's fresh sweeps then outgrow."""
    monkeypatch.setattr(tails, "_enclosed_rest", lambda report: Enclosure(Fraction(0), Fraction(0)))
    with pytest.raises(CheckFailed):
        prove(BoundRequest("walks", 3), **AMPLE)


@pytest.fixture(scope="module")
def saved():
    series = count(Request("walks", 20), **AMPLE)
    return json.loads(json.dumps(bound("walks", 6, confirm=True).with_upper(series).to_json()))


def test_a_saved_result_reads_back_and_holds(saved):
    assert Bound.from_json(saved).to_json() == saved
    assert saved["spans"][0] == {"span": 1, "lower": "2.4142135622"}
    assert check_bound(Bound.from_json(saved))[-1].startswith("Not checked")


def changed(saved, path, value):
    found = holder = copy.deepcopy(saved)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value(holder[path[-1]]) if callable(value) else value
    return found


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (["lower"], "2.6009869055", "its proof gives only"),
        (["spans", 2, "lower"], "2.56", "more than 1/x"),
        (["proofs", 5, "x"], "1/3", "does not sum"),
        (["proofs", 5, "x"], "3/8", "a fresh sum"),
        (["proofs", 5, "bridges", 5, 0], "0.1", "short of 1"),
        (["proofs", 5, "bridges", 5], lambda pair: pair[::-1], "wrong order"),
        (["proofs", 5, "bridges", 2], lambda pair: [pair[0]] * 2, "a fresh sum"),
        (["second_bridges", 5], lambda pair: ["0.1", "0.2"], "the second way"),
        (["model"], "trails", "a fresh sum"),
        (["upper"], "2.7", "less than c_20"),
        (["upper_counts", 0], "40", "its own problem"),
    ],
)
def test_the_check_catches_a_result_that_does_not_hold(saved, path, value, cause):
    with pytest.raises(CheckFailed, match=cause):
        check_bound(Bound.from_json(changed(saved, path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["lower"], 2.6),
        (["lower"], "1e999999999"),
        (["span"], 7),
        (["proofs"], lambda proofs: proofs[1:]),
        (["proofs", 0, "x"], "1/0"),
        (["proofs", 0, "bridges"], [["1"]]),
        (["second_bridges"], []),
        (["bound_format"], 2),
        (["provenance"], None),
    ],
)
def test_a_malformed_result_is_refused(saved, path, value):
    with pytest.raises(InvalidInput, match="not the JSON result of a bound"):
        Bound.from_json(changed(saved, path, value))


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"model": "polygons"}, "model"),
        ({"span": 0}, "span"),
        ({"span": 24}, "span"),
        ({"span": True}, "span"),
        ({"model": "trails", "span": 9, "lattice": "triangular"}, "span"),
        ({"lattice": "cubic"}, "lattice"),
        ({"steps": 1}, "steps"),
    ],
)
def test_a_bad_request_names_its_field(fields, field):
    with pytest.raises(InvalidInput) as refusal:
        BoundRequest(**{"model": "walks", "span": 3} | fields)
    assert refusal.value.field == field


def test_a_refusal_names_the_largest_span_that_fits():
    machine = Machine(2, 2**30)
    with pytest.raises(SpanTooLarge, match="the largest span that fits is 19") as refusal:
        require_bound_fit(BoundRequest("walks", 23), machine)
    require_bound_fit(BoundRequest("walks", refusal.value.largest_span), machine)
    with pytest.raises(SpanTooLarge):
        require_bound_fit(BoundRequest("walks", 20), machine)


@pytest.mark.parametrize("request_", [BoundRequest("trails", 10), BoundRequest("walks", 11)])
def test_the_kernel_keeps_to_its_budget_and_the_estimate_suffices(request_):
    predicted = estimate_bound(request_, Machine(2, 2**30)).memory_bytes - cost.INTERPRETER_BYTES
    assert prove(request_, threads=2, memory_bytes=predicted).request == request_
    with pytest.raises(OutOfMemory, match="summing span"):
        prove(request_, threads=2, memory_bytes=predicted // 30)
