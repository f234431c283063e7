"""Pictures taken in Chromium."""

from dashboard.views.setup import STEPS
from docs.figures.files import save
from docs.figures.stations import Stations
from station.jobs.simulated.demo import REPORT
from tests.dashboard.browser import browsing, press, served, settled

_WIDTH_PX, _HEIGHT_PX = 1300, 1370
_PAINT_MS = 2500


def rate(stations: Stations) -> None:
    with browsing(760, 380) as page:
        page.set_content((stations.practice() / "T4.html").read_text("utf-8"))
        page.wait_for_selector(".legendtext")
        save(page.screenshot(), "rate.png")


def report(stations: Stations) -> None:
    """Its opening, beside its map, its pictures and its storms."""
    with browsing(1500, 880) as page:
        page.set_content((stations.managed() / REPORT).read_text("utf-8"))
        hidden = "section:first-of-type > :nth-child(n + 8), .chart:has(.axis), .pictures + small"
        columns = "max-width: none; padding: 1.5rem; height: 840px; columns: 2; gap: 3rem;"
        columns += "column-fill: auto"
        page.add_style_tag(content=f"{hidden} {{ display: none }} body {{ {columns} }}")
        save(page.screenshot(), "report.jpg")


def dashboard(stations: Stations) -> None:
    with served(stations.managed()) as (address, _), browsing(_WIDTH_PX, _HEIGHT_PX) as page:
        page.set_default_timeout(240_000)
        page.goto(address)
        page.wait_for_selector(".js-plotly-plot")
        settled(page, _PAINT_MS)
        save(page.screenshot(), "dashboard.jpg")
        page.goto(f"{address}/shoreline?tab=Events&source=camera")
        page.wait_for_selector(".js-plotly-plot")
        settled(page, _PAINT_MS)
        save(page.screenshot(), "event.jpg")
        page.goto(f"{address}/setup")
        settled(page)
        for step in (name for name in STEPS if name[0].isdigit()):
            press(page, step)
            settled(page, _PAINT_MS)
            top = (
                page.locator("button:visible").filter(has_text=step).first.bounding_box()["y"] - 10
            )
            content = page.get_by_test_id("stMainBlockContainer").locator("> div").bounding_box()
            bottom = min(content["y"] + content["height"] + 10, _HEIGHT_PX)
            clip = {"x": 0, "y": top, "width": _WIDTH_PX, "height": bottom - top}
            save(page.screenshot(clip=clip), f"setup-{step[0]}.jpg")


def runup(stations: Stations) -> None:
    """With the typhoon's stack, which is the eighth."""
    with served(stations.demo()) as (address, _), browsing(_WIDTH_PX, 1330) as page:
        page.set_default_timeout(240_000)
        page.goto(f"{address}/runup?stack=8")
        page.wait_for_selector("text=Time in the stack")
        settled(page, _PAINT_MS)
        top = page.locator(".js-plotly-plot").first.bounding_box()["y"]
        clip = {"x": 0, "y": top, "width": _WIDTH_PX, "height": 1030}
        save(page.screenshot(clip=clip), "runup.jpg")
