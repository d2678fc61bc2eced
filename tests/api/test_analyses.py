"""POST /v1/analyses."""

import base64
import json
from fractions import Fraction

import pytest

import trailmill
from tests.published import TRAILS, WALKS
from tests.service.harness import eventually
from worker.analysis.figures import define_figures

PATH = "/v1/analyses"
OPTIONS = {"gamma": "43/32", "orders": [1]}
BFILE = "# A006817\r\n" + "".join(f"{n} {count}\r\n" for n, count in enumerate(TRAILS))
# Long enough to be caught while it runs.
SLOW = {"series": [WALKS[n % 40] * 7**n + n for n in range(120)]}


@pytest.fixture(scope="module")
def trails(server):
    return server.job(server.submit({"model": "trails", "width": 7}), wait=90)


@pytest.fixture(scope="module")
def analysis(server, trails):
    response = server.http.post(PATH, json={"job": trails["id"], "label": "λ", **OPTIONS})
    assert response.status_code == 202
    return server.job(response.json(), wait=90)


def test_a_jobs_series_gives_the_published_critical_point(server, trails, analysis):
    assert (analysis["kind"], analysis["label"]) == ("analysis", "λ")
    assert analysis["request"]["job"] == trails["id"]
    (first_order,) = server.result(analysis)["approximants"]
    assert float(first_order["x_c"]) == pytest.approx(0.367597, abs=20e-6)
    assert float(first_order["biased_x_c"]) == pytest.approx(0.367564, abs=8e-6)
    assert server.http.get(analysis["links"]["result"], params={"format": "csv"}).status_code == 422


@pytest.mark.parametrize(
    "source",
    [
        {"model": "trails"},
        {"series": BFILE},
        {"series": TRAILS},
        {"series": list(map(str, TRAILS))},
    ],
    ids=["longest", "text", "integers", "strings"],
)
def test_the_same_series_from_another_source_is_not_analysed_twice(server, analysis, source):
    response = server.http.post(PATH, json=source | OPTIONS)
    assert response.status_code == 200
    assert server.result(response.json()) == server.result(analysis)


def test_a_job_keeps_its_input_as_it_was_given(server, trails, analysis):
    data = (BFILE + "32 1\r\n").encode("utf-16")
    form = {"gamma": "43/32", "orders": "1", "last_n": "31", "force": "true"}
    sent = {"files": {"file": ("b.txt", data)}, "data": form, "headers": {"Idempotency-Key": "k"}}
    job, again = (server.http.post(PATH, **sent).json() for _ in range(2))
    assert again["id"] == job["id"]
    assert server.get(f"{job['links']['self']}/input") == {
        "fields": OPTIONS | {"last_n": 31, "force": True},
        "files": {"file": {"name": "b.txt", "base64": base64.b64encode(data).decode()}},
    }
    listed = server.submit({"series": WALKS[:45], "last_n": 12, **OPTIONS}, PATH)
    assert server.get(f"{listed['links']['self']}/input")["fields"]["series"][44] == str(WALKS[44])
    assert server.http.get(f"{trails['links']['self']}/input").status_code == 404


def test_a_stored_series_is_taken_to_so_many_steps(server, trails):
    job = server.submit({"model": "trails", "steps": 12, **OPTIONS}, PATH)
    assert server.result(job)["series"]["terms"] == list(map(str, TRAILS[:13]))
    refusal = server.http.post(PATH, json={"model": "trails", "steps": 99})
    assert (refusal.status_code, refusal.json()["field"]) == (404, "steps")


def test_a_file_can_be_uploaded_with_options(server, analysis):
    files = {"file": ("b006817.txt", BFILE.encode("utf-16"))}
    form = {"gamma": "43/32", "orders": "1", "label": "12", "delta": "", "predict": "8"}
    job = server.http.post(PATH, files=files, data=form).json()
    assert (job["request"]["file"], job["label"]) == ("b006817.txt", "12")
    assert server.result(job) == server.result(analysis)


def test_the_job_tells_how_its_series_was_read(server, analysis):
    assert analysis["request"]["reading"]["first_terms"][4] == {"n": 4, "value": "108"}
    text = "\ud800\nn count twice\n" + "".join(f"{n} {2 * c} {c}\n" for n, c in enumerate(TRAILS))
    body = json.dumps({"series": text, "column": 3, **OPTIONS})
    job = server.http.post(PATH, content=body).json()
    assert server.result(job) == server.result(analysis)
    reading = server.job(job)["request"]["reading"]
    assert (reading["column"], reading["skipped"][1]["text"]) == ("twice", "n count twice")


def test_a_ratio_is_the_same_from_json_and_from_a_form(server):
    above, below = [(n + 1) * 3**n for n in range(1, 15)], [2 ** (n + 1) for n in range(1, 15)]
    given = {"first_n": 1, "divisor_first_n": 1}
    body = {"series": above, "divide_by": below, "orders": [1], **given}
    result = server.result(server.submit(body, PATH))
    assert result["series"]["terms"][:2] == ["3/2", "27/8"]
    found = [result["estimates"][name]["value"] for name in ("lambda", "gamma", "amplitude")]
    assert found == pytest.approx([1.5, 2, 0.5])

    files = {"file": ("a", f"b = {below}\na = {above}"), "divide_by": ("b", str(below))}
    form = server.http.post(PATH, files=files, data={"column": "a", "orders": "1", **given})
    assert server.result(form.json()) == result
    fractions = {"series": result["series"]["terms"], "first_n": 1, "orders": [1]}
    assert server.result(server.submit(fractions, PATH)) == result


def test_distances_give_nu_from_a_job_and_from_the_longest_series(server, analysis):
    job = server.submit({"model": "trails", "steps": 31, "observable": "end_to_end"})
    sums = server.result(job)["end_to_end"]
    result = server.result(server.submit({"job": job["id"], **OPTIONS}, PATH))
    assert result["series"]["observed"]["end_to_end"]["31"] == [sums[31]]
    nu = result["estimates"]["nu"]
    assert abs(nu["value"] - 3 / 4) < 2 * nu["error"] < 0.05
    assert "nu" not in server.result(analysis)["estimates"]
    longest = server.submit({"model": "trails", "observable": "end_to_end", **OPTIONS}, PATH)
    assert longest["request"]["observable"] == "end_to_end"
    assert server.result(longest) == result


def test_revisits_are_analysed_at_a_weight(server):
    job = server.submit({"model": "trails", "steps": 15, "observable": "revisits"})
    counted = server.result(job)
    walks = server.submit({"model": "trails", "weight": 0, "orders": [1]}, PATH)
    assert server.result(walks)["series"]["terms"] == [str(count) for count in WALKS[:16]]
    assert server.get(f"/v1/jobs/{walks['id']}/figures")[-1]["name"] == "revisits"

    options = {"weight": "1/3", "orders": [1]}
    result = server.result(server.submit({"job": job["id"], **options}, PATH))
    assert result["series"]["terms"][4] == "308/3"
    form = server.http.post(PATH, files={"file": json.dumps(counted)}, data=options)
    assert server.result(form.json()) == result

    scan = server.submit({"job": job["id"], "weight": "0:1:1/3", "orders": [1]}, PATH)
    here = trailmill.analyse(trailmill.Counts.from_json(counted), weight="0:1:1/3", orders=[1])
    assert server.result(scan)["scan"] == here["scan"]
    assert here["scan"][1]["lambda"] == result["estimates"]["lambda"]["value"]
    latex = server.http.get(scan["links"]["result"], params={"format": "latex"})
    assert latex.text == here.to_latex()


def test_the_weights_of_a_scan_run_side_by_side(lab):
    server = lab.serve(cores=2)
    terms = SLOW["series"]
    table = {"counts": [str(2 * term) for term in terms], "revisits": [[str(t)] * 2 for t in terms]}
    job = server.submit({"series": json.dumps(table), "weight": "1:3", "force": True}, PATH)
    eventually(lambda: len(server.running_tasks()) == 2)
    server.cancel(job)
    eventually(lambda: server.running_tasks() == [])


def test_the_python_client_gets_what_an_analysis_here_gets(server):
    with trailmill.Client(server.url) as lab:
        counted = lab.count("trails", 15, observable="revisits", progress=False)
        for options in (
            {"weight": Fraction(1, 3), "ladder": [Fraction(11, 16), 1]},
            {"column": "revisits_0", "divide_by": counted, "force": True},
        ):
            here, there = (
                analyse(counted, orders=[1], progress=False, **options)
                for analyse in (trailmill.analyse, lab.analyse)
            )
            assert (there, there.reading) == (here, here.reading)


def test_force_accepts_terms_that_look_damaged(server):
    ones = {"series": [1] * 12, "orders": [1]}
    assert server.http.post(PATH, json=ones).status_code == 422
    job = server.submit(ones | {"force": True}, PATH)
    assert server.result(job)["estimates"]["lambda"]["value"] == pytest.approx(1)
    for force, status in (("true", 200), ("false", 422), ("perhaps", 422)):
        data = {"force": force, "orders": "1"}
        assert server.http.post(PATH, files={"file": "1\n" * 12}, data=data).status_code == status


def test_an_analysis_has_figures_and_a_count_has_none(server, trails, analysis):
    figures = server.get(f"/v1/jobs/{analysis['id']}/figures")
    assert figures == define_figures(server.result(analysis))
    assert figures[0]["panels"][0]["layers"][1]["points"][-1] == [1 / 31, TRAILS[31] / TRAILS[30]]
    assert server.http.get(f"/v1/jobs/{trails['id']}/figures").status_code == 422


def test_jobs_without_an_exact_series_are_refused_with_the_cause(server, trails, analysis):
    modular = server.submit({"model": "trails", "steps": 20, "modulus": 1009})
    cancelled = server.submit({"model": "trails", "steps": 47})
    server.cancel(cancelled)
    for job, status, says in (
        (modular, 422, "modulo 1009"),
        (analysis, 422, "is an analysis"),
        (cancelled, 409, "cancelled"),
        ({"id": "0" * 16}, 404, "no job"),
    ):
        response = server.http.post(PATH, json={"job": job["id"]})
        assert response.status_code == status
        assert says in response.json()["detail"]


@pytest.mark.parametrize(
    ("body", "status", "says"),
    [
        ({}, 422, "exactly one"),
        ({"model": "trails", "series": BFILE}, 422, "model and series"),
        ({"model": "walks"}, 404, "not yet counted walks"),
        ({"model": "walks", "weight": 2}, 422, "revisits is for trails"),
        ({"series": BFILE, "weight": 2}, 422, "weight needs the observable revisits"),
        ({"series": BFILE, "observable": "revisits"}, 422, "observable goes with model"),
        ({"series": BFILE, "gama": 1}, 422, "gama"),
        ({"series": BFILE, "gamma": "__import__('os')"}, 422, "gamma must be"),
        ({"series": BFILE.replace("121187822490084", "1.21188E+14")}, 422, "line 33"),
        ({"series": [*TRAILS[:9], "9" * 3000], "last_n": 8}, 422, "too few terms"),
        ({"series": [1] * 90_000}, 422, "too many terms"),
        ({"series": [1, 4, 12]}, 422, "too few terms"),
        ({"series": [*TRAILS, 3.3e14]}, 422, "integers or decimal strings"),
        ({"series": [*TRAILS, "1\n33 2"]}, 422, "series[32]"),
        ({"series": BFILE, "column": "ratio"}, 422, "column 'ratio' is not there"),
        ({"series": TRAILS, "first_n": "1"}, 422, "first_n must be an integer"),
        ({"series": TRAILS, "divide_by": [1, "x"]}, 422, "divide_by[1]"),
        ({"series": TRAILS, "divide_by": "walks.txt"}, 422, "the divisor: no terms"),
        ({"series": "1\n" * 2**21}, 413, "limit"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_bad_input_is_refused_with_the_cause(server, body, status, says):
    response = server.http.post(PATH, json=body)
    assert response.status_code == status
    assert says in response.json()["detail"]


def test_a_broken_form_is_refused(server):
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    assert server.http.post(PATH, content=b"nonsense", headers=headers).status_code == 400
    assert "named file" in server.http.post(PATH, files={"upload": BFILE}).json()["detail"]


def test_an_analysis_can_be_cancelled(server):
    job = server.submit(SLOW, PATH)
    eventually(lambda: server.job(job)["progress"]["fraction"] > 0)
    assert server.cancel(job).json()["status"] == "cancelled"
    eventually(lambda: not server.running_tasks(), 5)


def test_an_analysis_stops_at_the_time_limit(lab):
    server = lab.serve(analysis_seconds=0.3)
    job = server.job(server.submit(SLOW, PATH), wait=30)
    assert job["status"] == "failed"
    assert "time limit of 0.3 s" in job["error"]
    assert server.running_tasks() == []
