"""Methods as strings such as ``random:n=100,alpha=[2,5]``, and checks of their parameters."""

from __future__ import annotations

import dataclasses
import difflib
import hashlib
import inspect
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from mcdm_wsm.errors import InputError

# A comma starts a new parameter only before "name=", so that lists and paths may hold commas.
_SEPARATOR = re.compile(r",\s*(?=\w+\s*=)")
# A comma inside an index, as in flow[a,b], separates nothing.
_COMMA = re.compile(r",(?![^\[(]*[\])])")
_WORDS = {"true": True, "false": False, "none": None}
# Every whole number up to here is exact as a float.
LARGEST_WHOLE = 2**53
# A longer array is described by its size and digest.
_SPELLED_OUT = 60
# A message lists this many names at most.
_LISTED = 30
# The options of `solve`, which are easily taken for parameters of its method.
RUN_OPTIONS = (
    *("objectives", "gap", "seed", "normalize", "weight_bounds", "caps", "units", "time_limit"),
    *("max_solves", "start", "checkpoint", "jobs", "scheduler", "progress", "tee", "solver"),
    *("solver_options", "polish", "reuse"),
)


def whole(name: str, value: Any, least: int, most: int = LARGEST_WHOLE) -> int:
    """Give `value` as an int, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; expected a whole number of at least {least}")
    if int(value) > most:
        raise InputError(f"{name} is {value!r}; expected at most {most:,}")
    return int(value)


def number(name: str, value: Any, least: float, most: float = math.inf) -> float:
    """Give `value` as a finite float, or refuse it."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not (real and least <= value <= most and abs(value) < 1e308):
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} is {value!r}; expected a number {span}")
    return float(value)


def numbers(name: str, given: Any) -> Any:
    """Give one number of at least 0 as it is, and a list of such as a tuple, or refuse them."""
    if isinstance(given, list | tuple | np.ndarray):
        return tuple(number(name, each, 0) for each in given)
    number(name, given, 0)
    return given


def finite(subject: str, value: Any) -> float:
    """Give `value` as a finite float, or refuse it in a sentence that begins with `subject`."""
    try:
        return number(subject, value, -math.inf)
    except InputError:
        raise InputError(f"{subject} {value!r}; expected a finite number") from None


def flag(name: str, value: Any) -> bool:
    """Give `value` as True or False, or refuse it."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}; expected True or False")
    return bool(value)


def nearest(word: object, known: Iterable[str]) -> str | None:
    """The name that `word` most likely stands for, whatever its case, or None if none is close."""
    typed = _plain(str(word))
    names = {_plain(name): name for name in known}
    close = difflib.get_close_matches(typed, names, n=1)
    longer = [name for name in names if len(typed) > 2 and name.startswith(typed)]
    found = close or sorted(longer, key=len)
    return names[found[0]] if found else None


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: ``did you mean 'a'? Choose from a, b``."""
    names = list(known)
    if not names:
        return "it takes none"
    close = nearest(word, names)
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    start = "choose" if close is None else f"did you mean {close!r}? Choose"
    return f"{start} from {', '.join(names[:_LISTED])}{more}"


def _plain(name: str) -> str:
    return name.lower().replace("-", "_")


def name_of(text: str) -> str:
    """The part of a method's string before its parameters."""
    return text.partition(":")[0].strip().lower()


def parse(text: str, table: Mapping[str, Callable[..., Any]]) -> Any:
    """Make the object that `text` describes, from the class of that name in `table`."""
    name = name_of(text)
    if name not in table:
        # As in "spread(n=5)", "spread n=5" and "spread,n=5".
        found = re.fullmatch(r"\s*(\w+)[\s,;(]+(\w+\s*=.*?)\)?\s*", text)
        if found and found[1].lower() in table:
            form = f"{found[1]}:{found[2]}"
            raise InputError(f"found the method {text!r}; expected a colon, as in {form!r}")
        raise InputError(f"unknown method {name!r}; {suggest(name, table)}")
    signature = inspect.signature(table[name])
    known = signature.parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in known.values())
    values: dict[str, Any] = {}
    rest = text.partition(":")[2].strip().removesuffix(",")
    items = _SEPARATOR.split(rest) if rest else []
    for item in items:
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            form = f"{name}:{next(iter(known), '')}={item}"
            example = f", as in {form!r}" if known and isinstance(_value(item), Real) else ""
            raise InputError(f"found {item!r} in the method {text!r}; expected name=value{example}")
        if key not in known and not takes_any:
            if key in RUN_OPTIONS:
                raise _misplaced(name, items, known)
            raise InputError(f"{name} has no parameter {key!r}; {suggest(key, known)}")
        if key in values:
            raise InputError(f"{key} is given twice in the method {text!r}")
        is_text = key in known and re.search(r"\bstr\b", str(known[key].annotation))
        values[key] = value.strip("'\"") if is_text else _value(value)
    try:
        signature.bind(**values)
    except TypeError as error:
        raise InputError(f"{name}: {error}") from None
    try:
        return table[name](**values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _misplaced(name: str, items: list[str], known: Mapping[str, Any]) -> InputError:
    """The error for options of the run in a method's string."""
    keys = {item: item.partition("=")[0].strip() for item in items}
    outside = [item for item, key in keys.items() if key in RUN_OPTIONS and key not in known]
    inside = ",".join(item for item in items if item not in outside)
    method = f"{name}:{inside}" if inside else name
    given = (f"{keys[item]}={_value(item.partition('=')[2].strip())!r}" for item in outside)
    return InputError(
        f"{name} has no parameter {keys[outside[0]]!r}, which is an option of the run; "
        f"give the method as {method!r}, and beside it {' and '.join(given)}"
    )


def as_parameters(
    values: Mapping[str, Any], method: Any, table: Mapping[str, Callable[..., Any]]
) -> str | None:
    """Where unknown options of a run belong, if the first is a parameter of a method in `table`."""
    name, _, rest = (method if isinstance(method, str) else describe(method)).partition(":")
    name = name_of(name)
    for other in [name, *table] if name in table else table:
        known = inspect.signature(table[other]).parameters
        if next(iter(values)) not in known:
            continue
        own = {key: value for key, value in values.items() if key in known}
        given = _SEPARATOR.split(rest) if rest and other == name else []
        items = [item for item in given if item.partition("=")[0].strip() not in own]
        form = f"{other}:{','.join(items + [f'{key}={_text(v)}' for key, v in own.items()])}"
        if other == name:
            return f"it is a parameter of {name}, so give the method as {form!r}"
        return f"it is a parameter of other methods than {name}, as in {form!r}"
    return None


def names_in(text: str) -> list[str]:
    """The names that commas part in a text."""
    return [name.strip() for name in _COMMA.split(text)]


def objective_names(text: str | None) -> dict[str, str | None] | None:
    """The flag ``--objectives cost,jobs:max`` as the argument ``objectives=``."""
    if text is None:
        return None
    matches = (re.fullmatch(r"\s*(.*?)(?::(min|max))?\s*", item) for item in _COMMA.split(text))
    return {match[1]: match[2] for match in matches if match}


def describe(method: Any) -> str:
    """The string that `parse` turns into `method`. A user's own object gives its class name."""
    name = getattr(type(method), "name", None)
    if not (isinstance(name, str) and dataclasses.is_dataclass(method)):
        return type(method).__name__
    values = {f.name: getattr(method, f.name) for f in dataclasses.fields(method) if f.init}
    given = ",".join(f"{key}={_text(value)}" for key, value in values.items() if value is not None)
    return f"{name}:{given}" if given else name


def _value(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        if text.startswith("["):
            return json.loads(text, parse_int=_value, parse_float=_value)
        if text.isdecimal():
            return int(text)
        top, slash, bottom = text.partition("/")
        value = float(top) / float(bottom) if slash else float(text)
    except (ValueError, ZeroDivisionError, RecursionError):
        # JSON refuses numbers such as ".5".
        flat = re.fullmatch(r"\[([^\[\]]+)\]", text)
        return [_value(item.strip()) for item in flat[1].split(",")] if flat else text
    return int(value) if value.is_integer() and abs(value) <= LARGEST_WHOLE else value


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size > _SPELLED_OUT:
        return f"<{len(value)} rows {hashlib.sha256(value.tobytes()).hexdigest()[:12]}>"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
