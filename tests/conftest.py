import os
from fnmatch import fnmatch
from pathlib import Path

import pytest
from hypothesis import settings

# As in the command: the tests fill the cores, where OpenBLAS's spinning threads only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Files whose tests are slow as a whole. Elsewhere a slow test carries the mark itself.
SLOW_FILES = """
    dashboard/* field/* test_deploy test_limits test_tutorials
    storage/test_netcdf_conventions
    station/camera/test_devices station/camera/test_faults station/camera/test_fixed
    station/camera/test_transports
    station/drift/* station/radar/* station/shoreline/test_detection
    station/morphology/test_station station/runup/test_files station/runup/test_station
    station/satellite/test_evidence station/satellite/test_satellite
    station/waves/test_inversion station/waves/test_real_seas
    station/jobs/calibrate/* station/jobs/coastsnap/* station/jobs/export/*
    station/jobs/maintenance/* station/jobs/test_datums station/jobs/test_demo
    station/jobs/feeds/test_fetch station/jobs/ingest/test_reduce
    station/jobs/history/test_imports station/jobs/history/test_transects
    station/jobs/ledger/test_property station/jobs/ledger/test_undo
    station/jobs/outlook/test_back station/jobs/outlook/test_storm
    station/jobs/process/test_cluster station/jobs/process/test_follows_inputs
    station/jobs/process/test_verdicts
    station/jobs/scheduler/test_blind_views station/jobs/scheduler/test_kills
    station/jobs/scheduler/test_scheduler station/jobs/scheduler/test_uploads
"""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        name = item.path.relative_to(Path(__file__).parent).with_suffix("").as_posix()
        if any(fnmatch(name, pattern) for pattern in SLOW_FILES.split()):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def field():
    """The folder of real data, which is not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "field"
    folder = Path(os.environ.get("STRANDLINE_FIELD_DATA", default))
    if not folder.is_dir():
        pytest.skip(f"no field data at {folder}; set STRANDLINE_FIELD_DATA")
    return folder
