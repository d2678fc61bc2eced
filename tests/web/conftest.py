"""Headless Chromium or, with TEST_BROWSER=firefox or firefox-esr, that program."""

import os

import pytest
from playwright.sync_api import expect, sync_playwright

BROWSER = os.environ.get("TEST_BROWSER", "chromium")
IS_FIREFOX = "firefox" in BROWSER
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE_MS = 45_000


# Not for the session: Playwright keeps an event loop running, in the way of other tests' own.
@pytest.fixture(scope="module")
def browser(require_program):
    program = require_program(BROWSER)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        if IS_FIREFOX:  # This channel drives an unpatched Firefox, through WebDriver BiDi.
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=program)
        else:
            cache_off = ["--disable-back-forward-cache"]
            yield playwright.chromium.launch(
                executable_path=program, args=OFFLINE, ignore_default_args=cache_off
            )


@pytest.fixture
def visit(browser):
    """Opens a page of a server. A script's error, or a request to another host, fails the test."""
    clipboard = [] if IS_FIREFOX else ["clipboard-read", "clipboard-write"]
    context = browser.new_context(permissions=clipboard)
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def visit(server, path="/"):
        own = (f"{server.url}/", f"blob:{server.url}/", "data:")
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        page.goto(server.url + path)
        return page

    yield visit
    context.close()
    assert faults == []
