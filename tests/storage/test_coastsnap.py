import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from storage.errors import InputError
from storage.formats.cameras import coastsnap
from storage.formats.tables.table import ReadOptions
from storage.formats.water.tides import read_tides


@settings(max_examples=15)
@given(st.integers(0, 4_000_000_000), st.integers(-11, 12), st.sampled_from(["row", "column"]))
def test_datenums_give_back_their_seconds(tmp_path_factory, first, hours, shape):
    path, seconds = tmp_path_factory.mktemp("tide") / "tide.mat", first + 900 * np.arange(4)
    days = (seconds + 3600 * hours) / 86_400 + 719_529
    savemat(path, {"tide": {"time": days, "level": [0.5, np.nan, -1, 2]}}, oned_as=shape)
    tides = read_tides(path, ReadOptions(f"{hours:+03}:00"))
    assert tides.seconds.tolist() == seconds[[0, 2, 3]].tolist()
    assert tides.levels_m.tolist() == [0.5, -1, 2]


@pytest.mark.parametrize(
    "inside",
    [1, "text", {}, {"time": "x", "x": [[1, 2, 3]], "y": [], "UTM": np.ones((3, 5)), "geom": 2}],
)
@pytest.mark.parametrize(
    "read",
    [
        coastsnap.read_tide,
        coastsnap.read_transect_ends,
        coastsnap.read_line,
        lambda path: coastsnap.read_geometry(path, (0, 0)),
    ],
)
def test_a_file_of_another_layout_is_refused_by_name(tmp_path, read, inside):
    path = tmp_path / "other.mat"
    savemat(path, dict.fromkeys(("tide", "SLtransects", "sl", "metadata"), inside))
    with pytest.raises(InputError, match=r"other\.mat"):
        read(path)
