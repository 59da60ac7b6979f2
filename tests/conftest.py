import pytest
from support import DATA, NO_DATA


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


@pytest.fixture
def eight_cores(monkeypatch):
    """Lets a solve have more threads than this machine may have cores."""
    monkeypatch.setattr("pdq._runtime.reachable_cores", lambda: 8)
