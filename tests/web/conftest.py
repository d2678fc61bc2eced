"""Headless Chromium."""

import pytest
from playwright.sync_api import expect, sync_playwright

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE_MS = 45_000


# Not for the session: Playwright keeps an event loop running, in the way of other tests' own.
@pytest.fixture(scope="module")
def browser(require_program):
    chromium = require_program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium,
            args=OFFLINE,
            ignore_default_args=["--disable-back-forward-cache"],
        )


@pytest.fixture
def visit(browser):
    """Opens a page of a server. A script's error, or a request to another host, fails the test."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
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
