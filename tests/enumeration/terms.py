from worker.enumeration.strip import PACKED_TERM


def routes_by_place(result):
    """A strip's counts by (mark, top cap, bottom cap, h, v)."""
    terms = PACKED_TERM.iter_unpack(result.packed_terms)
    return {term[:-1]: int.from_bytes(term[-1], "little") for term in terms}
