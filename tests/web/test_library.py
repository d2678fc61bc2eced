"""The lab's series: importing, browsing and publishing them."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.published import TRAILS
from tests.service.harness import Lab
from tests.web.browsing import (
    button,
    copied,
    download,
    fits_a_phone,
    go_to,
    refusal,
    sign_in,
    token_for,
    travel,
    whole_cells,
)
from worker.enumeration import to_bfile

SERIES = Path(__file__).parents[2] / "docs" / "series"
DISTANCES = SERIES / "walks-end_to_end.json"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("library")) as lab:
        token = token_for(lab, "ada", "--admin")
        yield lab.serve(), token


def upload(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def test_an_admin_imports_confirms_and_removes_a_series(site, visit):
    server, token = site
    page = visit(server, "/#/series", plots=False)
    expect(page.get_by_text("An admin can import")).to_be_visible()
    page.get_by_text("Use a token").click()
    sign_in(page, token)
    files = page.get_by_label("Files")
    claim = "# confirmed by an independent recount to 25 steps\n"
    wrong = [*TRAILS[:20], TRAILS[20] + 8]
    files.set_input_files(
        [upload("good.txt", claim + to_bfile(TRAILS[:26])), upload("bad.txt", to_bfile(wrong))]
    )
    page.get_by_label("Where they are from").fill("<b>the cluster")
    button(page, "Import").last.click()
    expect(refusal(page)).to_contain_text('"bad.txt": the file differs')
    expect(refusal(page)).to_contain_text("first at n = 20")
    expect(page.get_by_text("Imported: Trails to 25 steps, from good.txt")).to_be_visible()

    longest, imports = page.locator(".library").all()
    row = longest.locator("li", has_text="Trails to 25 steps")
    for told in ("A006817", "Not yet confirmed", "by ada", "<b>the cluster", "The file claims"):
        expect(row).to_contain_text(told)
    for label, form, suffix in ("OEIS", "oeis", "oeis.txt"), ("LaTeX", "latex", "tex"):
        served = server.http.get("/v1/series/trails", params={"format": form}).text
        assert download(page, button(row, label)) == (f"trails-25.{suffix}", served)
    assert fits_a_phone(page)

    button(row, "Extend").click()
    expect(page.get_by_label("Number of steps")).to_have_value("27")
    travel(page, -1)
    row.get_by_role("link", name="Analyse").click()
    page.get_by_text("More options").click()
    page.get_by_label("Orders").fill("1")
    button(page, "Analyse").click()
    expect(page.locator("h1")).to_have_text("Analysis of trails, 26 terms")
    expect(page.locator(".origin")).to_contain_text("Imported by ada")

    go_to(page, "Series")
    button(row, "Confirm").click()
    expect(page.locator("#estimate")).to_contain_text("the recount alone")
    button(page, "Count").click()
    expect(page.locator("#confirmed")).to_contain_text("Confirmed by a recount")
    go_to(page, "Series")
    expect(row).to_contain_text("Confirmed by a recount")

    page.once("dialog", lambda question: question.accept())
    button(imports, "Remove Trails to 25").click()
    expect(button(imports, "Remove Trails to 25")).to_have_count(0)
    assert "trails" not in [each["title"] for each in server.get("/v1/series")["imports"]]


def test_no_number_is_shown_in_part_at_any_width(site, visit):
    server, token = site
    admin = {"Authorization": f"Bearer {token}"}
    server.http.post("/v1/series?source=docs", content=DISTANCES.read_bytes(), headers=admin)
    page = visit(server, "/#/series?model=walks")
    expect(page.get_by_text("Trails to")).to_have_count(0)
    page.get_by_role("link", name="steps, with end to end").first.click()
    expect(page.get_by_text("squared distance between the ends")).to_be_visible()
    expect(page.get_by_text("are the file's word")).to_be_visible()
    assert copied(page, "Copy counts").startswith("# Imported by ada")

    def require_whole(result, suffix=""):
        expected = {
            heading + suffix: {str(n): value for n, value in enumerate(result[name])}
            for heading, name in (("walks", "counts"), ("end to end", "end_to_end"))
        }
        for width in (1920, 1280, 870, 600, 320):
            assert whole_cells(page, width) == expected, width

    require_whole(json.loads(DISTANCES.read_text()))
    body = {"model": "walks", "steps": 61, "observable": "end_to_end", "modulus": str(2**64)}
    job = server.submit(body)
    page.goto(f"{server.url}/#/jobs/{job['id']}")
    expect(page.get_by_text("These are residues")).to_be_visible()
    expect(page.locator(".origin")).to_contain_text("from docs")
    require_whole(server.result(job), f" mod {2**64}")
