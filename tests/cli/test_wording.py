import pytest

from trailmill.wording import duration, percent, printable


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.00002, "0.001 s"),
        (2.56, "2.6 s"),
        (9.99, "10 s"),
        (61.4, "61 s"),
        (1110, "18 min"),
        (19800, "5.5 h"),
        (5.93e6, "68.6 days"),
    ],
)
def test_a_duration_has_a_unit_that_suits_it(seconds, text):
    assert duration(seconds) == text


def test_only_finished_work_is_100_percent():
    assert (percent(0.9999), percent(1)) == ("99%", "100%")


def test_only_characters_that_act_on_a_terminal_are_escaped():
    assert printable("λ 步\t\n\x1b[2J\x9b\u202e") == r"λ 步\t\n\x1b[2J\x9b\u202e"
