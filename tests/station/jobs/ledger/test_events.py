"""No event is lost to another of its name, or to its removal."""

import pytest

from tests.commands import run


@pytest.fixture
def event(tmp_path):
    (tmp_path / "station.toml").write_text('[site]\nname = "a"\n')
    return lambda *words, status=0: run("-C", tmp_path, "event", *words, status=status)


def listed(event):
    return [(each["name"], each["start"][:10]) for each in event("list", "--json").json]


@pytest.mark.parametrize(("name", "twin"), [("Gaemi", "GAEMI"), ("Éowyn", "éowyn ")])
def test_a_second_event_of_a_name_is_refused_or_replaces_undoably(event, name, twin, tmp_path):
    for _ in range(2):
        event("add", name, "--start", "2024-07-24")
    assert "--replace" in event("add", twin, "--start", "2025-01-01", status=2).err
    event("add", twin, "--start", "2025-01-01", "--replace")
    assert listed(event) == [(twin.strip(), "2025-01-01")]
    run("-C", tmp_path, "undo")
    assert listed(event) == [(name, "2024-07-24")]


def test_a_removal_is_undone_and_a_later_event_of_that_name_stands(event, tmp_path):
    event("add", "Gaemi", "--start", "2024-07-24")
    event("remove", "gaemi")
    run("-C", tmp_path, "undo")
    assert listed(event) == [("Gaemi", "2024-07-24")]
    event("remove", "gaemi")
    event("add", "GAEMI", "--start", "2025-01-01")
    run("-C", tmp_path, "undo", 4)
    assert listed(event) == [("GAEMI", "2025-01-01")]
    run("-C", tmp_path, "undo", 5)
    assert listed(event) == [("Gaemi", "2024-07-24")]
