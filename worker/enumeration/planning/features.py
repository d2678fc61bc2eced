"""The form of the cost model. benchmarks/calibrate.py fits its weights, in calibration.py.

The logarithms of a strip's state visits and of its memory are linear in a few features, with
weights for each model and kind of strip. Both are counted by the kernel, so they hold on any
machine. Only the time for a visit belongs to the machine that was measured.
"""

from collections.abc import Sequence
from math import exp, log

from worker.enumeration.planning.plan import Plan
from worker.enumeration.strips.strip import Strip

# A typical coefficient has this many bytes for each bond of the longest route.
_BYTES_PER_BOND = 0.1


def work_features(strip: Strip) -> tuple[float, ...]:
    rows = strip.width + 1
    # Pruning bites as the vertical bonds allowed come down to two for each row.
    tightness = rows / (strip.max_vertical + rows)
    return (
        1,
        rows,
        log(rows),
        log(strip.max_horizontal + 1),
        log(strip.max_vertical + 1),
        rows * tightness,
    )


def memory_features(strip: Strip, threads: int) -> tuple[float, ...]:
    residue_bytes = (strip.modulus - 1).bit_length() / 8 if strip.modulus else float("inf")
    shortened = max(0, 1 - max(residue_bytes, 1) / (_BYTES_PER_BOND * (strip.max_bonds + 1)))
    # Each thread holds a group, and in a wider strip the largest groups are a smaller share.
    return *work_features(strip), shortened, log(threads), log(threads) / (strip.width + 1)


def algebra_features(plan: Plan) -> tuple[float, ...]:
    """For the tall paths; the rest of the algebra is small beside its strips."""
    return 1, log(plan.excess + 2), log(plan.spare_bonds + 1)


def predict(weights: Sequence[float], features: Sequence[float]) -> float:
    return exp(sum(weight * feature for weight, feature in zip(weights, features, strict=True)))
