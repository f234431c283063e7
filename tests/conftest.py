import os
from pathlib import Path

import pytest
from hypothesis import settings

# As in the command: the tests fill the cores, where OpenBLAS's spinning threads only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field():
    """The folder of real data, which is not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "field"
    folder = Path(os.environ.get("STRANDLINE_FIELD_DATA", default))
    if not folder.is_dir():
        pytest.skip(f"no field data at {folder}; set STRANDLINE_FIELD_DATA")
    return folder
