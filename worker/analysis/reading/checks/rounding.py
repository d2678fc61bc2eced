"""Terms that have been through a spreadsheet or floating point, yet are written in full."""

from decimal import Decimal

from worker.analysis.reading.term import Term, refusal

_SPREADSHEET_DIGITS = 15
_FLOAT_BITS = (53, 24)  # of a double and of a single


def require_unrounded(terms: list[Term]) -> None:
    """Rounding shows as low digits or bits that are zero in every long term but in no short one."""
    sizes = [abs(int(term.value)) for term in terms]
    spreadsheet = _lost_places(sizes, 10, _SPREADSHEET_DIGITS) >= 3
    printed_double = _lost_places(sizes, 10, 17) >= 2 and all(
        size < 10**300 and Decimal(repr(float(size))) == size for size in sizes
    )
    bits = [bits for bits in _FLOAT_BITS if _lost_places(sizes, 2, bits) >= 14]
    if spreadsheet or printed_double or bits:
        limit = 10**_SPREADSHEET_DIGITS if spreadsheet else 2 ** min(bits, default=_FLOAT_BITS[0])
        first = next(term for term in terms if abs(term.value) >= limit)
        culprit = "to 15 digits, as by a spreadsheet" if spreadsheet else "to floating point"
        raise refusal(
            f"from n = {first.n} the terms look rounded {culprit}; every digit is needed: "
            "use the original file",
            first.line,
            n=first.n,
        )


def _lost_places(sizes: list[int], base: int, kept_places: int) -> int:
    """How many zero places past `kept_places` the long terms have, beyond what is natural."""
    limit = base**kept_places
    short = [size for size in sizes if size < limit][-4:]
    natural = 0
    while short and all(size % base ** (natural + 1) == 0 for size in short):
        natural += 1
    if len(short) < 4 or natural > (4 if base == 2 else 0):
        return 0  # such terms as n! and 2^n gain zeros as they grow
    if kept_places == _FLOAT_BITS[1] and short[-1] % 64 == 0:
        return 0  # so few bits hold many a true term with a factor of 12^n
    if base == 10 and short[-1] % 100 == 0:  # such as C(2n, n)², whose zeros come and go
        natural = len(str(short[-1])) - len(str(short[-1]).rstrip("0"))
    lost = 0
    for size in sizes:
        places = 0
        while size >= limit:
            size, digit = divmod(size, base)
            if digit:
                return 0
            places += 1
        lost += max(0, places - natural)
    return lost
