"""Whole jobs, in a real browser."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from station.folder import Station
from station.jobs.display.password import remove_password, set_password
from storage import calibrations, transects
from tests import stations
from tests.commands import exported, read_csv, run
from tests.dashboard.browser import (
    CHROMIUM,
    browsing,
    button,
    choose,
    click_picture,
    press,
    served,
    settled,
)
from tests.station.jobs.calibrate.test_calibrate import pixels, table
from tests.stations import EAST, NORTH

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="no chromium")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("journeys")
    folder = stations.build(scratch / "station")
    for preset in ("c1", "c2"):
        run("-C", folder, "ingest", stations.save(scratch / "in", stations.picture(), preset))
    run("-C", folder, "import", "lens", folder / "c1.json")
    run("-C", folder, "process")
    with served(folder) as (address, _), browsing(height=1100) as page:

        def go(name, width=1366):
            page.set_viewport_size({"width": width, "height": 1100})
            page.goto(f"{address}/{name}")
            settled(page)
            return page

        yield folder, go


def test_download_a_history_after_finding_it_on_the_map(site, tmp_path):
    folder, go = site
    page = go("shoreline")
    page.get_by_text("Position (m seaward)").wait_for()
    settled(page)
    box = page.locator(".st-key-rate-map .scatterlayer .point").nth(4).bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    # Plotly loses a click that comes at once after the pointer does.
    page.locator(".hoverlayer").get_by_text("south").wait_for()
    settled(page, 1000)
    page.mouse.click(*middle, delay=50)
    expect(page.get_by_label("Transect").first).to_have_value("south", timeout=60_000)
    # The charts of the last run linger until this one has drawn its own.
    settled(page)
    expect(page.locator(".js-plotly-plot")).to_have_count(2, timeout=60_000)
    series, plan = (chart.bounding_box() for chart in page.locator(".js-plotly-plot").all())
    assert series["x"] + series["width"] <= plan["x"] and series["y"] < plan["y"] + plan["height"]
    page = go("export")
    page.get_by_test_id("stDataFrame").wait_for()
    press(page, "Prepare the file")
    with page.expect_download() as download:
        page.get_by_text("Download with its notes").click()
    shutil.unpack_archive(download.value.path(), tmp_path, "zip")
    assert read_csv(tmp_path / "positions.csv") == exported(folder, "positions")
    assert "vertical_datum" in (tmp_path / "positions.csv.json").read_text()


def test_correct_a_line(site):
    folder, go = site
    page = go("review")
    page.get_by_text("Redraw", exact=True).click()
    settled(page)
    # The sea is at the top, so local x = 80 is row 40, and y falls from left to right.
    for column in (150, 190):
        click_picture(page, column, 40)
    expect(button(page, "Accept")).to_be_disabled()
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
    page.get_by_text("To be stored: 6 points").wait_for()
    press(page, "Import the points")
    for number, (column, row) in enumerate(pixels(camera_x=63)):
        click_picture(page, column, row)
        if number == 1:
            # A round that comes meanwhile neither changes the picture nor erases the picks.
            later = stations.save(tmp_path / "in", stations.picture(40), time=stations.NOON + 9000)
            run("-C", folder, "ingest", later)
    page.get_by_text("Picked: 6").wait_for()
    page.get_by_text("The points fit to").wait_for()
    expect(button(page, "Save this calibration")).to_be_disabled()
    choose(page, "In force for", "All images")
    press(page, "Save this calibration")
    with Station(folder) as station:
        newest = calibrations.history(station.db)[-1]
    assert newest.reference_path
    assert np.array(newest.camera.pose.position) == pytest.approx(
        (EAST + 63, NORTH + 50, 100), abs=1
    )


def test_the_images_controls_fold_into_even_rows_on_a_phone(site):
    page = site[1]("images", width=390)
    controls = page.locator('[class*="st-key-round-controls"] > *')
    expect(controls).to_have_count(5, timeout=60_000)
    # The fields' own code is loaded after the page's.
    for field, count in (("stDateInput", 1), ("stSelectbox", 2), ("stButton", 2)):
        expect(controls.get_by_test_id(field)).to_have_count(count, timeout=60_000)
    preset, day, time, earlier, later = (each.bounding_box() for each in controls.all())
    assert preset["y"] < day["y"] == time["y"] < earlier["y"] == later["y"]
    assert preset["x"] + preset["width"] <= 390


def test_take_the_proposed_grid_and_transects(site):
    folder, go = site
    page = go("setup")
    press(page, "5 Grid")
    press(page, "Propose from the views")
    page.get_by_text("shore found").wait_for()
    # The painted beach faces east, and the angle is rounded to a degree.
    facing = page.get_by_label("The beach faces (degrees)").input_value()
    assert float(facing) == pytest.approx(90, abs=2)
    press(page, "8 Transects")
    page.get_by_text("Cast new ones").click()
    settled(page)
    page.get_by_label("Spacing (m)").fill("45")
    page.keyboard.press("Enter")
    # The line is 200 m long, and up to 40 m more if a stretch of it has been redrawn.
    drawn = int(page.get_by_text(re.compile("^[56] transects from the first")).inner_text()[0])
    settled(page)
    press(page, "Replace the transects")
    with Station(folder) as station:
        assert len(transects.load(station.db)) == drawn
    run("-C", folder, "undo")


def test_a_login_outlasts_a_reload_but_not_a_logout_or_a_new_password(site):
    folder, go = site

    def log_in(page, secret):
        page.get_by_label("Operator password", exact=True).fill(secret)
        press(page, "Log in")
        page.wait_for_function("localStorage.getItem('strandline-login')")
        return page.evaluate("localStorage.getItem('strandline-login')")

    def is_refused(page):
        page.wait_for_function("!localStorage.getItem('strandline-login')")
        settled(page)
        return page.get_by_label("Operator password", exact=True).count() == 1

    set_password(folder, "first password")
    try:
        token = log_in(go("control"), "first password")
        page = go("control")
        page.get_by_text("Log out").wait_for()
        settled(page)
        assert page.url.endswith("/control")
        press(page, "Log out")
        assert is_refused(page)
        page.evaluate("token => localStorage.setItem('strandline-login', token)", token)
        assert is_refused(go("control"))
        log_in(page, "first password")
        set_password(folder, "second password")
        assert is_refused(go("control"))
    finally:
        remove_password(folder)
