"""The sums over bridges hold their true values, however they are swept."""

import ctypes
import ctypes.util
import platform
import random
from fractions import Fraction

import pytest

from tests.bounds import rational
from worker.bounds import BoundRequest, tails
from worker.bounds.bridges import Pass, bridges, orders, run_at_once
from worker.bounds.cost import census
from worker.bounds.exact import Enclosure, irreducible, irreducible_sum
from worker.bounds.kernel import Dense
from worker.enumeration import CheckFailed, Request, count
from worker.enumeration.strips.kernel import instruction_sets

X = {"square": Fraction(3, 8), "honeycomb": Fraction(17, 32), "triangular": Fraction(7, 32)}
PROBLEMS = [(model, lattice) for lattice in X for model in ("walks", "trails")]


def enclose(model, lattice, span, x, tolerance=1e-12, run=run_at_once, **options):
    problem = BoundRequest(model, span, lattice).problem
    return bridges(problem, span, float(x), tolerance, run, **options)[0]


def holds(enclosure, value):
    return enclosure.low <= value <= enclosure.high


def test_the_oracle_has_the_closed_forms_of_one_row():
    x = Fraction(1, 5)
    assert rational.bridges("walks", "square", 1, x) == x * (1 + x) / (1 - x)
    assert rational.bridges("trails", "honeycomb", 1, x) == 2 * x**2 / (1 - x**2)


@pytest.mark.parametrize(("model", "lattice"), PROBLEMS)
@pytest.mark.parametrize("second_way", [False, True])
def test_they_hold_the_exact_rational_values(model, lattice, second_way):
    widest = 4 - (lattice == "triangular") * (1 + (model == "trails"))
    for span in range(1, widest + 1):
        exact = rational.bridges(model, lattice, span, X[lattice])
        for tolerance in 1e-2, 1e-6, 1e-12:
            found = enclose(model, lattice, span, X[lattice], tolerance, second_way=second_way)
            assert holds(found, exact)
            assert found.high - found.low < 2 * tolerance


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the modes' numbers are x86's")
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00], ids=["down", "up", "to zero"])
def test_they_hold_in_every_rounding_mode(mode, model):
    x = Fraction(0.38)
    exact, library = (
        rational.bridges(model, "square", 3, x),
        ctypes.CDLL(ctypes.util.find_library("m")),
    )
    nearest = enclose(model, "square", 3, x, 1e-20)
    assert library.fesetround(mode) == 0
    try:
        found = enclose(model, "square", 3, x, 1e-20)
    finally:
        library.fesetround(0)
    assert found != nearest
    assert holds(found, exact)
    assert found.high - found.low < 1e-12


@pytest.mark.parametrize(
    ("name", "too_tight", "tolerance"),
    [
        ("_kept", lambda roundings: Fraction(1), 1e-20),
        ("_enclosed_rest", lambda report: Enclosure(Fraction(0), Fraction(0)), 1e-6),
    ],
    ids=["rounding is ignored", "the tail is ignored"],
)
def test_the_exact_values_catch_an_enclosure_that_is_too_tight(
    monkeypatch, name, too_tight, tolerance
):
    x = Fraction(0.38)
    monkeypatch.setattr(tails, name, too_tight)
    assert not holds(
        enclose("walks", "square", 3, x, tolerance), rational.bridges("walks", "square", 3, x)
    )


def test_they_hold_the_bridges_that_the_exact_kernel_counts(model):
    steps, x = 29, Fraction(1, 8)
    request = Request(model, steps, ensemble="bridges", observable="end_height")
    heights = count(request, threads=1, memory_bytes=2**30).end_height
    uncounted = (3 * x) ** (steps + 1) / 3 / (1 - 3 * x)
    for span in range(1, 10):
        counted = sum(row[span] * x**n for n, row in enumerate(heights) if span < len(row))
        found = enclose(model, "square", span, x, 1e-20)
        assert found.meets(Enclosure(counted, counted + uncounted))
        assert found.high - found.low + uncounted < counted / 10**5


@pytest.mark.parametrize(("model", "lattice"), PROBLEMS)
def test_windows_threads_and_instruction_sets_change_nothing(model, lattice):
    span = 9 - (lattice == "triangular") * (2 + 2 * (model == "trails"))

    def running(window_rows, threads, instruction_set):
        def run(problem, work):
            summation = tails.Summation(work.x, work.tolerance)
            order = work.order._replace(window_rows=window_rows)
            with Dense(problem, span, order, threads, instruction_set=instruction_set) as dense:
                dense.prepare()
                dense.begin()
                while not (found := summation.advance(dense)):
                    pass
                assert 0 <= dense.statistics().peak_states - census(problem, span).states <= 32
            return found

        return run

    expected = enclose(model, lattice, span, X[lattice])
    assert expected.high - expected.low < 1e-10
    for i, instruction_set in enumerate(instruction_sets()):
        run = running(3 + i, 1 + i % 2, instruction_set)
        assert expected.meets(enclose(model, lattice, span, X[lattice], run=run, second_way=i < 2))


def test_a_sum_that_diverges_is_refused():
    problem = BoundRequest("walks", 4).problem
    with pytest.raises(CheckFailed, match="left the range"):
        run_at_once(problem, Pass(4, 0.75, 1e-9, orders(problem)[0]))


def test_the_last_step_holds_every_choice_within_the_enclosures():
    chance = random.Random(21)
    for width in Fraction(1, 10), Fraction(1, 10**9):
        lows = [Fraction(chance.randrange(500, 900), 1000) for _ in range(12)]
        found = irreducible_sum([Enclosure(low, low + width) for low in lows])
        corners = ([low + chance.randrange(2) * width for low in lows] for _ in range(100))
        assert all(holds(found, sum(irreducible(corner))) for corner in corners)
    assert found.high - found.low < 200 * width
