"""Bad input gets a problem that names the cause, and leaves nothing behind."""

import pytest

from tests.service.harness import trailmill

WALKS = {"model": "walks"}


def problem_of(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert problem["type"] and problem["title"]
    return problem


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/estimates"])
@pytest.mark.parametrize(
    ("body", "field", "says"),
    [
        ({"model": "animals", "steps": 3}, "model", "walks or trails"),
        ({**WALKS, "steps": 3, "observable": "area"}, "observable", "end_to_end (for walks"),
        ({**WALKS, "steps": 3, "observable": "revisits"}, "observable", "never revisits"),
        ({"model": "polygons", "steps": 4, "observable": "end_to_end"}, "observable", "no ends"),
        ({"model": "polygons", "steps": 4, "components": True}, "components", "no components"),
        ({"model": "polygons", "steps": 152}, "steps", "151 for polygons"),
        ({"steps": 3}, "model", "required"),
        ({**WALKS, "steps": 3, "stesp": 3}, "stesp", "unknown field"),
        ({**WALKS, "steps": 3, "width": 3}, "steps", "both"),
        (WALKS, "steps", "neither"),
        *(
            ({**WALKS, "steps": n}, "steps", "0 to 127")
            for n in (-1, 2.5, 3.0, True, "3", 128, 10**400)
        ),
        *(({**WALKS, "width": n}, "width", "0 to 31") for n in (-1, 0.5, False, [1], 32)),
        *(
            ({**WALKS, "steps": 3, "modulus": q}, "modulus", "2 to 2^64")
            for q in (
                1,
                0,
                -7,
                True,
                7.0,
                2**64 + 1,
                str(2**64 + 1),
                "1",
                "",
                "2**8",
                "٧",
                "9" * 5000,
            )
        ),
        *(
            ({**WALKS, "steps": 3, "modulus": q}, "modulus", "as a string")
            for q in (2305843009213694000, 18446744073709552000, 1e18)
        ),
        ({**WALKS, "steps": 3, "components": "yes"}, "components", "true or false"),
        ({**WALKS, "steps": 3, "label": "x" * 201}, "label", "200 characters"),
        ({**WALKS, "steps": 3, "label": 5}, "label", "text"),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_bad_field_is_named(server, path, body, field, says):
    problem = problem_of(server.http.post(path, json=body), 422)
    assert problem["field"] == field
    assert says in problem["detail"]
    assert server.get("/v1/jobs")["total"] == 0


@pytest.mark.parametrize(
    ("content", "status", "says"),
    [
        (b'{"model": "walks", "steps": ', 400, "not valid JSON"),
        (b"", 400, "not valid JSON"),
        (b'{"model": "\xff\xfe"}', 400, "UTF-8"),
        (b'{"model": "walks", "steps": NaN}', 400, "NaN"),
        (b"[" * 10_000, 400, "nested"),
        (b"[1]", 422, "JSON object"),
        (b'{"model": "walks", "steps": 1e999}', 422, "steps must be"),
        (b'{"model": "walks", "steps": ' + b"9" * 5000 + b"}", 422, "digits"),
        (b'{"model": "walks", "steps": 3, "steps": 4}', 422, "twice"),
        (b'{"model": "walks", "steps": 3, "label": "\\ud800"}', 422, "label"),
        (b'{"model": "walks", "steps": 3, "\\ud800": 1}', 422, "unknown field"),
        (b" " * 20_000, 413, "16384 bytes"),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_bad_body_is_explained(server, content, status, says):
    assert says in problem_of(server.http.post("/v1/jobs", content=content), status)["detail"]


def test_the_size_limit_holds_without_a_content_length(server):
    problem_of(server.http.post("/v1/jobs", content=(b" " * 1000 for _ in range(20))), 413)


def test_json_is_read_whatever_curl_calls_it(server):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    body = b'{"model": "walks", "steps": 3}'
    assert server.http.post("/v1/estimates", content=body, headers=headers).status_code == 200


@pytest.mark.parametrize("job_id", ["0123456789abcdef", "nope", "*", "a:tasks", "%00"])
def test_an_unknown_job_is_404(server, job_id):
    for suffix in ("", "?wait=5", "/result", "/events"):
        assert "no job" in problem_of(server.http.get(f"/v1/jobs/{job_id}{suffix}"), 404)["detail"]
    problem_of(server.http.post(f"/v1/jobs/{job_id}/cancel"), 404)
    problem_of(server.http.delete(f"/v1/jobs/{job_id}"), 404)


@pytest.mark.parametrize(
    ("path", "field"),
    [
        *((f"/v1/jobs/0123456789abcdef?wait={wait}", "wait") for wait in (-1, "nan", "inf", 3601)),
        ("/v1/jobs/0123456789abcdef/result?format=xml", "format"),
        ("/v1/jobs?status=done", "status"),
        ("/v1/jobs?limit=501", "limit"),
        ("/v1/jobs?owner=*", "owner"),
        ("/v1/series/animals", "model"),
        ("/v1/series/walks?observable=area", "observable"),
        ("/v1/series/walks?observable=revisits", "observable"),
    ],
)
def test_a_bad_parameter_is_named(server, path, field):
    assert problem_of(server.http.get(path), 422)["field"] == field


def test_other_errors_are_problems_too(server):
    assert "not yet" in problem_of(server.http.get("/v1/series/walks"), 404)["detail"]
    problem_of(server.http.get("/v2/jobs"), 404)
    for path, allowed in (
        ("/v1/jobs", "GET, HEAD, POST"),
        ("/v1/jobs/0123456789abcdef", "GET, HEAD, DELETE"),
        ("/v1/estimates", "POST"),
        ("/", "GET, HEAD"),
    ):
        response = server.http.put(path)
        assert allowed in problem_of(response, 405)["detail"]
        assert response.headers["allow"] == allowed


@pytest.mark.parametrize("path", ["/", "/docs", "/static/style.css", "/healthz", "/readyz", "/no"])
def test_head_gets_the_headers_of_get(server, path):
    head, get = server.http.head(path), server.http.get(path)
    assert (head.status_code, head.content) == (get.status_code, b"")
    assert head.headers["content-length"] == str(len(get.content))


def test_a_trailing_slash_redirects_to_a_path_so_that_https_stays_https(server):
    assert server.http.get("/v1/jobs/?limit=1").headers["location"] == "/v1/jobs?limit=1"


@pytest.mark.parametrize(
    ("arguments", "settings", "says"),
    [
        (["serve", "--port", "http"], {}, "--port must be an integer"),
        (["serve", "--memory", "lots"], {}, "--memory must be a size"),
        (["serve"], {"lease_seconds": "nan"}, "TRAILMILL_LEASE_SECONDS must be"),
        (["serve", "--redis-url", "localhost:6379"], {}, "--redis-url must be like"),
        (["serve", "--root-path", "trailmill"], {}, "--root-path must be a path like /trailmill"),
        (["serve", "--require-token", "--allow-anonymous"], {}, "not both"),
        (["worker"], {}, "give --redis-url"),
    ],
)
def test_a_bad_setting_gets_one_line(arguments, settings, says):
    run = trailmill(*arguments, **settings)
    assert run.returncode == 2
    assert says in run.stderr
    assert len(run.stderr.splitlines()) == 1
