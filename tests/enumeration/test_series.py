import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.published import TRAILS_TO_39, WALKS
from worker.enumeration import (
    ALL_MODELS,
    MAX_MODULUS,
    MAX_STEPS,
    MODELS,
    Enumeration,
    OutOfMemory,
    Request,
    StripResult,
    assemble,
    count_strip,
    most_steps,
    plan,
    steps_for_width,
)
from worker.enumeration.planning import Plan, splits
from worker.enumeration.request import MAX_COMPONENT_STEPS
from worker.enumeration.strips.kernel import instruction_sets
from worker.errors import InvalidInput

KNOWN = {"walks": list(WALKS[:48]), "trails": list(TRAILS_TO_39)}

seeded = settings(derandomize=True, max_examples=40, deadline=None, database=None)


def test_known_series(model, enumerate_paths):
    known = KNOWN[model]
    assert list(enumerate_paths(model, len(known) - 1, threads=2).counts) == known


@pytest.mark.parametrize("steps", range(34))
def test_every_length_and_split_gives_a_prefix(model, steps, enumerate_paths):
    for widest in splits(Request(model, steps)):
        counts = enumerate_paths(model, steps, widest=widest).counts
        assert list(counts) == KNOWN[model][: steps + 1], widest


@pytest.mark.parametrize(
    "modulus", [2, 3, 4, 6, 8, 1000, 2**32, 2**48 + 1, 2**63 - 1, 2**63 + 1, 2**64 - 59, 2**64]
)
def test_a_modular_result_is_the_exact_one_reduced(model, modulus, enumerate_paths):
    expected = [count % modulus for count in KNOWN[model][:28]]
    for widest in splits(Request(model, 27)):
        assert list(enumerate_paths(model, 27, modulus, widest=widest).counts) == expected


@pytest.mark.parametrize("modulus", [2**63 - 1, 2**63 + 1, 2**64])
def test_counts_that_pass_a_large_modulus(modulus, enumerate_paths):
    assert KNOWN["walks"][47] > 15 * modulus
    counts = enumerate_paths("walks", 47, modulus, threads=2).counts
    assert list(counts) == [count % modulus for count in KNOWN["walks"]]


@seeded
@given(
    model=st.sampled_from(MODELS),
    steps=st.integers(0, 20),
    modulus=st.none() | st.integers(2, 50) | st.integers(2, MAX_MODULUS),
    components=st.booleans(),
)
def test_a_stored_result_answers_as_a_fresh_count_would(
    enumerate_paths, model, steps, modulus, components
):
    fresh = enumerate_paths(model, steps, modulus, components)
    derived = enumerate_paths(model, 22, None, True).restricted_to(fresh.request)
    assert (derived.counts, derived.components) == (fresh.counts, fresh.components)


@pytest.mark.parametrize(
    ("request_", "answered"),
    [
        (Request("walks", 8, 4), True),
        (Request("walks", 9, 12), False),
        (Request("walks", 8, 5), False),
        (Request("walks", 8), False),
        (Request("trails", 8, 12), False),
        (Request("walks", 8, 12, components=True), False),
    ],
)
def test_what_a_modular_result_answers(request_, answered, enumerate_paths):
    assert enumerate_paths("walks", 8, 12).answers(request_) is answered


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("instruction_set", instruction_sets())
def test_threads_and_instruction_set_change_nothing(
    model, threads, instruction_set, enumerate_paths
):
    result = enumerate_paths(model, 31, threads=threads, instruction_set=instruction_set)
    assert list(result.counts) == KNOWN[model][:32]


def test_strips_and_results_survive_json():
    request = Request("trails", 19, 2**64, components=True)
    results = {}
    for strip in plan(request):
        stored = json.dumps(count_strip(strip, threads=1, memory_bytes=2**28).to_json())
        results[strip.key] = StripResult.from_json(json.loads(stored))
    result = assemble(request, results)
    served = json.loads(json.dumps(result.to_json()))
    assert served["modulus"] == "18446744073709551616"
    assert served["counts"] == [str(count) for count in KNOWN["trails"][:20]]
    assert {"height": 1, "h": 2, "v": 2, "count": "5"} in served["components"]["R"]
    assert Enumeration.from_json(served) == result


@pytest.mark.parametrize(
    "request_",
    [
        *(Request(model, most_steps(model)) for model in ALL_MODELS),
        Request("trails", MAX_COMPONENT_STEPS, components=True),
        Request("trails", MAX_STEPS, observable="revisits"),
    ],
)
def test_the_kernel_accepts_every_strip_of_the_longest_requests(request_):
    for widest in splits(request_):
        strips = Plan(request_, widest).strips
        assert len({strip.key for strip in strips}) == len(strips)
        for strip in strips:
            with pytest.raises(OutOfMemory):  # It looks at its budget only once it accepts.
                count_strip(strip, threads=1, memory_bytes=0)


def test_the_narrowest_split_of_a_long_series(enumerate_paths):
    """Its cores are higher than its edge-to-edge strips are counted in full."""
    assert enumerate_paths("walks", 40, widest=6, threads=2).counts == WALKS[:41]


@pytest.mark.parametrize(
    ("field", "make"),
    [
        ("model", lambda: Request("animals", 3)),
        ("steps", lambda: Request("walks", -1)),
        ("steps", lambda: Request("walks", True)),
        ("steps", lambda: Request("walks", MAX_STEPS + 1)),
        ("modulus", lambda: Request("walks", 3, 1)),
        ("modulus", lambda: Request("walks", 3, MAX_MODULUS + 1)),
        ("steps", lambda: Request("polygons", most_steps("polygons") + 1)),
        ("steps", lambda: Request("walks", MAX_COMPONENT_STEPS + 1, components=True)),
        ("components", lambda: Request("polygons", 8, components=True)),
        ("observable", lambda: Request("walks", 8, observable="area")),
        ("observable", lambda: Request("walks", 8, observable="revisits")),
        ("observable", lambda: Request("closed_trails", 8, observable="revisits")),
        ("observable", lambda: Request("polygons", 8, observable="end_to_end")),
        ("width", lambda: steps_for_width(1.5)),
        ("widest", lambda: Plan(Request("walks", 31), 4)),
    ],
)
def test_bad_requests_name_the_field(field, make):
    with pytest.raises(InvalidInput, match=field) as raised:
        make()
    assert raised.value.field == field
