import shutil

import pytest

from tests import stations


@pytest.fixture(scope="session")
def _measured(tmp_path_factory):
    return stations.measured(tmp_path_factory.mktemp("measured") / "station")


@pytest.fixture
def measured(_measured, tmp_path):
    """A copy of `stations.measured`."""
    return shutil.copytree(_measured, tmp_path / "station")
