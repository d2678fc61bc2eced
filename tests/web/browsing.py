"""What a user does on the page."""

import re
import subprocess

from click.testing import CliRunner
from playwright.sync_api import expect

from app.cli import main
from tests.service.harness import environment, eventually


def button(page, name):
    """By whole words, as a job that another test left may have "recount" in its button's name."""
    return page.get_by_role("button", name=re.compile(rf"\b{re.escape(name)}\b"))


def go_to(page, view):
    page.get_by_role("navigation", name="Main").get_by_role("link", name=view).click()


def download(page, control):
    """The file's name and text."""
    if folder := getattr(page.context.browser, "downloads", None):  # Firefox sends no event.
        control.click()
        (file,) = eventually(lambda: _finished(list(folder.iterdir())))
        text = file.read_text()
        file.unlink()
        return file.name, text
    with page.expect_download() as started:
        control.click()
    return started.value.suggested_filename, started.value.path().read_text()


def _finished(files):
    return all(file.suffix != ".part" and file.stat().st_size for file in files) and files


def travel(page, steps):
    """Back or forward within the page. In Firefox, Playwright's go_back would wait for a load."""
    script = "(steps) => new Promise((done) => (onhashchange = () => done(), history.go(steps)))"
    page.evaluate(script, steps)


def copied(page, name):
    control = button(page, name).element_handle()
    control.click()
    control.wait_for_selector("xpath=self::*[text()='Copied']")
    return page.evaluate("navigator.clipboard.readText()")


def reproduce(page, directory, **settings):
    """What the page's curl commands print."""
    env = environment(**settings) | {"no_proxy": "127.0.0.1"}
    command = ["sh", "-ec", copied(page, "Copy commands")]
    run = subprocess.run(command, cwd=directory, env=env, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout


def fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    return page.evaluate("document.documentElement.scrollWidth") <= 360


def refusal(page):
    """The form's error, which must be the only one on the page, and in view."""
    shown = page.locator(".error:visible")
    expect(shown).to_be_in_viewport(ratio=0.99)
    return shown


def sign_in(page, token):
    page.get_by_label("Token", exact=True).fill(token)
    button(page, "Continue").click()
    expect(button(page, "Forget token")).to_be_visible()


def token_for(lab, name, *flags):
    run = CliRunner().invoke(main, ["token", "create", name, *flags, f"--data-dir={lab.data_dir}"])
    assert run.exit_code == 0, run.output
    return run.stdout.strip()


def whole_cells(page, width):
    """{heading: {n: text}} for the cells of the tables of counts that can be read in full."""
    page.set_viewport_size({"width": width, "height": 900})
    script = """async () => {
        for (const _ of "12") await new Promise(requestAnimationFrame);
        const columns = {};
        for (const cell of document.querySelectorAll(".counts td:not(:first-child)")) {
            const range = document.createRange();
            range.selectNodeContents(cell);
            const { left, right } = range.getBoundingClientRect();
            let isWhole = right <= innerWidth;
            for (let outer = cell; outer; outer = outer.parentElement) {
                const box = outer.getBoundingClientRect();
                isWhole &&= box.left <= left + 1 && right - 1 <= box.right;
            }
            if (!cell.textContent || !isWhole) continue;
            const heading = cell.closest("table").rows[0].cells[cell.cellIndex].textContent;
            (columns[heading] ??= {})[cell.parentElement.cells[0].textContent] = cell.textContent;
        }
        return columns;
    }"""
    return page.evaluate(script)
