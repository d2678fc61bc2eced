"""Submitting a count, the queue, and a result."""

import json
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.published import REVISITS_AT_14, TRAILS, WALKS
from tests.service.sizes import lasting
from tests.web.browsing import (
    button,
    copied,
    download,
    fits_a_phone,
    go_to,
    refusal,
    reproduce,
    travel,
    whole_cells,
)
from worker.enumeration import to_bfile, to_csv
from worker.problems import OBSERVABLES, PROBLEMS

HTML = """<img src=x onerror="document.title='x'"><b>'$(id)'</b></td>&amp;""" + "W" * 100


@pytest.fixture
def long_job(server):
    job = server.submit(lasting(120) | {"label": HTML})
    yield job
    server.cancel(job)


def test_a_keyboard_alone_gets_from_the_form_to_the_counts(server, visit):
    page = visit(server)
    page.get_by_label("Steps", exact=True).focus()
    for key in ("ArrowRight", "Tab"):
        page.keyboard.press(key)
    expect(page.get_by_label("Width M")).to_have_value("7")
    page.keyboard.type("5")
    expect(page.locator("#estimate")).to_contain_text(re.compile(r"23 steps: .* s and .*iB"))
    page.keyboard.press("Enter")
    expect(page.locator(".counts td:last-child")).to_have_text(list(map(str, TRAILS[:24])))
    travel(page, -1)
    expect(page.locator("#estimate")).to_contain_text("23 steps: already computed")


def test_a_size_changes_only_when_it_is_typed(server, visit):
    page = visit(server)
    steps, width = page.get_by_label("Number of steps"), page.get_by_label("Width M")
    steps.fill("40")
    steps.hover()
    page.mouse.wheel(0, 100)
    page.get_by_label("Width", exact=True).check()
    expect(width).to_have_value("10")
    expect(page.locator("#estimate")).to_contain_text("43 steps")
    page.get_by_label("Steps", exact=True).check()
    expect(steps).to_have_value("40")
    page.get_by_label("Width", exact=True).check()
    width.fill("5")
    page.reload()
    page.get_by_label("Steps", exact=True).check()
    expect(steps).to_have_value("23")


def test_a_request_that_cannot_run_says_why_once_before_it_is_sent(server, visit):
    page = visit(server)
    estimate, steps = page.locator("#estimate"), page.get_by_label("Number of steps")
    most = server.submit({"model": "trails", "steps": 127}, "/v1/estimates")["largest_steps"]
    for size in ("127", "5000"):
        steps.fill(size)
        expect(button(page, f"Use {most} steps")).to_be_visible()
        button(page, "Count").click()
        expect(steps).to_be_focused()
        expect(refusal(page)).to_contain_text("Too large")
    expect(refusal(page)).not_to_contain_text("127")
    button(page, f"Use {most} steps").click()
    expect(estimate).to_contain_text(re.compile(r"steps: about .* and .*iB"))

    steps.fill("9")
    fold, modulus = page.locator("summary"), page.get_by_label("Modulus")
    fold.click()
    modulus.fill("2^64")
    expect(estimate).to_contain_text(f"9 steps mod {2**64}")
    page.reload()
    expect(fold).to_contain_text("Modulus: 2^64", use_inner_text=True)
    fold.click()
    modulus.fill("2^64+1")
    expect(refusal(page)).to_contain_text("“Modulus” must be")
    fold.click()
    expect(fold).to_contain_text("Modulus: 2^64+1", use_inner_text=True)
    button(page, "Count").click()
    expect(modulus).to_be_focused()
    expect(modulus).to_have_attribute("aria-invalid", "true")


def test_a_slow_link_makes_one_job_and_takes_nobody_anywhere(server, visit):
    page, held = visit(server), []
    page.route("**/v1/jobs", lambda route: held.append(route))
    page.get_by_label("Number of steps").fill("3")
    label = page.get_by_label("Label (optional)")
    label.fill("slow link")
    with page.expect_request("**/v1/jobs"):
        label.press("Enter")
    label.press("Enter")
    key = {"Idempotency-Key": held[0].request.headers["idempotency-key"]}
    server.submit({"model": "trails", "steps": 3, "label": "slow link"}, headers=key)
    held[0].abort()  # The job is stored, and the reply is lost.
    expect(refusal(page)).to_contain_text("may have been stored")
    expect(refusal(page)).to_contain_text("the server answers now")

    with page.expect_request("**/v1/jobs"):
        label.press("Enter")
    go_to(page, "Analyse")
    expect(page.locator("h1")).to_have_text("Analyse a series")
    held[1].continue_()
    expect(page.locator("#notices")).to_contain_text("Submitted: Trails to 3 steps")
    expect(page.locator("h1")).to_have_text("Analyse a series")
    assert (len(held), server.get("/v1/jobs", label="slow link")["total"]) == (2, 1)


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
    page.get_by_label("Modulus").fill("2^64 - 1")
    page.get_by_label("Add P, Q").check()
    button(page, "Count").click()
    expect(page.locator("h1")).to_have_text(f"Trails to 7 steps mod {2**64 - 1}, with components")
    page.get_by_text(re.compile("^R: ")).click()
    expect(page.locator("details[open] tbody tr").nth(1).locator("td")).to_have_text(list("1225"))
    expect(button(page, "Analyse")).to_have_count(0)
    expect(page.get_by_text("even where they look like exact")).to_be_visible()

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
    expect(page.locator("#workers a")).to_have_text(row.get_by_role("link").inner_text())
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
    expect(row).to_contain_text("cancelled by local")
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

    page.locator(".queue").get_by_role(
        "link", name=f"to {long_job['request']['steps']} steps"
    ).first.click()
    page.once("dialog", lambda question: question.accept())
    expect(page.get_by_text("The job goes on")).to_be_visible()
    button(page, "Cancel").click()
    expect(page.locator(".status")).to_have_text("cancelled")
    expect(page.locator("h1")).to_be_focused()
    button(page, "Run again").click()
    expect(page.get_by_label("Number of steps")).to_have_value(str(long_job["request"]["steps"]))
    expect(page.get_by_label("Label (optional)")).to_have_value(HTML)


def test_the_queue_keeps_its_search_and_page_and_never_ends_on_an_empty_one(server, visit):
    for number in range(17):
        server.result(server.submit({"model": "polygons", "steps": 2, "label": f"Paged {number}."}))
    server.submit({"model": "walks", "steps": 2, "label": "paged too"})
    page = visit(server)
    page.on("dialog", lambda question: question.accept())
    rows = page.locator(".queue tbody tr")
    page.get_by_label("Search labels").fill("paged")
    expect(page.get_by_text("18 jobs found")).to_be_visible()
    page.get_by_role("combobox", name="Model").select_option("polygons")
    expect(page.get_by_text("17 jobs found")).to_be_visible()
    button(page, "Older").click()
    for back in (lambda: travel(page, -1), page.get_by_text("Back to the queue").click):
        expect(rows).to_have_count(2)
        rows.first.get_by_role("link").click()
        expect(page.locator(".counts")).to_be_visible()
        back()
    expect(rows).to_contain_text(["Paged 1.", "Paged 0."])
    expect(page.get_by_label("Search labels")).to_have_value("paged")

    button(rows.first, "Delete").click()
    expect(rows).to_have_count(1)
    expect(rows.get_by_role("link")).to_be_focused()
    button(rows, "Delete").click()
    expect(rows).to_have_count(15)
    expect(page.locator(".queue a:focus")).to_have_count(1)
    page.get_by_role("combobox", name="Kind").select_option("analysis")
    expect(page.get_by_text("No job matches")).to_be_visible()


def test_unknown_addresses_say_so(server, visit):
    page = visit(server, "/#/jobs/0123456789abcdef")
    expect(page.get_by_text("there is no job with the id")).to_be_visible()
    page.goto(f"{server.url}/#/nowhere")
    expect(page.get_by_text("No such page")).to_be_visible()


def test_only_the_pages_own_files_are_served(server):
    assert "frame-ancestors 'none'" in server.http.get("/").headers["content-security-policy"]
    for path in ("/static/%2e%2e/routes.py", "/static/js", "/static/%00", "/lib/widgetbundle.js"):
        assert server.http.get(path).status_code == 404


def test_every_problem_can_be_chosen_and_nothing_else(server, visit):
    page = visit(server)
    page.get_by_label("Number of steps").fill("6")
    # In one call, as there are many.
    choose = """(names) => {
        const find = (selector) => [...document.querySelectorAll(`input${selector}`)];
        for (const [name, value] of names) find(`[name=${name}][value=${value}]`)[0]?.click();
        return find("[type=radio]:enabled").map(({ name, value }) => [name, value]);
    }"""
    for problem in PROBLEMS:
        offered = page.evaluate(choose, list(problem.names.items()))
        possible = PROBLEMS
        for field, name in problem.names.items():
            shown = {value for each, value in offered if each == field} or {name}
            assert shown == {each.names[field] for each in possible}
            possible = [each for each in possible if each.names[field] == name]
        measures = [value for field, value in offered if field == "observable" and value]
        assert measures == [name for name, each in OBSERVABLES.items() if each.suits(problem)]

    button(page, "Count").click()
    result = server.result(server.submit(problem.fields | {"steps": 6}))
    expect(page.locator(".counts td:last-child")).to_have_text(result["counts"])
    title = page.locator("h1").inner_text()
    assert title.lower() == f"{problem.title} to 6 steps".replace("_", " ")
    page.goto(f"{server.url}/#/series?{urlencode(problem.names)}")
    expect(page.locator(".library li")).to_contain_text([title])
    button(page, f"Extend {title}").click()
    expect(page.locator("#estimate")).to_contain_text(re.compile(r"^[78] steps: "))


def test_a_table_is_counted_explained_and_confirmed(server, visit):
    page = visit(server)
    page.get_by_label("Revisits", exact=True).check()
    page.get_by_label("Walks", exact=True).check()
    expect(page.get_by_label("Revisits", exact=True)).to_be_disabled()
    expect(page.get_by_label("Nothing", exact=True)).to_be_checked()

    page.get_by_label("Trails", exact=True).check()
    page.get_by_label("Revisits", exact=True).check()
    page.get_by_label("Number of steps").fill("14")
    page.get_by_label("Label (optional)").fill("mine")
    button(page, "Count").click()
    expect(page.locator("h1")).to_have_text("Trails to 14 steps, with revisits")
    last_row = page.locator(".counts").nth(1).locator("tbody tr").last.locator("td")
    expect(last_row).to_have_text(["14", *map(str, REVISITS_AT_14)])
    expect(page.get_by_text("n + 1 − m distinct sites")).to_be_visible()
    expect(page.locator("#confirmed")).to_contain_text("Not yet")
    assert fits_a_phone(page)
    on_a_phone = whole_cells(page, 320)
    assert [on_a_phone[f"m = {m}"]["14"] for m in range(5)] == list(map(str, REVISITS_AT_14))

    button(page, "Confirm").click()
    expect(page.locator("#estimate")).to_contain_text("the recount alone")
    button(page, "Count").click()
    expect(page.locator("#confirmed")).to_have_text("Confirmed by a recount to 14 steps.")
    assert '"observable":"revisits","confirm":true' in copied(page, "Copy commands")
    assert download(page, button(page, "b-file"))[0] == "trails-revisits-14.txt"
    expect(page.get_by_text("mine", exact=True)).to_be_visible()
    travel(page, -1)
    expect(page.get_by_label("Revisits", exact=True)).to_be_checked()
    expect(page.get_by_label("Confirm by")).not_to_be_checked()


def test_the_form_follows_the_lattice_and_the_ensemble(server, visit):
    page = visit(server)
    contacts = page.get_by_label("Surface contacts", exact=True)
    page.get_by_label("Honeycomb", exact=True).check()
    expect(page.get_by_label("Half plane", exact=True)).to_be_disabled()
    expect(contacts).to_be_disabled()
    page.get_by_label("Square", exact=True).check()
    page.get_by_label("Half plane", exact=True).check()
    page.get_by_label("Walks", exact=True).check()
    contacts.check()
    page.get_by_label("Number of steps").fill("4")
    button(page, "Count").click()
    last_row = page.locator(".counts").nth(1).locator("tbody tr").last.locator("td")
    expect(last_row).to_have_text(["4", "19", "16", "10", "2", "2"])
    expect(page.get_by_text("m steps end on the wall")).to_be_visible()
    assert '"ensemble":"half_plane"' in copied(page, "Copy commands")
