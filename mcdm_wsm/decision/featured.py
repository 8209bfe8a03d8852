"""The plans of a front that a reader sees first: the shortlist and the balanced plan."""

from __future__ import annotations

import numpy as np

from mcdm_wsm.decision.candidates import Candidates
from mcdm_wsm.decision.mixing import Goal, best_mix, blend
from mcdm_wsm.decision.shortlist import DEFAULT_LENGTH, shortlist, usual_length
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats


def featured(record: Record) -> Floats:
    """Their solutions as rows, with the balanced plan's first. The front must have points."""
    lists = [shortlist(record, k) for k in {DEFAULT_LENGTH, usual_length(record)}]
    listed = record.solutions[np.unique(np.concatenate(lists))].toarray()
    candidates, p = Candidates(record), record.program.p
    mix = best_mix(candidates, Goal(np.eye(p), np.zeros(p), np.full(p, np.inf)))
    assert mix is not None
    balanced = blend(candidates.solutions[mix.members].toarray(), mix.shares)
    return np.vstack([balanced, listed[(listed != balanced).any(axis=1)]])
