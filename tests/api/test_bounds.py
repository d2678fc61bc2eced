"""`POST /v1/bounds`, and the commands that reach it."""

import json

import pytest
from click.testing import CliRunner

import trailmill
from app.cli import main
from tests.published import TRAILS
from tests.service.harness import Lab
from tests.service.harness import trailmill as command
from worker.enumeration import to_bfile

BODY = {"model": "walks", "span": 3, "steps": 9}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("server")) as lab:
        server = lab.serve(memory="1G", max_span=21, max_steps=60, threads=1)
        created = command("token", "create", "ada", "--admin", data_dir=lab.data_dir)
        server.admin_token = created.stdout.strip()
        yield server


@pytest.fixture
def run(server):
    def run(*arguments):
        words = [*map(str, arguments), "--server", server.url]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return run


def test_a_result_in_each_format(server):
    job = server.submit(BODY, "/v1/bounds")
    result = server.result(job)
    assert (job["kind"], result["lower"][:10], result["upper"][:6]) == (
        "bound",
        "2.55835760",
        "2.8259",
    )

    def fetch(form):
        return server.http.get(job["links"]["result"], params={"format": form})

    assert fetch("csv").text.splitlines()[::3] == [
        "span,lower,upper",
        f"3,{result['lower']},{result['upper']}",
    ]
    assert "walks-span-3-steps-9.csv" in fetch("csv").headers["content-disposition"]
    assert rf"\mu \le {result['upper']}" in fetch("latex").text
    assert (fetch("bfile").status_code, fetch("bfile").json()["field"]) == (422, "format")
    [figure] = server.get(f"/v1/jobs/{job['id']}/figures")
    assert figure["panels"][0]["layers"][0]["points"][-1] == [3, float(result["lower"])]
    refusal = server.http.post("/v1/analyses", json={"job": job["id"]}).json()
    assert "is a bound" in refusal["detail"]


def test_a_key_makes_one_job(server):
    headers = {"Idempotency-Key": "once"}
    assert len({server.submit(BODY, "/v1/bounds", headers=headers)["id"] for _ in "12"}) == 1
    other = server.http.post("/v1/bounds", json=BODY | {"span": 2}, headers=headers)
    assert other.json()["field"] == "Idempotency-Key"


@pytest.mark.parametrize(
    "wrong",
    [
        {"model": "polygons"},
        {"span": "3"},
        {"span": 22},
        {"steps": 1},
        {"steps": 61},
        {"lattice": "cubic"},
        {"ensemble": "bridges"},
    ],
    ids=str,
)
def test_a_bad_field_is_named(server, wrong):
    for path in "/v1/bounds", "/v1/bounds/estimates":
        reply = server.http.post(path, json=BODY | wrong)
        assert (reply.status_code, [reply.json()["field"]]) == (422, list(wrong))


def test_a_refusal_names_the_largest_span_that_fits(server, run):
    def estimate(span):
        return server.submit({"model": "walks", "span": span}, "/v1/bounds/estimates")

    with trailmill.Client(server.url) as client, pytest.raises(trailmill.SpanTooLarge) as refusal:
        client.bound("walks", 21)
    largest = refusal.value.largest_span
    assert estimate(largest)["fits"] and estimate(largest + 1)["largest_span"] == largest
    dry = run("bound", "walks", "--span", 21, "--dry-run")
    assert dry.exit_code == 2 and f"the largest span that fits is {largest}" in dry.stderr


def test_an_upper_bound_names_its_import_and_goes_with_it(server, run, tmp_path):
    (tmp_path / "trails.txt").write_text(to_bfile(TRAILS[:32]))
    with trailmill.Client(server.url, server.admin_token) as client:
        stored = client.import_series(tmp_path / "trails.txt", "trails", source="a, paper")
        job = client.submit_bound("trails", 2, steps=31)
        bound = client.result(job)
        assert bound.imported == job.imported == stored.imported
        assert bound.counts == (4, TRAILS[31]) and "imported by ada" in trailmill.check(bound)[-1]
        for form in (), ("--format", "csv"), ("--format", "latex"):
            assert "imported by ada" in run("result", job.id, *form).stdout

        client.remove_import(stored)
        with pytest.warns(UserWarning, match="ada removed the import"):
            after = client.result(job)
    assert (after.lower, after.upper) == (bound.lower, None)


def test_the_commands_follow_a_bound(run):
    job = run("bound", "walks", "--span", 17, "--no-wait", "--label", "long").stdout.strip()
    assert "bound for walks from span 17" in run("status", job).stdout
    assert run("jobs", "--kind", "bound", "--label", "long").stdout.startswith(job)
    assert run("cancel", job).stdout == f"Cancelled {job}: bound for walks from span 17\n"

    waited = run("bound", "walks", "--span", 4, "--format", "json")
    summary = run("result", waited.stderr.split()[1].rstrip(":")).stdout
    assert f"μ ≥ {json.loads(waited.stdout)['lower']}" in summary
    assert run("bound", "walks", "--span", 4, "--dry-run").stdout.endswith("already stored\n")
    assert (
        "--threads is for this machine" in run("bound", "walks", "--span", 4, "--threads", 1).stderr
    )
