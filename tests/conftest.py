import gc

import pytest

# As in the command line: most objects live long, so looking for cycles among them less often saves time.
gc.set_threshold(100_000)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty folder to work in."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("UIE_DEBUG", raising=False)
    return tmp_path
