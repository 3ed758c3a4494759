import pytest


@pytest.fixture(autouse=True)
def short_blocks(monkeypatch):
    """Read in the shortest blocks, so that small results cross block boundaries too."""
    monkeypatch.setattr("fluxsync.results._reader._BLOCK_VALUES", 1)
