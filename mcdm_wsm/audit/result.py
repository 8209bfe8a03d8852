"""The result of an audit, as a table and as text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from mcdm_wsm.audit.claims import Claims
from mcdm_wsm.errors import printable

if TYPE_CHECKING:
    import pandas as pd

# The text shows so many failures of each kind.
_SHOWN_FAILURES = 3


class Verification:
    """What `Front.verify` found. Printing it gives the table, the failures and what was sampled."""

    def __init__(self, kinds: Sequence[Claims]) -> None:
        self._kinds = kinds

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.text

    @property
    def ok(self) -> bool:
        """Whether no claim failed. A claim that was not checked does not fail."""
        return not self.failures

    @property
    def checks(self) -> pd.DataFrame:
        """One row per kind of claim: claims, tried, failed, unchecked and worst.

        ``claims`` is missing where they are too many to list. One is ``unchecked`` if the time ran
        out, the solver failed, or its witness did not hold. ``worst`` is the most by which one
        failed: in ranges, or for a plan in the units of the row. It is infinite for a false
        "infeasible" or "unbounded".
        """
        import pandas as pd

        table = pd.DataFrame.from_dict(self._rows(), orient="index")
        return table.astype({"claims": "Int64"}).rename_axis("kind")

    @property
    def failures(self) -> list[str]:
        """A sentence for each claim that failed, with its witness."""
        return [failure for kind in self._kinds for failure in kind.failures]

    @property
    def notes(self) -> list[str]:
        """Sentences on what was only sampled, and on what could not be checked."""
        sampled = [
            f"{kind.kind} ({done:,} of {'many' if kind.count is None else f'{kind.count:,}'})"
            for kind in self._kinds
            if (done := kind.tried + kind.unchecked) != kind.count
        ]
        left = [f"{kind.kind} ({kind.unchecked:,})" for kind in self._kinds if kind.unchecked]
        notes = [f"Only sampled: {', '.join(sampled)}."] if sampled else []
        if left:
            notes.append(
                "Not checked, because the time ran out or a solve did not settle the claim: "
                f"{', '.join(left)}."
            )
        return notes

    @property
    def text(self) -> str:
        """The table, the first failures of each kind, the notes and the verdict."""
        lines = [f"{'':8}{'claims':>9}{'tried':>9}{'failed':>8}{'unchecked':>11}{'worst':>10}"]
        for name, row in self._rows().items():
            claims = "many" if row["claims"] is None else f"{row['claims']:,}"
            lines.append(
                f"{name:8}{claims:>9}{row['tried']:9,}{row['failed']:8,}{row['unchecked']:11,}"
                f"{row['worst']:10.3g}"
            )
        lines.append("")
        lines += [
            printable(line) for kind in self._kinds for line in kind.failures[:_SHOWN_FAILURES]
        ]
        tried = sum(kind.tried for kind in self._kinds)
        verdict = f"FAILED: {len(self.failures):,}" if self.failures else "OK: none"
        return "\n".join([*lines, *self.notes, f"{verdict} of the {tried:,} claims tried failed."])

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON values."""
        checks = self._rows()
        for row in checks.values():
            row["worst"] = row["worst"] if row["worst"] < float("inf") else None
        return {"ok": self.ok, "checks": checks, "failures": self.failures, "notes": self.notes}

    def _rows(self) -> dict[str, dict[str, Any]]:
        return {
            kind.kind: {
                "claims": kind.count,
                "tried": kind.tried,
                "failed": len(kind.failures),
                "unchecked": kind.unchecked,
                "worst": float(kind.worst),
            }
            for kind in self._kinds
        }
