"""Numbers that JavaScript or jq has rounded are refused, and exact ones are not."""

import random
from decimal import Decimal

import pytest

from app.api.rounding import refuse_rounded_numbers
from tests.published import WALKS
from worker.errors import InvalidInput


def through_a_double(number):
    return int(Decimal(repr(float(number))))


@pytest.mark.parametrize("number", [2**53, 2**53 + 1, 2**61 - 1, 2**61, 10**18, 2**64, 10**400])
def test_exact_numbers_pass_and_so_do_strings(number):
    body = {"modulus": number, "series": [-number, "2305843009213694000"]}
    assert refuse_rounded_numbers(body) is None


def test_an_exact_series_passes_at_every_length_and_a_rounded_one_does_not():
    for length in range(len(WALKS)):
        refuse_rounded_numbers({"series": list(WALKS[: length + 1])})
    with pytest.raises(InvalidInput, match="in series looks rounded"):
        refuse_rounded_numbers({"series": [through_a_double(term) for term in WALKS]})


def test_an_exact_neighbour_excuses_a_chance_mark_but_not_a_long_padding():
    chance = 50000000000000010
    assert through_a_double(chance) == chance != int(float(chance))
    refuse_rounded_numbers({"series": [chance, 2**61 - 1]})
    for series in [chance], [2305843009213694000, 2**61 - 1]:
        with pytest.raises(InvalidInput):
            refuse_rounded_numbers({"series": series})


def test_a_rounded_number_is_found_anywhere_unless_it_is_a_doubles_own_value():
    generator = random.Random(1)
    for _ in range(300):
        rounded = through_a_double(generator.randrange(-(10**21), 10**21))
        if rounded != int(float(rounded)):
            with pytest.raises(InvalidInput, match=str(rounded)):
                refuse_rounded_numbers({"field": [{"inner": [1, rounded]}]})
