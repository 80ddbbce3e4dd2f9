"""Records from imperfect rigs are proved with the true sources in small discs."""

import json

import pytest
from support import DATA

import verifier

RIGS = DATA / "rigs"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("ideal", 2),
        ("timing", 3),
        ("calibration", 3),
        ("unknown-noise", 3),
        ("thermocouples", 3),
        ("five-uneven", 3),
        ("eight-heaters", 3),
    ],
)
def test_the_discs_hold_the_true_sources_and_are_near_the_limit(name, most):
    truth = json.loads((RIGS / f"{name}.truth.json").read_text())
    result = verifier.recover(RIGS / f"{name}.csv", rig=RIGS / f"{name}.toml", timeout=600)
    assert (result.verdict, result.at_least) == ("proved", len(truth["sources"]))
    assert all(any(found.contains(*source) for found in result.sources) for source in truth["sources"])
    assert 1 < max(found.radius for found in result.sources) / truth["limit"] <= most


def test_an_even_ring_must_have_the_number_of_sensors_of_its_rig_file():
    rig = {"sensors": 8, "angles": "even", "noise": 1, "max_rho": 0.5, "max_total_strength": 1}
    with pytest.raises(verifier.InputError, match="the rig has 8, but the table has 7"):
        verifier.recover({"t": [1.0, 2.0]} | {f"CH{n}": [0.1, 0.2] for n in range(1, 8)}, rig=rig)


@pytest.mark.parametrize(("last", "merged"), [("360 deg", True), ("240 deg", False)])
def test_columns_that_are_merged_are_assumed_to_be_one_sensor(last, merged):
    table = {"t": [1.0, 2.0], "0 deg": [0.1, None], "120 deg": [0.1, 0.1], last: [None, 0.1]}
    result = verifier.recover(table, noise=1, max_rho=0.5, max_total_strength=1, gain="1±2%")
    assert any("one and the same sensor" in line for line in result.assumptions) == merged
