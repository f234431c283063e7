"""Three whole jobs, in a real browser."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from station.folder import Station
from storage import calibrations
from tests import stations
from tests.commands import exported, read_csv, run
from tests.dashboard.browser import CHROMIUM, browsing, click_picture, press, served, settled
from tests.station.jobs.calibrate.test_calibrate import pixels, table
from tests.stations import EAST, NORTH

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("journeys")
    folder = stations.build(scratch / "station")
    for preset in ("c1", "c2"):
        run("-C", folder, "ingest", stations.save(scratch / "in", stations.picture(), preset))
    run("-C", folder, "import", "lens", folder / "c1.json")
    run("-C", folder, "process")
    with served(folder) as (address, _), browsing(height=1100) as page:

        def go(name):
            page.goto(f"{address}/{name}")
            settled(page)
            return page

        yield folder, go


def test_download_a_history_after_finding_it_on_the_map(site):
    folder, go = site
    page = go("shoreline")
    page.get_by_text("Water (m)").wait_for()
    settled(page)
    box = page.locator(".scatterlayer .point").nth(4).bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    # Plotly loses a click that comes at once after the pointer does.
    page.locator(".hoverlayer").get_by_text("south").wait_for()
    settled(page, 1000)
    page.mouse.click(*middle, delay=50)
    expect(page.get_by_label("Transect").first).to_have_value("south", timeout=60_000)
    page = go("export")
    press(page, "Prepare the file")
    with page.expect_download() as download:
        page.get_by_text("Download (").click()
    assert read_csv(Path(download.value.path())) == exported(folder, "positions")


def test_correct_a_line(site):
    folder, go = site
    page = go("review")
    page.get_by_text("Redraw", exact=True).click()
    settled(page)
    # The sea is at the top, so local x = 80 is row 40, and y falls from left to right.
    for column in (150, 190):
        click_picture(page, column, 40)
    press(page, "Replace this stretch")
    south, north = exported(folder, "positions")
    assert (south["origin"], float(south["position_m"])) == ("edited", pytest.approx(80, abs=0.5))
    assert float(north["position_m"]) == pytest.approx(60, abs=0.7)


def test_calibrate_by_clicking(site, tmp_path):
    folder, go = site
    page = go("setup")
    press(page, "4 Calibrate")
    page.locator("input[type=file]").first.set_input_files(
        table(tmp_path / "survey.csv", order=range(4))
    )
    settled(page, 500)
    press(page, "Import the points")
    for column, row in pixels(camera_x=63):
        click_picture(page, column, row)
    page.get_by_text("px RMS").wait_for()
    press(page, "Save this calibration")
    with Station(folder) as station:
        newest = calibrations.history(station.db)[-1]
    assert newest.reference_path
    assert np.array(newest.camera.pose.position) == pytest.approx(
        (EAST + 63, NORTH + 50, 100), abs=1
    )
