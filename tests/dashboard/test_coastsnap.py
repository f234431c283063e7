from pathlib import Path

from streamlit.testing.v1 import AppTest

import dashboard
from station.jobs.display import server
from storage.control_points import Picks
from storage.files import checksum
from tests import painted_coast as coast
from tests.commands import run
from tests.station.jobs.coastsnap import toolbox
from tests.stations import NOON


def test_a_site_is_imported_and_an_unsolved_photograph_placed_by_hand(tmp_path, monkeypatch):
    root, folder = toolbox.build(tmp_path / "CoastSnap"), tmp_path / "station"
    toolbox.photograph(root, NOON, coast.picture(hills=True))
    toolbox.geometry(root, NOON)
    foggy = toolbox.photograph(root, NOON + coast.DAY_S, coast.fog())
    toolbox.geometry(root, NOON + 2 * coast.DAY_S)
    folder.mkdir()
    monkeypatch.setenv(server.FOLDER_VARIABLE, str(folder))
    app = AppTest.from_file(str(Path(dashboard.__file__).with_name("app.py")), default_timeout=120)

    def press(label):
        next(button for button in app.button if button.label == label).click().run()
        return " ".join(element.value for element in app.text)

    app.switch_page("views/setup.py").run()
    for field, value in zip(app.text_input[-3:], (str(root), "bay", "EPSG:32631"), strict=True):
        field.set_value(value)
    said = press("Import the site")
    assert "Added 2 photographs, 1 geometry" in said and "is not there" in said
    assert toolbox.USER not in said
    assert [row["status"] for row in coast.poses(folder)] == ["registered", "rejected"]

    app.query_params["tab"] = "CoastSnap"
    app.run()
    key = f"picks on {checksum(foggy.read_bytes())}"
    clicks = {f"Post {n}": tuple(pixel - 1) for n, pixel in enumerate(toolbox.pixels())}
    draft = app.session_state[key]
    draft.picks = Picks(clicks, (), draft.picks.reference_path)
    app.run()
    assert "is placed" in press("Save for this photograph")
    assert coast.poses(folder)[1]["reason"].startswith("picked")
    assert len(run("-C", folder, "calibrate", "list", "--json").json) == 1
