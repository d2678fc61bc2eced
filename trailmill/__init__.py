"""Count self-avoiding walks, trails and polygons on a lattice, and analyse the series.

    result = trailmill.count("trails", steps=43)
    analysis = trailmill.analyse(result, gamma="43/32")
    bound = trailmill.bound("trails", span=8)
    lab = trailmill.Client("http://lab:8000")  # lab.count(...), lab.analyse(...)

Each name is imported on first use, so that a command pays only for those that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from trailmill.shadowing import require_our_package

require_our_package("worker")

from worker import __version__ as __version__  # noqa: E402

if TYPE_CHECKING:
    from trailmill.analyses import Analysis as Analysis
    from trailmill.analyses import Estimate as Estimate
    from trailmill.analyses import analyse as analyse
    from trailmill.bounds import Bound as Bound
    from trailmill.bounds import bound as bound
    from trailmill.bounds import check as check
    from trailmill.client import Client as Client
    from trailmill.client import Job as Job
    from trailmill.client import Purged as Purged
    from trailmill.counting import Counts as Counts
    from trailmill.counting import count as count
    from trailmill.errors import JobFailed as JobFailed
    from trailmill.errors import Refused as Refused
    from trailmill.errors import Unavailable as Unavailable
    from trailmill.library import StoredSeries as StoredSeries
    from worker.bounds import SpanTooLarge as SpanTooLarge
    from worker.enumeration import CheckFailed as CheckFailed
    from worker.enumeration import DiskFailed as DiskFailed
    from worker.enumeration import OutOfMemory as OutOfMemory
    from worker.enumeration import TooLarge as TooLarge
    from worker.errors import InvalidInput as InvalidInput
    from worker.errors import TrailmillError as TrailmillError
else:
    _NAMES = {
        "trailmill.analyses": ("Analysis", "Estimate", "analyse"),
        "trailmill.bounds": ("Bound", "bound", "check"),
        "trailmill.client": ("Client", "Job", "Purged"),
        "trailmill.counting": ("Counts", "count"),
        "trailmill.errors": ("JobFailed", "Refused", "Unavailable"),
        "trailmill.library": ("StoredSeries",),
        "worker.bounds": ("SpanTooLarge",),
        "worker.enumeration": ("CheckFailed", "DiskFailed", "OutOfMemory", "TooLarge"),
        "worker.errors": ("InvalidInput", "TrailmillError"),
    }
    _HOMES = {name: module for module, names in _NAMES.items() for name in names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'trailmill' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
