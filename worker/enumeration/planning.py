"""Which strips a request needs. docs/method.md derives every limit here."""

from dataclasses import dataclass

from worker.enumeration.request import Request
from worker.enumeration.strip import Kind, Strip
from worker.errors import InvalidInput


@dataclass(frozen=True)
class Plan:
    """Irreducible paths up to `widest` come from plain strips, and taller ones from capped strips.

    The tall ones have at most `excess` vertical bonds beyond two for each gap. Any split gives the
    same counts, by a different computation.
    """

    request: Request
    widest: int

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
        """The most bonds that a tall path has beyond two for each gap."""
        return self.request.steps - 2 * (self.widest + 1)

    @property
    def rim_vertical(self) -> int:
        """A middle piece has a bond on either side, so the counts need it two orders lower."""
        return self.request.max_vertical - (0 if self.request.components else 2)

    def strip(self, kind: Kind, width: int) -> Strip:
        steps, excess = self.request.steps, self.excess
        match kind:
            case Kind.ALL | Kind.TOP:
                limits = self.request.max_vertical, steps - 2 * width, steps
            case Kind.RIM:
                limits = self.rim_vertical, steps - 3 * width, steps
            case Kind.CAPPED | Kind.HANGING | Kind.LOOPS:
                # The highest piece that this strip is subtracted from.
                highest = excess if kind is Kind.HANGING else min(width + 2, self.widths(kind)[-1])
                limits = 2 * highest + excess, self.spare_bonds, self.spare_bonds + 2 * highest
        # Tall paths are assembled modulo primes of their own, so their strips must be exact.
        plain = kind in (Kind.ALL, Kind.TOP) or (kind is Kind.RIM and width >= excess)
        modulus = self.request.modulus if plain else None
        return Strip(self.request.model, kind, width, *limits, modulus)

    def widths(self, kind: Kind) -> range:
        match kind:
            case Kind.ALL:
                return range(1, self.widest + 1)
            case Kind.TOP:
                return range(1, self.widest + 1 if self.request.components else 0)
            case Kind.RIM:
                return range(1, self.rim_vertical // 3 + 1)
            case Kind.CAPPED | Kind.HANGING:
                return range(self.excess + 1)
            case Kind.LOOPS:
                return range(self.excess // 2 + 1)

    @property
    def strips(self) -> list[Strip]:
        return [self.strip(kind, width) for kind in Kind for width in self.widths(kind)]


def splits(request: Request) -> range:
    """The values that `Plan.widest` may take. The last uses plain strips alone.

    Middle pieces are never tall, and the components by height need a plain strip for each.
    """
    narrowest = request.width if request.components else request.max_vertical // 3
    return range(narrowest, request.width + 1)
