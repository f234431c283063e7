import shutil

import pytest

from station.jobs.simulated.demo import build_demo


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    return build_demo(tmp_path_factory.mktemp("demo"), days=(190, 215, 215.1, 215.2)).folder


@pytest.fixture
def demo(built_demo, tmp_path):
    return shutil.copytree(built_demo, tmp_path / "demo")
