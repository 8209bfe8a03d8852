"""Whether a shortcut pays, judged by counted work so that the same run repeats exactly."""

from __future__ import annotations


class Payback:
    """Allows a shortcut for a first trial, for as long as it saves solves, and now and then.

    `price` is what one use costs, in solves.
    """

    _TRIAL = 32
    _RETRY_SHARE = 1 / 16

    def __init__(self, price: float) -> None:
        self._price = price
        self._credit = float(self._TRIAL)

    def allows(self) -> bool:
        """Whether to use the shortcut now. A yes counts as one use."""
        self._credit += self._RETRY_SHARE
        if self._credit < 1:
            return False
        self._credit -= 1
        return True

    def saved(self, solves: int) -> None:
        """Count what the shortcut saved."""
        self._credit = min(self._credit + solves / self._price, 8 * self._TRIAL)


# Reading the weights for which a basis is optimal costs about this part of a warm solve.
CONE_PRICE = 0.4
