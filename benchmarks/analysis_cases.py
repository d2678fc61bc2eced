"""Series with known constants, on which the analysis's errors are scored.

A made-up series is built from its singularities in z = λx, with u = 1 − z, then scaled and rounded
to whole numbers. Each comes from its own seed, so a case is the same whatever else is run.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from flint import arb, arb_series, ctx

from benchmarks.analysis_tables import MODELS
from worker.analysis import Options, Series, read_series
from worker.analysis.basics.options import ORDERS
from worker.analysis.basics.precision import working_precision
from worker.analysis.basics.series import END_TO_END
from worker.analysis.fits.ladder import ladders

# The seed of each. Draw the held-out half anew whenever a rule has been changed in its light.
HALVES = {"tuning": "tuning", "held-out": "held-out 4"}
_LONGEST = 60

# The values that count as right. There are none for a constant that the series does not have.
Truth = dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Case:
    name: str
    family: str
    series: Series
    options: Options
    truth: Truth


class Draw(random.Random):
    """The random parts of one series."""

    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.length = self.randint(20, _LONGEST)
        self.growth = self.uniform(2, 4)
        self.scale = 10 ** self.randint(3, 9)
        self.gamma = self.choice([-1.5, -0.5, 0.5, 1, 1.5, 2]) + self.randint(-20, 20) / 64
        self.delta = self.uniform(0.4, 1.7)
        self.correction = 0.0  # of u^Δ, beside the leading 1
        self.mirror_size = self.mirror_gamma = 0.0

    def signed(self, low: float, high: float) -> float:
        return self.choice([-1, 1]) * self.uniform(low, high)

    def power(self, gamma: float, *coefficients: float) -> arb_series:
        """u^(−γ), or the same power of the polynomial 1 + coefficients[0] z + …"""
        return (-arb(gamma) * arb_series([1, *(coefficients or [-1])]).log()).exp()

    def confluent(self) -> arb_series:
        """A function of w = u^Δ that is 1 at w = 0, and has no singularity for |z| ≤ 1."""
        size = self.choice([self.uniform(0.1, 0.8), -self.uniform(0.1, 0.3)])
        w = self.power(-self.delta) * size
        f, slope = self.choice([(1 + w, 1), (1 / (1 + w), -1), (w.exp(), 1), ((1 + w).sqrt(), 0.5)])
        self.correction = size * slope
        return f

    def smooth(self) -> arb_series:
        """Analytic, 1 at z = 1, and with no linear differential equation."""
        far = self.signed(0.2, 0.5)
        root = self.power(-0.5, far) - arb(1 + arb(far)).sqrt()
        return ((root * self.signed(0.2, 1)).exp() - 1).exp()

    def mirror(self, gamma: float) -> arb_series:
        """Half of the series have a weaker singularity at −x_c, as on a bipartite lattice."""
        self.mirror_size = self.choice([0, self.signed(0.1, 1)])
        self.mirror_gamma = gamma - self.uniform(1, 2.5)
        return self.power(self.mirror_gamma, 1) * self.mirror_size

    def rounded(self, f: arb_series) -> Series:
        terms = (f[n] * self.scale * arb(self.growth) ** n + 0.5 for n in range(self.length))
        return Series.from_counts([int(term.mid().floor().unique_fmpz()) for term in terms])

    def truth(self, delta: float) -> Truth:
        """Past 1, both the analytic correction that leads and the Δ behind it are right."""
        return {
            "lambda": (self.growth,),
            "gamma": (self.gamma,),
            "amplitude": (self.amplitude(1, self.gamma),),
            "delta": (delta, min(delta, 1)),
        } | ({"b1": (self.amplitude(self.correction, self.gamma - delta),)} if delta != 1 else {})

    def amplitude(self, size: float, gamma: float) -> float:
        """Of n^(γ−1), in the terms of size · u^(−γ)."""
        return self.scale * size * float(arb(gamma).rgamma())


def _analytic(draw: Draw) -> tuple[arb_series, Truth]:
    return draw.power(draw.gamma) * draw.smooth(), draw.truth(1)


def _confluent(draw: Draw) -> tuple[arb_series, Truth]:
    return draw.power(draw.gamma) * draw.confluent() * draw.smooth(), draw.truth(draw.delta)


def _nearby(draw: Draw) -> tuple[arb_series, Truth]:
    f, truth = draw.choice([_analytic, _confluent])(draw)
    other = draw.power(draw.gamma - draw.uniform(0, 1.5), -1 / draw.uniform(1.1, 1.6))
    return f + other * draw.signed(0.1, 0.6), truth


def _complex(draw: Draw) -> tuple[arb_series, Truth]:
    f, truth = draw.choice([_analytic, _confluent])(draw)
    radius, angle = draw.uniform(1.05, 1.6), draw.uniform(0.3, 2.8)
    pair = draw.power(draw.gamma - draw.uniform(0.5, 2), -2 * math.cos(angle) / radius, radius**-2)
    return f + pair * draw.signed(0.1, 1), truth


def _circle(draw: Draw) -> tuple[arb_series, Truth]:
    """A weaker pair as near the origin as x_c, or nearly, as on the honeycomb lattice."""
    f, truth = draw.choice([_analytic, _confluent])(draw)
    radius, angle = draw.choice([1, 1, 1.03]), draw.choice([math.pi / 2, draw.uniform(1, 2.6)])
    pair = draw.power(draw.gamma - draw.uniform(1, 2.5), -2 * math.cos(angle) / radius, radius**-2)
    return f + pair * draw.signed(0.1, 1), truth


def _mixed(draw: Draw) -> tuple[arb_series, Truth]:
    """An entire factor gives strong analytic corrections, which hide the one in u^Δ."""
    draw.delta = draw.choice([11 / 16, draw.uniform(0.5, 0.9)])
    factor = (draw.power(-1) * draw.signed(0.3, 2)).exp()
    return draw.power(draw.gamma) * draw.confluent() * factor, draw.truth(draw.delta)


def _linear(draw: Draw) -> tuple[arb_series, Truth]:
    """The solution of a linear equation with a double root, which rounding the terms splits."""
    draw.scale, draw.correction = 10 ** draw.randint(9, 24), draw.signed(0.1, 1)
    confluent = 1 + draw.power(-draw.delta) * draw.correction
    factor = (draw.power(-1) * draw.signed(0.3, 2)).exp()
    return draw.power(draw.gamma) * confluent * factor, draw.truth(draw.delta)


def _turning(draw: Draw) -> tuple[arb_series, Truth]:
    """Two corrections of opposite signs bring the effective γ to rest near the last term."""
    draw.gamma, draw.delta = draw.randint(72, 112) / 64, draw.uniform(0.45, 0.9)
    draw.correction, second = draw.signed(0.03, 0.3), draw.delta + draw.uniform(0.6, 1)
    first = draw.amplitude(draw.correction, draw.gamma - draw.delta) * draw.delta**2
    rest = draw.length * draw.uniform(0.4, 1)
    # On the terms themselves, since 1/Γ may nearly vanish.
    size = -first / draw.scale / second**2 * rest ** (second - draw.delta)
    terms = [size * arb(n + 1) ** (draw.gamma - 1 - second) for n in range(draw.length)]
    f = draw.power(draw.gamma) * (1 + draw.power(-draw.delta) * draw.correction) * draw.smooth()
    return f + arb_series(terms), draw.truth(draw.delta)


def _logarithm(draw: Draw) -> tuple[arb_series, Truth]:
    logarithm = 1 - draw.power(-1).log() * draw.uniform(0.3, 1.2)
    factor = (logarithm.log() * draw.choice([1, 1, 2, 0.5, 0.25, -1])).exp()
    truth = draw.truth(1) | {"amplitude": (), "delta": ()}
    return draw.power(draw.gamma) * factor * draw.smooth(), truth


def _stretched(draw: Draw) -> tuple[arb_series, Truth]:
    size, sigma, b = draw.signed(0.3, 2), draw.choice([1 / 3, 1 / 2, 2 / 3]), draw.uniform(0, 1)
    terms = [
        (size * arb(n) ** sigma).exp() * arb(n) ** (draw.gamma - 1) * (1 + arb(b) / n)
        for n in range(1, draw.length)
    ]
    return arb_series([1, *terms]), _of_stretched(draw, sigma)


def _essential(draw: Draw) -> tuple[arb_series, Truth]:
    """exp(s u^(−p)), whose corrections are not whole powers of n."""
    power = draw.choice([1 / 2, 1, 1, 2])
    f = draw.power(draw.gamma) * (draw.power(power) * draw.uniform(0.2, 1)).exp()
    return f, _of_stretched(draw, power / (1 + power))


def _pushed(draw: Draw) -> tuple[arb_series, Truth]:
    """Dyck paths by half their length, with a weight below 1 for each unit of their height."""
    weight, f, lower = draw.uniform(0.25, 0.85), arb_series([]), arb_series([])
    for height in range(draw.length):
        below = 1 / (1 - arb_series([0, 0.25]) * lower)
        f, lower = f + (below - lower) * arb(weight) ** height, below
    return f * 10**6, _of_stretched(draw, 1 / 3)


def _of_stretched(draw: Draw, sigma: float) -> Truth:
    return {"lambda": (draw.growth,), "sigma": (sigma,), "gamma": (), "amplitude": (), "delta": ()}


# Each family, with its number of series in one half.
_FAMILIES: dict[str, tuple[Callable[[Draw], tuple[arb_series, Truth]], int]] = {
    "analytic": (_analytic, 14),
    "confluent": (_confluent, 50),
    "nearby": (_nearby, 24),
    "complex": (_complex, 24),
    "circle": (_circle, 16),
    "logarithm": (_logarithm, 24),
    "mixed": (_mixed, 24),
    "turning": (_turning, 20),
    "stretched": (_stretched, 14),
    "essential": (_essential, 8),
    "pushed": (_pushed, 12),
    "linear": (_linear, 16),
}
# Of every seven series, three are analysed with only some orders of approximants.
_ORDERS = (ORDERS, ORDERS, (2, 3), ORDERS, (1, 2), (2,), ORDERS)
_DISTANCE_CASES = 30


def made_up(half: str, times: int = 1) -> Iterator[Case]:
    """`times` as many series show rarer faults, for tuning."""
    counts = {family: count for family, (_, count) in _FAMILIES.items()}
    for family, count in (counts | {"distance": _DISTANCE_CASES}).items():
        yield from (drawn(half, family, index) for index in range(times * count))


def tables(half: str, times: int = 1) -> Iterator[Case]:
    for model, (solve, count) in MODELS.items():
        for index in range(times * count):
            draw = random.Random(name := f"{HALVES[half]} {model} {index}")
            solved = solve(draw.randint(24, _LONGEST), draw)
            values = {"transition_weight": solved.weight, "crossover_exponent": solved.crossover}
            truth = {name: (value,) if value else () for name, value in values.items()}
            yield Case(name, "table", solved.series, Options(transition=True), truth)


def extended(cases: Iterable[Case]) -> Iterator[Case]:
    """Every third of the longer series, of which the last two fifths are to be predicted."""
    for case in [case for case in cases if len(case.series) > 30 and not case.series.observed][::3]:
        options = Options(extend=2 * len(case.series) // 5)
        yield Case(f"{case.name}, extended", "extended", case.series, options, case.truth)


def drawn(half: str, family: str, index: int) -> Case:
    """Every other one has its true γ or ν assumed, and every fourth its Δ too.

    All get their true ladder, and the true exponent of their part in (−1)^n.
    """
    name = f"{HALVES[half]} {family} {index}"
    with working_precision(_LONGEST):
        ctx.prec = 400
        if family == "distance":
            return _distances(name, assume=bool(index % 2))
        f, truth = _FAMILIES[family][0](draw := Draw(name))
        series = draw.rounded(f + (draw.mirror(draw.gamma) if truth["gamma"] else 0))
    options = Options(
        gamma=Fraction(draw.gamma) if index % 2 and truth["gamma"] else None,
        delta=draw.delta if index % 4 == 3 and "b1" in truth else None,
        ladder=ladders(truth["delta"][:1], 6)[0].tolist() if truth["delta"] else None,
        orders=_ORDERS[index % len(_ORDERS)],
        alternating_exponent=draw.mirror_gamma - 1,
    )
    truth = {"sigma": (), "d1": (draw.amplitude(draw.mirror_size, draw.mirror_gamma),)} | truth
    return Case(name, family, series, options, truth)


def _distances(name: str, assume: bool) -> Case:
    draw = Draw(name)
    gamma, nu, size = draw.uniform(1, 1.5), draw.randint(32, 60) / 64, draw.uniform(0.5, 2)
    counts, distances = (
        draw.rounded(
            draw.power(g) * draw.confluent() * draw.smooth() * factor + draw.mirror(g - lower)
        )
        for g, factor, lower in [(gamma, 1, 0), (gamma + 2 * nu, size, nu)]
    )
    amplitude = size * math.gamma(gamma) / math.gamma(gamma + 2 * nu)
    truth: Truth = {"nu": (nu,), "distance_amplitude": (amplitude,)}
    options = Options(nu=Fraction(nu) if assume else None)
    sums = {n: (int(value),) for n, value in distances.by_n().items()}
    return Case(name, "distance", counts.observing({END_TO_END: sums}), options, truth)


# Jacobsen, Scullard and Guttmann (2016), as quoted by others.
_SQUARE = 1 / 0.379052277755162
_WALKS, _NU = Fraction(43, 32), Fraction(3, 4)
# Files of github.com/IwanJensen/Self-avoiding-walks-and-polygons. No series is in both halves.
_LATTICE: dict[str, dict[str, tuple[Fraction, Truth]]] = {
    "tuning": {
        "sqsaw.ser": (_WALKS, {"amplitude": (1.17704242,), "delta": (1, 1.5)}),
        "sqsap_perim.ser": (Fraction(-3, 2), {}),
        "sqsaw_RG.ser": (_WALKS + 2 * _NU + 2, {"delta": (1, 1.5)}),
    },
    "held-out": {
        "sqsaw_EE.ser": (
            _WALKS + 2 * _NU,
            {"amplitude": (1.17704242 * 0.771182 / 4,), "delta": (1, 1.5)},
        ),
        "sqsaw_MD.ser": (_WALKS + 2 * _NU + 1, {"delta": (1, 1.5)}),
        "sqsap_RG.ser": (Fraction(1, 2) + 2 * _NU, {}),
        "sqsaw_worms.ser": (_WALKS - _NU, {}),
        "trisaw_worms.ser": (_WALKS - _NU, {"lambda": (4.150797226,)}),  # Jensen (2004)
    },
}
_CUTS = (20, 27, 34, 41, 48, 55)


def lattice(half: str, directory: Path) -> Iterator[Case]:
    for file, (gamma, known) in _LATTICE[half].items():
        whole = read_series((directory / file).read_bytes())
        truth = {"lambda": (_SQUARE,), "gamma": (float(gamma),)} | known
        for index, length in enumerate(cut for cut in _CUTS if cut <= len(whole)):
            series = replace(whole, terms=whole.terms[:length])
            options = Options(gamma=gamma if index % 2 else None, orders=_ORDERS[index])
            yield Case(f"{file} {length}", "lattice", series, options, truth)


# Trails are believed to share γ with walks. λ is that of docs/series.md, good to about 8e-6, so it
# judges only the short cuts.
_TRAILS = Path(__file__).parents[1] / "docs/series/trails.txt"
_TRAILS_LAMBDA = 2.720636
_TRAILS_CUTS = (27, 31, 35, 39, 41, 43, 47, 51, 55, 59, 63, 67, 71)


def trails() -> Iterator[Case]:
    """Their effective γ turns near n = 60, and their biased λ near n = 41. For tuning only."""
    whole = read_series(_TRAILS.read_bytes())
    for index, last_n in enumerate(_TRAILS_CUTS):
        truth: Truth = {"gamma": (float(_WALKS),)}
        truth |= {"lambda": (_TRAILS_LAMBDA,)} if last_n < 48 else {}
        options = Options(gamma=_WALKS, orders=ORDERS if index % 2 else (2, 3))
        yield Case(f"trails to {last_n}", "lattice", whole.up_to(last_n), options, truth)
