"""Tolerances and rig files: what is typed is what the proof is given."""

import datetime
import pickle
import re
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, EXAMPLES, run

import verifier
from verifier import InputError
from verifier.arithmetic.interval import Interval
from verifier.files.rig import read_rig
from verifier.problem.rig import Rig
from verifier.problem.tolerances import spelled, tolerance

BOUNDS = {"noise": 1, "max_rho": 0.5, "max_total_strength": 1}
SILENT = {"t": [1, 2, 3], "0 deg": [0, 0, 0], "90 deg": [0, 0, 0], "200 deg": [0, 0, 0]}
CLOCKED = {**SILENT, "t": ["2026-01-05 09:00:00", "2026-01-05 09:00:30", "2026-01-05 09:01:00"]}


@pytest.fixture
def stated(monkeypatch):
    """`recover` up to the point at which its result has all the hypotheses, and no proof has begun."""

    class Reached(Exception):
        pass

    def stop(*args, **kwargs):
        raise Reached(verifier.Recovery(*args, **kwargs))

    def recover(flux=SILENT, **options):
        with monkeypatch.context() as patch, pytest.raises(Reached) as caught:  # noqa: PT012
            patch.setattr("verifier.jobs.recover.run.Recovery", stop)
            verifier.recover(flux, **(options if "rig" in options else BOUNDS | options))
        return caught.value.args[0]

    return recover


def between(low, high):
    return Interval(F(low), F(high))


@pytest.mark.parametrize(
    ("typed", "low", "high"),
    [
        ("9.7e-5±3%", "9.409e-5", "9.991e-5"),
        ("12 +- 0.2", "11.8", "12.2"),
        ("12+/-0.2", "11.8", "12.2"),
        ("−20 +/− 10 %", -22, -18),
        ("1e+1+-1e-1", "9.9", "10.1"),
        ("1/3000 ± 1/6000", "1/6000", "1/2000"),
        ((0.1, "1/3"), "0.1", "1/3"),
        (np.array([0.1, 0.3], dtype="f4"), "0.1", "0.3"),
        (0.1, "0.1", "0.1"),
    ],
)
def test_a_tolerance_is_read_exactly(typed, low, high):
    assert tolerance(typed, "start") == between(low, high)


@given(st.fractions(-(10**6), 10**6, max_denominator=999), st.fractions(0, 99, max_denominator=999))
def test_a_tolerance_is_read_back_as_it_is_printed(centre, margin):
    interval = between(centre - margin, centre + margin)
    assert tolerance(spelled(interval), "start") == interval


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"diffusivity": "1±100%"}, "diffusivity: 1 ± 1 includes 0"),
        ({"diffusivity": "-2±1"}, "not positive"),
        ({"diffusivity": "1±"}, "one tolerance"),
        ({"diffusivity": "1±0.1±0.1"}, "one tolerance"),
        ({"diffusivity": "1 ± -0.1"}, "negative"),
        ({"diffusivity": (2, 1)}, "as .low, high."),
        ({"diffusivity": (1, 2, 3)}, "nor a pair"),
        ({"disk_radius": "1±1%"}, "takes no tolerance"),
        ({"gain": "0.5±0.5"}, "reads nothing"),
        ({"gain": 1e-40}, "out of range"),
        ({"offset": "0±3%"}, "percentage of 0"),
        ({"offset": "1e200"}, "out of range"),
        ({"heat_loss": -1}, "negative"),
        ({"start": "1±0.5", "stop": "2±0.5"}, "not after the start"),
        ({"stop": "09:00:12"}, "stop: .* is a clock time"),
        ({"rim": "warm"}, "cold or insulated"),
        ({"rim": "insulated", "heat_flux": True}, "read temperature"),
        ({"conductivity": 237}, "--rim insulated"),
        ({"sigma": "1,2"}, "2 values for 3 sensors"),
        ({"sigma": [1, 0, 2]}, "not positive"),
        ({"sigma": []}, "0 values"),
        ({"sensor": ["A=1", "A=2"]}, "twice"),
        ({"sensor": ["45"]}, "NAME=ANGLE"),
        ({"sensors": 3}, "NAME=ANGLE"),
    ],
)
def test_a_rig_that_makes_no_sense_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        verifier.recover(SILENT, **BOUNDS | options)


def test_a_rig_file_states_the_whole_rig_and_the_assumptions_repeat_it(stated):
    result = stated(DATA / "rigs" / "thermocouples.csv", rig=DATA / "rigs" / "thermocouples.toml")
    assert result.rig == Rig(
        F("0.05"),
        between("9.4e-5", "1e-4"),
        between("11.9", "12.1"),
        between(30, 30),
        between("0.002", "0.006"),
        between("0.99", "1.01"),
        between("21.5", "22.5"),
        "insulated",
        F(237),
    )
    assert stated(rig=result.rig, **BOUNDS | {"max_rho": 0.01}).rig == result.rig
    assert result.flux.start == result.units.start == 12
    said = " ".join(result.assumptions)
    for words in (
        "9.7e-5 ± 3e-6",
        "12 ± 0.1",
        "t = 30",
        "0.004 ± 0.002",
        "1 ± 0.01",
        "22 ± 0.5",
        "237",
        "no heat crosses",
    ):
        assert words in said


@pytest.mark.parametrize(
    "start",
    [
        "09:00:12 ± 0.25",
        "2026-01-05 09:00:12+-0.25 s",
        (datetime.time(9, 0, 11, 750000), "09:00:12.25"),
        "12±0.25",
    ],
)
def test_a_clock_time_may_have_a_tolerance(stated, start):
    rig = stated(CLOCKED, start=start, stop="09:00:45 +/- 1").rig
    assert (rig.start, rig.stop) == (between("11.75", "12.25"), between(44, 46))


def test_a_heat_loss_is_never_negative_and_a_gain_may_be(stated):
    rig = stated(heat_loss="2±3", gain="-2±1").rig
    assert (rig.heat_loss, rig.gain) == (between(0, 5), between(-3, -1))


def test_keywords_override_the_file_even_with_their_default_values(stated):
    rig = BOUNDS | {"diffusivity": "2±1", "heat_flux": True, "positive": True, "min_strength": 1, "gain": 3}
    result = stated(rig=rig, diffusivity=1, heat_flux=False, positive=False, gain=None)
    assert result.rig == Rig(gain=between(3, 3))
    assert (result.bounds.positive, result.bounds.min_strength) == (False, None)
    assert not stated(rig=rig, rim="insulated").rig.heat_flux


def test_named_sensors_and_ignored_columns_add_to_those_of_the_file(stated):
    table = {"t": [1, 2], **{name: [0, 1] for name in "ABCD"}}
    rig = BOUNDS | {"sensors": {"A": 0, "B": 10, "C": 20, "D": 30}, "ignore": "D"}
    result = stated(table, rig=rig, sensor=["B=15"], ignore=["C"])
    assert result.to_dict()["sensors"] == [{"column": "A", "angle_deg": 0}, {"column": "B", "angle_deg": 15}]


@pytest.mark.parametrize(
    ("sigma", "ignore"), [("4,1,3,2", ()), ([4, 1, 3, 2], "180 deg"), ((4, 1, 2), "180 deg")]
)
def test_each_deviation_stays_with_its_column_when_a_ring_is_sorted(stated, sigma, ignore):
    table = {"t": [1, 2], **{f"{angle} deg": [0, 1] for angle in (270, 0, 180, 90)}}
    result = stated(table, sigma=sigma, ignore=ignore)
    deviations = result.bounds.deviations(result.flux.sensors)
    assert deviations == tuple(angle / 90 + 1 for _, angle in result.sensors)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("difusivity = 1", "Did you mean diffusivity"),
        ("max-rho = 1\nMAX_RHO = 1", "given twice"),
        ("start = 12 ± 0.2", "need quotes"),
        ("rim = insulated", "need quotes"),
        ("[sensors]\nA = 0\ngain = 2", "inside the table sensors"),
        ("[[source]]\nx = 0\ny = 0\nq = 1\nheat_loss = 2", "inside the table source"),
        ("[gain]\nA = 2", "this is a table"),
        ("start = 09:00:12.1234567", "six decimals"),
        ("gain = 0", "rig.toml: gain: 0 allows"),
        ("heat_flux = 'no'", "rig.toml: heat_flux"),
        ("timeout = -1.5", "rig.toml: timeout"),
        ("a." * 5000 + "a = 1", "too many"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_rig_file_is_refused_by_name(tmp_path, content, words):
    (path := tmp_path / "rig.toml").write_text(content, "utf-8")
    with pytest.raises(InputError, match=words) as caught:
        verifier.recover(SILENT, rig=path, **BOUNDS)
    assert str(caught.value).startswith(str(path))


@pytest.mark.parametrize(
    ("keys", "options", "words"),
    [
        ({"radius": "0.05"}, {}, "Write disk_radius"),
        ({"radius": "0.05", "diffusivity": 2, "source": [[0, 0, 1]]}, {}, "Write disk_radius"),
        ({"source": [{"x": 0, "y": 0, "q": 1, "heatloss": 2}]}, {}, "'heatloss' stands inside the table"),
        ({"sigma": [1, 2], "sensors": {"90 deg": 90, "0 deg": 0}}, {"angles": [0, 90]}, "Give --sigma too"),
        ({"sigma": [1, 2], "angles": [0, 90]}, {"sensors": {"90 deg": 90, "0 deg": 0}}, "Give --sigma too"),
        ({}, {"sigma": pd.Series({"90 deg": 1, "0 deg": 2, "200 deg": 3})}, "are not read"),
    ],
)
def test_no_key_is_lost_or_given_to_another_sensor(keys, options, words):
    with pytest.raises(InputError, match=words):
        verifier.recover(SILENT, rig=BOUNDS | keys, **options)


def test_the_advice_on_those_keys_works(stated):
    assert stated(rig=BOUNDS | {"radius": "0.05", "disk_radius": 1}).rig.disk_radius == 1
    keys = BOUNDS | {"sigma": [1, 2], "angles": [0, 90]}
    assert stated(rig=keys, sensors={"90 deg": 90, "0 deg": 0}, sigma=[2, 1]).bounds.sigma == (2, 1)


def test_a_rig_file_is_read_as_people_type_it(tmp_path):
    typed = 'Disk-Radius = 0.10000000000000000001\r\nstart = "12 ± 0.2"\r\n[Sensors]\r\n"T 1" = −45\r\n'
    for encoding in ("utf-8-sig", "utf-16"):
        (path := tmp_path / "rig.txt").write_bytes(typed.encode(encoding))
        assert read_rig(path) == {
            "disk_radius": "0.10000000000000000001",
            "start": "12 ± 0.2",
            "sensors": {"T 1": -45},
        }


def test_flags_override_the_file_and_its_timeout_counts(tmp_path):
    (path := tmp_path / "rig.toml").write_text("timeout = 1e-9\ngain = 0\nnoise = 1\nmax_rho = 0.5\n")
    flags = EXAMPLES / "three.csv", "--rig", path, "--max-total-strength", 1
    assert run("recover", *flags).code == 2
    assert "time limit" in run("recover", *flags, "--gain", "1+-1%", "--json").json["reason"]


def test_a_result_that_was_stored_without_a_rig_shows_that_of_its_units(stated):
    result = stated(disk_radius=2, diffusivity=3, start=-4, heat_flux=True)
    rig = vars(result).pop("rig")
    assert pickle.loads(pickle.dumps(result)).rig == rig != Rig()


def test_other_commands_scale_the_sources_and_say_so():
    with pytest.warns(UserWarning, match="scaled to the unit disk"):
        assert verifier.load(EXAMPLES / "plate.toml").sources[0] == verifier.Source("0.35", "0.1", 400)
    outcome = run("moments", EXAMPLES / "plate.toml")
    assert (outcome.code, "scaled to the unit disk" in outcome.out) == (0, True)


@pytest.mark.parametrize("command", ["certify", "audit", "moments", "stability"])
@pytest.mark.parametrize("key", ["rim = 'insulated'", "heat_loss = [0, 1e-9]", "stop = 5"])
def test_other_commands_refuse_another_model(tmp_path, command, key):
    (path := tmp_path / "rig.toml").write_text(f"{key}\n[[source]]\nx = 0.5\ny = 0\nq = 1\n")
    outcome = run(command, path)
    assert (outcome.code, f"rig.toml: {key.split()[0]}: " in outcome.err) == (2, True)


def refusal(record, **options):
    with pytest.raises(InputError, match="needs bounds") as caught:
        verifier.recover(EXAMPLES / record, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    "units", [{}, {"disk_radius": 0.05, "diffusivity": 9.7e-5, "start": 12, "offset": 22}]
)
def test_temperatures_given_as_flux_get_a_message_that_names_the_rim(units):
    words = refusal("thermocouples.csv", angles="even", **units)
    assert "--rim insulated" in words
    assert "suggest" not in words


@pytest.mark.slow
def test_flux_in_the_wrong_units_is_not_taken_for_temperatures():
    words = refusal("plate.csv")
    assert "--rim" not in words
    assert "Check the units" in words


@pytest.mark.slow
def test_the_bounds_suggested_for_an_imperfect_rig_are_true_and_not_loose():
    rig = read_rig(EXAMPLES / "thermocouples.toml") | dict.fromkeys(
        ["sigma", "max_rho", "max_total_strength"]
    )
    suggested = dict(re.findall(r"suggest --(\S+) (\S+)", refusal("thermocouples.csv", rig=rig)))
    for name, truth in {"sigma": 0.01, "max-rho": 0.0293, "max-total-strength": 6000}.items():
        assert truth < float(suggested[name]) < 2 * truth


@pytest.mark.slow
def test_the_suggested_deviation_covers_the_noisiest_sensor():
    flux = verifier.simulate([(0.4, 0, 1)], sensors=6, duration=2, sigma=[0.001] * 5 + [0.01])
    with pytest.raises(InputError, match="--sigma auto") as caught:
        verifier.recover(flux, max_rho=0.5, max_total_strength=2)
    assert 0.009 < float(re.search(r"suggest --sigma (\S+)", str(caught.value))[1]) < 0.014
