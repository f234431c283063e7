import shutil
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

import dashboard
from station.jobs.display import server
from station.jobs.simulated.demo import build_demo

APP = Path(dashboard.__file__).with_name("app.py")


@pytest.fixture(scope="session", autouse=True)
def one_scan_for_components():
    """Streamlit's test runner would read every installed package's metadata for each page."""
    scan = cache(manifest_scanner.scan_component_manifests)
    with patch.object(manifest_scanner, "scan_component_manifests", scan):
        yield


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    return build_demo(tmp_path_factory.mktemp("demo"), days=(190, 215, 215.1, 215.2)).folder


@pytest.fixture
def demo(built_demo, tmp_path):
    return shutil.copytree(built_demo, tmp_path / "demo")


@pytest.fixture
def visit(monkeypatch, caplog):
    def visit(folder, page, **address):
        monkeypatch.setenv(server.FOLDER_VARIABLE, str(folder))
        app = AppTest.from_file(str(APP), default_timeout=120)
        app.switch_page(f"views/{page}.py")
        app.query_params.update({name: str(value) for name, value in address.items()})
        return app.run()

    yield visit
    assert [record.exc_text for record in caplog.get_records("call") if record.exc_info] == []
