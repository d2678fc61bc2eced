"""Closed paths and observables, over HTTP and from the clients."""

import pytest

import trailmill
from tests.published import (
    CLOSED_TRAILS,
    POLYGONS,
    REVISITS_AT_14,
    TRAIL_DISTANCES,
    TRAILS,
    WALKS,
)
from tests.service import harness
from worker.enumeration import to_bfile

DISTANCES = {"model": "trails", "steps": 13, "observable": "end_to_end"}
REVISITS = {"model": "trails", "steps": 14, "observable": "revisits"}


def integers(texts):
    return tuple(map(int, texts))


@pytest.fixture(scope="module")
def distances(server):
    job = server.submit(DISTANCES)
    server.result(job)
    return job


@pytest.fixture(scope="module")
def revisits(server):
    job = server.submit(REVISITS)
    server.result(job)
    return job


def test_closed_paths_have_every_n_and_their_own_limits(server):
    polygons = server.submit({"model": "polygons", "width": 7})
    assert server.counts(polygons)[4::2] == list(POLYGONS[:14])
    assert not any(server.counts(polygons)[1::2])
    closed = server.submit({"model": "closed_trails", "steps": 12})
    assert server.counts(closed) == list(CLOSED_TRAILS[:13])
    assert [job["id"] for job in server.get("/v1/jobs", model="polygons")["jobs"]] == [
        polygons["id"]
    ]
    estimate = server.http.post("/v1/estimates", json={"model": "polygons", "width": 37}).json()
    assert estimate["request"]["steps"] == 151


def test_an_observable_is_in_every_format(server, distances, revisits):
    def text(job, form):
        return server.http.get(job["links"]["result"], params={"format": form})

    assert distances["request"]["observable"] == "end_to_end"
    assert integers(server.result(distances)["end_to_end"]) == TRAIL_DISTANCES[:14]
    assert text(distances, "bfile").text == to_bfile(TRAIL_DISTANCES[:14])
    assert "trails-end_to_end-13.csv" in text(distances, "csv").headers["content-disposition"]
    assert text(distances, "csv").text.splitlines()[:3] == ["n,count,end_to_end", "0,1,0", "1,4,4"]

    rows = server.result(revisits)["revisits"]
    assert integers(rows[14]) == REVISITS_AT_14
    assert integers(row[0] for row in rows) == WALKS[:15]
    assert text(revisits, "bfile").text == to_bfile([term for row in rows for term in row])


def test_a_series_answers_only_requests_for_what_it_has(server, distances, revisits):
    shorter = server.submit(DISTANCES | {"steps": 9, "modulus": 7})
    plain = server.submit({"model": "trails", "steps": 14})
    assert shorter["status"] == plain["status"] == "succeeded"
    assert integers(server.result(shorter)["end_to_end"]) == tuple(
        total % 7 for total in TRAIL_DISTANCES[:10]
    )
    assert server.counts(plain) == list(TRAILS[:15])
    assert "revisits" not in server.result(plain)
    assert not server.http.post("/v1/estimates", json=DISTANCES | {"steps": 14}).json()["known"]


def test_each_longest_series_outlives_its_job(server, distances, revisits):
    job = server.submit({"model": "walks", "steps": 9, "observable": "end_to_end"})
    result = server.result(job)
    server.result(server.submit({"model": "walks", "steps": 11}))
    assert server.http.delete(job["links"]["self"]).status_code == 204
    assert server.get("/v1/series/walks", observable="end_to_end") == result
    assert server.get("/v1/series/walks")["steps"] == 11
    assert server.get("/v1/series/trails", observable="end_to_end")["steps"] == 13
    assert server.get("/v1/series/trails", observable="revisits")["steps"] == 14


def test_the_clients_get_what_a_count_here_gives(server, revisits):
    words = "trails", "--steps", 12, "--observable", "revisits", "--format", "csv"
    there = harness.trailmill("submit", *words, "--wait", server=server.url)
    assert there.stdout.startswith("n,count,revisits_0,")
    assert there.stdout == harness.trailmill("count", *words).stdout
    with trailmill.Client(server.url) as client:
        result = client.series("trails", "revisits")
        assert result.revisits[14] == REVISITS_AT_14
        assert " ".join(map(str, REVISITS_AT_14)) in result._repr_html_()
        assert client.count("polygons", 12, confirm=True).confirmed_steps == 12


def test_each_problem_has_series_of_its_own(server, distances):
    """The square lattice's are stored, and must neither answer these nor dispute them."""
    for fields, counts in [
        ({"lattice": "honeycomb"}, [1, 3, 6, 12, 24, 48, 96]),
        ({"lattice": "triangular"}, [1, 6, 30, 150, 738, 3570, 17118]),
        ({"ensemble": "half_plane"}, [1, 3, 7, 19, 53, 143, 385]),
        ({"ensemble": "bridges"}, [1, 1, 3, 7, 17, 41, 101]),
    ]:
        job = server.submit({"model": "trails", "steps": 6, "confirm": True} | fields)
        assert server.counts(job) == counts
        stored = server.get("/v1/series/trails", **fields)
        assert stored == server.result(job) and fields.items() <= stored.items()
        assert {"lattice", "ensemble"} <= stored.keys()
        refusal = server.http.post("/v1/jobs", json={"model": "trails", "width": 1} | fields)
        assert refusal.status_code == 422 and "give steps" in refusal.text
    assert "disputed" not in server.result(distances)


def test_a_second_observable_is_refused():
    flags = "--observable", "revisits", "--observable", "end_to_end"
    refusal = harness.trailmill("count", "trails", "--steps", 3, *flags)
    assert refusal.returncode == 2
    assert "revisits and end_to_end" in refusal.stderr
