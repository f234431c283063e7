"""Each page on ten years of history, in a real browser: python -m benchmarks.dashboard [DIR]."""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks import decade
from benchmarks.common import resident_mb
from dashboard.app import PAGES
from dashboard.views.shoreline import PARTS
from tests.dashboard.browser import CHROMIUM, browsing, served, settled


def ready_s(page, label):
    """From the click until the script has ended and the page has been painted."""
    target = page.locator("header a, button").filter(has=page.get_by_text(label, exact=True)).first
    page.evaluate(
        """() => { window.ready = new Promise(done => {
            const app = document.querySelector('[data-test-script-state]');
            const watch = new MutationObserver(() => {
                if (app.dataset.testScriptState != 'notRunning') return;
                watch.disconnect();
                requestAnimationFrame(() => requestAnimationFrame(done));
            });
            watch.observe(app, {attributeFilter: ['data-test-script-state']});
        }) }"""
    )
    start = time.perf_counter()
    target.click()
    page.evaluate("window.ready")
    elapsed = time.perf_counter() - start
    settled(page)
    assert not page.get_by_text("Something went wrong").count(), label
    return elapsed


def main():
    if not CHROMIUM:
        print("Skipped: chromium is not installed")
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = decade.build(Path(sys.argv[1]) if sys.argv[1:] else Path(scratch))
        with served(folder) as (address, server), browsing() as page:
            page.goto(address)
            settled(page)
            labels = [*list(PAGES.values())[1:], "Now", "Shoreline", *list(PARTS)[1:], "Rates"]
            for visit in ("first", "second"):
                print(
                    f"{visit} visit:",
                    ", ".join(f"{label} {ready_s(page, label):.2f} s" for label in labels),
                )
            print(f"The server's peak: {resident_mb(True, server.pid):.0f} MB")


if __name__ == "__main__":
    main()
