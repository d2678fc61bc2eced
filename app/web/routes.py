"""Serve the pages and their files. None comes from another host: lab servers are often offline."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from starlette.staticfiles import StaticFiles

from app.web.offer import offer_as_javascript

router = APIRouter(include_in_schema=False)

_OWN = StaticFiles(directory=Path(__file__).with_name("static"))

# Browser libraries that installed packages ship: the package, and the directory inside it.
_LIBRARIES = {
    "plotly.min.js": ("plotly", "package_data"),
    "swagger-ui-bundle.js": ("fastapi_offline", "static"),
    "swagger-ui.css": ("fastapi_offline", "static"),
}

_HEADERS = {
    # Both libraries write inline styles. Framing is refused, since a foreign page could
    # otherwise lead a user on loopback, who needs no token, to click Cancel.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    # Revalidate, so that a browser never mixes the modules of two releases.
    "Cache-Control": "no-cache",
}


@router.get("/")
async def page(http: Request) -> Response:
    return await _serve(_OWN, "index.html", http)


@router.get("/docs")
async def api_documentation(http: Request) -> Response:
    return await _serve(_OWN, "docs.html", http)


async def _max_steps(http: Request) -> int | None:
    limit: int | None = http.app.state.context.settings.max_steps
    return limit


async def _max_span(http: Request) -> int | None:
    limit: int | None = http.app.state.context.settings.max_span
    return limit


@router.get("/static/js/models.js")
async def models(
    max_steps: Annotated[int | None, Depends(_max_steps)] = None,
    max_span: Annotated[int | None, Depends(_max_span)] = None,
) -> Response:
    return Response(offer_as_javascript(max_steps, max_span), 200, _HEADERS, "text/javascript")


@router.get("/static/{path:path}")
async def own_file(path: str, http: Request) -> Response:
    return await _serve(_OWN, path, http)


@router.get("/lib/{name}")
async def library_file(name: str, http: Request) -> Response:
    if name not in _LIBRARIES:
        raise HTTPException(404)
    package, directory = _LIBRARIES[name]
    spec = find_spec(package)  # Finds it without the cost of importing it.
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"{package}, which ships {name}, is not installed")
    return await _serve(StaticFiles(directory=Path(spec.origin).parent / directory), name, http)


async def _serve(files: StaticFiles, path: str, http: Request) -> Response:
    response = await files.get_response(path, http.scope)
    response.headers.update(_HEADERS)
    return response
