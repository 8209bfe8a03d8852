"""Every name, parameter and flag of a release is still there. New ones may be added."""

import json
from pathlib import Path

import pytest
from release import interface

RELEASES = {
    file.stem: json.loads(file.read_text())
    for file in sorted(Path(__file__).parent.glob("0.*.json"))
}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new):
    """The ways in which a call written for the parameters `old` can fail or change under `new`."""
    found = []
    by_name = {name: (kind, default) for name, kind, default in new}
    positions = [name for name, kind, _ in new if kind in BY_POSITION]
    for position, (name, kind, default) in enumerate(old):
        if name not in by_name:
            found.append(f"{name} is gone")
            continue
        new_kind, new_default = by_name.pop(name)
        if kind in BY_POSITION and positions[position : position + 1] != [name]:
            found.append(f"{name} has moved")
        elif new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"{name} is passed in another way")
        if default not in ("required", new_default):
            found.append(f"{name} has another default")
    return found + [
        f"{name} is new and required"
        for name, (kind, default) in by_name.items()
        if default == "required" and not kind.startswith("VAR_")
    ]


@pytest.mark.parametrize(
    ("later", "wanted"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2, **more: None, []),
        (lambda a=0, b=1, c=2: None, []),
        (lambda a, b=1: None, ["c is gone"]),
        (lambda a, d=0, b=1, *, c=2: None, ["b has moved"]),
        (lambda a, *, b=1, c=2: None, ["b has moved"]),
        (lambda a, /, b=1, *, c=2: None, ["a is passed in another way"]),
        (lambda a, b=1, *, c=3: None, ["c has another default"]),
        (lambda a, b=1, *, c=2, d: None, ["d is new and required"]),
    ],
)
def test_the_comparison_allows_additions_only(later, wanted):
    old = interface.parameters(lambda a, b=1, *, c=2: None)
    assert breaks(old, interface.parameters(later)) == wanted


@pytest.mark.parametrize("version", RELEASES)
def test_names_and_signatures(version):
    now, faults = interface.python_names(), {}
    for name, old in RELEASES[version]["python"].items():
        if name not in now or (old is None) != (now[name] is None):
            faults[name] = "gone, or of another kind"
        elif old is not None and (found := breaks(old, now[name])):
            faults[name] = found
    assert faults == {}


@pytest.mark.parametrize("version", RELEASES)
def test_a_record_holds_nothing_private(version):
    for name, parameters in RELEASES[version]["python"].items():
        assert "._" not in name and not any(each[0].startswith("_") for each in parameters or ())


@pytest.mark.parametrize(
    ("version", "command"), [(v, name) for v in RELEASES for name in RELEASES[v]["commands"]]
)
def test_arguments_and_flags(version, command):
    old, new = RELEASES[version]["commands"][command], interface.commands()[command]
    assert len(new["arguments"]) >= len(old["arguments"])
    required = [sum(each["required"] for each in side["arguments"]) for side in (new, old)]
    assert required[0] <= required[1]
    for flag, was in old["flags"].items():
        assert new["flags"][flag]["takes"] == was["takes"], flag
        assert was["required"] or new["flags"][flag] == was, flag
    for flag in new["flags"].keys() - old["flags"].keys():
        assert not new["flags"][flag]["required"], flag
