"""Flux files: the readings, the grid of sensors, workbooks, and writing."""

import datetime
import math
import random
import zipfile
from fractions import Fraction

import mpmath
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from support import EXAMPLES

from verifier import Flux, InputError, load_flux, save_flux

CSV = "t,0 deg,120 deg,240 deg\n0,0,0,0\n0.02,-0.5,1.25,3e-7\n0.5,1,2,3\n"
CONTENT = ([0, 0.02, 0.5], [[0, 0, 0], [-0.5, 1.25, 3e-7], [1, 2, 3]], 0, "deg", 0)
ROWS = [["t", "0 deg", "120 deg", "240 deg"], [0, 0, 0, 0], [0.02, -0.5, 1.25, 3e-7], [0.5, 1, 2, 3]]
with mpmath.workdps(60):
    TURN = {"deg": Fraction(360), "rad": Fraction(str(2 * mpmath.pi))}


def content(flux):
    return flux.times.tolist(), flux.readings.tolist(), flux.first_angle, flux.unit, flux.angle_error


def headed(headers):
    """A file whose one row of readings numbers the columns."""
    return f"t,{','.join(headers)}\n0,{','.join(map(str, range(len(headers))))}\n"


def degrees(angles):
    return headed([f"{angle} deg" for angle in angles.split()])


def test_the_example_matches_an_independent_reader():
    numbers = np.loadtxt(EXAMPLES / "three.csv", delimiter=",", skiprows=1)
    flux = load_flux(EXAMPLES / "three.csv")
    assert content(flux) == (numbers[:, 0].tolist(), numbers[:, 1:].tolist(), 0, "deg", 0)
    assert flux.notes == ()


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ",").replace("-", "−").replace("\n", "\r\n"),
        lambda text: text.replace(",", "\t").replace("\n", "\n\t\t\n"),
        lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()),
        lambda text: "".join(f'{line},"a, b"\n' for line in text.splitlines()),
    ],
    ids=["semicolons", "tabs", "quoted", "label"],
)
def test_the_example_as_people_save_it(read, change):
    path = EXAMPLES / "three.csv"
    assert content(read(change(path.read_text()), "utf-16")) == content(load_flux(path))


@pytest.mark.parametrize(
    "text",
    [
        CSV.upper(),
        CSV.replace(" deg", "°"),
        CSV.replace(" deg", "\u00a0degrees "),
        CSV.replace(",", "  "),
        CSV.replace("t,", "Time (s),"),
        CSV.replace("t,", "Zeit,"),
        CSV.replace("t,", ","),
        CSV.replace("0.5,1,", "1/2,1,"),
        "# " + CSV + "# end\n",
        "Run 3, first sensor at, 0 deg\ntime,12\nsensors,3\n\n" + CSV,
        "240 deg,t,0 deg,120 deg\n0,0,0,0\n3e-7,0.02,-0.5,1.25\n3,0.5,1,2",
        ",t,0 deg,480 deg,240 deg,state\n0,0,0,0,0,off\n1,0.02,-0.5,1.25,3e-7,on\n2,0.5,1,2,3,on",
    ],
)
def test_files_as_people_save_them(read, text):
    assert content(read(text, "cp1252")) == CONTENT


def test_an_index_beside_many_tab_separated_sensors(read):
    header, row = headed([f"{4 * k} deg" for k in range(90)]).splitlines()
    assert read(f",{header}\n7,{row}".replace(",", "\t")).readings.tolist() == [list(range(90))]


def test_notes_say_how_the_file_was_taken(read):
    assert read("Zeit,0 deg,180 deg,state\n0,1,2,on").notes == (
        "The time is read from column 1 ('Zeit').",
        "Not read, for lack of numbers: column 4 ('state').",
    )
    assert "no change of unit" in read(CSV.replace("t,", "t [ms],")).notes[0]


def test_sensors_are_counted_from_the_least_angle(read):
    flux = read(degrees("100 -80 730 190"))
    assert content(flux) == ([0], [[1, 2, 0, 3]], -80, "deg", 0)


@pytest.mark.parametrize("padding", [0, 3000])
def test_readings_are_correctly_rounded(read, padding):
    halfway = "1.00000000000000011102230246251565404236316680908203125"
    typed = [halfway, halfway + "1", halfway + "0" * 200 + "1", "2.2250738585072011e-308", "1e-400", "1e308"]
    rows = "".join(f"{time},{cell}\n" for time, cell in enumerate(["0.5"] * padding + typed))
    readings = read("t,0 deg\n" + rows).readings[padding:, 0]
    assert readings.tolist() == [float(Fraction(cell)) for cell in typed]


@settings(max_examples=200)
@given(
    st.sampled_from(["deg", "rad"]),
    st.integers(2, 40),
    st.fractions(-1, 1, max_denominator=10**4),
    st.sampled_from(["{:.2f}", "{:.5f}", "{:.4g}", "{:.6g}", "{:.4e}", "{!r}", "{:.18e}"]),
    st.booleans(),
    st.integers(0, 99),
)
def test_the_angle_error_bounds_the_true_start(read, unit, sensors, start, style, drop_zeros, seed):
    places = random.Random(seed).sample(range(sensors), sensors)
    angles = [(start + Fraction(place, sensors)) * TURN[unit] for place in places]
    typed = [style.format(float(angle)) for angle in angles]
    typed = [repr(float(word)).removesuffix(".0") if drop_zeros else word for word in typed]
    flux = read(headed([f"{word} {unit}" for word in typed]))
    assert [places[int(column)] for column in flux.readings[0]] == list(range(sensors))
    if flux.notes:
        assert abs(flux.first_angle - start * TURN[unit]) <= flux.angle_error < 0.08
    else:
        assert (flux.first_angle, flux.unit, flux.angle_error) == (min(map(Fraction, typed)), "deg", 0)


def test_many_headers_pin_the_start_better_than_one(read):
    flux = read(headed([f"{round(math.tau * k / 32, 5):g} rad" for k in range(32)]))
    assert flux.unit == "rad"
    assert abs(flux.first_angle) <= flux.angle_error < 1e-6
    assert "even grid of 32 sensors" in flux.notes[0]


def test_ties_in_rounded_headers(read):
    flux = read(headed([f"{11.25 * k:.1f} deg" for k in range(32)]))
    assert (flux.first_angle, flux.angle_error, len(flux.notes)) == (0, 0, 1)


LONG = "t,0 deg,180 deg\n" + "".join(f"{k}.5,1.5,2\n" for k in range(2000))
REFUSALS = [
    ("0,1,2\n1,2,3", "no row is a header"),
    ("t,0,120,240\n0,1,2,3", r"row 1: column 2 \('0'\) may be in degrees or in radians"),
    (CSV.replace("120 deg", "120 dge"), "column 3 .* is not an angle"),
    (CSV.replace("120 deg", "2.094 rad"), "column 2 .* and column 3 .* differ in unit"),
    ("0 deg,180 deg\n1,2", "no time column"),
    (",0 deg,180 deg\n0,1,2\n1,1,2", "column 1 may be the time, or may only count the rows"),
    ("t,time,0 deg\n0,0,1", "both give the time"),
    ("t,0 deg,180 deg,mean\n0,1,3,2", r"column 4 \('mean'\) is not known"),
    (degrees("0 120 240 360"), "'0 deg' and '360 deg' are at the same angle"),
    (degrees("0 1e30"), "past a million turns"),
    ("t,0 deg,180 deg\n", "no readings below the header in row 1"),
    (CSV + "1,1,2", "row 5 has 3 cells"),
    (CSV + "1,1,2,3,4", "row 5 has 5 cells"),
    (CSV + "0.5,1,2,4", "row 5: the time 0.5 is repeated"),
    (CSV + "0.4,1,2,3", "row 5: the time 0.4 comes after 0.5"),
    ("t;0 deg\n0;1,234\n1;2,500", "row 2, column 2 .*'1,234' is ambiguous"),
    *((f"{LONG}9000,1,{cell}", "row 2002, column 3") for cell in ("-inf", "1e999", "1e-1001", "1_0")),
    *((f"{LONG}9000,1,{cell}", "row 2002, column 3") for cell in ("٣", "1-", '"1,5"', "1" * 1001, "2\0")),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[case[1] for case in REFUSALS])
def test_refusals_name_the_file_and_the_place(read, text, message):
    with pytest.raises(InputError, match=rf"f\.csv: .*{message}"):
        read(text)


def test_a_workbook_with_a_margin_a_title_and_notes(book):
    rows = [[], [None, "Run 3"], [], *([None, *row] for row in ROWS)]
    rows[5][2] = "−0.5"
    assert content(load_flux(book([["Notes"], ["Sensors", 3]], rows))) == CONTENT


@pytest.mark.parametrize("cell", [True, "open", datetime.date(2024, 1, 2)])
def test_a_workbook_names_the_cell_at_fault(book, cell):
    rows = [[], [], *([None, *row] for row in [*ROWS, [], [1, 1, cell, 3]])]
    with pytest.raises(InputError, match=r"f\.xlsx: sheet 'Sheet1': row 8, column 4 \('120 deg'\)"):
        load_flux(book(rows))


def test_two_sheets_of_flux_are_ambiguous(book):
    with pytest.raises(InputError, match="'Sheet1' and 'Sheet2' both hold a table"):
        load_flux(book(ROWS, ROWS))


def test_a_far_stray_cell_is_refused_before_it_fills_the_memory(book):
    with pytest.raises(InputError, match="reaches column ZZ and row 9005"):
        load_flux(book([*ROWS, *[[]] * 9000, {"ZZ": 1}]))


@pytest.mark.parametrize(
    "parts",
    [
        {"xl/padding.xml": (b" ", 40_000_000)},
        {"xl/more/sharedStrings.xml": (b"a", 10**6), "xl/more.xml": (b'<sheetData><c t="s"><v>0</v>', 1000)},
    ],
    ids=["compression", "shared strings"],
)
def test_a_workbook_that_expands_hugely(tmp_path, parts):
    with zipfile.ZipFile(tmp_path / "f.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        for name, (piece, count) in parts.items():
            archive.writestr(name, piece * count)
    with pytest.raises(InputError, match="unpacks to more than"):
        load_flux(tmp_path / "f.xlsx")


def test_damaged_and_old_workbooks(book):
    path = book(ROWS)
    whole = path.read_bytes()
    for data in (whole[:-100], whole[:100] + bytes(900) + whole[1000:], b"\xd0\xcf\x11\xe0" + bytes(99)):
        path.write_bytes(data)
        with pytest.raises(InputError, match=r"Save it .*\.xlsx"):
            load_flux(path)


@settings(max_examples=60)
@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=13), elements={"allow_nan": False}),
    st.fractions(-400, 400, max_denominator=1000),
    st.sampled_from(["deg", "rad"]),
)
def test_saved_flux_reads_back(folder, readings, first, unit):
    flux = Flux(np.arange(len(readings)) / 3, np.nan_to_num(readings), first, unit)
    save_flux(flux, folder / "saved.csv")
    back = load_flux(folder / "saved.csv")
    assert (back.times.tobytes(), back.readings.tobytes()) == (flux.times.tobytes(), flux.readings.tobytes())
    assert back.unit == unit
    assert abs(back.first_angle - first) <= back.angle_error + Fraction(1, 10**15) < 1e-10


def test_saved_flux_has_the_shape_of_the_example(tmp_path):
    save_flux(load_flux(EXAMPLES / "three.csv"), tmp_path / "f.CSV")
    assert (tmp_path / "f.CSV").read_text().split("\n")[:2] == (EXAMPLES / "three.csv").read_text().split(
        "\n"
    )[:2]


@pytest.mark.parametrize(
    ("name", "times", "readings", "message"),
    [
        ("f.xlsx", [0], [[1]], r"written as CSV, not as \.xlsx"),
        ("f.tsv", [0], [[1]], r"written as CSV, not as \.tsv"),
        ("f.csv", [0], [[math.nan]], "missing"),
        ("f.csv", [0, 1], [[1]], "one row a time"),
        ("f.csv", [1, 1], [[1], [2]], "is repeated"),
    ],
)
def test_nothing_misleading_is_saved(tmp_path, name, times, readings, message):
    with pytest.raises(InputError, match=message):
        save_flux(Flux(np.array(times), np.array(readings)), tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_a_cell_that_makes_the_parser_panic_is_bad_input(book, capfd):
    path = book(ROWS)
    workbook = openpyxl.load_workbook(path)
    cell = workbook["Sheet1"]["B3"]
    cell.value, cell.number_format = -1e20, "yyyy-mm-dd"
    workbook.save(path)
    with pytest.raises(InputError, match="sheet 'Sheet1': row 3"):
        load_flux(path)
    assert capfd.readouterr().err == ""


def test_a_workbook_with_gaps_and_no_header(book):
    flux = load_flux(book([[None, 0.5, 1, None, 3], [None, 1, "#DIV/0!", 2, 3]]), angles="even")
    assert np.array_equal(flux.readings, [[1, math.nan, 3], [math.nan, 2, 3]], equal_nan=True)


@settings(max_examples=300)
@given(
    st.integers(0, 60), st.text('\n\t ,;"#%.:-e0159[(tdeg\0é', max_size=6), st.sampled_from([None, "even"])
)
def test_a_damaged_file_is_read_or_refused(read, place, noise, angles):
    try:
        outcome = read(CSV[:place] + noise + CSV[place + 1 :], angles=angles)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Flux) or "f.csv: " in outcome
