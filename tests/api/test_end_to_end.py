"""Over HTTP, through the real worker and store."""

import json
import time
from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.published import TRAILS, WALKS
from tests.service.harness import eventually, trailmill
from tests.service.sizes import lasting, walks
from worker import __version__, enumeration


@pytest.fixture(scope="module")
def trails(server):
    response = server.http.post("/v1/jobs", json={"model": "trails", "width": 7, "label": "<b>é"})
    assert response.status_code == 202
    assert response.headers["location"] == f"/v1/jobs/{response.json()['id']}"
    return server.job(response.json(), wait=90)


def test_a_newcomer_reads_the_published_trails(server, trails):
    result = server.result(trails)
    assert result["counts"][31] == "121187822490084"
    assert result["counts"] == [str(count) for count in TRAILS]
    assert (result["model"], result["steps"], result["width"]) == ("trails", 31, 7)
    assert result["modulus"] is None
    assert result["checks"]
    assert result["provenance"]["version"] == __version__


def test_a_job_shows_its_request_owner_and_times(trails):
    assert (trails["kind"], trails["owner"], trails["error"]) == ("enumeration", "local", None)
    assert trails["label"] == trails["request"]["label"] == "<b>é"
    assert trails["progress"] == {"fraction": 1, "stage": "done", "eta_seconds": 0}
    times = [datetime.fromisoformat(trails[f"{t}_at"]) for t in ("created", "started", "finished")]
    assert times == sorted(times)
    assert times[0].utcoffset() == timedelta(0)
    assert abs(datetime.now(UTC) - times[0]) < timedelta(minutes=10)


@pytest.mark.parametrize("longest", [False, True])
def test_results_come_as_bfile_and_csv(server, trails, longest):
    path = "/v1/series/trails" if longest else trails["links"]["result"]
    bfile = server.http.get(path, params={"format": "bfile"})
    assert bfile.headers["content-type"].startswith("text/plain")
    assert bfile.text.splitlines() == [f"{n} {count}" for n, count in enumerate(TRAILS)]
    csv = server.http.get(path, params={"format": "csv"})
    assert csv.headers["content-type"].startswith("text/csv")
    assert csv.text.splitlines()[1:] == [f"{n},{count}" for n, count in enumerate(TRAILS)]


@pytest.mark.parametrize(
    "body", [{"steps": 31}, {"steps": 0}, {"width": 5}, {"steps": 30, "modulus": "1000"}]
)
def test_a_stored_exact_series_answers_at_once(server, trails, body):
    body = {"model": "trails", **body}
    computed = len(server.task_events("started"))
    assert server.submit(body, "/v1/estimates")["known"]
    response = server.http.post("/v1/jobs", json=body)
    assert (response.status_code, response.json()["status"]) == (200, "succeeded")
    steps, modulus = response.json()["request"]["steps"], int(body.get("modulus", 10**30))
    assert server.counts(response.json()) == [count % modulus for count in TRAILS[: steps + 1]]
    assert server.result(response.json())["modulus"] == body.get("modulus")
    assert len(server.task_events("started")) == computed


def test_a_modular_result_answers_only_its_own_request(server):
    body = {"model": "walks", "steps": 22, "modulus": 2**64}
    job = server.submit(body)
    assert server.result(job)["modulus"] == job["request"]["modulus"] == "18446744073709551616"
    assert server.counts(job) == list(WALKS[:23])
    assert server.http.post("/v1/jobs", json=body).status_code == 200
    assert not server.submit({**body, "modulus": 2**64 - 1}, "/v1/estimates")["known"]


@pytest.mark.parametrize("steps", [0, 1, 2, 3, 4])
def test_the_smallest_jobs_work(server, steps):
    assert server.counts(server.submit({"model": "walks", "steps": steps})) == list(
        WALKS[: steps + 1]
    )


def test_components_are_computed_although_the_counts_are_known(server, trails):
    response = server.http.post(
        "/v1/jobs", json={"model": "trails", "steps": 15, "components": True}
    )
    assert response.status_code == 202
    components = server.result(response.json())["components"]
    assert set(components) == set("PQRSTC")
    assert {"height": 1, "h": 2, "v": 2, "count": "5"} in components["R"]
    assert "components" not in server.result(server.submit({"model": "trails", "steps": 14}))
    assert len(server.get("/v1/series/trails")["counts"]) == 32


def test_events_follow_steady_progress_to_the_end(server):
    body = lasting(1)
    job = server.submit(body)
    assert server.http.get(job["links"]["result"]).status_code == 409
    with server.http.stream("GET", job["links"]["events"]) as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        lines = [line for line in response.iter_lines() if line.startswith("data: ")]
    events = [json.loads(line.removeprefix("data: ")) for line in lines]
    fractions = [event["progress"]["fraction"] for event in events]
    assert fractions == sorted(fractions)
    assert len({fraction for fraction in fractions if 0.05 < fraction < 0.95}) >= 2
    assert events[0]["progress"]["eta_seconds"] > events[-1]["progress"]["eta_seconds"] == 0
    assert any("width" in event["progress"]["stage"] for event in events)
    assert events[-1]["status"] == "succeeded"
    assert server.counts(job) == walks(body)
    assert server.get("/v1/series/walks")["steps"] == body["steps"]


def test_wait_gives_up_when_the_time_is_up(server):
    job = server.submit(lasting(20))
    began = time.monotonic()
    assert server.job(job, wait=0.3)["status"] in ("queued", "running")
    assert time.monotonic() - began >= 0.3
    assert server.http.head(job["links"]["events"]).status_code == 200  # And frees the connection.
    assert server.cancel(job).json()["status"] == "cancelled"
    assert server.cancel(job).status_code == 200
    assert "cancelled" in server.http.get(job["links"]["result"]).json()["detail"]
    eventually(lambda: not server.running_tasks())


def test_a_finished_job_cannot_be_cancelled(server, trails):
    assert server.cancel(trails).status_code == 409
    assert server.job(trails)["status"] == "succeeded"


def test_jobs_are_listed_newest_first_in_pages(server, trails):
    ids = [server.submit({"model": "trails", "steps": steps})["id"] for steps in range(5)]
    page = server.get("/v1/jobs", model="trails", status="succeeded", owner="local", limit=2)
    total, listed = page["total"], page["jobs"]
    server.submit({"model": "trails", "steps": 9})
    while page["next"]:
        page = server.get(page["next"])
        listed += page["jobs"]
    assert [job["id"] for job in listed[:5]] == ids[::-1]
    assert len({job["id"] for job in listed}) == len(listed) == total
    assert {job["request"]["model"] for job in listed} == {"trails"}
    assert server.get("/v1/jobs", owner="nobody") == {"jobs": [], "total": 0, "next": None}
    assert server.get("/v1/jobs", status="failed")["jobs"] == []


def test_an_estimate_runs_nothing(server):
    jobs = server.get("/v1/jobs")["total"]
    small, large = (
        server.submit({"model": "trails", "steps": n}, "/v1/estimates") for n in (43, 47)
    )
    assert small["fits"] and not small["known"]
    assert 0 < small["seconds"] < large["seconds"]
    assert 0 < small["memory_bytes"] < large["memory_bytes"]
    assert server.get("/v1/jobs")["total"] == jobs


def test_an_estimate_is_for_the_speed_that_the_worker_measured(server):
    (worker,) = server.get("/v1/workers")["workers"]
    predicted = server.submit({"model": "walks", "steps": 45}, "/v1/estimates")
    machine = enumeration.Machine(predicted["cores"], predicted["memory_budget_bytes"])
    usual = enumeration.estimate(enumeration.Request("walks", 45), machine)
    assert predicted["cpu_seconds"] == pytest.approx(usual.cpu_seconds / worker["speed"])


def test_an_estimate_of_memory_includes_the_worker(lab):
    server, body = lab.serve(), {"model": "walks", "steps": 23}
    predicted = server.submit(body, "/v1/estimates")["memory_bytes"]
    measured = server.result(server.submit(body))["provenance"]["peak_memory_bytes"]
    assert predicted == pytest.approx(measured, rel=0.3)


def test_what_cannot_fit_is_refused_with_what_would(server):
    body = {"model": "trails", "steps": 127}
    response = server.http.post("/v1/jobs", json=body)
    assert response.status_code == 422
    problem, estimate = response.json(), server.submit(body, "/v1/estimates")
    assert problem["needed_bytes"] > estimate["memory_budget_bytes"]
    assert not estimate["fits"]
    # Other tests write to the same disk meanwhile.
    assert estimate["refusal"].split("room for")[0] == problem["detail"].split("room for")[0]
    for extra, fits in ((0, True), (1, False)):
        body["steps"] = problem["largest_steps"] + extra
        assert server.submit(body, "/v1/estimates")["fits"] is fits


def test_health_workers_and_metrics(server, trails):
    assert server.get("/healthz") == {"status": "ok", "version": __version__}
    assert server.get("/readyz") == {"status": "ready", "workers": 1}
    assert server.http.get("/docs").status_code == 200
    (worker,) = server.get("/v1/workers")["workers"]
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    samples = {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}
    succeeded = server.get("/v1/jobs", status="succeeded")["total"]
    assert samples["trailmill_jobs", "succeeded"] == succeeded
    assert samples["trailmill_workers",] == samples["trailmill_store_up",] == 1
    assert samples["trailmill_memory_budget_bytes", worker["name"]] == worker["memory_budget_bytes"]
    assert samples["trailmill_tasks_completed_total",] > 1
    assert samples["trailmill_http_response_seconds_count", "submit_enumeration", "202"] >= 1


def test_logs_carry_the_job_id(server, trails):
    assert f"job={trails['id']} submitted" in server.log
    assert sum(trails["id"] in event.jobs for event in server.task_events("finished")) > 1


def test_the_command_line_gives_the_same_result_without_a_server(server, trails):
    for form in ("bfile", "csv"):
        served = server.http.get(trails["links"]["result"], params={"format": form}).text
        assert trailmill("count", "trails", "--width", 7, "--format", form).stdout == served
