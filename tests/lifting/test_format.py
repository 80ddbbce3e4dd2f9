"""Stored audits keep their meaning: today's answer has every field, and contradicts none."""

import json
from fractions import Fraction

import pytest
from support import DATA

from verifier import Configuration, audit

STORED = sorted((DATA / "audits").glob("*/*.json"))


def meet(first, second):
    ends = [(Fraction(interval["lower"]), Fraction(interval["upper"])) for interval in (first, second)]
    return max(lower for lower, _ in ends) <= min(upper for _, upper in ends)


@pytest.mark.slow
@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_audit_agrees_with_a_fresh_one(path):
    stored = json.loads(path.read_text("utf-8"))
    configuration = Configuration(stored["sources"], max_order=len(stored["orders"]))
    fresh = audit(
        configuration, vary=stored["vary"] and stored["vary"].get("field", stored["vary"]["source"])
    ).to_dict()
    assert (fresh["format"], fresh["max_order"]) == ("audit-2", len(stored["orders"]))
    assert stored.keys() <= fresh.keys()
    for key in ("verdict", "lifting", "leading_minors"):
        assert stored[key] in (fresh[key], "undecided")
    assert stored["sources"] == fresh["sources"]
    assert stored["all_orders"] in (fresh["all_orders"], False)
    assert stored.get("lifting_up_to", 0) <= fresh["lifting_up_to"]
    assert (stored["vary"] or {}).items() <= (fresh["vary"] or {}).items()
    for before, after in zip(stored["orders"], fresh["orders"], strict=True):
        assert before.keys() <= after.keys()
        assert before["vanishing_order"] in (after["vanishing_order"], None)
        assert before["exact"] in (after["exact"], None)
        assert set(before["routes"]) - {"closed form"} <= set(after["routes"])
        if before["coefficient"]:
            assert all(meet(before["coefficient"][part], after["coefficient"][part]) for part in ("re", "im"))
