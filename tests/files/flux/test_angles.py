"""Each sensor is used at the angle that was typed, or within an error that the assumptions state."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verifier import Flux, InputError
from verifier.files.flux import as_flux


@st.composite
def layouts(draw):
    """A rounded ring in any order. One sensor may be moved, and one may be near a turn from the first."""
    unit, turn = draw(st.sampled_from([("deg", 360), ("rad", math.tau)]))
    size, places = draw(st.integers(3, 9)), draw(st.sampled_from([0, 0, 1, 2, 5])) + (unit == "rad")
    first, digit = draw(st.sampled_from([0, 0, -0.5, 0.1234])) * turn, 10.0**-places
    angles = [first + turn * k / size for k in range(size)]
    angles[-1] += digit * draw(st.sampled_from([0, 0, 0, 1, -1]))
    if draw(st.booleans()):
        angles.append(first + turn + digit * draw(st.integers(-1, 1)))
    words = draw(st.permutations([f"{angle:.{places}f}" for angle in angles]))
    return words, unit, draw(st.sets(st.integers(0, len(words) - 1), max_size=2))


@pytest.mark.slow
@settings(max_examples=250)
@given(layouts(), st.sampled_from(["header", "long", "angles", "sensors", "loaded"]))
def test_whatever_is_ignored_missing_or_repeated(layout, route):
    words, unit, ignored = layout
    typed = [float(word) * (1 if unit == "deg" else 180 / math.pi) for word in words]
    headed = route in ("header", "long", "loaded") or (route == "angles" and unit == "rad")
    names = [f"{word} {unit}" if headed else f"ch{k}" for k, word in enumerate(words)]
    # Sensor k has a reading in row k alone, so any two agree, and a reading shows where its sensor went.
    rows = range(len(words))
    table = {"t": [k + 0.5 for k in rows]} | {
        name: np.where(np.equal(rows, k), 1.0, np.nan) for k, name in enumerate(names)
    }
    options = {"ignore": [names[k] for k in ignored]}
    if route == "long":
        table = {"t": table["t"], "sensor": names, "q": [1] * len(names)}
    elif route == "loaded":
        table = Flux(table)
        options["ignore"] = [
            name for name in options["ignore"] if name in table.names and len(table.names) > 2
        ]
    elif route == "sensors":
        options["sensors"] = {name: f"{word} {unit}" for name, word in zip(names, words, strict=True)}
    elif not headed:
        options["angles"] = ",".join(words)
    flux, _ = as_flux(table, **options)
    stated = re.search(r"rounded from that grid, by up to (\S+) deg", flux.angle_assumption())
    assert not stated or ("stated angles" not in flux.angle_assumption() and route != "sensors")
    used = np.argwhere(flux.readings == 1)
    assert route == "loaded" or {int(flux.times[row]) for row, _ in used} == set(rows) - ignored
    for row, sensor in used:
        moved = math.remainder(flux.sensor_table[sensor]["angle_deg"] - typed[int(flux.times[row])], 360)
        assert abs(moved) <= (float(stated[1]) if stated else 0) + 1e-11


def headed(angles):
    return f"t,{' deg,'.join(angles.split())} deg\n1{',1' * len(angles.split())}"


@pytest.mark.parametrize(
    ("angles", "options", "sentence"),
    [
        ("0 60 120 180 240 300 359", {}, "at exactly the stated angles."),
        ("0 51 103 154 206 257 309", {"ignore": "309 deg"}, "at exactly the stated angles."),
        ("0 51 103 154 206 257 309", {}, "evenly from 0 ± 0.0715 deg.* by up to 0.429 deg"),
        ("0 51 103 154 206 257 309", {"ignore": "0 deg", "angles": "even"}, "grid of 7 places.* 0.429 deg"),
        ("0 51.43 102.86 154.29 205.71 257.14 308.57", {"ignore": "51.43 deg"}, "grid of 7.* 0.00429 deg"),
    ],
)
def test_the_assumption_states_a_grid_only_where_one_is_used(read, angles, options, sentence):
    flux = read(headed(angles), **options)
    assert re.search(sentence, flux.angle_assumption())
    assert replace(flux, notes=()).angle_assumption() == flux.angle_assumption()
    assert "exactly" not in flux.angle_assumption(exactly=False)


LOGGER = """Scan,Time,101 <a 1> (V),102 <a 2> (V),103 <a 12> (V),Batt
,s,left,top,right,
1,0.5,1,2,3,12.6
2,1,4,5,7,12.5
"""


@pytest.mark.parametrize(
    "sensors",
    [
        {"103": 10, "101": "51.43"},
        {103: "10 deg", "A 1": Fraction("51.43")},
        ["right=10", " Left = 51.43 "],
        ("column 5=10", "101 <a 1> (V)=5143/100"),
    ],
)
def test_a_table_of_sensors(read, sensors):
    flux = read(LOGGER, sensors=sensors)
    assert (flux.times.tolist(), flux.readings.tolist()) == ([0.5, 1], [[3, 1], [7, 4]])
    assert flux.sensor_table == [
        {"column": "103 <a 12> (V)", "angle_deg": 10},
        {"column": "101 <a 1> (V)", "angle_deg": 51.43},
    ]
    assert "column 4 ('102 <a 2> (V)') and column 6 ('Batt')" in " ".join(flux.how_read)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sensors": "a=0"}, "fits both column 3 and column 4"),
        ({"sensors": "3=0"}, "no column is named '3'"),
        ({"sensors": ["top=0", "102=90"]}, "column 4 a second time"),
        ({"sensors": ["top=0", "left=360"]}, "at the same angle"),
        ({"sensors": "Time=0", "time_column": "Time"}, "both a sensor and the time"),
        ({"sensors": "top"}, "NAME=ANGLE"),
        ({"sensors": "top=north"}, "'north' is no angle for 'top'"),
        ({"sensors": {"top": None}}, "no angle"),
        ({"sensors": "top=0", "angles": "even"}, "Give one of them"),
        ({"sensors": "top=0", "ignore": "top"}, "no sensor is left"),
    ],
)
def test_a_table_of_sensors_in_doubt(read, options, message):
    with pytest.raises(InputError, match=message):
        read(LOGGER, **options)


def test_named_sensors_of_a_long_table_and_of_a_flux(read):
    sensors = {"b": 90, "a": 0}
    long = read("t,sensor,q\n1,a,1\n1,batt,12\n1,b,2\n", sensors=sensors)
    again = as_flux(Flux([1], [[1, 12, 2]], labels=("a", "batt", "b")), sensors=sensors, ignore="batt")[0]
    for flux in (long, again):
        assert (flux.readings.tolist(), flux.names, flux.direction(0).turn) == ([[2, 1]], ("b", "a"), 0.25)


def test_bounds_follow_the_users_order_of_sensors(read):
    flux = read(headed("180 45 0 360 90 270"), ignore="45 deg")
    assert flux.columns == ("0 deg", "90 deg", "180 deg", "270 deg")
    assert flux.per_sensor([1, 2, 3, 4, 5, 6]) == (4, 5, 1, 6)
    assert flux.per_sensor([1, 4, 3, 5, 6]) == (4, 5, 1, 6)
    assert flux.per_sensor([1, 2, 3]) is None
    assert read(headed("180 45 0 360 90 270"), ignore="45 deg").per_sensor([1, 4, 5, 6]) is None


def test_control_characters_leave_the_names(read):
    text = 't,"a\x1b[31m\nb",c\x9b\n' + "".join(f"{k}.5,1,2\n" for k in range(9))
    for flux in (read(text, angles="0,30"), Flux([1], [[1]], labels=("a\x07",))):
        assert all(word.isprintable() for word in (*flux.names, *flux.columns, *flux.notes, *flux.how_read))
