"""Tables that split the counts by a number m."""

import json
from math import comb

import pytest

from worker.analysis import read, read_series
from worker.errors import InvalidInput

# Every row but the first has a zero at m = 0.
ROWS = [[1]] + [[0] + [comb(n, m) for m in range(n + 1)] for n in range(1, 14)]


def as_json(name):
    return json.dumps({"counts": list(map(sum, ROWS)), name: ROWS})


def as_csv(name):
    width = len(ROWS[-1])
    rows = [["n", "count", *(f"{name}_{m}" for m in range(width))]]
    rows += [[n, sum(row), *row, *[0] * (width - len(row))] for n, row in enumerate(ROWS)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("export", [as_json, as_csv])
@pytest.mark.parametrize(
    ("name", "key"),
    [("surface_contacts",) * 2, ("end_height",) * 2, ("estimates", "table"), ("table", "table")],
)
def test_any_table_is_read_beside_its_counts(export, name, key):
    assert read_series(export(name)).observed == {key: dict(enumerate(map(tuple, ROWS)))}
    with pytest.raises(InvalidInput, match="n = 11 do not add up"):
        read_series(export(name).replace("462", "463", 1))


def test_numbered_series_that_do_not_split_the_counts_are_no_table():
    reading = read("n,count,run_0,run_1\n" + "".join(f"{n},{2**n},{3**n},7\n" for n in range(12)))
    assert not reading.series.observed
    assert reading.report.notes == ["Columns not used: 3 (run_0), 4 (run_1)."]
