"""The budget of a shortcut that may lose: counted work, after which the plain way takes over.

A warm start near the last weight takes a small part of the pivots, but far from it, on a degenerate
model, ten times as many. Branch and bound from a good plan is about twice as fast without its
heuristics, but may then never find a better one. Work is counted and not timed, so runs repeat.
"""

from __future__ import annotations


class WorkBudget:
    """The shortcut may work as much as the plain way last did, and `least` in any case.

    One unit of its work takes `price` times as long as one of the plain way's. Where a loss costs
    much less than a win saves, some losses in a row are `forgiven`. Until the plain way has
    been tried, it may work `first` in all.
    """

    def __init__(self, least: int, price: float = 1.0, forgiven: int = 0, first: int = 0) -> None:
        self._price, self._least, self._forgiven = price, least, forgiven
        self.allowance = max(least, first)
        """The work after which the shortcut is given up."""
        self._compared = False
        self._pause = self._losses = 0

    def is_due(self) -> bool:
        """Whether to try the shortcut now."""
        self._pause = max(self._pause - 1, -1)
        return self._pause < 0

    def record(self, won: bool, work: int = 0, *, forgivable: bool = True) -> None:
        """Take in a try. After each further loss in a row, the pause is twice as long."""
        if not self._compared:
            self.allowance = max(self._least, self.allowance - work)
        self._losses = 0 if won else self._losses + 1
        counted = self._losses - (self._forgiven if forgivable else 0)
        self._pause = 2 ** (counted - 1) if counted > 0 else 0

    def record_plain(self, work: float) -> None:
        """Take in the work of a solve that went the plain way."""
        allowance = max(self._least, int(work / self._price))
        if allowance > 1.5 * self.allowance:
            # The shortcut was judged by a solve that happened to be easy.
            self._pause = 0
        self.allowance, self._compared = allowance, True
