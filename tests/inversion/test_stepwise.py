"""Problems too large for one call to FLINT give the same proofs in steps."""

import pytest

import verifier

SOURCES = [(0.35, 0.1, 1), (-0.3, 0.45, 0.8), (0, 0, -1.2), (0.5, 0, 1), (0.500001, 0, 1)]


def fail(*_):
    raise OverflowError


@pytest.mark.parametrize("starts", ["good", "failed"])
def test_steps_enclose_the_sources_as_tightly(starts, monkeypatch):
    moments = verifier.moments(SOURCES, count=13, digits=60)
    usual = verifier.prony(moments, 5)
    monkeypatch.setattr("verifier.inversion.proposals.stepwise._MOST_WORK", 0)
    if starts == "failed":
        monkeypatch.setattr("numpy.roots", fail)
    fit = verifier.prony(moments, 5)
    for found, other, source in zip(fit.sources, usual.sources, sorted(SOURCES), strict=True):
        assert found.contains(*source)
        assert found.radius < 1.1 * other.radius


def test_a_singular_problem_stays_undecided_in_steps(monkeypatch):
    monkeypatch.setattr("verifier.inversion.proposals.stepwise._MOST_WORK", 0)
    assert verifier.prony([0] * 4, 2).verdict == "undecided"


def test_a_proposal_that_fails_costs_no_other_proof(monkeypatch):
    moments = verifier.moments(SOURCES[:3], count=8)
    with monkeypatch.context() as patch:
        patch.setattr("verifier.inversion.moments.nodes.approx_eigenvalues", fail)
        assert "rank at least 3" in verifier.prony(moments, 2).reason
    monkeypatch.setattr("verifier.inversion.moments.rank._windows", fail)
    assert verifier.prony(moments, 3).proved
