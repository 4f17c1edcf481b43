import shutil

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


# Playwright keeps an event loop running, which must end before other modules start theirs.
@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = next(filter(None, map(shutil.which, BROWSERS)), None)
    if chromium is None:
        pytest.skip("no Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)
