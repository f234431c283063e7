import pytest

from station.feeds import web


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    waited = []
    monkeypatch.setattr(web, "sleep", waited.append)
    return waited
