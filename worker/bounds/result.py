"""A finished bound, with all that its last step needs, and its JSON form."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Self

from worker.bounds.exact import Enclosure, decimal, lower_bound, upper_bound
from worker.bounds.request import BoundRequest
from worker.enumeration.errors import CheckFailed
from worker.enumeration.result import Enumeration, Provenance
from worker.errors import InvalidInput

FORMAT = 1

_PLACES = 16
_NUMBER = re.compile(r"[0-9]{1,200}(\.[0-9]{1,200}|/[1-9][0-9]{0,200})?")


@dataclass(frozen=True)
class Proof:
    """The bridges up to a span, at an x where their irreducible pieces add up to 1 or more."""

    lower: str
    x: Fraction
    bridges: tuple[Enclosure, ...]
    estimate: float
    """Of the best bound that these spans can give. It is not proved."""

    @classmethod
    def of(cls, x: Fraction, bridges: Iterable[Enclosure], estimate: float) -> Self:
        return cls(lower_bound(x), x, as_written(bridges), round(estimate, 13))

    @property
    def span(self) -> int:
        return len(self.bridges)


def as_written(bridges: Iterable[Enclosure]) -> tuple[Enclosure, ...]:
    """Rounded outwards to the places that a result has."""
    return _read_enclosures(_written(bridges))


@dataclass(frozen=True)
class Bound:
    request: BoundRequest
    lower: str
    spans: tuple[Proof, ...]
    provenance: Provenance
    second_bridges: tuple[Enclosure, ...] | None = None
    """The last span's, summed another way."""
    upper: str | None = None
    counts: tuple[int, int] | None = None
    """c_1 and c_N, which `upper` comes from."""

    @property
    def confirmed(self) -> bool:
        return self.second_bridges is not None

    def with_upper(self, series: Enumeration) -> Self:
        """From an exact series of at least the request's steps, or of any length if it has none."""
        request = replace(self.request, steps=self.request.steps or series.request.steps)
        if series.disputed or not (request.series and series.answers(request.series)):
            raise InvalidInput("an upper bound needs the exact counts of its own problem", "steps")
        steps = request.series.steps
        counts = series.counts[1], series.counts[steps]
        upper = upper_bound(steps, *counts)
        if Fraction(upper) < Fraction(self.lower):
            raise CheckFailed(f"the series gives at most {upper}, which is less than {self.lower}")
        return replace(self, request=request, upper=upper, counts=counts)

    def answers(self, request: BoundRequest) -> bool:
        """Whether the request's lower bounds follow from these with no sweep."""
        if request.confirm and not (self.confirmed and request.span == self.request.span):
            return False
        return request.problem == self.request.problem and request.span <= self.request.span

    def restricted_to(self, request: BoundRequest) -> Self:
        """It keeps its upper bound only for the same steps."""
        if not self.answers(request):
            raise InvalidInput("the stored bound does not answer this request")
        spans, is_whole = self.spans[: request.span], request.span == self.request.span
        bound = (
            self if request.steps == self.request.steps else replace(self, upper=None, counts=None)
        )
        return replace(
            bound,
            request=request,
            lower=spans[-1].lower,
            spans=spans,
            second_bridges=self.second_bridges if is_whole else None,
        )

    def to_json(self) -> dict[str, Any]:
        data = self.request.to_record() | {"lower": self.lower}
        if self.upper and self.counts:
            data |= {"upper": self.upper, "upper_counts": [str(count) for count in self.counts]}
        data["spans"] = [{"span": proof.span, "lower": proof.lower} for proof in self.spans]
        data["confirmed"] = self.confirmed
        provenance = asdict(self.provenance)
        data["provenance"] = {name: provenance[name] for name in provenance if name != "widest"}
        data["bound_format"] = FORMAT
        data["proofs"] = [
            {
                "span": proof.span,
                "x": str(proof.x),
                "estimate": proof.estimate,
                "bridges": _written(proof.bridges),
            }
            for proof in self.spans
        ]
        if self.second_bridges:
            data["second_bridges"] = _written(self.second_bridges)
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """Only the form is checked: `check_bound` does the arithmetic."""
        try:
            return cls._from_members(data)
        except KeyError as error:
            cause = f"it has no {str(error)[:40]}"
        except (AttributeError, InvalidInput, OverflowError, TypeError, ValueError) as error:
            cause = str(error)[:100] if isinstance(data, dict) else "it is not a JSON object"
        raise InvalidInput(f"this is not the JSON result of a bound: {cause}")

    @classmethod
    def _from_members(cls, data: dict[str, Any]) -> Self:
        if data["bound_format"] != FORMAT:
            raise ValueError("its format is that of a later release")
        request = BoundRequest.from_record(data)
        spans = tuple(
            Proof(
                _decimal(listed["lower"]),
                Fraction(_number(proof["x"])),
                _read_enclosures(proof["bridges"]),
                float(proof["estimate"]),
            )
            for listed, proof in zip(data["spans"], data["proofs"], strict=False)
        )
        second = _read_enclosures(data["second_bridges"]) if data["confirmed"] else None
        numbered = [[listed["span"] for listed in data["spans"]], [proof.span for proof in spans]]
        if numbered != [[*range(1, request.span + 1)]] * 2 or (
            second is not None and len(second) != request.span
        ):
            raise ValueError(f"it does not hold each span from 1 to {request.span}")
        bound = cls(
            request, _decimal(data["lower"]), spans, Provenance(**data["provenance"]), second
        )
        if data.get("upper") is None:
            return bound
        first, last = (int(_number(count)) for count in data["upper_counts"])
        return replace(bound, upper=_decimal(data["upper"]), counts=(first, last))


def _written(bridges: Iterable[Enclosure]) -> list[list[str]]:
    return [[decimal(low, _PLACES), decimal(high, _PLACES, up=True)] for low, high in bridges]


def _read_enclosures(pairs: Iterable[Iterable[str]]) -> tuple[Enclosure, ...]:
    return tuple(
        Enclosure(Fraction(_decimal(low)), Fraction(_decimal(high))) for low, high in pairs
    )


def _number(text: object) -> str:
    if not isinstance(text, str) or not _NUMBER.fullmatch(text):
        raise ValueError(f"{text!r:.40} is not a number in quotes")
    return text


def _decimal(text: object) -> str:
    if "/" in (number := _number(text)):
        raise ValueError(f"{number:.40} is not a decimal")
    return number
