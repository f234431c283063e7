"""The real dashboard on loopback, in headless Chromium."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextmanager
def served(folder):
    """Its address and its process."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "station", "-C", str(folder), "dashboard", "--port", str(port)]
    with subprocess.Popen(
        command, cwd=Path(__file__).parents[2], stdout=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(600):
                with socket.socket() as link:
                    if link.connect_ex(("127.0.0.1", port)) == 0 or server.poll() is not None:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", server
        finally:
            server.kill()


@contextmanager
def browsing(width=1366, height=900, **options):
    """A page, which fails if it asks for anything beyond loopback."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        window = browser.new_context(viewport={"width": width, "height": height}, **options)
        outside = []

        def refuse(route):
            outside.append(route.request.url)
            route.abort()

        window.route(lambda url: not url.startswith("http://127.0.0.1:"), refuse)
        window.set_default_timeout(60_000)
        yield window.new_page()
        browser.close()
    assert not outside


def settled(page, pause_ms=250):
    """Wait until the script has run to its end."""
    page.wait_for_selector("h1")
    for _ in range(2):
        page.wait_for_timeout(pause_ms)
        page.wait_for_selector('[data-test-script-state="notRunning"]')


def button(page, label):
    return page.locator("button:visible").filter(has=page.get_by_text(label, exact=True)).first


def press(page, label):
    button(page, label).click()
    settled(page)


def choose(page, label, option):
    field = page.get_by_role("combobox", name=label)
    # An open list closes when the page scrolls or is redrawn, so both must be over first.
    field.scroll_into_view_if_needed()
    settled(page)
    field.click()
    page.get_by_role("option", name=option).click()
    settled(page)


def click_picture(page, column, row):
    """At a pixel of the picker's picture."""
    canvas = page.locator("canvas[data-scale]")
    canvas.scroll_into_view_if_needed()
    scale, *middle = (float(canvas.get_attribute(f"data-{k}")) for k in ("scale", "column", "row"))
    box = canvas.bounding_box()
    x = box["x"] + box["width"] / 2 + (column - middle[0]) * scale
    page.mouse.click(x, box["y"] + box["height"] / 2 + (row - middle[1]) * scale)
    settled(page)
