"""Photograph the top of the demo's report for the README, after `make demo` and `make test`."""

import sys
from pathlib import Path

DOCS = Path(__file__).absolute().parent
sys.path.append(str(DOCS.parent / "tests"))

if __name__ == "__main__":
    from support.browser import chromium, report_in

    with chromium() as browser, report_in(browser, DOCS.parent / "demo") as page:
        page.wait_for_selector(".markers .behind", state="attached")
        page.locator(".model .beside").first.screenshot(path=DOCS / "barge.png")
