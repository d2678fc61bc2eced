"""Names the method of analysis by its source, so that no change to it can go unnoticed."""

import hashlib
from functools import cache
from pathlib import Path

from worker import __version__

SOURCE = Path(__file__).parents[1]


@cache
def method_digest(source: Path = SOURCE) -> str:
    digest = hashlib.sha256()
    for file in sorted(source.rglob("*.py")):
        digest.update(file.read_bytes())
    return f"{__version__}-{digest.hexdigest()[:16]}"
