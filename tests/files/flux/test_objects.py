"""Flux from Python's arrays and tables, and the angles of its sensors."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES

from verifier import Flux, InputError, load_flux, save_flux
from verifier.base import budget
from verifier.base.errors import OutOfTimeError
from verifier.files.flux import as_flux

NAN = math.nan
TIMES, READINGS = [0.25, 0.5], [[1, 2, NAN], [4, 5.5, 6]]
MASKED = np.ma.array([[1, 2, 99], [4, 5.5, 6]], mask=[[0, 0, 1], [0, 0, 0]])
WIDE = pd.DataFrame(READINGS, columns=["0 deg", "30 deg", "95 deg"]).assign(t=TIMES)
ROWS = np.column_stack([TIMES, READINGS])
ANGLES = {"angles": [0, 30, 95]}


def degrees(flux):
    return [360 * turn for turn, _ in flux.directions]


def is_the_record(flux):
    same = flux.times.tolist() == TIMES and np.array_equal(flux.readings, READINGS, equal_nan=True)
    return same and degrees(flux) == [0, 30, 95] and not flux.even and type(flux.readings) is np.ndarray


@pytest.mark.parametrize(
    "readings",
    [
        READINGS,
        MASKED,
        list(MASKED),
        [list(row) for row in MASKED],
        MASKED.astype(object),
        np.array(READINGS, np.float32),
        np.array(READINGS, np.longdouble),
        [[Fraction(1), Decimal(2), None], [fmpq(4), mpmath.mpf(5.5), "6"]],
        mpmath.matrix(READINGS),
        sympy.Matrix([[1, 2, sympy.nan], [4, sympy.Rational(11, 2), 6]]),
        pd.DataFrame(READINGS).convert_dtypes(),
    ],
)
def test_any_array(readings):
    assert is_the_record(Flux(TIMES, readings, **ANGLES))
    assert is_the_record(as_flux((TIMES, readings), **ANGLES)[0])
    assert is_the_record(as_flux(Flux(pd.Series(TIMES), readings), **ANGLES)[0])


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (WIDE, {}),
        (WIDE.set_index("t"), {}),
        (WIDE.set_index("t", drop=False), {}),
        (WIDE.set_index("t").rename_axis(None), {}),
        (WIDE.set_axis([3.5, 7.5]).convert_dtypes(), {}),
        (WIDE.assign(t=pd.to_timedelta(TIMES, "s")), {}),
        (WIDE.melt("t").dropna(), {}),
        (WIDE.melt("t").set_index(["t", "variable"]), {}),
        (pd.DataFrame({"t": np.repeat(TIMES, 3), "angle_deg": [0, 30, 95] * 2, "q": np.ravel(READINGS)}), {}),
        (pd.DataFrame(READINGS, pd.Index(TIMES, name="t"), pd.Index([0, 30, 95], name="angle_deg")), {}),
        (WIDE.to_dict("list"), {}),
        (WIDE.to_records(index=False), {}),
        ({"t": TIMES, "a": MASKED[:, 0], "b": MASKED[:, 1], "c": MASKED[:, 2]}, ANGLES),
        ([list(WIDE), *WIDE.to_numpy().tolist()], {}),
        (ROWS, ANGLES),
        (np.ma.column_stack([TIMES, MASKED]), ANGLES),
        (pd.DataFrame(ROWS), ANGLES),
        (pd.DataFrame(READINGS, index=TIMES), ANGLES),
    ],
)
def test_any_table(tmp_path, table, options):
    assert is_the_record(Flux(table, **options))
    assert is_the_record(as_flux(table, **options)[0])
    save_flux(table, tmp_path / "f.csv", **options)
    assert is_the_record(Flux(tmp_path / "f.csv"))


def test_readings_with_headers_are_read_by_them():
    assert is_the_record(Flux(WIDE["t"], WIDE.drop(columns="t")))


def test_clock_times_keep_their_nanoseconds():
    moments = pd.Timestamp("2026-03-29 01:59:59.000000001", tz="+01:00") + pd.to_timedelta(
        [0, 10**9 + 7], "ns"
    )
    for flux in (
        Flux(WIDE.drop(columns="t").set_index(moments)),
        Flux(moments, READINGS),
        Flux(moments.tz_localize(None).to_numpy(), READINGS),
        Flux((moments - moments[0]).to_numpy(), READINGS),
    ):
        assert flux.times.tolist() == [0, 1.000000007]
    assert Flux(moments, READINGS, start=moments[1]).start == Fraction("1.000000007")


def test_each_number_becomes_its_nearest_double():
    with mpmath.workdps(60):
        above = 1 + mpmath.mpf(2) ** -53 + mpmath.mpf(2) ** -150
    with mpmath.workdps(3):
        row = Flux([1], [[above, Fraction(1, 3), 2**53 + 3, np.float32(0.1)]]).readings[0]
    assert row.tolist() == [1 + 2**-52, 1 / 3, 2**53 + 4, 13421773 / 2**27]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1], [[True, 2.0]]), "not a number"),
        (([1], np.ones((1, 2), bool)), "not that of real numbers"),
        (([1], np.ones((1, 2), complex)), "not that of real numbers"),
        (([1], [[np.timedelta64(1, "s")]]), "duration"),
        (([1], [[10**400]]), "too large"),
        (([1], [[math.inf]]), "infinite"),
        (([1, 2], [[1, 2], [3]]), "differ in length"),
        ((np.ma.array([1, 2], mask=[0, 1]), [[1], [2]]), "row 2: the time is missing"),
        ((TIMES, list(WIDE.itertuples(index=False))), "rows have names"),
        ((TIMES, pd.DataFrame(READINGS, columns=[0, 30, 95])), "degrees or in radians"),
        ((list(WIDE.itertuples(index=False)),), "names of its own"),
        ((WIDE.assign(t=[False, True]),), "is not a time"),
        ((WIDE.assign(**{"0 deg": [1j, 2]}),), "row 1, column 1"),
        ((WIDE.drop(columns="t"),), "no time column"),
        ((ROWS,), "--angles"),
        ((3,), "not a record"),
    ],
)
def test_what_is_no_record_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        as_flux(Flux(*arguments))


@pytest.mark.parametrize(
    ("angles", "even", "first", "error"),
    [
        ("0 90 180 270", True, "0", "0"),
        ("-22.5 0 22.5 45 67.5 90 112.5 135 157.5 180 202.5 225 247.5 270 292.5 315", True, "-22.5", "0"),
        ("7.00 127.00 247.00", True, "7", "0"),
        ("57.30 177.30 297.30", True, "57.3", "0.005"),
        ("57.3 177.3 297.3", True, "57.3", "0.05"),
        ("0 90 180.4 270", False, "0", "0"),
        ("0 90 180 271", False, "0", "0"),
        ("0 60 120 240 300", False, "0", "0"),
    ],
)
def test_which_grids_are_exact(read, angles, even, first, error):
    words = angles.split()
    headed = read(f"t,{' deg,'.join(words)} deg\n1{',1' * len(words)}")
    for flux in (headed, Flux([1], [[1] * len(words)], angles=",".join(words))):
        assert (flux.even, flux.first_angle, flux.angle_error) == (even, Fraction(first), Fraction(error))
        assert degrees(flux) == list(map(Fraction, words))
        assert any("rounded" in note for note in flux.notes) == (error != "0")


def test_listed_whole_degrees_are_exact_and_stay_so_in_a_file(tmp_path):
    nearly_even = [0, 51, 103, 154, 206, 257, 309]
    save_flux(Flux([1], [range(7)], angles=nearly_even), tmp_path / "f.csv")
    assert degrees(load_flux(tmp_path / "f.csv")) == nearly_even


def test_whole_radians_are_exact(read):
    flux = read("t,0 rad,2 rad,4 rad\n1,1,2,3")
    assert (flux.directions, flux.angle_error) == (((0, 0), (0, 2), (0, 4)), 0)


def test_a_ring_computed_in_doubles_is_even():
    flux, _ = as_flux(([1], [[1, 2, 3, 4, 5, 6, 7, 1]]), angles=np.linspace(360, 0, 8))
    assert (flux.even, flux.readings.tolist()) == (True, [[1, 7, 6, 5, 4, 3, 2]])
    assert abs(flux.first_angle) <= flux.angle_error < 1e-10


def test_a_curve_closed_in_rounded_radians(read):
    flux = read("t,0 rad,2.0944 rad,4.18879 rad,6.28319 rad\n1,1,2,3,1")
    assert (flux.even, flux.readings.tolist()) == (True, [[1, 2, 3]])


@settings(max_examples=40)
@given(st.lists(st.integers(0, 35999), min_size=3, max_size=6, unique=True))
def test_saved_angles_read_back(folder, hundredths):
    angles = [Fraction(count, 100) for count in hundredths]
    save_flux(Flux([1], [hundredths], angles=angles), folder / "saved.csv")
    back = load_flux(folder / "saved.csv")
    assert degrees(back) == [Fraction(reading) / 100 for reading in back.readings[0]]
    assert back.angle_error < 1e-10


def test_saving_does_not_sharpen_rounded_angles(read, tmp_path):
    save_flux(read("t,57.30 deg,177.30 deg,297.30 deg\n1,1,2,3"), tmp_path / "f.csv")
    assert load_flux(tmp_path / "f.csv").angle_error == Fraction("0.005")
    save_flux(Flux([1], [[1]], angle_error="0.5", start=2), tmp_path / "f.csv")
    assert (tmp_path / "f.csv").read_text() == "t,0 deg\n1,1\n# Give --start 2\n# Give --angle-error 0.5\n"


def test_options_on_a_flux():
    flux = Flux(WIDE)
    assert is_the_record(replace(flux, notes=()))
    assert as_flux(flux, ignore="30 deg")[0].names == ("0 deg", "95 deg")
    for options in ({"angles": "even"}, {"angles": "0,30,96"}, {"ignore": "t"}, {"time_column": "t"}):
        with pytest.raises(InputError):
            as_flux(flux, **options)


def test_loading_and_saving_keep_to_the_time_limit(book, tmp_path, monkeypatch):
    flux, workbook = load_flux(EXAMPLES / "three.csv"), book([["t", "0 deg"], [1, 2]])
    with budget.time_limit(1):
        monkeypatch.setattr(budget.time, "monotonic", lambda: math.inf)
        for source in (EXAMPLES / "three.csv", workbook, WIDE):
            with pytest.raises(OutOfTimeError):
                as_flux(source)
        with pytest.raises(OutOfTimeError):
            save_flux(flux, tmp_path / "f.csv")
    assert not (tmp_path / "f.csv").exists()


SINGLE = np.array(READINGS, np.float32)


@pytest.mark.parametrize(
    ("arguments", "bits"),
    [
        ((TIMES, READINGS), (64, 64)),
        ((TIMES, SINGLE), (64, 32)),
        ((TIMES, SINGLE.astype(">f4")), (64, 32)),
        ((np.float16(TIMES), [list(row) for row in SINGLE]), (16, 32)),
        ((pd.Series(TIMES, dtype="Float32"), pd.DataFrame(SINGLE)), (32, 32)),
        ((WIDE.astype({"30 deg": "Float32"}),), (64, 32)),
        ((WIDE.astype({"t": "float32"}).set_index("t"),), (32, 64)),
        ((WIDE.melt("t").astype({"value": "float32"}),), (64, 32)),
        ((WIDE.assign(index=np.float32([1, 2])),), (64, 64)),
        ((ROWS.astype(np.float32),), (32, 32)),
        (([[time, *row] for time, row in zip(TIMES, SINGLE, strict=True)],), (64, 32)),
    ],
)
def test_the_type_of_float_is_kept(arguments, bits):
    flux, _ = as_flux(Flux(*arguments, **ANGLES), ignore="95 deg")
    assert (flux.time_type, flux.reading_type) == tuple(f"float{count}" for count in bits)
