"""The term-by-term ratio of two series, such as squared distances over counts."""

from fractions import Fraction

from worker.analysis.basics.series import Series
from worker.errors import InvalidInput


def divided(series: Series, divisor: Series) -> tuple[Series, list[str]]:
    """The ratio over the range of n that both cover, and a note of any terms outside it."""
    above, below = series.by_n(), divisor.by_n()
    shared = [n for n in above if divisor.first_n <= n <= divisor.last_n]
    if not shared:
        raise InvalidInput(
            f"the two series have no n in common: one has {series.first_n} to {series.last_n}, "
            f"and the divisor {divisor.first_n} to {divisor.last_n}",
            "divide_by",
        )
    for n in shared:
        if above[n] and not below.get(n):
            raise InvalidInput(f"the divisor is zero, or has no term, at n = {n}", "divide_by")
    ratios = [Fraction(above[n], below.get(n) or 1) for n in shared]
    notes = []
    if len(shared) < len(series):
        notes.append(
            f"The divisor covers n = {divisor.first_n} to {divisor.last_n}, which leaves out "
            f"{len(series) - len(shared)} of the {len(series)} terms."
        )
    return Series.from_counts(ratios, shared[0], series.step), notes
