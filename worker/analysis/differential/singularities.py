"""The singularities that recur from one approximant to the next, unlike spurious roots."""

import cmath
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from worker.analysis.basics.estimate import Estimate, NotApplicable, as_fields, median_and_spread
from worker.analysis.basics.series import Series
from worker.analysis.differential.approximants import Approximant, best_of
from worker.analysis.differential.equation import Singularity

_CLUSTER_RADIUS = 0.05
_EXACT_RADIUS = 1e-9
_LEAST_FRACTION = 0.5
_PLOTTED_RADII = 2.5


class Cluster(NamedTuple):
    position: complex
    error: float
    gamma: Estimate | None
    share: float

    @property
    def may_be_apparent(self) -> bool:
        """With γ = −1, −2, … the equation is singular, but F has a logarithm there or nothing."""
        gamma = self.gamma.value if self.gamma else 0
        return gamma < -0.5 and abs(gamma - round(gamma)) < 1e-2


def recurring(approximants: Sequence[Approximant]) -> list[Cluster]:
    """Clusters on or above the real axis that half the approximants share, nearest first."""
    voters = best_of(approximants)
    roots = [
        (voter, s)
        for voter, a in enumerate(voters)
        for s in a.singularities
        if s.position.imag >= 0 and 1e-100 < abs(s.position) < 1e100
    ]
    radius = _EXACT_RADIUS if any(a.equation.exact for a in voters) else _CLUSTER_RADIUS
    positions = np.array([s.position for _, s in roots])
    owners = np.array([voter for voter, _ in roots])
    near = [np.flatnonzero(abs(positions - z) < radius * abs(z)) for z in positions]
    free = np.ones(len(roots), dtype=bool)
    clusters = []
    for seed in sorted(range(len(roots)), key=lambda i: -len(set(owners[near[i]]))):
        members = near[seed][free[near[seed]]]
        share = len(set(owners[members])) / len(voters)
        if free[seed] and share >= _LEAST_FRACTION:
            clusters.append(_cluster([roots[i] for i in members], share))
            free &= abs(positions - clusters[-1].position) >= 2 * radius * abs(positions)
    return sorted(clusters, key=lambda cluster: abs(cluster.position))


def nearest_positive(clusters: Sequence[Cluster]) -> float | None:
    positive = [c for c in clusters if c.position.imag == 0 and c.position.real > 0]
    chosen = [c for c in positive if not c.may_be_apparent] or positive
    return chosen[0].position.real if chosen else None


def singularity_report(
    series: Series, approximants: Sequence[Approximant], consensus: float | None
) -> dict[str, Any]:
    clusters = recurring(approximants)
    if not clusters:
        raise NotApplicable("no singularity recurs in half of the approximants")
    nearest = consensus and min(clusters, key=lambda cluster: abs(cluster.position - consensus))
    entries = []
    for cluster in clusters:
        z = cluster.position
        is_physical = cluster is nearest and abs(z / (consensus or z) - 1) < _CLUSTER_RADIUS
        for x in _images(z, series.step) + (_images(z.conjugate(), series.step) if z.imag else []):
            entry = {"real": x.real, "imag": x.imag}
            entry["error"] = cluster.error * abs(x / z) / series.step
            entry |= as_fields("gamma", cluster.gamma)
            entry["share"] = cluster.share
            entry["physical"] = is_physical and x.imag == 0 and x.real > 0
            entry["may_be_apparent"] = cluster.may_be_apparent
            entries.append(entry)
    limit = _PLOTTED_RADII**series.step * (consensus or abs(clusters[0].position))
    roots = {
        (float(f"{x.real:.5g}"), float(f"{x.imag:.5g}"))
        for a in best_of(approximants)
        for s in a.singularities
        if abs(s.position) < limit
        for x in _images(s.position, series.step)
    }
    return {"recurring": entries, "roots": [list(root) for root in sorted(roots)]}


def _cluster(members: list[tuple[int, Singularity]], share: float) -> Cluster:
    """Each approximant votes once, with its root nearest to where the members crowd most."""
    positions = np.array([s.position for _, s in members])
    crowd = len({voter for voter, _ in members}) // 2
    centre = min(positions, key=lambda z: np.sort(abs(positions - z))[crowd])
    farthest_first = sorted(members, key=lambda member: -abs(member[1].position - centre))
    votes = dict(farthest_first).values()
    real = median_and_spread([s.position.real for s in votes])
    imag = median_and_spread([s.position.imag for s in votes])
    gammas = [s.gammas[0].real for s in votes if s.gammas and cmath.isfinite(s.gammas[0])]
    return Cluster(
        complex(real.value, imag.value),
        abs(complex(real.error, imag.error)),
        median_and_spread(gammas) if gammas else None,
        share,
    )


def _images(z: complex, step: int) -> list[complex]:
    """Every x with x^step = z."""
    if step == 1:
        return [z]
    radius = abs(z) ** (1 / step)
    turns = (cmath.rect(1, (cmath.phase(z) + 2 * cmath.pi * k) / step) for k in range(step))
    return [radius * complex(round(u.real, 15), round(u.imag, 15)) for u in turns]
