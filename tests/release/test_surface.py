"""Programs written against any release keep working."""

import json

import pytest
from support import DATA

from release.surface import surface


def breaks(old, new):
    """Why a call that fits the old parameters might not fit the new ones, or might mean something else."""
    places = {parameter["name"]: place for place, parameter in enumerate(new)}
    for place, before in enumerate(old):
        name = before["name"]
        if name not in places:
            yield f"{name} is gone"
            continue
        after = new[places[name]]
        if before["kind"] != "KEYWORD_ONLY" and (places[name], after["kind"]) != (place, before["kind"]):
            yield f"{name} has moved"
        if before["default"] not in (None, after["default"]):
            yield f"{name} has another default"
    for after in new:
        if after["default"] is None and after["name"] not in [before["name"] for before in old]:
            yield f"{after['name']} is new and required"


def test_every_release_is_still_contained():
    today, records = surface(), sorted((DATA / "releases").glob("*.json"))
    assert records
    for released in (json.loads(path.read_text("utf-8")) for path in records):
        for kind in ("signatures", "flags", "fields", "attributes"):
            assert set(released[kind]) - set(today[kind]) == set()
        for command, flags in released["flags"].items():
            assert set(flags) <= set(today["flags"][command])
        broken = {
            name: list(breaks(old, today["signatures"][name])) for name, old in released["signatures"].items()
        }
        assert not any(broken.values()), {name: why for name, why in broken.items() if why}


def parameter(name, default=None, kind="POSITIONAL_OR_KEYWORD"):
    return {"name": name, "kind": kind, "default": default}


@pytest.mark.parametrize(
    ("new", "why"),
    [
        ([parameter("a")], "b is gone"),
        ([parameter("a"), parameter("c", "0"), parameter("b", "1")], "b has moved"),
        ([parameter("a"), parameter("b", "1", "KEYWORD_ONLY")], "b has moved"),
        ([parameter("a"), parameter("b", "2")], "b has another default"),
        (
            [parameter("a"), parameter("b", "1"), parameter("c", None, "KEYWORD_ONLY")],
            "c is new and required",
        ),
    ],
)
def test_each_kind_of_break_is_seen(new, why):
    assert list(breaks([parameter("a"), parameter("b", "1")], new)) == [why]
