import os

import pytest

from tests.station.camera.bench import Bench
from tests.station.camera.servers import PASSWORD, NoServer, rtsp_server


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.station.close()


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The results of a round without faults."""
    bench = Bench(tmp_path_factory.mktemp("unbroken"))
    with bench.station:
        return bench.results(bench.round())


@pytest.fixture(scope="session")
def rtsp_process():
    try:
        with rtsp_server() as server:
            yield server
    except NoServer as cause:
        assert not os.environ.get("STRANDLINE_REQUIRE_RTSP"), cause
        pytest.skip(f"no RTSP server ({cause}); .ci/run lists its packages")


@pytest.fixture
def rtsp(rtsp_process, monkeypatch):
    monkeypatch.setenv("CAMERA_PASSWORD", PASSWORD)
    return rtsp_process
