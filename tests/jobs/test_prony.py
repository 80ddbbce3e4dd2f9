"""What `prony` takes, and what its side steps and its clock can cost."""

import math
from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from flint import acb

import verifier
from verifier import InputError, prony

TWO = [(0.35, 0.1, 1), (-0.3, 0.45, 0.8)]


def floats(length):
    return [complex(value) for value in verifier.moments(TWO, count=length).moments]


def encloses(fit):
    return fit.proved and all(any(found.contains(*source) for found in fit.sources) for source in TWO)


def test_moments_of_a_higher_precision_than_the_callers_keep_it():
    with mpmath.workdps(50):
        moments = [-((mpmath.mpf(1) / 3) ** n) / (2 * mpmath.pi) for n in range(2)]
    (found,) = prony(moments, 1, error=1e-30).sources
    assert found.contains("1/3", 0, 1)
    assert found.radius < 1e-28


def test_exact_formulas_need_no_error():
    node = sympy.Rational(1, 3) - sympy.I / 4
    (found,) = prony([-(node**n) / sympy.pi for n in range(4)], 1).sources
    assert found.contains("1/3", "1/4", 2)
    assert found.radius < 1e-100


@pytest.mark.parametrize("kind", [float, complex, np.float32, mpmath.mpf, sympy.Float])
@pytest.mark.parametrize("node", [Fraction(1, 2**12), Fraction(1, 10)])
def test_floats_may_be_meant_in_binary_or_in_decimal(kind, node):
    (found,) = prony([kind(float(node**n)) for n in range(3)], 1).sources
    assert found.contains(node, 0, found.q.midpoint)


def test_an_error_bound_takes_its_larger_reading():
    assert Fraction(0.1) > Fraction("0.1")
    assert verifier.jobs.prony._valid_errors(0.1, 2) == [Fraction(0.1)] * 2


@pytest.mark.parametrize("rounding", [np.array, np.complex64, lambda values: np.round(values, 6)])
def test_a_refutation_that_rounding_could_explain_says_so(rounding):
    moments = rounding(np.array(floats(9)) * (1 + 4e-15 * np.cos(np.arange(9))))
    fit = prony(moments, 2)
    assert fit.verdict == "refuted"
    assert "`error`" in fit.reason
    assert encloses(prony(moments, 2, error=1e-6))


@pytest.mark.parametrize("moments", [floats(4), [1, "1/2", Fraction(1, 4) + Fraction(1, 10**30)]])
def test_other_refutations_do_not_blame_rounding(moments):
    fit = prony(moments, 1)
    assert fit.verdict == "refuted"
    assert "error" not in fit.reason


def test_the_result_of_moments_is_taken_at_zero_only():
    assert encloses(prony(verifier.moments(TWO)))
    assert encloses(prony(verifier.moments(TWO, count=7), 2))
    for at in ("1e-30", 0.1j):
        with pytest.raises(InputError, match="at=0"):
            prony(verifier.moments(TWO, at), 2)
    with pytest.raises(InputError, match="found 0"):
        prony(verifier.moments(TWO, timeout=1e-9), 2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({1, 0.5}, "no order"),
        ({1: 0.5, 0: 1}, "not a list"),
        (pd.DataFrame([[1, 0.5]]), "not a list"),
        (b"\2\1", "not a list"),
        (np.ma.array([1, 0.5], mask=[False, True]), "masked"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_lists_that_could_be_misread_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        prony(given, 1)
    with pytest.raises(InputError, match=r"^error: "):
        prony([1, 0.5], 1, error=given)


@pytest.mark.parametrize("step", ["approx_sources", "tighten", "_rounded"])
def test_a_side_step_that_fails_costs_no_verdict(step, monkeypatch):
    monkeypatch.setattr(f"verifier.jobs.prony.{step}", lambda *_: 1 / 0)
    assert encloses(prony(floats(5), 2, error=1e-12))
    assert prony(floats(5), 1).verdict == "refuted"


def test_an_estimate_that_is_not_finite_is_left_out(monkeypatch):
    monkeypatch.setattr("verifier.jobs.prony.guess_nodes", lambda *_: SimpleNamespace(nodes=[acb(math.nan)]))
    fit = prony(floats(4), 2, error=1e-12)
    assert (encloses(fit), fit.estimate) == (True, ())


def test_enclosures_outlast_the_time_limit(monkeypatch):
    moments, ticks = floats(8), count()
    monkeypatch.setattr("verifier.base.budget.time", SimpleNamespace(monotonic=lambda: next(ticks)))
    prony(moments, 2, error=1e-12, timeout=None)
    fits = [prony(moments, 2, error=1e-12, timeout=limit) for limit in range(1, next(ticks) + 1)]
    assert all(encloses(fit) or "--timeout" in fit.reason for fit in fits)
    assert [fit.proved for fit in fits] == sorted(fit.proved for fit in fits)
    assert any(fit.proved and "not fully tested" in fit.reason for fit in fits)
