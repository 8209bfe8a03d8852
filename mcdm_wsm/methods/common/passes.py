"""A method under ``gap=``: with a time limit, in passes from a coarse accuracy to the one asked."""

from __future__ import annotations

from dataclasses import replace

from mcdm_wsm.errors import LimitReached
from mcdm_wsm.methods.common.payoff import payoff_table
from mcdm_wsm.search.search import Method, Search

# Each pass asks for about a third of the last one's slack, and starts from that one's plans.
_GAPS = (0.1, 0.03, 0.01, 0.003, 0.001)


def in_passes(search: Search, method: Method) -> str:
    """Run a method. One that sets `refines` goes from coarse to fine by itself."""
    asked, log = search.accuracy, search.logbook
    if not asked.approximate or getattr(method, "refines", False):
        return method.run(search)
    coarse = [gap for gap in _GAPS if gap > 2 * asked.slack and search.limits.timed]
    empty, finished = log.mark(), None
    try:
        for gap in (*coarse, asked.slack):
            search.accuracy, log.sample_gap = replace(asked, gap=gap), gap
            log.restore(empty)
            # The ends come first: they span the trade-off, and give the ranges for the slack.
            payoff_table(search)
            stop = method.run(search)
            finished = log.mark(), gap
        return stop
    except LimitReached:
        if finished:
            log.restore(finished[0])
            log.sample_gap = finished[1]
            log.note(f"Every subproblem is solved to within {finished[1]:g} of the ranges.")
        raise
