"""The one place where tests give a result claims that no run has made."""

from dataclasses import replace

import mcdm_wsm as mw


def falsified(result, **parts):
    """A front or alternatives with other values for some parts of its record; or such a plan."""
    if isinstance(result, mw.Plan):
        return replace(result, **parts)
    return type(result)(replace(result.record, **parts))
