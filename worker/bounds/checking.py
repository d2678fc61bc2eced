"""Redoes the last step of a bound, from what its result holds."""

from collections.abc import Sequence
from fractions import Fraction

from worker.bounds.bridges import bridges, run_at_once
from worker.bounds.exact import Enclosure, irreducible_sum
from worker.bounds.result import Bound, Proof
from worker.enumeration.errors import CheckFailed, Disagreement

_SPANS_SUMMED_AFRESH = 4
_FRESH_TOLERANCE = 1e-15


def check_bound(bound: Bound) -> list[str]:
    """Raises CheckFailed. Otherwise says what it has checked, and what not."""
    last = bound.spans[-1]
    for proof in bound.spans:
        _check_proof(proof)
    if Fraction(bound.lower) * last.x > 1:
        raise CheckFailed(f"lower is {bound.lower}, but its proof gives only {last.lower}")
    fresh = min(last.span, _SPANS_SUMMED_AFRESH)
    _compare(last.bridges, _sum_afresh(bound, fresh), "a fresh sum")
    said = [
        f"Checked, in exact rationals: if the enclosures hold, the irreducible bridges up to span "
        f"{last.span} add up to at least 1 at x = {last.x}, so the growth constant of "
        f"{bound.request.title} is at least {bound.lower}. So does each narrower span's bound.",
        f"Checked: at that x, a fresh sweep agrees with the enclosures up to span {fresh}.",
    ]
    if bound.second_bridges:
        _compare(last.bridges, bound.second_bridges, "the second way")
        said.append("Checked: each enclosure meets the one that was found the second way.")
    if bound.upper:
        said.append(_check_upper(bound, Fraction(bound.upper)))
    said.append(
        "Not checked: that the other enclosures hold the true sums over bridges, which only "
        "sweeping their strips again can show"
        + ("; nor the count that the upper bound comes from." if bound.upper else ".")
    )
    return said


def _check_proof(proof: Proof) -> None:
    where = f"for span {proof.span}"
    if any(low > high for low, high in proof.bridges):
        raise CheckFailed(f"an enclosure {where} has its ends in the wrong order")
    if not proof.x or Fraction(proof.lower) * proof.x > 1:
        raise CheckFailed(f"the bound {proof.lower} {where} is more than 1/x")
    if (low := irreducible_sum(proof.bridges).low) < 1:
        short = float(min(1 - low, Fraction(1)))
        raise CheckFailed(f"the irreducible bridges {where} may fall short of 1, by {short:.1e}")


def _sum_afresh(bound: Bound, spans: int) -> list[Enclosure]:
    problem, x = bound.request.problem, bound.spans[-1].x
    neighbours = problem.lattice.neighbours
    if not Fraction(1, neighbours) < x < Fraction(2, neighbours) or Fraction(float(x)) != x:
        raise CheckFailed(f"trailmill does not sum {problem.title} at x = {x}")
    return [
        bridges(problem, span, float(x), _FRESH_TOLERANCE, run_at_once)[0]
        for span in range(1, spans + 1)
    ]


def _compare(found: Sequence[Enclosure], others: Sequence[Enclosure], source: str) -> None:
    for span, (one, other) in enumerate(zip(found, others, strict=False), 1):
        if not one.meets(other):
            raise Disagreement(
                f"the enclosure of the bridges of span {span} misses that of {source}", span
            )


def _check_upper(bound: Bound, upper: Fraction) -> str:
    steps, (first, last) = bound.request.steps, bound.counts or (0, 0)
    if not steps or first != bound.request.problem.lattice.neighbours:
        raise CheckFailed("upper does not name the steps and the counts of its own problem")
    if upper ** (steps - 1) * first < last:
        raise CheckFailed(f"upper is {bound.upper}, which is less than c_{steps} = {last} gives")
    if upper < Fraction(bound.lower):
        raise CheckFailed("upper is less than lower")
    return f"Checked: c_{steps} = {last} makes the growth constant at most {bound.upper}."
