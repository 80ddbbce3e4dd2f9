"""Loggers' exports are read rightly, or refused with the name of the column or the row at fault."""

import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from support import DATA

import verifier
from verifier import InputError, load_flux

INPUTS = DATA / "inputs"
EVEN = {"angles": "even"}
STEPS = np.array([0, 1, 2, 3, 4, 6, 8, 12, 20, 30, 50, 100])
CLEAN = np.loadtxt(INPUTS / "fifty-hours.csv", delimiter=",", skiprows=1, usecols=range(1, 9))
SEVEN = [0, 45, 90, 180, 225, 270, 315]


@pytest.mark.parametrize(
    ("name", "options", "step"),
    [
        ("two-header-rows", {"angles": SEVEN}, 2),
        ("two-header-rows", {"angles": SEVEN, "ignore": "ms"}, 2),
        ("hash-header", {**EVEN, "ignore": "Batt"}, 60),
        ("hash-header", {"sensors": {f"hf{k + 1}": 45 * k for k in range(8)}}, 60),
        ("milliseconds-column", EVEN, 1.25),
        ("milliseconds-column", {"sensors": ["CH3=90", "CH1=0"]}, 1.25),
        ("event-rows", EVEN, 60),
        ("fifty-hours", {}, 1800),
        ("padded-sign", {}, 0.02),
        ("overload", {}, 0.02),
    ],
)
def test_the_supplied_files(name, options, step):
    flux = load_flux(INPUTS / f"{name}.csv", **options)
    first = int(name == "event-rows")
    assert flux.start == 7 * first
    assert flux.times[first:][:12] - 7 * first == pytest.approx(step * STEPS, rel=1e-15)
    expected = CLEAN[:, [int(8 * turn) for turn, _ in flux.directions]]
    assert all((8 * turn).denominator == 1 for turn, _ in flux.directions)
    if name == "overload":
        expected[5, 2] = math.nan
        assert "overload" in flux.notes[0]
    assert np.array_equal(flux.readings[first:][:12], expected, equal_nan=True)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("two-header-rows", EVEN, "missing after number 3"),
        ("two-header-rows", {**EVEN, "ignore": "ms"}, "missing after number 3"),
        ("hash-header", EVEN, "column 11 .*Batt.* unlike the sensors"),
        ("milliseconds-column", {**EVEN, "ignore": "ms"}, "ignoring it would move the times"),
    ],
)
def test_the_supplied_files_in_doubt(name, options, message):
    with pytest.raises(InputError, match=message):
        load_flux(INPUTS / f"{name}.csv", **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sensor-at-359", {"ignore": ["0 deg", "180 deg"], "noise": 0.001}),
        ("ring-less-one", {"ignore": "309 deg", "sigma": 0.001}),
    ],
)
def test_a_source_is_enclosed_at_the_typed_angles(name, options):
    result = verifier.recover(INPUTS / f"{name}.csv", max_rho=0.7, max_total_strength=2, **options)
    (source,) = result.sources
    assert math.dist((source.x, source.y), (0.5, 0.3)) <= source.radius


def test_the_account_names_every_row_and_column():
    assert load_flux(INPUTS / "milliseconds-column.csv", **EVEN, ignore="CH4").how_read == (
        "The header is in rows 18 and 19. The rows above it are not read.",
        "The time is in column 2 ('Date&Time'), as clock times that are read as seconds since "
        "2026/03/17 10:15:00.000. The fractions of a second are in column 3 ('ms').",
        "The readings are in columns 4 to 6 and 8 to 11, from 'CH1' to 'CH8', and the angles come from "
        "--angles. The readings are in 'V', and are used as they stand.",
        "Not read, as labels of the rows: column 1 ('Number').",
        "Ignored: column 7 ('CH4').",
        "Not read, for lack of numbers: column 12 ('Alarm1-10') and column 13 ('AlarmOut').",
        "The data are the 12 rows from row 20 to row 31.",
    )


def export(head, time="{t}", tail="", separator=","):
    """Four sensors, read every 1.25 s from 09:00:00."""
    rows = []
    for n, readings in enumerate(CLEAN[:8, ::2]):
        second, part = divmod(1.25 * n, 1)
        fields = {"n": n, "t": 1.25 * n, "s": int(second), "part": part, "ms": int(1000 * part)}
        fields |= {"clock": f"09:00:{int(second):02}", "bit": n % 2, "millis": 1250 * n, "on": 5.01 * (n > 0)}
        rows.append(f"{time},{','.join(map(str, readings))}{tail}".format(**fields))
    return "\n".join([*head.split("|"), *rows, ""]).replace(",", separator)


CHANNELS = "CH1,CH2,CH3,CH4"
NAMED = {"sensors": {f"CH{k + 1}": 90 * k for k in range(4)}}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (export(f"Date,Time,sec,{CHANNELS}", "2026/03/17,{clock},{part}"), EVEN),
        (export(f"Time,{CHANNELS},Millisecond", "{clock}", ",{ms}"), NAMED),
        (export(f"Date,Time,us,{CHANNELS}", "Mar 17 2026,{clock},{ms}000"), EVEN),
        (export(f"Time,ms,{CHANNELS}", "{clock},{millis}"), {**EVEN, "time_column": "ms", "scale": 1000}),
        (export(f"Zeitpunkt,{CHANNELS},Event|Time,V,V,V,V,", tail=","), NAMED),
        (export(f"# x,{CHANNELS},Marks", tail=","), NAMED),
        (export(f"t,{CHANNELS},CH5|s,V,V,V,V,degC", tail=",2{n}.5"), {**EVEN, "ignore": "CH5"}),
        (export(f"Serial,SN911,SN502,SN733,SN640|Gain,2,1,1,5|t,{CHANNELS}"), EVEN),
        (export("t,E,N,W,S,Event", tail=","), EVEN),
        (export("t,E,N,W,S,Who", tail=",me"), {**EVEN, "ignore": "Who"}),
        (export("t,E,N,W,S,Battery", tail=",3.{n}"), {**EVEN, "ignore": "Battery"}),
        (export("t,E,N,W,S,Status", tail=",OK", separator="\t").replace("-0.", "- 0."), EVEN),
        (export(CHANNELS), EVEN),
        (export(f"{CHANNELS},Event", tail=","), EVEN),
        (export("t,E,N,W,S,Marks", tail=","), EVEN),
        (export("Time (s),Ch 1,Ch 2,Ch 3,Ch 4,Air", tail=",2{n}", separator=" "), {**EVEN, "ignore": "Air"}),
        (export(f"t,{CHANNELS},Air|s,V,V,V,V,degC", tail=",2{n}", separator=" "), {**EVEN, "ignore": "Air"}),
        (export(f"Scan,t,{CHANNELS}", "{n}.0,{t}"), EVEN),
    ],
)
def test_an_export_is_read(read, text, options):
    flux = read(text, **{key: value for key, value in options.items() if key != "scale"})
    assert flux.times.tolist() == [1.25 * n * options.get("scale", 1) for n in range(8)]
    assert (flux.even, flux.readings.tolist()) == (True, CLEAN[:8, ::2].tolist())


SECOND_RUN = "Time,CH2,CH1,CH3,CH4\nTime,V,V,V,V\n99,1,2,3,4\n"
REFUSED = [
    (export("t,CH1,CH2,CH3,CH4|,hf1,hf2,hf4,hf5"), EVEN, "missing after number 2"),
    (export("Channel,1,2,4,5|t,V,V,V,V"), EVEN, "missing after number 2"),
    (export("Angle,0,90,200,270|t,V,V,V,V"), EVEN, "look like angles"),
    (export("t,Channel A,Channel B,Channel D,Channel E"), EVEN, "missing after number 2"),
    (export("# x,q1,q2,q3,pump"), EVEN, "'pump'.* unlike the sensors"),
    (export("# x q1 q2 q3 pump", separator=" "), EVEN, "'pump'.* unlike the sensors"),
    (export(f"t,{CHANNELS}|,flux,flux,flux,pump"), EVEN, "'CH4'.* with 'pump' in another header row"),
    (export(f"t,{CHANNELS}|,flux,pump,flux,flux"), {**EVEN, "ignore": "CH2"}, "may or may not have a place"),
    (export("CH1,CH2,CH3"), EVEN, "row 1 names 3 channels.* 4 columns hold readings"),
    (export("CH1,CH2,CH3,CH5"), EVEN, "row 1 names 4 channels.* missing after number 3"),
    (export("t,a,b,c,d,spare", tail=",Open TC"), EVEN, "'spare'.* may be a sensor that failed"),
    (export("t,E,NE,N,NW"), EVEN, "missing after NW"),
    (export("t,Ch 1,Ch 2,Ch 4,Ch 5", separator=" "), EVEN, "missing after number 2"),
    (export("t,Ch 1,Ch 2,Ch 3,Ch 4,Ch 5", tail=",", separator=" "), EVEN, "row 1 names 5 channels"),
    (export(f"{CHANNELS},CH5", tail=","), EVEN, "row 1 names 5 channels.* 4 columns"),
    (export(f"{CHANNELS},Event", tail=","), {"sensors": {"CH2": 90}}, "no column is named 'CH2'"),
    (export("", tail=",{on}"), EVEN, "'column 6' only switches"),
    (
        export(f"t,{CHANNELS},CH5,Heater", tail=",,{on}", separator=" "),
        {"angles": range(0, 360, 72)},
        "switches",
    ),
    (export("", "{clock},{part}"), EVEN, "column 2 may hold a finer time"),
    (export("", "{clock},{t}"), EVEN, "column 2 may hold a finer time"),
    (export("", "{s},{ms}000"), {"angles": range(0, 360, 72)}, "column 2 may hold a finer time"),
    (export(f"Time,Tausendstel,{CHANNELS}", "{clock},{ms}"), NAMED, "'Tausendstel'.* finer time"),
    (export("t,a,b,c,d,Heater", tail=",{t}1"), EVEN, "'Heater'.* unlike the sensors"),
    (export(f"t,{CHANNELS},CH5", tail=",12.{bit}"), EVEN, "'CH5' stays at one level"),
    (export("", tail=",{bit}"), EVEN, "'column 6' holds whole numbers"),
    ("0.1 - 0.5 - 0.25\n0.2 - 0.75 - 0.5\n", EVEN, "column 2 may be .* the sign"),
    (export("t,q,q,q,q|s,V,mV,V,V"), {"angles": "0,1,20,30"}, "is in 'V', but .* is in 'mV'"),
    (export("t,0°,90°,180°,270°|,0°,95°,180°,270°"), {}, "column 3 .* is headed both"),
    (export("t,CH1 (V),CH2 (mV),CH3 (V),CH4 (V)"), NAMED, "is in 'V', but .* is in 'mV'"),
    (export(f"Time,{CHANNELS}|Time,V,V,V,V") + SECOND_RUN, EVEN, "row 11 is a header unlike the first"),
    (export(f"Time,ms,{CHANNELS}", "{clock},{millis}"), EVEN, "'ms'.* does not clearly hold the fractions"),
    ("Time,ms,0 deg\n09:00:00,0,1\n09:00:00,400,2\n09:00:01,800,3\n", {}, "does not clearly hold"),
    (export(f"Time,millis,{CHANNELS}", "{clock},{millis}"), NAMED, "'millis'.* finer time"),
    (export(f"sec,nsec,{CHANNELS}", "{s},{ms}000000"), NAMED, "'nsec'.* finer time"),
    (export(f"Date,Time,{CHANNELS}", "Mar 1{n} 2026,{clock}"), EVEN, "row 3, column 1 .* the day changes"),
    (export(f"Time,{CHANNELS}|hhmmss,V,V,V,V", "9000{n}"), EVEN, "no colons"),
    ("t,0 deg\n" + "".join(f"9{k // 3:02}{k % 3 * 20:02},1\n" for k in range(9)), {}, "no colons"),
    ("time,0 deg\n00:00:00,1\n23:30:00,2\n", {}, "almost a day after"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_an_export_is_refused_by_name(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        ("00:30:00|24:00:00|48:00:00|120:00:00.5", [1800, 86400, 172800, 432000.5]),
        ("0|10|20|30|40|50|100", [0, 10, 20, 30, 40, 50, 100]),
        ("23:59:59|24:00:01", [0, 2]),
        ("09:00:00|33:00:01", [0, 86401]),
        ("03/17/26 11:59:59 PM|03/18/26 12:00:01 AM", [0, 2]),
    ],
)
def test_long_records(read, times, seconds):
    assert read("time,0 deg\n" + times.replace("|", ",1\n") + ",1\n").times.tolist() == seconds


@pytest.mark.parametrize(
    ("first", "origin", "note"), [(",", "7.1", "Row 3 is the first"), ("nan,nan", 0, "Row 2 has no")]
)
def test_only_a_blank_row_moves_the_default_start(read, first, origin, note):
    text = f"time,0 deg,90 deg\n09:00:00,{first}\n09:00:07.1,1,2\n09:00:09,3,4\n"
    flux = read(text)
    assert (flux.times.tolist(), flux.start) == ([0, 7.1, 9], Fraction(origin))
    assert note in " ".join(flux.notes)
    assert read(text, start=5).start == read(text, start="09:00:05").start == 5
    rows = [line.split(",") for line in text.splitlines()]
    assert (verifier.Flux(rows).start, verifier.Flux(rows, start=0).start) == (Fraction(origin), 0)


def test_a_start_that_a_saved_file_cannot_show_is_pointed_out(tmp_path):
    verifier.save_flux(load_flux(INPUTS / "event-rows.csv", **EVEN), tmp_path / "saved.csv")
    assert "The file was saved for use with --start 7." in load_flux(tmp_path / "saved.csv").notes


def test_what_no_check_can_see_is_stated(read):
    notes = " ".join(read(export(CHANNELS.replace("CH", "Ch "), tail=","), **EVEN).notes)
    assert "Row 1 names 4 channels, but does not line up" in notes
    assert "empty cells after column 5 are taken as trailing separators" in notes
    assert "90 deg apart, with none absent" in notes


def test_a_day_that_is_written_once(read):
    assert read("Date,Time,0 deg\nMar 17,09:00:00,1\n,09:00:07,2\n").times.tolist() == [0, 7]


def test_an_ignored_sensor_moves_no_time(read):
    assert read("time,0 deg,90 deg\n09:00:00,,1\n09:00:07,1,2\n", ignore="90 deg").times.tolist() == [0, 7]


@pytest.mark.parametrize(
    "mark", ["+++++++", "-------", "BURNOUT", "Open TC", "+OVER", "+9.90000000E+37", "-9.91e37"]
)
def test_marks_of_overload(read, mark):
    assert np.isnan(read(f"t,0 deg,90 deg\n0.1,1,{mark}\n0.2,3,4\n").readings).tolist() == [[0, 1], [0, 0]]


def test_huge_readings_among_huge_ones_are_no_marks(read):
    assert read("t,0 deg\n0.1,1\n0.2,4e37\n0.3,9.9e37\n").readings[2, 0] == 9.9e37


@pytest.mark.slow
def test_small_files_take_little_memory(read):
    sparse = "t,angle_deg,q\n" + "".join(f"{k}.5,{k * k / 1e4},1\n" for k in range(1800))
    tracemalloc.start()
    try:
        assert read("t,0 deg\n1,1\n").sensors == 1
        with pytest.raises(InputError, match="too many for 1,800 readings"):
            read(sparse)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()
