"""A series from elsewhere on a server: over HTTP, in Python and by command."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import trailmill
from app.cli import main
from tests.library.by_hand import falsify, run
from tests.published import TRAILS, WALKS
from worker.enumeration import Request, to_bfile
from worker.enumeration.formats import FORMATS
from worker.enumeration.importing.checking import first_terms
from worker.jobs.tokens import Tokens
from worker.problems import PROBLEMS

SERIES = Path(__file__).parents[2] / "docs/series"
TRAILS_FILE = to_bfile(TRAILS[:20])
LONG = [int(line.split()[1]) for line in (SERIES / "trails.txt").read_text().splitlines()[1:]]


@pytest.fixture
def token(bench):
    return Tokens(bench.url).create("ada", admin=True)


@pytest.fixture
def post(api, token):
    def post(text, status=201, **query):
        headers = {"Authorization": f"Bearer {token}"}
        reply = api.http.post("/v1/series", content=text, params=query, headers=headers)
        assert reply.status_code == status, reply.text
        return reply.json()

    return post


@pytest.fixture
def client(api, token):
    with trailmill.Client(api.url, token) as client:
        yield client


@pytest.fixture
def command(api, token):
    def command(*words, status=0, **options):
        environment = {"TRAILMILL_SERVER": api.url, "TRAILMILL_TOKEN": token}
        ran = CliRunner().invoke(main, list(map(str, words)), env=environment, **options)
        assert ran.exit_code == status, ran.output
        return ran

    return command


def contents(bench):
    return {key: bench.redis.get(key) for key in bench.redis.keys("*:result:series/*[td]")}


def test_the_published_files_import_as_they_are_and_their_claims_stay_claims(api, command, client):
    files = sorted(SERIES.iterdir())
    assert command("import", *files).stdout.count(": imported ") == len(files)
    rows = (line.split("\t") for line in command("series").stdout.splitlines())
    listed = {title: rest for title, *rest in rows}
    # The table of trails at a wall brings its counts, which have no file of their own.
    assert len(listed) == len(files) + 1 == len(client.list_series())
    assert (listed["walks (half_plane)"][0], listed["trails (half_plane)"][0]) == ("60", "41")
    steps, confirmed, origin = listed["closed_trails"]
    assert (steps, confirmed) == ("100", "no")
    assert origin.startswith("imported by ada on 20")
    assert origin.endswith("from closed_trails.txt, which claims to be confirmed to 100 steps")
    for entry in api.get("/v1/series")["series"]:
        result = api.get(entry["downloads"]["json"])
        assert result["steps"] == entry["request"]["steps"]
        assert result["confirmed_steps"] is None and "independent_recount" not in result["checks"]
        assert api.submit(entry["request"])["imported"] == entry["imported"] == result["imported"]
    assert client.count("trails", len(LONG) - 1).counts == tuple(LONG)
    assert command("series", "trails").stdout.endswith(to_bfile(LONG))
    assert "is there already" in command("import", SERIES / "trails.txt").stdout


def test_every_answer_from_an_import_says_so(api, bench, post, command, client):
    origin = post(TRAILS_FILE, source="run 7,=A1\n20 1 \\input{x}")["imported"]
    assert (origin["by"], origin["claimed_steps"], origin["checked_steps"]) == ("ada", None, 19)
    body = {"model": "trails", "steps": 15, "modulus": 1000}
    assert api.http.post("/v1/estimates", json=body).json()["imported"] == origin
    job = api.submit(body)
    assert api.counts(job) == [count % 1000 for count in TRAILS[:16]]
    texts = {form: command("result", job["id"], "--format", form).stdout for form in FORMATS}
    assert all("ada" in text and "run 7" in text for text in texts.values())
    assert len(texts["bfile"].splitlines()) == 17
    assert "," not in texts["csv"].splitlines()[0]
    assert r"\input" not in texts["latex"]
    assert "imported by ada" in command("status", job["id"]).stdout
    assert client.job(job["id"]).imported == client.result(job["id"]).imported
    assert "imported by ada" in repr(client.series("trails"))

    analysis = api.submit({"model": "trails", "orders": [1]}, "/v1/analyses")
    bench.drain()
    assert analysis["imported"] == api.result(analysis)["imported"] == origin
    assert "imported by ada" in command("result", analysis["id"]).stdout
    for analyse in trailmill.analyse, client.analyse:
        found = analyse(client.series("trails"), orders=[1])
        assert "The series was imported by ada" in found.to_latex()
        assert "an import, by ada from" in found.reading["notes"][0]


def test_only_an_admin_imports_and_removes(api, bench, post):
    user = {"Authorization": f"Bearer {Tokens(bench.url).create('bob')}"}
    origin = post(TRAILS_FILE)["imported"]
    for headers in user, {}:
        assert api.http.post("/v1/series", content="0 1\n", headers=headers).status_code == 403
        assert api.http.delete(f"/v1/imports/{origin['id']}", headers=headers).status_code == 403
    assert [each["id"] for each in api.get("/v1/series")["imports"]] == [origin["id"]]


def test_a_conflict_is_refused_with_its_first_n_and_changes_nothing(api, bench, post, command):
    post(to_bfile(LONG[:60]), source="first")
    post(to_bfile([count % 1009 for count in LONG[:70]]), model="trails", modulus=1009)
    before = contents(bench)
    for n, rival in (50, "from first"), (65, "modulo 1009"):
        wrong = [count + 8 * (k >= n) for k, count in enumerate(LONG)]
        problem = post(to_bfile(wrong), 409)
        assert problem["n"] == n and f"n = {n}" in problem["detail"] and rival in problem["detail"]
        assert "residues" not in problem["detail"]
    problem = post(to_bfile([count % 2**64 for count in LONG[:50]]), 409)
    assert problem["n"] == 43 and "give their modulus" in problem["detail"]
    ran = command("import", "-", "none.txt", input=to_bfile(wrong), status=1)
    assert "n = 65" in ran.stderr and "No such file" in ran.stderr
    assert contents(bench) == before and len(before) == len(api.get("/v1/series")["imports"]) == 2
    assert post(TRAILS_FILE, 422, model="walks")["n"] == 4


def test_residues_answer_only_their_own_request_and_can_be_confirmed(api, bench, client):
    body = {"model": "walks", "steps": 21, "modulus": 1000}
    client.import_series(trailmill.count(**body))
    assert api.get("/v1/series")["series"] == []
    for other in {"modulus": None, "steps": 5}, {"modulus": 7}:
        assert not api.http.post("/v1/estimates", json=body | other).json()["known"]
    recount, strips = run(api, bench, body | {"confirm": True})
    assert strips and all("-recount" in key for key in strips)
    client.delete(recount["id"])
    client.delete(api.submit(body)["id"])
    result = client.count(**body)
    assert (result.counts[21], result.confirmed_steps) == (WALKS[21] % 1000, 21)
    assert result.imported.source == "a result in Python"


def test_an_import_is_confirmed_by_a_recount_and_outlives_its_jobs_until_removed(
    api, bench, post, client, command
):
    origin = post(to_bfile(TRAILS[:32]))["imported"]
    recount, strips = run(api, bench, {"model": "trails", "steps": 15, "confirm": True})
    assert strips and all("-recount" in key for key in strips) and recount["imported"] == origin
    client.purge(0)
    (listed,) = client.list_series()
    assert (listed.request.steps, listed.confirmed_steps) == (31, 15)

    job = api.submit({"model": "trails", "steps": 25})
    assert origin["id"] in command("series", "--imports").stdout
    command("import", "--remove", origin["id"])
    assert api.result(job)["disputed"] == "ada removed the import that it came from"
    assert client.imports() == []
    assert client.series("trails").counts == TRAILS[:16]  # The server has counted these itself.
    with pytest.raises(trailmill.Refused, match="no import"):
        client.remove_import(listed)
    client.delete(job["id"])
    assert not bench.redis.keys("*import*")


def test_what_the_server_counted_itself_comes_first(api, bench, post):
    post(to_bfile(TRAILS[:12]))
    run(api, bench, {"model": "trails", "steps": 19})
    assert api.submit({"model": "trails", "steps": 9})["imported"] is None
    outcome = post(TRAILS_FILE, 200)
    assert (outcome["stored"], outcome["imported"]) == (False, None)


@pytest.mark.parametrize("more", [{"steps": 19, "confirm": True}, {"steps": 21}])
def test_a_count_here_disputes_an_import_that_differs(api, bench, post, client, more):
    first = post(TRAILS_FILE)["imported"]
    other = post(to_bfile(WALKS[:20]))["imported"]
    falsify(bench, "trailmill:result:series/trails/19/exact/imported", 18)
    answered = api.submit({"model": "trails", "steps": 19})
    job, _ = run(api, bench, {"model": "trails"} | more)
    assert job["status"] == ("failed" if "confirm" in more else "succeeded")
    doubts = {each.imported.id: each.disputed for each in client.imports()}
    assert "n = 18" in doubts[first["id"]] == api.job(answered)["disputed"]
    assert doubts[other["id"]] is None

    # Its place is free, and removing it leaves a later import there alone.
    post(TRAILS_FILE, 201 if "confirm" in more else 200)
    client.remove_import(first["id"])
    assert client.series("trails").counts[:20] == TRAILS[:20]


def test_a_series_of_one_problem_neither_answers_nor_disputes_another(api, bench, client):
    requests = [Request.of(problem, 12) for problem in PROBLEMS]
    for request in requests:
        assert not api.http.post("/v1/estimates", json=request.to_record()).json()["known"]
        client.import_series(first_terms(request))
        run(api, bench, request.to_record() | {"steps": 9, "confirm": True})
    listed = [(each.request, each.confirmed_steps) for each in client.list_series()]
    assert listed == [(request, 9) for request in requests]
    assert not any(each.disputed for each in client.imports())


def test_a_form_is_read_as_a_browser_sends_it(api, token):
    def send(files, **fields):
        headers = {"Authorization": f"Bearer {token}"}
        return api.http.post("/v1/series", files=files, data=fields, headers=headers).json()

    file = {"file": ("b006817.txt", TRAILS_FILE)}
    assert send(file, modulus="1")["field"] == "modulus"
    assert send(file, confirm="true")["field"] == "confirm"
    assert send(file, steps="20")["detail"] == "the file has steps = 19, but 20 was given"
    assert send({"file": ("empty.txt", "")})["field"] == "file"
    assert send(file, model="", width="4", source="")["imported"]["source"] == "b006817.txt"


def test_jobs_are_searched_and_none_is_left_out_in_silence(api, post, client, command):
    post(TRAILS_FILE)
    for n in range(22):
        api.submit({"model": "trails", "steps": 5, "label": f"Paper {n}"})
    api.submit({"model": "trails", "steps": 5, "observable": "revisits"})
    assert len(client.jobs()) == 23
    assert [job.label for job in client.jobs(label="paper 2")] == [
        "Paper 21",
        "Paper 20",
        "Paper 2",
    ]
    assert len(client.jobs(observable="revisits", lattice="square")) == 1
    with pytest.raises(trailmill.InvalidInput, match="unknown filter"):
        client.jobs(lable="paper")
    assert "The newest 20 of 23" in command("jobs").stderr
    assert len(json.loads(command("jobs", "--label", "R 1", "--format", "json").stdout)) == 11
