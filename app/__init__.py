"""What people touch: HTTP routes, the web page, the command line and the supervisor."""

from contextlib import suppress

# It keeps our released names working. If it cannot be imported, app.cli says why.
with suppress(ImportError):
    import trailmill  # noqa: F401
