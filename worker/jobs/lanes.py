"""How a worker divides itself between long and short tasks.

Each lane has its own slots, so a day-long strip never holds up a short one. Lanes share the
cores through the operating system, where the shorter lane has the higher priority.
"""

from dataclasses import dataclass

from worker.jobs.model import Lane, Worker
from worker.jobs.queue import Opening

_MOST_SLOTS = 8
_RESERVE_BYTES = (128 * 2**20, 512 * 2**20)


@dataclass(frozen=True)
class Policy:
    all_cores: bool
    niceness: int
    may_use_reserve: bool


# Longest first.
POLICIES = {
    Lane.HOURS: Policy(all_cores=True, niceness=10, may_use_reserve=False),
    Lane.MINUTES: Policy(all_cores=True, niceness=6, may_use_reserve=False),
    Lane.SECONDS: Policy(all_cores=True, niceness=3, may_use_reserve=True),
    Lane.ANALYSIS: Policy(all_cores=False, niceness=3, may_use_reserve=True),
    Lane.INSTANT: Policy(all_cores=False, niceness=0, may_use_reserve=True),
}


def lane_of_strip(cpu_seconds: float) -> Lane:
    for lane, limit in ((Lane.INSTANT, 0.5), (Lane.SECONDS, 20), (Lane.MINUTES, 1200)):
        if cpu_seconds <= limit:
            return lane
    return Lane.HOURS


def strip_memory(budget: int) -> int:
    """What long strips may hold of a budget. The rest is the reserve, for small jobs."""
    least, most = _RESERVE_BYTES
    return budget - min(max(budget // 10, least), most, budget // 4)


def openings(worker: Worker) -> dict[Lane, Opening]:
    slots = {Lane.INSTANT: max(worker.cores, 2), Lane.ANALYSIS: worker.cores}
    return {
        lane: Opening(
            slots=min(slots.get(lane, 1), _MOST_SLOTS),
            memory=worker.memory if policy.may_use_reserve else worker.strip_memory,
            all_cores=policy.all_cores,
            disk=worker.disk,
        )
        for lane, policy in POLICIES.items()
    }
