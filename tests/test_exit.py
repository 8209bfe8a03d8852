import threading

import pytest

from mcdm_wsm.cli import main


def test_the_command_line_outlasts_a_solve_that_is_winding_down():
    solve = threading.Timer(0.5, lambda: None)
    solve.name = "mcdm-wsm HiGHS"
    solve.start()
    with pytest.raises(SystemExit):
        main(["--version"])
    assert not solve.is_alive()
