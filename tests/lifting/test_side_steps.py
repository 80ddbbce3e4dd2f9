"""A step that fails or runs out of time costs nothing that another step proves."""

from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import pytest
from flint import arb
from support import EXAMPLES

import verifier
from verifier.base import budget
from verifier.lifting import shares, vanishing, verdict
from verifier.lifting.symbolic import leading

job = import_module("verifier.jobs.audit")
PAIR = verifier.load(EXAMPLES / "lifting-fails.toml")
LISTS = {"orders": (), "failures": (), "minor_failures": ()}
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
    assert replace(result, **LISTS) == replace(usual, **LISTS)
    for before, after in zip(usual.orders, result.orders, strict=True):
        assert (after.vanishing_order, after.coefficient) == (before.vanishing_order, before.coefficient)
        assert after.share == (None if name == "surviving_shares" else before.share)
        assert after.exact == (None if name == "compare_routes" else before.exact)
    for before, after in zip(usual.failures, result.failures, strict=True):
        assert after.kind == ("at most" if name == "by_sums" else "exactly")
        assert all(a.midpoint in b for a, b in zip(before.values, after.values, strict=True))


def test_an_order_that_stalls_keeps_the_orders_before_it(stall, monkeypatch):
    by_sums, term = job.by_sums, leading._Route.leading_term
    monkeypatch.setattr(job, "by_sums", lambda *given: stall() if given[1] == 5 else by_sums(*given))
    monkeypatch.setattr(leading._Route, "leading_term", lambda *a: stall() if a[1] == 5 else term(*a))
    result = verifier.audit(PAIR, vary=2)
    assert [found.kind for found in result.failures] == ["exactly", "exactly", "at most"]
    assert "raise --timeout" in result.failures[-1].obstacle
    assert [order.exact is not None for order in result.orders] == [True] * 4 + [False]


def test_residues_that_stall_keep_the_orders_that_they_proved(stall, monkeypatch):
    lifted = verdict.lifted_orders
    monkeypatch.setattr(verdict, "lifted_orders", lambda *a: (stall() if m == 40 else m for m in lifted(*a)))
    result = verifier.audit(EXAMPLES / "pair.toml", series_up_to=0)
    assert (result.verdict, result.lifting_up_to, result.lifting_fails_at) == ("proved", 39, None)
    assert "stopped before m = 40: the time limit" in result.reason
    monkeypatch.setattr(verdict, "lifted_orders", crash)
    assert verifier.audit(EXAMPLES / "pair.toml", series_up_to=0).lifting_up_to == 5


def test_shares_that_never_become_accurate_are_left_out(monkeypatch):
    monkeypatch.setattr(shares, "_scales", lambda sources, top: [arb.nan()] * (top + 1))
    result = verifier.audit(PAIR, timeout=None)
    assert [order.share is not None for order in result.orders] == [False, False, True, False, False]


def test_series_that_run_out_of_time_keep_their_bound_and_the_other_orders(stall, monkeypatch):
    def terms(self, order, expected):
        yield 2, None
        stall()

    monkeypatch.setattr(vanishing.Expansion, "terms", terms)
    result = verifier.audit(PAIR, series_up_to=0)
    assert [order.vanishing_order for order in result.orders] == [0, 0, None, 2, 3]
    assert result.lifting == "refuted"
    assert "order at least 2" in result.reason
    assert "raise --timeout" in result.reason
