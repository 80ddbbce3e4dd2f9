"""A sample of the soundness run, and proof that the run notices a false claim."""

import runpy
from dataclasses import replace
from fractions import Fraction

import pytest
from support import ROOT

import verifier

trial = runpy.run_path(str(ROOT / "benchmarks" / "soundness.py"))["trial"]


@pytest.mark.parametrize("seed", range(10))
def test_one_configuration_of_each_kind_agrees_with_sampling(seed):
    assert trial(seed) in [("proved", []), ("refuted", [])]


def shifted(margin, share):
    return verifier.Interval(margin.lower * (1 + share), margin.upper * (1 + share))


@pytest.mark.parametrize(
    ("fault", "alter"),
    [
        ("count 1", lambda order: {"winding": order.winding + 1}),
        ("isolation 1", lambda order: {"vanishing_order": order.vanishing_order + 1}),
        ("margin 1", lambda order: {"margin": shifted(order.margin, Fraction("3e-7"))}),
        ("margin 1", lambda order: {"margin": shifted(order.margin, Fraction("-3e-7"))}),
        ("identically zero 1", lambda _: {"winding": None, "vanishing_order": "infinite"}),
    ],
)
def test_sampling_notices_a_false_claim(fault, alter, monkeypatch):
    certify = verifier.certify

    def falsely(*arguments, **options):
        result = certify(*arguments, **options)
        first, *rest = result.orders
        return replace(result, orders=(replace(first, **alter(first)), *rest))

    monkeypatch.setattr(verifier, "certify", falsely)
    assert trial(0)[1] == [fault]
