"""Which strips a request needs. docs/method.md derives every limit here."""

import math
from dataclasses import dataclass

from worker.enumeration.request import WIDEST_STRIP, Request
from worker.enumeration.strips.strip import Kind, Strip
from worker.errors import InvalidInput
from worker.problems.ensembles import Ensemble
from worker.problems.observables import observable_named

# The 500 largest primes that algebra/field.py takes have more bits than this.
_PRIME_BITS = 21.99
# The widest plain strips leave their longest paths to the capped ones, which makes the algebra
# larger. Narrower ones cost too little for that to pay.
_RELIEVED_WIDTHS = 2


@dataclass(frozen=True)
class Plan:
    """Irreducible paths up to `widest` come from plain strips, and taller ones from capped strips.

    The tall ones have at most `excess` vertical bonds beyond two for each gap. Any split gives the
    same counts, by a different computation. A recount also has looser limits and other primes.
    """

    request: Request
    widest: int
    recount: bool = False

    def __post_init__(self) -> None:
        allowed = splits(self.request)
        if self.widest not in allowed:
            raise InvalidInput(f"widest must be from {allowed[0]} to {allowed[-1]}", "widest")

    @property
    def excess(self) -> int:
        """Negative if no path is tall."""
        return self.request.max_vertical - 2 * (self.widest + 1)

    @property
    def spare_bonds(self) -> int:
        """The most bonds that a path from the capped strips has beyond two for each gap."""
        return self.reach(0)

    def reach(self, excess: int) -> int:
        """The same, for this excess. Only low excesses are counted for heights up to `widest`."""
        widths_to_spare = self.excess // self._gap_excess - excess // self._gap_excess
        least_height = self.widest + 1 - min(max(widths_to_spare, 0), self._relieved_widths)
        return self.request.max_bonds - 2 * least_height

    def longest_plain(self, height: int) -> int:
        """The most horizontal bonds for which its plain strip gives the paths of a height."""
        below_tall = self.widest + 1 - height
        capped_widths = self.excess // self._gap_excess + 1 - below_tall
        relief = max(capped_widths, 0) if below_tall <= self._relieved_widths else 0
        return self.request.max_bonds - 2 * height - self._gap_excess * relief

    def longest_capped(self, kind: Kind, width: int) -> int:
        """The same for a capped strip, caps included. Each of its gaps takes some excess."""
        if kind is Kind.LOOPS:
            return self.spare_bonds
        return self.reach(self._gap_excess * width) - self._gap_excess * width

    @property
    def _ensemble(self) -> Ensemble:
        return self.request.problem.ensemble

    @property
    def _has_cores(self) -> bool:
        """A core holds the ends of a tall path. Without ends it is a stack of slabs."""
        return "E" in self._ensemble.pieces

    @property
    def _gap_excess(self) -> int:
        """The least, in a part that cannot be cut."""
        return self._ensemble.period

    @property
    def _relieved_widths(self) -> int:
        return min(_RELIEVED_WIDTHS, self.widest)

    def longest_cap(self, kind: Kind, width: int) -> int:
        """A closed path has at least as many horizontal bonds below a gap as above it."""
        return self.longest_capped(kind, width) // self._ensemble.period

    @property
    def loop_kind(self) -> Kind:
        """The strips that slabs come from."""
        return Kind.LOOPS if self._has_cores else Kind.CAPPED

    @property
    def prime_count(self) -> int:
        """Enough to recover the tall paths."""
        steps = max(self.request.steps, 1)
        weight = observable_named(self.request.observable).largest_coefficient(steps)
        paths = self.request.problem.lattice.most_paths(steps)
        return math.ceil(math.log2(paths * weight) / _PRIME_BITS)

    @property
    def evaluations(self) -> int:
        """At how many values of t the tall paths are assembled, for each prime."""
        observable = observable_named(self.request.observable)
        return 1 if observable.orders else observable.degree(self.request.steps) + 1

    @property
    def rim_vertical(self) -> int:
        """A middle piece has a bond on either side, so the counts need it two orders lower."""
        return self.request.max_vertical - (0 if self.request.components else 2)

    def strip(self, kind: Kind, width: int) -> Strip:
        request = self.request
        steps, excess = request.max_bonds, self.excess
        match kind:
            case Kind.ALL | Kind.TOP:
                limits = self.request.max_vertical, self.longest_plain(width), steps
            case Kind.RIM:
                limits = self.rim_vertical, steps - 3 * width, steps
            case Kind.CAPPED | Kind.HANGING | Kind.LOOPS:
                highest = self._highest_served(kind, width)
                reach = self.reach(0 if kind is Kind.LOOPS else self._gap_excess * highest)
                limits = 2 * highest + excess, self.longest_capped(kind, width), reach + 2 * highest
        # Tall paths are assembled modulo primes of their own, so their strips must be exact.
        plain = kind in (Kind.ALL, Kind.TOP) or (kind is Kind.RIM and width >= excess)
        modulus = request.working_modulus if plain else None
        # Loops have no ends, so only a revisit can change their weight.
        seen = kind is not Kind.LOOPS or observable_named(request.observable).revisit()
        observable = request.observable if seen else None
        # A recount goes as far as the next term that the strip could have.
        slack = self.recount * self._ensemble.period
        vertical, horizontal, bonds = limits[0], limits[1] + slack, limits[2] + slack
        return Strip(
            request.model,
            kind,
            width,
            vertical,
            horizontal,
            bonds,
            modulus,
            observable,
            self.recount,
        )

    def narrower_kind(self, kind: Kind) -> Kind:
        """The strips that are subtracted from these, where a side has no cap."""
        return Kind.HANGING if kind is Kind.CAPPED and self._has_cores else kind

    def _highest_served(self, kind: Kind, width: int) -> int:
        """The highest piece that a capped strip is needed for."""
        if kind is Kind.HANGING:
            return self.excess
        return min(width + 2, self.widths(kind)[-1]) if self.narrower_kind(kind) is kind else width

    def widths(self, kind: Kind) -> range:
        match kind:
            case Kind.ALL:
                return range(1, self.widest + 1)
            case self.loop_kind:
                return range(self.excess // 2 + 1)
            case _ if not self._has_cores:
                return range(0)
            case Kind.TOP:
                return range(1, self.widest + 1 if self.request.components else 0)
            case Kind.RIM:
                return range(1, self.rim_vertical // 3 + 1)
            case _:
                return range(self.excess + 1)

    @property
    def strips(self) -> list[Strip]:
        return [self.strip(kind, width) for kind in Kind for width in self.widths(kind)]


def splits(request: Request) -> range:
    """The values that `Plan.widest` may take. `request.width` uses plain strips alone."""
    if request.components:  # They are by height, so each needs a plain strip.
        narrowest = request.width
    elif "X" in request.problem.ensemble.pieces:  # Middle pieces are never tall.
        narrowest = request.max_vertical // 3
    else:  # Any less, and capped strips would be wider than the plain ones.
        narrowest = (request.width + 1) // 2
    return range(narrowest, min(request.width, WIDEST_STRIP) + 1)
