"""No step that only proposes, advises or cross-checks can destroy a proof, or make a false one."""

from functools import cache

import numpy as np
import pytest
from models import UNEVEN

import verifier
from verifier import Configuration
from verifier.approx.heat.fit import Witness
from verifier.base.errors import OutOfTimeError

SOURCE = (0.35, 0.1, 1)
JOB = "verifier.jobs.recover."
SIDE_STEPS = [
    f"{JOB}exploration.guesses",
    f"{JOB}pipeline.witness",
    f"{JOB}pipeline.explore",
    f"{JOB}run.explained",
    "verifier.inversion.moments.moment_bounds._moment_weights",
    "verifier.inversion.contradictions.separating",
    "verifier.inversion.search.cells._principal",
    "verifier.measurement.reduction.whitening",
]


@cache
def record(ring):
    layout = {"sensors": 12} if ring else {"angles": UNEVEN}
    return verifier.simulate(Configuration([SOURCE]), duration=3, step="0.3", noise="1e-4", **layout)


def recover(ring, **options):
    return verifier.recover(record(ring), noise="1e-4", max_rho="0.5", max_total_strength=2, **options)


def failing(error):
    def step(*arguments, **options):
        raise error

    return step


def assert_proved(result):
    assert (result.verdict, result.at_least) == ("proved", 1)
    assert result.sources[0].contains(*SOURCE)
    assert result.sources[0].radius < 0.05
    assert str(result)
    assert result.to_json()


@pytest.mark.parametrize("ring", [True, False])
@pytest.mark.parametrize("error", [OverflowError(), OutOfTimeError("late")])
def test_the_proof_outlives_the_failure_of_every_side_step(monkeypatch, ring, error):
    for name in SIDE_STEPS:
        monkeypatch.setattr(name, failing(error))
    assert_proved(recover(ring))


@pytest.mark.parametrize("name", SIDE_STEPS[:4])
def test_the_proof_outlives_the_failure_of_one_side_step(monkeypatch, name):
    monkeypatch.setattr(name, failing(np.linalg.LinAlgError()))
    assert_proved(recover(ring=False))


@pytest.mark.parametrize("name", SIDE_STEPS[4:7])
def test_the_proof_outlives_proposals_that_are_not_numbers(monkeypatch, name):
    monkeypatch.setattr(f"{JOB}exploration.guesses", failing(ValueError()))
    monkeypatch.setattr(name, lambda *arguments: np.full((14, 2), np.nan))
    assert_proved(recover(ring=False))


@pytest.mark.parametrize("ring", [True, False])
def test_a_stalled_fit_withdraws_nothing(monkeypatch, ring):
    witness = Witness(np.array([0, 3, 5]), np.array([1, 2, 4]), np.array([1.0, -1.0, 0.5]))
    monkeypatch.setattr(f"{JOB}pipeline.witness", lambda *arguments: witness)
    assert_proved(recover(ring))


def test_random_dual_vectors_prove_nothing_false_and_cost_the_last_row_nothing(monkeypatch):
    random = np.random.default_rng(0)
    monkeypatch.setattr("numpy.linalg.solve", lambda a, b: random.normal(size=np.shape(b)))
    monkeypatch.setattr(f"{JOB}work.LEAST_WORK", 1500)
    monkeypatch.setattr(f"{JOB}work._WORK_RATE", 1)
    assert_proved(recover(ring=True))
    result = recover(ring=False)
    assert result.at_least == 1
    assert all(source.contains(*SOURCE) for source in result.sources)


@pytest.mark.parametrize("step", ["Reduction.record", "by_regions"])
@pytest.mark.parametrize("error", [MemoryError(), OutOfTimeError("late")])
def test_enclosures_from_the_last_row_outlive_the_whole_record(monkeypatch, step, error):
    monkeypatch.setattr(f"{JOB}pipeline.{step}", failing(error))
    assert_proved(recover(ring=True))


def test_a_time_out_keeps_the_count_and_the_estimate(monkeypatch):
    assert recover(ring=False, timeout=1e-9).at_least is None
    monkeypatch.setattr(f"{JOB}pipeline.by_search", failing(OutOfTimeError("the time limit was reached")))
    result = recover(ring=False)
    assert (result.verdict, result.at_least, result.reason) == ("undecided", 1, "the time limit was reached")
    assert result.to_dict()["estimate"]["sources"][0]["x"] == pytest.approx(0.35, abs=1e-3)


def test_advice_does_not_overflow_with_very_many_sensors(monkeypatch):
    monkeypatch.setattr("verifier.measurement.grouping._MAX_SENSORS", 50)
    level = verifier.simulate(Configuration([(0, 0, 1)]), sensors=1, duration="0.5").readings[-1, 0]
    flux = verifier.Flux([0.5], np.full((1, 70_000), level))
    result = verifier.recover(flux, noise="1e-6", max_rho="0.01", max_total_strength=1, timeout=None)
    assert result.sources[0].contains(0, 0, 1)
    assert result.advice[0].startswith("Record until")
