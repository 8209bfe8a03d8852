import pytest
from browser import chromium, console_errors
from support import ROOT

import mcdm_wsm as mw

for package in ("starlette", "uvicorn", "pydantic", "plotly"):
    pytest.importorskip(package)


@pytest.fixture(scope="session")
def rough_power():
    """An LP's front with so few points that most limits need a solve."""
    return mw.solve(ROOT / "instances" / "power.py", max_solves=7)


@pytest.fixture(scope="session")
def slow():
    from serving import slow_front

    return slow_front()


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def page(session, tmp_path):
    """A page whose scripts must cause no error. It may outlive its server."""
    from serving import ServedPage

    yield ServedPage(session, tmp_path / "report.html")
    errors = console_errors(session)
    session.get("about:blank")
    errors += console_errors(session)
    assert [error for error in errors if "net::ERR_CONNECTION" not in error] == []
