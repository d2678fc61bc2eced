"""How much input is accepted, and how the work is kept inside the time limit."""

from dataclasses import replace

from worker.analysis.basics.options import Options
from worker.analysis.basics.series import END_TO_END, Series
from worker.errors import InvalidInput

# A file may hold more than can be analysed, since `last_n` picks out its beginning.
MAX_FILE_BYTES = 2 * 2**20
MAX_FILE_LINES = 50_000
MAX_FILE_TERMS = 20_000
MAX_FILE_DIGITS = 2_000
MAX_N = 100_000

MIN_TERMS = 10
MAX_TERMS = 200
MAX_DIGITS = 300
MAX_STEP = 12
TIME_LIMIT_SECONDS = 600

# Keeps both the whole analysis and the wait between two progress reports short.
_MAX_APPROXIMANT_SECONDS = 1.0

# Estimates drift as terms are added, so only the longest approximants make the final one.
COMBINED_LENGTHS = 4
# The others show that drift, back to half of the series. They are much cheaper.
_EARLIER_FRACTIONS = (0.5, 0.55, 0.6, 0.66, 0.72, 0.78, 0.84, 0.9)


def analysed_part(series: Series, options: Options) -> Series:
    """The series up to `last_n`, at the `weight` if there is just one."""
    if options.needs_table and not series.table:
        option = "transition" if options.transition else "weight"
        raise _lacking(option, "the observable revisits, surface_contacts or another table")
    if options.nu is not None and END_TO_END not in series.observed:
        raise _lacking("nu", f"the observable {END_TO_END}")
    used, weight = series.up_to(options.last_n), options.single_weight
    if weight is None:
        return used
    if options.nu is not None:
        raise InvalidInput("give nu or weight, not both: the distances have no weights", "nu")
    if len(used) > MAX_TERMS:  # it will be refused, and its powers could take minutes
        return used
    longest_row = max(map(len, used.rows.values()), default=0)
    if longest_row * len(str(max(weight.as_integer_ratio()))) > MAX_FILE_DIGITS:
        raise InvalidInput("weight has too many digits for so wide a table", "weight")
    return used.weighted(weight)


def _lacking(option: str, needed: str) -> InvalidInput:
    advice = "give a count that has it, as a job, JSON or CSV, with no column or divide_by"
    return InvalidInput(f"{option} needs {needed}: {advice}", option)


def require_analysable(series: Series, options: Options) -> None:
    """Refuse, at once, a series that is too short to analyse or too big for the time limit."""
    _require_within_limits(series, options)
    for weight in options.scanned_weights:
        try:
            _require_within_limits(series, replace(options, weight=weight, nu=None))
        except InvalidInput as error:
            raise InvalidInput(f"at weight {weight}: {error}", "weight") from None


def _require_within_limits(series: Series, options: Options) -> None:
    used = analysed_part(series, options)
    if len(used) < MIN_TERMS:
        cut = options.last_n is not None and len(used) < len(series)
        where = f" up to last_n = {options.last_n}" if cut else ""
        raise InvalidInput(
            f"too few terms: the series has {len(used)}{where}, and an analysis needs at least "
            f"{MIN_TERMS} (leading and regularly spaced zeros do not count)",
            "last_n" if cut and len(series) >= MIN_TERMS else "series",
        )
    if used.step > MAX_STEP:
        raise InvalidInput(f"n rises in steps of {used.step}; the limit is {MAX_STEP}", "series")
    if cause := _excess(used.terms):
        fitting = range(min(len(used), MAX_TERMS), MIN_TERMS - 1, -1)
        if size := next((size for size in fitting if not _excess(used.terms[:size])), None):
            cause += f"; set last_n (--last-n) to {used.n(size - 1)} or less to use its beginning"
        raise InvalidInput(cause, "series")


def approximant_lengths(series: Series) -> list[int]:
    """The numbers of terms that approximants use."""
    size = len(series)
    earlier = {round(share * size) for share in _EARLIER_FRACTIONS}
    return sorted(earlier | {size - k for k in range(COMBINED_LENGTHS)})


def _excess(terms: tuple[int, ...]) -> str | None:
    if len(terms) > MAX_TERMS:
        return f"too many terms: the series has {len(terms)}, and the limit is {MAX_TERMS}"
    if max(map(abs, terms)) >= 10**MAX_DIGITS:
        return f"too many digits: a term has more than the limit of {MAX_DIGITS}"
    if _approximant_seconds(terms) > _MAX_APPROXIMANT_SECONDS:
        digits = len(str(max(map(abs, terms))))
        return (
            f"{len(terms)} terms of up to {digits} digits are too much work for the time limit "
            f"of {TIME_LIMIT_SECONDS} s"
        )
    return None


def _approximant_seconds(terms: tuple[int, ...]) -> float:
    """A power law fitted to exact solves of 80 to 200 terms of 110 to 1,000 bits."""
    bits = max(100, *(term.bit_length() for term in terms))
    return float(0.01 * (len(terms) / 80) ** 2.8 * (bits / 113) ** 1.9)
