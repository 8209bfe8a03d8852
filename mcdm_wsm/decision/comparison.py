"""Plans side by side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mcdm_wsm.decision.plan import Plan
from mcdm_wsm.decision.quantities import Quantities, changes
from mcdm_wsm.frontier.record import Record
from mcdm_wsm.program import Floats


def compare(
    record: Record, quantities: Quantities, plans: Sequence[int | Plan], sums: bool
) -> pd.DataFrame:
    """The objectives, then the quantities that differ, in the order in which to read them."""
    objectives = record.program.objective_names
    values, solutions = map(np.array, zip(*(contents(record, plan) for plan in plans), strict=True))
    amounts = quantities.at(solutions).toarray()
    differs = changes(amounts.min(axis=0), amounts.max(axis=0)) > 0
    differs[quantities.count :] &= bool(sums)
    rows = quantities.order[differs[quantities.order]]
    names = (quantities.names[j] for j in rows)
    index = [*objectives, *(f"{name} (variable)" if name in objectives else name for name in names)]
    return pd.DataFrame(np.hstack([values, amounts[:, rows]]).T, index, titles(plans))


def contents(record: Record, plan: int | Plan) -> tuple[Floats, Floats]:
    """The objectives in the user's signs, and the user's variables, of one of its plans."""
    program = record.program
    if not isinstance(plan, Plan):
        solution = record.solutions[[plan]].toarray()[0, : program.shown]
        return program.to_user(record.points[plan]), solution
    return plan.values.to_numpy(), plan.solution.to_numpy()


def titles(plans: Sequence[int | Plan]) -> list[int | str]:
    """A row stands for itself. A plan has its name, or ``plan``; several alike get numbers."""
    names = [plan.name or "plan" if isinstance(plan, Plan) else plan for plan in plans]
    return [
        f"{name} {names[: at + 1].count(name)}"
        if isinstance(name, str) and names.count(name) > 1
        else name
        for at, name in enumerate(names)
    ]
