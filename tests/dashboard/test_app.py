from pathlib import Path

from streamlit.testing.v1 import AppTest

import dashboard
from station.jobs.serving import FOLDER_VARIABLE
from tests import stations
from tests.commands import run


def test_the_page_says_what_is_missing_and_then_shows_the_shoreline(tmp_path, monkeypatch):
    folder = stations.build(tmp_path)
    monkeypatch.setenv(FOLDER_VARIABLE, str(folder))
    app = AppTest.from_file(Path(dashboard.__file__).with_name("app.py"), default_timeout=60).run()
    assert "No mosaic yet" in app.info[0].value
    run("-C", folder, "ingest", stations.save(tmp_path / "in", stations.picture()))
    run("-C", folder, "process")
    assert not app.run().exception
    assert len(app.get("plotly_chart")) == 2
