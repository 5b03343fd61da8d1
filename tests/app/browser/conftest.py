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
def browser():
    path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        skip_or_fail("Chromium is not on the PATH, so the console was not tested")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OFFLINE)


@pytest.fixture
def console(browser, api):
    """A blank page. Any error in it, or request elsewhere, fails."""
    with browser.new_context(viewport={"width": 1366, "height": 800}) as context:
        driven = Console(context.new_page(), api.url)
        yield driven
        assert driven.faults == []
