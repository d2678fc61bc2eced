"""A series as text."""

from collections.abc import Sequence


def to_bfile(counts: Sequence[int | str]) -> str:
    """OEIS b-file lines, `n count`."""
    return "".join(f"{n} {count}\n" for n, count in enumerate(counts))


def to_csv(counts: Sequence[int | str]) -> str:
    return "n,count\n" + "".join(f"{n},{count}\n" for n, count in enumerate(counts))
