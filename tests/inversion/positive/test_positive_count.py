"""Regions, the exact count, refutations and advice, for sources that are plain and sources that hide."""

import cmath
import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import verifier
from inversion.positive.scenes import TWO, assert_true, counted, model
from verifier.base import budget
from verifier.base.errors import OutOfTimeError
from verifier.inversion.positive import positive_count as stages
from verifier.inversion.positive.positive_count import by_positivity
from verifier.inversion.positive.zones import Disc
from verifier.inversion.proposals.positive_duals import DualProposer, Proposal
from verifier.inversion.proposals.regions import Region
from verifier.problem.bounds import Bounds

ONE = ((0.125, 0, 1.5),)


@pytest.fixture
def no_advice(monkeypatch):
    monkeypatch.setattr("inversion.positive.scenes.cures", lambda *_: ())


def test_positivity_alone_gives_regions_and_advice_that_works():
    result = counted(model())
    assert_true(result, TWO)
    assert (len(result.regions), result.at_least, result.exactly) == (2, 2, None)
    assert result.outside < 0.2
    assert all(region.radius < 0.1 and region.q.width < 0.2 for region in result.regions)
    cures = re.findall(r"--min-strength ([\d.]+)(?: with --min-separation ([\d.]+))?", result.advice[1])
    assert len(cures) == 2
    for strength, separation in cures:
        assert counted(model(), strength, separation or None).exactly == 2


def test_advice_on_accuracy_works():
    result = counted(model(ONE, "1e-2"), "0.2", "0.15")
    assert result.exactly is None
    factor = int(re.search(r"about (\d+) times smaller", result.advice[-1])[1])
    assert counted(model(ONE, str(1e-2 / factor)), "0.2", "0.15").exactly == 1


@pytest.mark.parametrize(
    ("sources", "strength", "separation", "exactly"),
    [
        (TWO, "0.3", "0.2", 2),
        (TWO, "0.8", None, 2),
        (TWO, "0.75", None, None),
        (TWO, None, "0.5", None),
        (ONE, None, "0.7", 1),
        (ONE, None, "0.6", None),
    ],
)
def test_the_count_is_exact_just_when_the_limits_leave_no_room(
    sources, strength, separation, exactly, no_advice
):
    result = counted(model(sources), strength, separation)
    assert_true(result, sources)
    assert (result.exactly, bool(result.advice)) == (exactly, exactly is None)
    if exactly:
        assert result.outside == 0
        assert all(region.q.width < 0.02 for region in result.regions)


def test_a_count_from_elsewhere_completes_a_region_that_holds_two(no_advice):
    pair = ((0.1, 0, 1), (0.11, 0, 1))
    assert counted(model(pair), "0.9").exactly is None
    assert counted(model(pair), "0.9", at_least=2).exactly == 2
    assert "room for only 2" in counted(model(pair), "0.9", at_least=3).flaw


def test_no_limits_are_suggested_that_the_proved_count_contradicts():
    result = counted(model(((0.1, 0, 1), (0.11, 0, 1))), at_least=2)
    assert len(result.regions) == 1
    assert "each of the 2 sources" in result.advice[1]
    assert "--min" not in " ".join(result.advice)


def test_a_source_that_must_be_at_the_centre_is_alone():
    flux = verifier.simulate([(0, 0, 1)], sensors=4, duration=1)
    options = {"noise": "1e-3", "max_rho": 0, "max_total_strength": 5, "timeout": None}
    assert verifier.recover(flux, **options, positive=True, min_separation="0.1").exactly == 1


def test_no_signal_is_exactly_no_source():
    result = counted(model(((0, 0, 1e-9),)), "0.1")
    assert (result.exactly, result.regions, result.outside) == (0, (), 0)


@pytest.mark.parametrize(
    ("sources", "strength", "separation"),
    [
        (((0.125, 0, 1.45), (0.325, 0, 0.05)), "0.05", "0.2"),
        (((0.0625, 0, 0.75), (0.1875, 0, 0.75)), "0.75", "0.125"),
        (((0.0625, 0, 0.75), (0.1875, 0, 0.75)), "0.75", None),
        (((0.225, 0, 0.375), (0.025, 0, 0.375), (0.125, 0.1, 0.375), (0.125, -0.1, 0.375)), "0.375", "0.14"),
    ],
    ids=["weak", "pair", "pair, by strength", "ring"],
)
def test_sources_that_pass_for_one_are_not_counted_as_one(sources, strength, separation, no_advice):
    result = counted(model(sources, "2e-2", ONE), strength, separation)
    assert len(result.regions) == 1
    assert_true(result, sources)


@pytest.mark.parametrize(
    ("sources", "strength", "separation", "words"),
    [
        ((TWO[0], (0.25, -0.125, -0.2)), None, None, "no positive sources"),
        (TWO, "1.1", None, "weaker than --min-strength"),
        ((*ONE, (-0.3, 0, 0.02)), "0.5", None, "weaker"),
        (TWO, "0.3", "0.7", "closer"),
    ],
)
def test_data_that_break_the_assumptions_are_refuted(sources, strength, separation, words):
    result = counted(model(sources), strength, separation)
    assert words in result.flaw
    assert result.exactly is None


def test_a_region_allows_for_a_turn_of_all_the_sensors(no_advice, monkeypatch):
    sources = ((0.375, 0, 1), (0.375, 0.125, 1))
    monkeypatch.setattr(stages, "choose", lambda proposer: [Region(Disc(0.75, 0.125), 0.25)])
    result = counted(replace(model(sources, "1e-6"), turn=0.15))
    for angle in (-0.15, 0, 0.15):
        turned = [complex(x, y) * cmath.exp(1j * angle) for x, y, _ in sources]
        assert_true(result, [(point.real, point.imag, 1) for point in turned])
    assert result.regions


@pytest.mark.parametrize(
    "places",
    [
        [Region(Disc(0.25, 0.3), 1), Region(Disc(0.3, 0.3), 1)],
        [Region(Disc(0.25, 0.3), 1), Region(Disc(-0.5, 0.3), 1)],
        [Region(Disc(math.nan, 0.3), 1), Region(Disc(0.25, math.inf), math.nan), Region(Disc(0.25, -1), 1)],
    ],
    ids=["overlapping", "empty", "nonsense"],
)
def test_badly_chosen_regions_lead_to_nothing_false(places, monkeypatch, no_advice):
    monkeypatch.setattr(stages, "choose", lambda proposer: places)
    assert_true(counted(model(ONE), "0.3", "0.2"), ONE)


def fail(*_):
    raise FloatingPointError


def fail_later(*_):
    yield fail()


def nonsense(proposer, *_):
    return Proposal(np.full_like(proposer.data, math.nan), -1, np.array([math.nan + 0j]), np.ones(1))


@pytest.mark.parametrize(
    ("owner", "name", "step"),
    [(DualProposer, name, fail) for name in ("of", "fit", "propose", "without")]
    + [(DualProposer, name, nonsense) for name in ("fit", "propose")]
    + [(stages, "choose", fail)],
)
def test_a_proposal_that_fails_leads_to_nothing_false(owner, name, step, monkeypatch):
    monkeypatch.setattr(owner, name, step)
    result = counted(model(ONE), "0.3", "0.2", at_least=1)
    assert_true(result, ONE)
    assert result.at_least == 1


def test_advice_that_fails_leaves_the_regions(monkeypatch):
    monkeypatch.setattr("inversion.positive.scenes.cures", fail_later)
    result = counted(model(ONE))
    assert (len(result.regions), len(result.advice)) == (1, 1)


def test_the_regions_outlive_a_time_out():
    growing = by_positivity(
        model(ONE), Bounds(0, 0, 0, None, None, 0, True, Fraction("0.3"), Fraction("0.2")), 0
    )
    first = next(result for result in growing if result.regions)
    with budget.time_limit(1e-9), pytest.raises(OutOfTimeError):
        list(growing)
    assert_true(first, ONE)


@pytest.mark.slow
@pytest.mark.parametrize("shifted", [False, True])
def test_each_core_holds_its_source_even_if_its_region_is_off_centre(shifted, monkeypatch):
    if shifted:
        regions = [Region(Disc(-0.4 + 0.25j, 0.3), 0.25), Region(Disc(0.5 - 0.25j, 0.3), 0.375)]
        monkeypatch.setattr("verifier.inversion.positive.positive_count.choose", lambda _: regions)
        monkeypatch.setattr("verifier.inversion.positive.source_limits.core_radius", lambda *_: 0.05)
    *_, count, _, cores = by_positivity(model(), Bounds(0, 0, 0, positive=True), 0)
    assert all(core.contains(*source) for core, source in zip(cores.sources, TWO, strict=True))
    assert cores.sources[1].radius < count.regions[1].radius / 2
