import json
from fractions import Fraction

import pytest

from worker.analysis import Options
from worker.errors import InvalidInput


@pytest.mark.parametrize("gamma", ["43/32", 1.34375, " 1.34375 ", "134375e-5"])
def test_an_exponent_is_a_fraction_or_a_number(gamma):
    assert Options.from_json({"gamma": gamma}).gamma == Fraction(43, 32)


@pytest.mark.parametrize("ladder", ["1, 11/16", "0.6875 1 1", ["11/16", 1], (0.6875, 1.0)])
def test_a_ladder_is_a_list_or_its_text(ladder):
    assert Options.from_json({"ladder": ladder}).ladder == (Fraction(11, 16), 1)


@pytest.mark.parametrize(
    "weight", ["1:2:1/2", "1 : 2.2 : 0.5", "2, 1,3/2", "1:2,1.5", [1, "3/2", 2]]
)
def test_several_weights_are_a_list_or_a_range(weight):
    options = Options.from_json({"weight": weight})
    assert (options.scanned_weights, options.single_weight) == ((1, Fraction(3, 2), 2), None)


def test_lambda_is_the_reciprocal_of_x_c():
    assert Options.from_json({"lambda": "2.5"}).assumed_x_c == Fraction(2, 5)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"ladder": "11/16, 1", "nu": 0.75},
        {"weight": "0:4:1/3", "transition": True, "extend": 40},
        {"weight": [2]},
        {"gamma": 0, "x_c": 0.379052277755162, "orders": [3, 2], "last_n": 31, "delta": None},
        {"gamma": "-3/2", "lambda": "1e-30", "delta": "100003/100019", "predict": 0},
        {"gamma": "0." + "1" * 39, "x_c": f"{3**80}/{2**130}"},
    ],
)
def test_options_survive_json(given):
    options = Options.from_json(given)
    assert Options.from_json(json.loads(json.dumps(options.to_json()))) == options


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[
            ("gamma", bad)
            for bad in ("1/0", "abc", "2**3", True, [1], 21, "1e999999999", "1e-99", "")
        ],
        *[("x_c", bad) for bad in (0, -1, float("nan"), float("inf"), 10**400)],
        *[("orders", bad) for bad in ([], [7], [True], [1.0], "1", 2, [[1]])],
        *[("predict", bad) for bad in (-1, 51, 1.5, "3", False)],
        *[("ladder", bad) for bad in ("", [], "1,x", [0], [[1]], True, {}, "1," * 13, [1] * 13)],
        *[
            ("weight", bad)
            for bad in ("1:", "2:1", "1:2:0", "1:2:1:1", "0:9:1e-30", ",", [], "1 2")
        ],
        *[("transition", bad) for bad in (1, "true")],
        ("extend", 201),
        ("nu", -1),
        ("delta", 0),
        ("gama", 1),
        ("lambda_", 2),
    ],
)
def test_a_bad_option_is_refused_by_name(field, value):
    with pytest.raises(InvalidInput, match=field) as refusal:
        Options.from_json({field: value})
    assert refusal.value.field == field


def test_x_c_and_lambda_exclude_each_other():
    with pytest.raises(InvalidInput, match="not both"):
        Options.from_json({"x_c": 0.5, "lambda": 2})
