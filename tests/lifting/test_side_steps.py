"""A step that fails or runs out of time costs nothing that another step proves."""

from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import pytest
from flint import arb
from support import EXAMPLES

import verifier
from verifier.base import budget
from verifier.lifting import nearness, routes, vanishing

job = import_module("verifier.jobs.audit")
PAIR = verifier.load(EXAMPLES / "lifting-fails.toml")
STEPS = ["surviving_shares", "compare_routes", "by_balls", "by_sums"]


@pytest.fixture
def stall(monkeypatch):
    """A step that never ends, on a clock that nothing else moves."""
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def step(*_, **__):
        while True:
            budget.checkpoint()
            clock.now += 1

    return step


def crash(*_, **__):
    raise OverflowError


@pytest.mark.parametrize("name", STEPS)
@pytest.mark.parametrize("stalls", [False, True])
def test_a_side_step_costs_only_its_own_result(name, stalls, stall, monkeypatch):
    usual = verifier.audit(PAIR, vary=2)
    monkeypatch.setattr(job, name, stall if stalls else crash)
    result = verifier.audit(PAIR, vary=2)
    assert replace(result, orders=(), failures=()) == replace(usual, orders=(), failures=())
    for before, after in zip(usual.orders, result.orders, strict=True):
        assert (after.vanishing_order, after.coefficient) == (before.vanishing_order, before.coefficient)
        assert after.share == (None if name == "surviving_shares" else before.share)
        assert after.exact == (None if name == "compare_routes" else before.exact)
    for before, after in zip(usual.failures, result.failures, strict=True):
        assert after.kind == ("at most" if name == "by_sums" else "exactly")
        assert all(a.midpoint in b for a, b in zip(before.values, after.values, strict=True))


def test_an_order_that_stalls_keeps_the_orders_before_it(stall, monkeypatch):
    by_sums, closed_form = job.by_sums, routes.exact_closed_form
    monkeypatch.setattr(job, "by_sums", lambda *given: stall() if given[-1] == 5 else by_sums(*given))
    monkeypatch.setattr(routes, "exact_closed_form", lambda f, m: stall() if m == 5 else closed_form(f, m))
    result = verifier.audit(PAIR, vary=2)
    assert [found.kind for found in result.failures] == ["exactly", "exactly", "at most"]
    assert [order.exact is not None for order in result.orders] == [True] * 4 + [False]


def test_shares_that_never_become_accurate_are_left_out(monkeypatch):
    monkeypatch.setattr(nearness, "_scales", lambda sources, top: [arb.nan()] * (top + 1))
    result = verifier.audit(PAIR, timeout=None)
    assert [order.share is not None for order in result.orders] == [False, False, True, False, False]


def test_series_that_run_out_of_time_keep_their_bound_and_the_other_orders(stall, monkeypatch):
    def terms(self, order, expected):
        yield 2, None
        stall()

    monkeypatch.setattr(vanishing.Expansion, "terms", terms)
    result = verifier.audit(PAIR)
    assert [order.vanishing_order for order in result.orders] == [0, 0, None, 2, 3]
    assert result.lifting == "refuted"
    assert "order at least 2" in result.reason
    assert "raise --timeout" in result.reason
