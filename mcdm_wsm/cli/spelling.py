"""The library's messages, with options spelled as the command line takes them."""

import re
from collections.abc import Collection

_PARTS = re.compile(
    r"""
    # What is quoted, and what the user's own code said, is not ours to change.
    (?<!\w)'[^'\n]*'(?!\w) | "[^"\n]*" | the\ code\ raised\ (?s:.*)
    # A message may give both spellings.
    | (?P<first>--[a-z-]+)\ or\ [a-z_]+=(?:True)?
    | [a-z_]+=True\ \((?P<second>--[a-z-]+)\)
    | (?<![^\s(])(?P<name>[a-z_]+)(?:=(?P<value>\{\.\.\.\}|'[^']*'|[\w.+-]*\w|) | (?![\w/\\-]|\.\w))
    """,
    re.VERBOSE,
)


def respelled(message: str, flags: Collection[str]) -> str:
    """The message with ``time_limit``, ``gap=0.1`` and the like as flags, where there is one."""

    def spell(found: re.Match[str]) -> str:
        name, value = found["name"], found["value"]
        if name is None:
            return found["first"] or found["second"] or found[0]
        flag = f"--{name.replace('_', '-')}"
        if flag not in flags:
            return found[0]
        if value is None:
            # A plain word such as "gap" is an option only as the subject of a refusal.
            subject = not found.start() and message.startswith((" is ", " names "), found.end())
            return flag if subject or "_" in name else name
        if value == "False":
            return opposite if (opposite := f"--no-{flag[2:]}") in flags else f"no {flag}"
        return flag if value in ("", "True", "{...}") else f"{flag} {value}"

    return _PARTS.sub(spell, message)
