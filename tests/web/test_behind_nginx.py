"""The server under a sub-path, behind real nginx with the configuration in the docs."""

from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from tests.published import TRAILS
from tests.service.harness import Lab, documented, trailmill
from tests.web.browsing import button, download, go_to, reproduce
from worker.enumeration import to_bfile


@pytest.fixture(scope="module")
def site(tmp_path_factory, require_program):
    """One nginx passes the prefix on, and one strips it."""
    with Lab(tmp_path_factory.mktemp("site")) as lab:
        server = lab.serve("--root-path", "/trailmill/", "--require-token")
        token = trailmill("token", "create", "ada", data_dir=lab.data_dir).stdout.strip()
        (location,) = documented("operations.md", "Behind a proxy")
        passing, stripping = (
            lab.nginx(require_program("nginx"), location.replace("http://127.0.0.1:8000", target))
            for target in (server.url, f"{server.url}/")
        )
        yield SimpleNamespace(token=token, passing=passing.url, stripping=stripping.url)


@pytest.mark.parametrize("proxy", ["passing", "stripping"])
def test_links_and_redirects_keep_the_prefix_and_name_no_scheme(site, proxy):
    headers = {"Authorization": f"Bearer {site.token}"}
    with httpx.Client(base_url=getattr(site, proxy), headers=headers, trust_env=False) as http:
        for path, body in (
            ("jobs", {"model": "walks", "steps": 3}),
            ("analyses", {"series": TRAILS[:12]}),
        ):
            reply = http.post(f"/trailmill/v1/{path}", json=body)
            links = reply.json()["links"]
            assert reply.headers["location"] == links["self"]
            assert all(link.startswith("/trailmill/v1/jobs/") for link in links.values() if link)
            assert http.get(links["self"], params={"wait": 30}).json()["links"] == links
            assert links["result"] in http.get(links["events"]).text
        page = http.get("/trailmill/v1/jobs?limit=1").json()
        assert page["jobs"][0]["links"] == links
        assert len(http.get(page["next"]).json()["jobs"]) == 1
        assert http.get("/trailmill/openapi.json").json()["servers"] == [{"url": "/trailmill"}]
        redirect = http.get("/trailmill/v1/jobs/?limit=1")
        assert redirect.headers["location"] == "/trailmill/v1/jobs?limit=1"
        assert http.put("/trailmill/v1/jobs").headers["allow"] == "GET, HEAD, POST"


def test_the_page_counts_plots_and_deletes(site, visit, tmp_path, require_program):
    page = visit(SimpleNamespace(url=f"{site.passing}/trailmill"))
    page.get_by_label("Token").fill(site.token)
    button(page, "Continue").click()
    page.get_by_label("Trails", exact=True).check()
    button(page, "Count").click()
    assert download(page, button(page, "b-file"))[1] == to_bfile(TRAILS[:32])
    require_program("curl")
    assert reproduce(page, tmp_path, token=site.token) == to_bfile(TRAILS[:32])

    address = page.url
    page.on("dialog", lambda question: question.accept())
    button(page, "Delete").click()
    in_queue = button(page.locator(".queue"), "Delete Trails to 31 steps")
    in_queue.click()  # The job that the copied commands made.
    expect(in_queue).to_have_count(0)
    page.goto(address)
    expect(page.get_by_text("No such job")).to_be_visible()

    go_to(page, "Analyse")
    page.get_by_label("Terms", exact=True).fill(to_bfile(TRAILS[:16]))
    button(page, "Analyse").click()
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    go_to(page, "API")
    expect(page.get_by_text("/v1/purge")).to_be_visible()
