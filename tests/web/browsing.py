"""What a user does on the page."""

import subprocess

from tests.service.harness import environment


def button(page, name):
    return page.get_by_role("button", name=name)


def download(page, control):
    """The file's name and text."""
    with page.expect_download() as started:
        control.click()
    return started.value.suggested_filename, started.value.path().read_text()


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
