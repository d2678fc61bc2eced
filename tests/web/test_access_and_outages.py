"""Tokens, and a server that is empty, fails a job or goes away."""

from types import SimpleNamespace

from playwright.sync_api import expect

from app.serving.embedded_store import store_of
from tests.published import TRAILS, WALKS
from tests.service.harness import trailmill
from tests.service.sizes import await_run, lasting
from tests.web.browsing import button, download, reproduce
from worker.enumeration import to_bfile


def test_a_token_is_asked_for_kept_used_and_revoked(lab, visit, tmp_path, require_program):
    ada, bob = (
        trailmill("token", "create", name, data_dir=lab.data_dir).stdout.strip()
        for name in ("ada", "bob")
    )
    server = lab.serve("--require-token")
    job = server.submit({"model": "trails", "steps": 9}, headers={"Authorization": f"Bearer {ada}"})
    page = visit(server, f"/#/jobs/{job['id']}")
    token = page.get_by_label("Token")
    expect(token).to_be_focused()
    token.fill("wrong")
    token.press("Enter")
    expect(page.get_by_text("unknown or has been revoked")).to_be_visible()
    token.fill(f" {ada} ")
    token.press("Enter")
    expect(page.locator("#identity")).to_contain_text("ada")

    page.reload()
    assert download(page, button(page, "b-file"))[1] == to_bfile(TRAILS[:10])
    assert ada not in page.content()
    require_program("curl")
    assert reproduce(page, tmp_path, token=ada) == to_bfile(TRAILS[:10])

    server.submit(lasting(120), headers={"Authorization": f"Bearer {bob}"})
    page.get_by_role("link", name="Count").click()
    owners = page.locator(".queue tbody td:nth-child(2)")
    expect(owners).to_have_text(["bob", "ada", "ada"])
    expect(button(page, "Cancel")).to_have_count(0)
    page.get_by_label("Only mine").check()
    expect(owners).to_have_text(["ada", "ada"])

    trailmill("token", "revoke", "ada", data_dir=lab.data_dir)
    expect(page.get_by_text("The token that this browser kept")).to_be_visible()
    button(page, "Forget token").click()
    expect(page.get_by_text("This server needs a token")).to_be_visible()
    assert page.evaluate("localStorage.length") == 0


def test_a_job_whose_only_worker_was_killed_says_that_it_waits(lab, visit):
    with store_of(lab.data_dir) as url:
        store, body = SimpleNamespace(url=url), lasting(20)
        worker, api = lab.worker(store, lease_seconds=2), lab.api(store)
        page = visit(api, f"/#/jobs/{api.submit(body)['id']}")
        await_run(worker, body)
        expect(page.locator("main")).to_contain_text("ETA")
        worker.kill()
        expect(page.locator("main .status")).to_have_text("waiting")
        expect(page.get_by_text("waiting for a worker")).to_be_visible()
        expect(page.locator("main")).not_to_contain_text("ETA")


def test_empty_then_disconnected_then_back_with_a_job_that_fails(lab, visit):
    server = lab.serve(analysis_seconds=0.1)
    page = visit(server)
    banner = page.locator("#connection")
    expect(page.get_by_text("No jobs yet")).to_be_visible()
    expect(banner).to_be_hidden()

    server.stop()
    expect(banner).to_contain_text("Disconnected")
    page.get_by_label("Label").fill("typed during the outage")
    button(page, "Count").click()
    expect(page.locator("form [role=alert]")).to_have_text("The server cannot be reached.")
    server.start()
    expect(banner).to_be_hidden()
    expect(page.locator("#estimate")).to_contain_text("31 steps")
    expect(page.get_by_label("Label")).to_have_value("typed during the outage")

    # Long enough to outlast the heartbeat that reports its time.
    job = server.submit({"series": [str(count) for count in WALKS]}, "/v1/analyses")
    page.get_by_role("link", name="Analysis of a series").click()
    expect(page.locator("main .status")).to_have_text("failed")
    expect(page.locator("main .error")).to_have_text(server.job(job)["error"])
