"""What the commands for one plan share: how they print it, and the questions about it."""

from __future__ import annotations

import json
import sys
from functools import partial
from typing import TYPE_CHECKING

from mcdm_wsm.cli.app import as_flags
from mcdm_wsm.cli.results import finite
from mcdm_wsm.errors import printable

if TYPE_CHECKING:
    from mcdm_wsm.decision.plan import Plan


def show(plan: Plan, command: str, *, as_json: bool) -> None:
    """Print a plan as text, or as one JSON object."""
    from mcdm_wsm.decision.plan import printed

    if not as_json:
        print(printed(plan, partial(as_flags, command=command)))
        return
    parts = {name: getattr(plan, name).to_dict() for name in ("values", "solution", "mix")}
    room = {name: finite(gain) for name, gain in plan.room.items()}
    found = {**parts, "proven": plan.proven, "bound": finite(plan.bound), "room": room}
    if command == "place":
        found["violations"] = plan.violations.to_dict()
    print(json.dumps(found))
    for note in plan.notes:
        print(f"Note: {printable(as_flags(note, command))}", file=sys.stderr)
