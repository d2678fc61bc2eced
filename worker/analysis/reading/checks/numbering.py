"""The values of n must rise in equal steps."""

from itertools import pairwise

from worker.analysis.basics.limits import MAX_N
from worker.analysis.reading.term import Term, refusal, usual_step


def regular_step(terms: list[Term]) -> int:
    seen: set[int] = set()
    for term in terms:
        if not 0 <= term.n <= MAX_N:
            raise refusal(f"n must be from 0 to {MAX_N:,}", term.line)
        if term.n in seen:
            raise refusal(f"n = {term.n} is repeated", term.line, n=term.n)
        seen.add(term.n)
    step = usual_step([term.n for term in terms]) or 1
    for before, term in pairwise(terms):
        due = before.n + step
        if term.n > due and due not in seen:
            cause = f"gap in n: {due} is missing between {before.n} and {term.n}"
            if term is terms[-1] and term.n == sum(seen) - term.n:
                cause = "the last row looks like totals; remove it"
            raise refusal(cause, term.line, n=due)
        if term.n != due:
            raise refusal(
                f"n = {term.n} is out of order after {before.n}: n must rise in equal steps",
                term.line,
                n=min(due, term.n),
            )
    return step
