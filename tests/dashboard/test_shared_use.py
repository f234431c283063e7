"""Two tabs, double clicks, reloads and data that change meanwhile, in a real browser."""

import pytest
from playwright.sync_api import expect

from station.folder import Station
from station.jobs import locks
from station.jobs.scheduler import camera_requests
from storage import control, ledger
from tests import stations
from tests.dashboard.browser import CHROMIUM, browsing, button, press, served, settled
from tests.stations import EAST, NORTH

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="no chromium")]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = stations.measured(tmp_path_factory.mktemp("shared") / "station")
    with served(folder) as (address, _), browsing() as first:
        tabs = first, first.context.new_page()

        def go(place, tab=0):
            tabs[tab].goto(f"{address}/{place}")
            settled(tabs[tab])
            return tabs[tab]

        yield folder, go


def new_entry(folder, level):
    stations.import_tide(folder, (0, level), (3600, level))
    with Station(folder) as station:
        return ledger.latest(station.db).id


def undone(folder, since):
    with Station(folder) as station:
        entries = ledger.entries(station.db)
    return [e.id for e in entries if e.undone_by and e.target is None and e.id >= since]


def test_an_undo_takes_back_the_entry_shown_and_no_other(site):
    folder, go = site
    older, shown = new_entry(folder, 0.3), new_entry(folder, 0.4)
    first, second = go("imports"), go("imports", tab=1)
    press(first, "Undo")
    expect(first.get_by_text(f"Undid entry {shown}")).to_be_visible()
    press(second, "Undo")
    expect(second.get_by_text("nothing was done")).to_be_visible()
    assert undone(folder, older) == [shown]

    # The tab now shows the older entry, when the command line adds another.
    new_entry(folder, 0.5)
    press(second, "Undo")
    expect(second.get_by_text("nothing was done")).to_be_visible()
    assert undone(folder, older) == [shown]


def test_a_double_click_acts_once(site):
    folder, go = site
    older, shown = new_entry(folder, 0.6), new_entry(folder, 0.7)
    page = go("imports")
    button(page, "Undo").dblclick(delay=60)
    expect(page.get_by_text(f"Undid entry {shown}")).to_be_visible()
    settled(page)
    assert undone(folder, older) == [shown]
    page.reload()
    settled(page)
    press(page, "Bring it back")
    assert undone(folder, older) == []


def test_the_second_half_of_a_slow_double_click_does_not_reach_the_next_button(site):
    """The page is drawn again between the two, with another mask's button in the same place."""
    folder, go = site
    ring = [[EAST, NORTH], [EAST + 5, NORTH], [EAST, NORTH + 5]]
    with (folder / "station.toml").open("a") as config:
        config.writelines(f'[[shoreline.masks]]\nname = "{n}"\npoints = {ring}\n' for n in "abc")
    page = go("setup?tab=Masks")
    press(page, "Remove")
    press(page, "Yes")
    expect(page.get_by_text("Removed the mask a")).to_be_in_viewport()
    box = button(page, "Remove").bounding_box()
    page.mouse.move(box["x"] + 9, box["y"] + 9)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    settled(page)
    expect(page.get_by_text("Remove the mask b?")).to_have_count(0)
    with Station(folder) as station:
        assert [mask.name for mask in station.config.shoreline.masks] == ["b", "c"]


def test_control_follows_the_station_by_itself_and_fits_a_phone(site):
    folder, go = site
    why = "the camera does not answer; " + "check its power and its cable, " * 4 + "then try again"
    stations.edit_config(folder, 'name = "c2"', 'name = "c2"\nvideo = "frames"')
    with locks.held(folder, "scheduler", ""), Station(folder) as station:
        page = go("control", tab=1)
        page.set_viewport_size({"width": 390, "height": 800})
        camera_requests.queue_round(station)
        expect(page.get_by_text("A round is waiting")).to_be_visible()
        expect(button(page, "Capture now")).to_be_disabled()
        control.set_switch(station.db, "heartbeat", {"camera": why})
        advice = page.get_by_text("then try again")
        expect(advice).to_be_in_viewport(ratio=1)
        press(page, "Cancel it")
        assert camera_requests.waiting_round(station) is None
        page.goto("about:blank")
    stations.edit_config(folder, '\nvideo = "frames"', "")


def test_reload_back_and_a_link_keep_the_place(site):
    page = site[1]("shoreline?transect=south")
    transect = page.get_by_role("combobox", name="Transect")
    expect(transect).to_have_value("south")
    for tab in ("Events", "Dates"):
        press(page, tab)
    page.reload()
    expect(page.get_by_text("First date")).to_be_visible()
    page.go_back()
    expect(page.get_by_text("No event is named yet")).to_be_visible()
    page.go_back()
    expect(transect).to_have_value("south")
    page.go_forward()
    expect(page.get_by_text("No event is named yet")).to_be_visible()
