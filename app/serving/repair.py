"""Make a damaged log loadable again, by cutting it at the damage. A copy is always kept."""

import logging
import shlex
from datetime import UTC, datetime
from pathlib import Path

from app.serving.backup import back_up
from app.serving.store_log import LOG_DIRECTORY, MANIFEST, Damage, cut_off, find_damage
from worker.errors import TrailmillError

log = logging.getLogger(__name__)


def mend_log(data_dir: Path, *, may_lose_writes: bool = False) -> bool:
    """Whether there was anything to cut. The caller holds the directory's lock."""
    directory = data_dir / LOG_DIRECTORY
    try:
        damage = find_damage(directory) if (directory / MANIFEST).exists() else None
        if damage is None:
            return False
        if not (damage.is_tail or may_lose_writes):
            raise TrailmillError(describe_loss(damage, data_dir))
        lost = damage.lost_bytes
        copy = data_dir / f"damaged-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"
        back_up(data_dir, copy)
        cut_off(damage)
    except OSError as error:
        raise TrailmillError(f"cannot repair the store's log in {data_dir}: {error}") from None
    if damage.is_tail:
        what = f"the store's log had a torn end, as after a power cut; cut off its {lost} bytes"
    else:
        what = f"discarded the last {lost} bytes of the store's log; check 'trailmill token list'"
    log.warning("%s. The log as it was is kept in %s", what, copy)
    return True


def describe_loss(damage: Damage, data_dir: Path) -> str:
    return (
        f"{damage.file} is damaged after byte {damage.offset}, and {damage.lost_bytes} bytes of "
        "later writes follow; nothing was changed. Restore a backup, or give up those writes, of "
        f"which a copy is kept, with: trailmill repair --data-dir {shlex.quote(str(data_dir))}"
    )
