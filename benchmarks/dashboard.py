"""Each page on ten years of history: python -m benchmarks.dashboard [DIR] [--no-browser].

The server's CPU time is given beside the time to paint, as it holds on a busy machine too.
With --no-browser the pages' scripts are run in this process, and only their CPU time is given.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import dashboard.app
from benchmarks import decade
from benchmarks.common import resident_mb
from dashboard.app import PAGES
from dashboard.views.shoreline import PARTS
from station.jobs.display.server import FOLDER_VARIABLE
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


def cpu_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def in_browser(folder):
    with served(folder) as (address, server), browsing() as page:
        page.goto(address)
        settled(page)
        labels = [*list(PAGES.values())[1:], "Now", "Shoreline", *list(PARTS)[1:4], "Rates"]
        for visit in ("first", "second"):
            for label in labels:
                before = cpu_s(server.pid)
                painted = ready_s(page, label)
                used = cpu_s(server.pid) - before
                print(f"{label}, {visit} visit: {painted:.2f} s, with {used:.2f} s of server CPU")
        print(f"The server's peak: {resident_mb(True, server.pid):.0f} MB")


def without_browser(folder):
    """The floor is the menu with a page that finds no station."""
    from streamlit.testing.v1 import AppTest

    def run_s(where, name, part=None):
        os.environ[FOLDER_VARIABLE] = str(where)
        app = AppTest.from_file(dashboard.app.__file__, default_timeout=600)
        app.switch_page(f"views/{name}.py")
        if part:
            app.query_params["tab"] = part
        start = time.process_time()
        app.run()
        assert not app.exception and not any("went wrong" in each.value for each in app.text), name
        tabs = app.button_group[0].options if app.button_group else []
        return time.process_time() - start, tabs

    print(f"Loading the libraries: {run_s(folder / 'none', 'now')[0]:.2f} s of CPU")
    print(f"Floor: {run_s(folder / 'none', 'now')[0]:.2f} s of CPU")
    for name in PAGES:
        first, tabs = run_s(folder, name)
        print(f"{PAGES[name]}: {first:.2f} s of CPU, then {run_s(folder, name)[0]:.2f} s")
        for part in tabs[1:]:
            first, second = (run_s(folder, name, part)[0] for _ in range(2))
            print(f"{PAGES[name]}, {part}: {first:.2f} s of CPU, then {second:.2f} s")


def main():
    given = [Path(word) for word in sys.argv[1:] if word != "--no-browser"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = decade.build(given[0] if given else Path(scratch))
        (in_browser if CHROMIUM and "--no-browser" not in sys.argv else without_browser)(folder)


if __name__ == "__main__":
    main()
