"""What every route needs."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from worker.jobs.store import JobStore
from worker.settings import Settings


@dataclass
class Context:
    settings: Settings
    store: JobStore
    stopping: bool = False  # Tells waiting requests to reply now.


async def context_of(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


ContextParam = Annotated[Context, Depends(context_of)]
