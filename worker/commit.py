"""The commit of this source, so that a result can say exactly what made it."""

import re
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

STAMP = Path(__file__).with_name("commit.txt")
"""setup.py writes it into a package that is built from a checkout."""

# `describe --dirty` would lock and rewrite the index, and leave it locked if the disk is full.
_STATUS = "status", "--porcelain=v2", "--branch", "--no-ahead-behind", "--untracked-files=no"


@cache
def source_commit(root: Path = STAMP.parents[1]) -> str | None:
    """Its hash, and then `-dirty` if tracked files differ from it. None if it is not known."""
    with suppress(OSError, subprocess.SubprocessError):
        # Git would look in the parents too, where it may find some other project.
        if not (root / ".git").exists() or not (root / "csrc").exists():
            return (root / "worker" / STAMP.name).read_text().strip()
        command = "git", "--no-optional-locks", "-C", str(root), *_STATUS
        status = subprocess.run(command, capture_output=True, check=True, timeout=5).stdout
        if head := re.match(rb"# branch\.oid (\w+)", status):
            return head[1].decode() + "-dirty" * bool(re.search(rb"^[^#]", status, re.MULTILINE))
    return None
