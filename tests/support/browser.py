"""The system's Chromium, without a window, on a report."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
_FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL in software
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)


@contextmanager
def report_in(browser, folder, **options):
    """A project's drawn page, which may log no error and ask for no other file."""
    page = browser.new_page(viewport={"width": 1440, "height": 900}, **options)
    page.set_default_timeout(120_000)
    address, errors, requests = (folder / "results" / "report.html").as_uri(), [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error.stack))
    page.on("request", lambda request: requests.append(request.url))
    try:
        page.goto(address)
        for _ in range(2400):
            if errors or page.locator("body.drawn").count():
                break
            page.wait_for_timeout(50)
        assert not errors, errors
        yield page
        assert not errors, errors
        assert requests == [address], requests
    finally:
        page.close()


def settled(page):
    """Wait until a change has been drawn."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
