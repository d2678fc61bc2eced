from dataclasses import replace

from worker.enumeration.strips.strip import COUNT_BYTES, PACKED_TERM


def routes_by_place(result):
    """A strip's counts by (tally number, top cap, bottom cap, h, v)."""
    terms = PACKED_TERM.iter_unpack(result.packed_terms)
    return {term[:-1]: int.from_bytes(term[-1], "little") for term in terms}


def with_error(result, place, error):
    routes = routes_by_place(result)
    routes[place] += error
    packed = b"".join(
        PACKED_TERM.pack(*at, count.to_bytes(COUNT_BYTES, "little")) for at, count in routes.items()
    )
    return replace(result, packed_terms=packed)
