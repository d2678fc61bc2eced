"""Take a series that was counted elsewhere into the store, if all that can be checked agrees."""

import asyncio
import secrets
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from starlette.concurrency import run_in_threadpool

from app.api.enumeration_body import describe
from app.api.lookup import longest_like
from app.api.problems import Problem
from worker.enumeration import CheckFailed, Disagreement, Enumeration, Request
from worker.enumeration.confirmation import first_difference
from worker.enumeration.importing import read_series
from worker.enumeration.importing.checking import IF_RESIDUES, checked
from worker.enumeration.result import Origin, covers
from worker.jobs.model import Import
from worker.jobs.store import JobStore
from worker.tasks.disputes import readable
from worker.tasks.work import Stored, import_key, is_import, listing, series_prefix


async def import_file(
    store: JobStore, data: bytes, said: Mapping[str, Any], by: str, source: str
) -> tuple[Enumeration, bool]:
    """The series with the checks that it passed, and whether it was new to the store."""
    loop = asyncio.get_running_loop()

    def stored_counts(like: Request) -> tuple[int, ...]:
        looking = longest_like(store, Request.of(like.problem, 0))
        longest = asyncio.run_coroutine_threadsafe(looking, loop).result()
        return longest.counts if longest else ()

    claimed = await run_in_threadpool(read_series, data, said, stored_counts)
    agreeing = await _agreeing(store, claimed)
    try:
        series, checked_steps = await run_in_threadpool(checked, claimed)
    except CheckFailed as error:
        where = {"n": error.steps} if isinstance(error, Disagreement) else {}
        detail = f"the file cannot be imported: {error}"
        raise Problem(422, detail, None, field="file", **where) from None
    request = series.request
    for key, ours in agreeing:
        # Residues do not count, as they go with their jobs.
        if not is_import(key) and not ours.request.modulus and covers(ours.request, request):
            return series, False

    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    origin = Origin(secrets.token_hex(8), by, now, source, claimed.confirmed_steps, checked_steps)
    new = Import(import_key(request), describe(request), origin.to_json())
    result = replace(series, imported=origin).to_json()
    kept = await store.add_import(new, result, None if request.modulus else listing(request))
    try:
        await _agreeing(store, series)  # A rival may have been stored since the last look.
    except Problem:
        if kept == new:
            await store.remove_import(origin.id, "its import conflicted with another series")
        raise
    return replace(series, imported=Origin.from_json(kept.origin)), kept == new


async def _agreeing(store: JobStore, new: Enumeration) -> list[Stored]:
    """Every stored series of its problem. Refuses the new one if any of them differs from it."""
    texts = await store.results(series_prefix(new.request))
    return await run_in_threadpool(_compared, new, texts)


def _compared(new: Enumeration, texts: Mapping[str, str]) -> list[Stored]:
    stored = [Stored(key, series) for key, text in texts.items() if (series := readable(text))]
    differences = [(n, s) for _, s in stored if (n := first_difference(new, s)) is not None]
    if not differences:
        return stored
    # Of several, an exact series is the one to name.
    n, rival = min(differences, key=lambda each: (each[0], each[1].request.modulus or 0))
    modulus = f" modulo {rival.request.modulus}" if rival.request.modulus else ""
    # Reducing a count by any modulus at least halves it.
    looks_reduced = not new.request.modulus and 2 * new.counts[n] < rival.counts[n]
    raise Problem(
        409,
        f"the file differs from a stored series, first at n = {n}, so nothing was imported; that "
        f"series is {rival.request.title} to {rival.request.steps} steps{modulus}, "
        f"{rival.imported or 'counted by this server'}{IF_RESIDUES * looks_reduced}",
        field="file",
        n=n,
    )
