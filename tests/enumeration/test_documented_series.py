"""The series in docs/ came from long runs. Their beginnings can be checked here."""

from pathlib import Path

from tests.published import TRAILS_TO_39, WALKS
from worker.enumeration import to_bfile

SERIES = Path(__file__).parents[2] / "docs" / "series"


def test_the_b_files_continue_the_known_counts(model, enumerate_paths):
    lines = (SERIES / f"{model}.txt").read_text().splitlines(keepends=True)
    lines = [line for line in lines if not line.startswith("#")]
    counts = [int(line.split()[1]) for line in lines]
    assert "".join(lines) == to_bfile(counts)
    assert all(count % 8 == 4 for count in counts[1:])

    known = {"walks": WALKS, "trails": TRAILS_TO_39}[model]
    assert tuple(counts[: len(known)]) == known
    assert tuple(counts[:48]) == enumerate_paths(model, 47, threads=2).counts
