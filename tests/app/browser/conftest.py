import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support.console import Console
from tests.support.shared import skip_or_fail

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Not for the session, because Playwright holds the thread's event loop while it runs.
@pytest.fixture(scope="module")
def window(api):
    """One for all tests, as opening another takes Chromium seconds."""
    path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        skip_or_fail("Chromium is not on the PATH, so the console was not tested")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield Console(browser.new_page(), api.url)


@pytest.fixture
def console(window):
    """Any error in the browser, or request to another server, fails the test."""
    window.forget()
    window.page.set_viewport_size({"width": 1100, "height": 600})
    yield window
    assert window.faults == []
