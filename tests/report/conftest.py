import pytest
from browser import Page, chromium, faults


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    pytest.importorskip("plotly")
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def page(session, tmp_path):
    """A report that must cause no error in the console, and no request."""
    yield Page(session, tmp_path / "report.html")
    assert faults(session) == []
