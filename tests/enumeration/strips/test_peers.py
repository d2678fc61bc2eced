"""One count shared by several peers. tests/cli/test_long_counts.py runs them under MPI."""

import pytest

from benchmarks.threaded_peers import on_every_peer
from tests.enumeration.long_strips import AMPLE, CLOSED, PLAIN, in_memory, run
from tests.enumeration.terms import routes_by_place
from tests.live_files import matching
from worker.enumeration import OutOfMemory, Request, Stopped, count, count_strip


@pytest.mark.parametrize(
    ("size", "request_", "widest"),
    [
        (2, Request("walks", 27), 5),
        (3, Request("trails", 23, modulus=1000), 4),
        (5, Request("trails", 15, components=True), 3),
        (2, Request("polygons", 36), 7),
        (3, Request("closed_trails", 28, confirm=True), 6),
        (4, Request("walks", 19, observable="end_to_end"), 3),
        (2, Request("trails", 23, observable="revisits"), 4),
        (2, Request("trails", 24, lattice="honeycomb"), 2),
        (3, Request("walks", 12, lattice="triangular"), 2),
        (2, Request("walks", 12, ensemble="half_plane", observable="surface_contacts"), 3),
        (9, Request("walks", 2), 0),
    ],
)
def test_any_number_of_peers_gives_the_same_result(size, request_, widest):
    how = {"threads": 1, "memory_bytes": AMPLE, "widest": widest}
    alone = count(request_, **how).to_json() | {"provenance": None}
    for result in on_every_peer(size, lambda peer: count(request_, peers=peer, **how)):
        assert result.to_json() | {"provenance": None} == alone


def test_peers_share_the_work_and_may_spill(tmp_path):
    whole = in_memory(PLAIN)
    budget = (whole.peak_memory_bytes + 2 * whole.peak_working_bytes) // 3 + 2**20
    result = on_every_peer(2, lambda peer: run(PLAIN, tmp_path, None, budget, peers=peer))[0]
    assert routes_by_place(result) == routes_by_place(whole)
    assert result.state_visits == whole.state_visits
    assert result.slowest_visits < 0.65 * whole.state_visits
    assert result.bytes_sent > 0


def test_one_peer_that_fails_gives_all_the_same_cause():
    def counting(peer):
        budget = 100_000 if peer.rank == 1 else AMPLE
        return count_strip(PLAIN, threads=1, memory_bytes=budget, peers=peer)

    errors = on_every_peer(3, counting)
    assert {type(error) for error in errors} == {OutOfMemory}
    assert {str(error)[:21] for error in errors} == {"rank 1: out of memory"}


@pytest.mark.parametrize(
    ("size", "lost", "warning"), [(3, 0, ""), (3, 1, "lacks"), (2, 0, "3 ranks")]
)
def test_a_checkpoint_needs_the_same_peers_and_all_its_parts(size, lost, warning, tmp_path, caplog):
    def saved():
        return len({file.parent for file in matching(tmp_path, "*/*/manifest-[01]")}) == 3

    errors = on_every_peer(3, lambda p: run(CLOSED, tmp_path, 0.001, peers=p, should_stop=saved))
    assert {type(error) for error in errors} == {Stopped}
    for file in tmp_path.glob("*/*.1of3/manifest-*") if lost else ():
        file.unlink()
    spared = []
    result = on_every_peer(size, lambda p: run(CLOSED, tmp_path, peers=p, on_resume=spared.append))
    assert routes_by_place(result[0]) == routes_by_place(in_memory(CLOSED))
    assert bool(spared) == (not warning)
    assert warning in caplog.text
    assert not list(tmp_path.glob("*/*/*"))
