"""Arguments of ``solve`` that the parser refuses, although it is plain what they mean."""

from itertools import pairwise
from typing import Any

from typer.core import TyperCommand

from mcdm_wsm.errors import InputError


class SolveCommand(TyperCommand):
    """A command whose refusal shows the right form, where one is known."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse as any command does."""
        words = [part for word in args for part in word.split("=", word.startswith("--"))]
        try:
            return super().parse_args(ctx, args)
        except Exception as error:  # The parser's classes differ between the releases of typer.
            flag = getattr(error, "option_name", None)
            known = {each for param in self.params for each in (*param.opts, *param.secondary_opts)}
            if flag is not None and flag not in known:
                advice = _parameter(flag, words)
            else:
                advice = _loose_pair(words) if "extra argument" in str(error) else None
            if advice is None:
                raise
            raise InputError(advice) from None


def _parameter(flag: str, words: list[str]) -> str | None:
    """As in ``--method spread --n 5``."""
    from mcdm_wsm import methods, options, samplers

    after = dict(pairwise(words))
    method = after.get("--method") or after.get("-m") or "extreme"
    given = {flag.lstrip("-").replace("-", "_"): after.get(flag, "VALUE")}
    advice = options.as_parameters(given, method, methods.METHODS | samplers.SAMPLERS)
    return advice and f"solve has no option {flag}; {advice}"


def _loose_pair(words: list[str]) -> str | None:
    """As in ``--caps co2=70 energy=1280``."""
    for flag, first, second in zip(words, words[1:], words[2:], strict=False):
        if flag.startswith("--") and "=" in first and "=" in second:
            form = f"{flag} {first.rstrip(',')},{second}"
            return f"found {second!r} with no flag before it; expected {form!r}"
    return None
