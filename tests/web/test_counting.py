"""Submitting a count, the queue, and a result."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.published import REVISITS_AT_14, TRAILS, WALKS
from tests.service.sizes import lasting
from tests.web.browsing import button, copied, download, fits_a_phone, reproduce
from worker.enumeration import to_bfile, to_csv

HTML = """<img src=x onerror="document.title='x'"><b>'$(id)'</b></td>&amp;""" + "W" * 100


@pytest.fixture
def long_job(server):
    job = server.submit(lasting(120) | {"label": HTML})
    yield job
    server.cancel(job)


def test_a_keyboard_alone_gets_from_the_form_to_the_counts(server, visit):
    page = visit(server)
    page.get_by_label("Trails", exact=True).focus()
    for key in ("Tab", "ArrowRight", "Tab"):
        page.keyboard.press(key)
    expect(page.get_by_label("Width M")).to_have_value("7")
    page.keyboard.type("5")
    expect(page.locator("#estimate")).to_contain_text(re.compile(r"23 steps: .* s and .*iB"))
    page.keyboard.press("Enter")
    expect(page.locator(".counts td:last-child")).to_have_text(list(map(str, TRAILS[:24])))
    page.go_back()
    expect(page.locator("#estimate")).to_contain_text("23 steps: already computed")


def test_a_request_that_cannot_run_says_why_before_it_is_sent(server, visit):
    page = visit(server)
    estimate = page.locator("#estimate")
    page.get_by_label("Number of steps").fill("127")
    expect(estimate).to_contain_text("Too large")
    button(page, re.compile(r"Use \d+ steps")).click()
    expect(estimate).to_contain_text(re.compile(r"steps: about .* and .*iB"))

    page.get_by_text("Modulus and components").click()
    modulus = page.get_by_label("Modulus")
    modulus.fill("1")
    expect(estimate).to_contain_text("modulus must be")
    button(page, "Count").click()
    expect(modulus).to_be_focused()
    expect(modulus).to_have_attribute("aria-invalid", "true")


def test_counts_above_2_to_the_53_keep_every_digit(server, visit, tmp_path, require_program):
    counts = WALKS[:42]
    assert int(float(counts[-1])) != counts[-1]
    job = server.submit({"model": "walks", "steps": 41, "label": HTML})
    page = visit(server, f"/#/jobs/{job['id']}")
    expect(page.locator(".counts td:last-child")).to_have_text(list(map(str, counts)))

    result = server.result(job)
    expect(page.locator(".checks li")).to_have_count(len(result["checks"]))
    expect(page.get_by_text(f"trailmill {result['provenance']['version']}")).to_be_visible()
    expect(page.get_by_text(HTML)).to_be_visible()
    assert copied(page, "Copy counts") == to_bfile(counts)
    assert download(page, button(page, "b-file")) == ("walks-41.txt", to_bfile(counts))
    assert download(page, button(page, "CSV")) == ("walks-41.csv", to_csv(counts))
    assert json.loads(download(page, button(page, "JSON"))[1]) == result
    assert fits_a_phone(page)
    require_program("curl")
    assert reproduce(page, tmp_path) == to_bfile(counts)


def test_a_modulus_above_2_to_the_53_and_components(server, visit):
    page = visit(server)
    page.get_by_label("Number of steps").fill("7")
    page.get_by_text("Modulus and components").click()
    page.get_by_label("Modulus").fill(str(2**64 - 1))
    page.get_by_label("Add P, Q").check()
    button(page, "Count").click()
    expect(page.locator("h1")).to_have_text(f"Trails to 7 steps mod {2**64 - 1}, with components")
    page.get_by_text(re.compile("^R: ")).click()
    expect(page.locator("details[open] tbody tr").nth(1).locator("td")).to_have_text(list("1225"))
    expect(button(page, "Analyse")).to_have_count(0)

    # As over plain HTTP from another machine.
    page.evaluate("window.real = navigator.clipboard; delete Navigator.prototype.clipboard")
    button(page, "Copy counts").click()
    expect(button(page, "Copied")).to_be_visible()
    assert page.evaluate("real.readText()") == to_bfile(TRAILS[:8])


def test_the_queue_is_live_and_shows_a_label_as_text(server, visit, long_job):
    page = visit(server)
    row = page.locator(".queue tbody tr").first
    expect(row.get_by_text(HTML)).to_be_visible()
    expect(page.locator("main img, main b")).to_have_count(0)
    expect(row).to_contain_text(re.compile(r"local.*running \d+%, ETA \d"))
    expect(page.locator("#workers")).to_contain_text(re.compile(r"[1-9]\d* of \d+ cores? busy"))
    assert fits_a_phone(page)

    cancel, bar = button(row, "Cancel"), row.locator("progress")
    cancel.focus()
    expect(bar).not_to_have_attribute("value", bar.get_attribute("value"))
    expect(cancel).to_be_focused()

    page.once("dialog", lambda question: question.dismiss())
    page.keyboard.press("Enter")
    assert server.job(long_job, wait=0.3)["status"] == "running"
    page.once("dialog", lambda question: question.accept())
    page.keyboard.press("Enter")
    expect(row).to_contain_text("cancelled")
    expect(row.get_by_role("link")).to_be_focused()
    assert server.job(long_job)["status"] == "cancelled"


def test_an_old_running_job_stays_on_top_of_newer_ones(server, visit, long_job):
    for number in range(20):
        last = server.submit({"model": "walks", "steps": 2, "label": f"small {number}."})
    server.result(last)
    page = visit(server)
    expect(page.get_by_text("small 19.")).to_be_visible()
    expect(page.locator(".queue tbody tr").first).to_contain_text(HTML)
    expect(page.get_by_text("small 0.")).to_have_count(0)
    button(page, "Older").click()
    expect(page.get_by_text("small 0.")).to_be_visible()

    page.get_by_role("link", name=f"to {long_job['request']['steps']} steps").first.click()
    page.once("dialog", lambda question: question.accept())
    expect(page.get_by_text("The job goes on")).to_be_visible()
    button(page, "Cancel").click()
    expect(page.locator(".status")).to_have_text("cancelled")


def test_unknown_addresses_say_so(server, visit):
    page = visit(server, "/#/jobs/0123456789abcdef")
    expect(page.get_by_text("there is no job with the id")).to_be_visible()
    page.goto(f"{server.url}/#/nowhere")
    expect(page.get_by_text("No such page")).to_be_visible()


def test_the_api_documentation_works_offline(server, visit):
    page = visit(server, "/docs")
    page.get_by_text("/healthz").click()
    button(page, "Try it out").click()
    button(page, "Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"status": "ok"')


def test_only_the_pages_own_files_are_served(server):
    assert "frame-ancestors 'none'" in server.http.get("/").headers["content-security-policy"]
    for path in ("/static/%2e%2e/routes.py", "/static/js", "/static/%00", "/lib/widgetbundle.js"):
        assert server.http.get(path).status_code == 404


def test_the_form_offers_what_each_model_has_and_the_result_shows_it(server, visit):
    page = visit(server)
    page.get_by_label("Revisits", exact=True).check()
    page.get_by_label("Walks", exact=True).check()
    expect(page.get_by_label("Revisits", exact=True)).to_be_disabled()
    expect(page.get_by_label("Nothing", exact=True)).to_be_checked()
    page.get_by_label("Closed trails", exact=True).check()
    expect(page.get_by_label("End to end", exact=True)).to_be_hidden()

    page.get_by_label("Trails", exact=True).check()
    page.get_by_label("Revisits", exact=True).check()
    page.get_by_label("Number of steps").fill("14")
    button(page, "Count").click()
    expect(page.locator("h1")).to_have_text("Trails to 14 steps, with revisits")
    last_row = page.locator(".counts").nth(1).locator("tbody tr").last.locator("td")
    expect(last_row).to_have_text(["14", *map(str, REVISITS_AT_14)])
    expect(page.locator("#confirmed")).to_contain_text("Not yet")
    assert fits_a_phone(page)

    button(page, "Confirm").click()
    expect(page.locator("#estimate")).to_contain_text("the recount alone")
    button(page, "Count").click()
    expect(page.locator("#confirmed")).to_have_text("Confirmed by a recount to 14 steps.")
    assert '"observable":"revisits","confirm":true' in copied(page, "Copy commands")
    assert download(page, button(page, "b-file"))[0] == "trails-revisits-14.txt"
