"""Flags of the form ``NAME=VALUE``, which may be repeated or hold several pairs."""

import re

from mcdm_wsm.errors import InputError

# A comma starts a new pair only before "name=", and never inside an index such as flow[a,b].
_NEXT = re.compile(r",\s*(?![^\[]*\])(?=[^,=\[]+(?:\[[^\]]*\]\s*)?=)")
# An equals sign in brackets is a part of the name, as in x[size=2].
PAIR = re.compile(r"((?:\[[^\]]*\]|[^=\[])+)=(.*)", re.DOTALL)


def items(texts: list[str] | None) -> list[str]:
    """The single ``NAME=VALUE`` texts among all uses of a flag."""
    found = []
    for text in texts or ():
        start = 0
        for comma in _NEXT.finditer(text):
            if PAIR.fullmatch(item := text[start : comma.start()]):
                found.append(item)
                start = comma.end()
        found.append(text[start:])
    return found


def pairs(texts: list[str] | None, flag: str, form: str = "NAME=VALUE") -> list[tuple[str, str]]:
    """Each name with its value, in the order given."""
    found = []
    for text in items(texts):
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise _malformed(flag, text, form)
        found.append((name, value))
    return found


def numbers(texts: list[str] | None, flag: str) -> list[tuple[str, float]]:
    """Each name with its number."""
    found = []
    for name, value in pairs(texts, flag, "NAME=NUMBER"):
        try:
            found.append((name, float(value)))
        except ValueError:
            raise _malformed(flag, f"{name}={value}", "NAME=NUMBER") from None
    return found


def intervals(texts: list[str] | None, flag: str) -> dict[str, tuple[float, float]]:
    """Each name with its two numbers."""
    found = {}
    for name, text in pairs(texts, flag, "NAME=LOW:HIGH"):
        ends = text.strip("()[]").replace(",", ":").split(":")
        if len(ends) != 2:
            raise InputError(f"{flag} has {text!r}; expected LOW:HIGH, as in cost=0.5:1")
        found[name] = _number(ends[0], flag), _number(ends[1], flag)
    return found


def _number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} has {text!r}; expected a number") from None


def _malformed(flag: str, text: str, form: str) -> InputError:
    return InputError(f"{flag} is {text!r}; expected {form}, or several as {form},{form}")
