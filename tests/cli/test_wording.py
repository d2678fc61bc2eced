import pytest

from trailmill.wording import duration, percent, printable, subject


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


def test_a_subject_names_the_problem_and_the_numbers_that_are_analysed():
    wall = {"model": "walks", "ensemble": "half_plane", "steps": 9, "observable": "end_height"}
    count = {"kind": "enumeration", "request": wall | {"modulus": None, "confirm": True}}
    assert subject(count) == "walks (half_plane) to 9 with end_height and a recount"
    scan = wall | {"terms": 10, "options": {"weight": ["1", "3/2", "2"]}}
    told = "analysis of walks (half_plane) with end_height, weight 1 to 2, 10 terms"
    assert subject({"kind": "analysis", "request": scan}) == told
    ratio = {"file": "a.csv", "column": "r2", "reading": {"divisor": {"terms": 10}}, "terms": 10}
    told = "analysis of a.csv, column r2, divided by another series, 10 terms"
    assert subject({"kind": "analysis", "request": ratio}) == told
