import shutil
from functools import cache
from unittest.mock import patch

import pytest
from streamlit.components.v2 import manifest_scanner

from station.jobs.simulated.demo import build_demo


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
