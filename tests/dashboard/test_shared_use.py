"""Two tabs, double clicks, reloads and data that change meanwhile, in a real browser."""

import pytest
from playwright.sync_api import expect

from station.folder import Station
from storage import ledger
from tests import stations
from tests.dashboard.browser import CHROMIUM, browsing, button, press, served, settled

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
