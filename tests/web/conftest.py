"""Headless Chromium or, with TEST_BROWSER=firefox-esr or the like, an unpatched Firefox.

Playwright 1.60 can drive Firefox 153; 1.66 sends a command that even Firefox 157 lacks.
"""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

# The same engine, without the address bar that Chromium builds for every context.
SHELL = "chromium-headless-shell"
BROWSER = os.environ.get("TEST_BROWSER", SHELL if shutil.which(SHELL) else "chromium")
IS_FIREFOX = "firefox" in BROWSER
# With no GPU, emulating one costs more than drawing without.
PLAIN_DRAWING = ["--disable-gpu", "--disable-software-rasterizer"]
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PATIENCE_MS = 45_000


# Not for the session: Playwright keeps an event loop running, in the way of other tests' own.
@pytest.fixture(scope="module")
def browser(require_program, tmp_path_factory):
    program = require_program(BROWSER)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        if IS_FIREFOX:
            downloads = tmp_path_factory.mktemp("downloads")
            firefox = playwright.firefox.launch(
                channel="moz-firefox",
                executable_path=program,
                downloads_path=downloads,
                firefox_user_prefs={"dom.events.testing.asyncClipboard": True},
            )
            firefox.downloads = downloads
            yield firefox
        else:
            cache_off = ["--disable-back-forward-cache"]
            yield playwright.chromium.launch(
                executable_path=program, args=OFFLINE + PLAIN_DRAWING, ignore_default_args=cache_off
            )


@pytest.fixture
def visit(browser):
    """Opens a page of a server. A script's error, or a request to another host, fails the test."""
    clipboard = {"permissions": ["clipboard-read", "clipboard-write"]}
    context = browser.new_context(**({} if IS_FIREFOX else clipboard))
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def visit(server, path="/", plots=True):
        own = (f"{server.url}/", f"blob:{server.url}/", "data:")
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        if not plots:  # Drawing them is most of what an analysis's page costs.
            page.route("**/plotly.min.js", lambda route: route.abort())
        page.goto(server.url + path)
        return page

    yield visit
    context.close()
    assert faults == []
