"""An elicitation's claims as plain numbers, for the audit."""

from __future__ import annotations

from mcdm_wsm import audit
from mcdm_wsm.audit import ChosenPlan, Verification
from mcdm_wsm.audit.regret import StatedMember, regret_claims
from mcdm_wsm.decision.plan import question
from mcdm_wsm.elicitation.findings import Findings
from mcdm_wsm.front import Front
from mcdm_wsm.frontier.record import Record


def verify(
    findings: Findings, record: Record, time_limit: float | None, solver: str | None
) -> Verification:
    """The audit of the front, of the recommended plan, and of what is said of each member."""
    ballot, plan = findings.ballot, findings.plan
    members, plans = [], [plan]
    for name, position in findings.positions.items():
        regrets = [(plan.values.to_numpy(), position.regret)]
        if len(findings.positions) > 1:
            regrets.append((position.own_plan.values.to_numpy(), position.own_regret))
            plans.append(position.own_plan)
        preferences = position.preferences
        members.append(
            StatedMember(
                name=name,
                answers=list(preferences.answers.values()),
                weights=preferences.intervals,
                reference=findings.reference,
                rates=preferences.rates(findings.reference),
                regrets=regrets,
                least_loss=position.least_loss,
            )
        )
    return audit.verify(
        record,
        Front(record).room.to_numpy(),
        [ChosenPlan(each, *question(each)) for each in plans],
        time_limit,
        solver,
        further=lambda subject: regret_claims(
            subject, members, ballot.ranges, ballot.weight_bounds
        ),
    )
