"""Tokens, and a server that is empty, fails a job or goes away."""

from contextlib import suppress
from types import SimpleNamespace

from playwright.sync_api import Error, expect

from app.serving.embedded_store import store_of
from tests.published import TRAILS, WALKS
from tests.service.harness import eventually, trailmill
from tests.service.sizes import await_run, lasting
from tests.web.browsing import button, download, go_to, refusal, reproduce, sign_in, token_for
from worker.enumeration import to_bfile


def test_a_token_is_asked_for_kept_used_and_revoked(lab, gate, visit, tmp_path, require_program):
    ada, bob = token_for(lab, "ada"), token_for(lab, "bob")
    server = lab.serve("--require-token", launcher=gate.launcher)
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

    gate.hold()
    server.submit(lasting(120), headers={"Authorization": f"Bearer {bob}"})
    go_to(page, "Count")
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


def test_every_tab_follows_the_token_even_while_the_server_is_down(lab, visit):
    ada, server = token_for(lab, "ada", "--admin"), lab.serve()
    first = visit(server, "/#/analyse")
    terms = first.get_by_label("Terms", exact=True)
    terms.fill("1, 2, 3")
    first.get_by_text("Use a token").click()
    sign_in(first, ada)
    expect(terms).to_have_value("1, 2, 3")

    api = visit(server, "/docs")
    expect(api.locator("#identity")).to_contain_text("ada (admin)")
    api.get_by_text("/v1/analyses").click()
    button(api, "Try it out").click()
    api.get_by_label("Request content type").select_option("multipart/form-data")
    upload = {"name": "t.txt", "mimeType": "text/plain", "buffer": to_bfile(TRAILS[:11]).encode()}
    api.locator("[data-property-name=file] input[type=file]").set_input_files(upload)
    button(api, "Execute").click()
    expect(api.locator(".live-responses-table")).to_contain_text('"owner": "ada"')
    assert ada not in api.content()

    second, cached = visit(server), visit(server, "/#/analyse")
    second.get_by_label("Label (optional)").fill("a secret")
    expect(button(second, "Delete")).to_be_visible()
    cached.get_by_label("Terms", exact=True).fill("another")
    cached.goto(f"{server.url}/healthz")
    server.stop()
    button(first, "Forget token").click()
    # With no server, only the back/forward cache has it. The script must return before it goes.
    cached.evaluate("setTimeout(() => history.back(), 100)")
    script = """() => document.querySelector("#identity")?.textContent === ""
        && !document.querySelector("main :is(button, textarea)")
        && !/secret|another|1, 2/.test(JSON.stringify(sessionStorage))"""

    def is_signed_out(page):
        with suppress(Error):  # It may be on its way back.
            return page.evaluate(script)

    eventually(lambda: all(map(is_signed_out, (first, second, api, cached))))
    server.start()
    expect(terms).to_have_value("")
    expect(second.locator("#identity")).to_contain_text("local")
    expect(second.locator(".queue")).to_contain_text("ada")
    expect(button(second, "Delete")).to_have_count(0)


def test_a_job_whose_only_worker_was_killed_says_that_it_waits(lab, gate, visit):
    with store_of(lab.data_dir) as url:
        store, body = SimpleNamespace(url=url), lasting(20)
        gate.hold()
        worker, api = lab.worker(store, launcher=gate.launcher, lease_seconds=2), lab.api(store)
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
    page.get_by_label("Label (optional)").fill("typed during the outage")
    button(page, "Count").click()
    expect(refusal(page)).to_contain_text("No reply came")
    server.start()
    expect(banner).to_be_hidden()
    expect(page.locator("#refusal")).to_contain_text("the server answers now")
    expect(page.locator("#estimate")).to_contain_text("31 steps")
    expect(page.get_by_label("Label (optional)")).to_have_value("typed during the outage")

    # Long enough to outlast the heartbeat that reports its time.
    server.submit({"series": [str(count) for count in WALKS]}, "/v1/analyses")
    page.locator(".queue").get_by_role("link", name="Analysis of a series").click()
    expect(page.locator("main .status")).to_have_text("failed")
    expect(refusal(page)).to_contain_text("time limit of 0.1 s")
    page.get_by_text("Run again").click()
    expect(page.get_by_label("Terms", exact=True)).to_have_value("\n".join(map(str, WALKS)))
