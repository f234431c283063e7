import pytest

from tests.station.camera.bench import Bench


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
