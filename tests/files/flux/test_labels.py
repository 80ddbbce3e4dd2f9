"""Labelled arrays and quantities are read by their labels and units, or refused."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from verifier import Configuration, Flux, InputError
from verifier.files.flux import as_flux

pytestmark = pytest.mark.slow  # the libraries take seconds to import

TIMES = [0, 0.16, 0.3]
READINGS = np.array([[1.0, 2, 3, 4], [2, 3, 5, 7], [4, 7, 8, 9.5]])
DEGREES = [-180, -90, 0, 90]
SOURCES = Configuration([(0.1, 0.2, 1), (0.3, -0.4, 2)])


@pytest.fixture(scope="module")
def xr():
    return pytest.importorskip("xarray")


@pytest.fixture(scope="module", params=["pint", "astropy"])
def quantity(request):
    if request.param == "pint":
        return pytest.importorskip("pint").UnitRegistry().Quantity
    return pytest.importorskip("astropy.units").Quantity


def assert_is_the_record(flux):
    assert (flux.times.tolist(), flux.readings.tolist()) == (TIMES, READINGS.tolist())
    assert [sensor["angle_deg"] for sensor in flux.sensor_table] == pytest.approx(DEGREES, abs=1e-10)


@pytest.mark.parametrize(
    "coordinates",
    [
        {"angle_deg": ("s", DEGREES)},
        {"theta_rad": ("s", np.radians(DEGREES))},
        {"angle": ("s", DEGREES, {"units": "degrees"})},
        {"where": ("s", np.radians(DEGREES), {"units": "rad"})},
        {"s": list("abcd"), "angle_deg": ("s", np.float32(DEGREES))},
        {"s": [f"{angle} deg" for angle in DEGREES]},
    ],
)
def test_an_array_is_read_by_its_coordinates(xr, coordinates):
    array = xr.DataArray(READINGS, {"time": TIMES, **coordinates}, ("time", "s"))
    for given in (array, array.T, array[:, ::-1], array.to_dataset(name="flux")):
        assert_is_the_record(as_flux(given)[0])
        assert_is_the_record(Flux(array.time, given))
        assert_is_the_record(as_flux((TIMES, given))[0])


def test_other_forms_of_xarray(xr):
    named = xr.DataArray(READINGS, {"time": TIMES, "sensor": list("abcd")})
    sensors = dict(zip("abcd", DEGREES, strict=True))
    for given in (named, named.to_dataset("sensor"), (TIMES, named)):
        assert_is_the_record(as_flux(given, sensors=sensors)[0])
    assert_is_the_record(Flux(TIMES, xr.DataArray(READINGS.T, dims=("sensor", "time")), angles=DEGREES))
    milliseconds = named.assign_coords(time=("time", [0, 160, 300], {"units": "ms"}))
    assert_is_the_record(Flux(milliseconds, angles=DEGREES))
    clock = named.assign_coords(time=np.datetime64("2026-01-05") + np.array([0, 160, 300], "m8[ms]"))
    assert_is_the_record(Flux(clock, angles=DEGREES))
    assert_is_the_record(Flux(clock.time, READINGS, angles=DEGREES))


@pytest.mark.parametrize(
    ("coordinates", "message"),
    [
        ({"angle": ("s", DEGREES)}, "degrees or in radians"),
        ({"angle": ("s", [0, 1, 2, 3])}, "degrees or in radians"),
        ({"s": list("abcd")}, "no column is headed by an angle"),
        ({"x": ("s", [-1, 0, 1, 0])}, "degrees or in radians"),
        ({"angle_deg": ("s", DEGREES, {"units": "rad"})}, "one of deg and rad"),
        ({"angle": ("s", DEGREES, {"units": "gradian"})}, "one of deg and rad"),
        ({"angle_deg": ("s", DEGREES), "phi_rad": ("s", [0, 1, 2, 3])}, "two coordinates"),
        ({"angle_deg": (("time", "s"), READINGS)}, "along one of them"),
        ({"time": TIMES[::-1]}, "differ from the coordinate"),
    ],
)
def test_labels_that_cannot_be_read_are_refused(xr, coordinates, message):
    with pytest.raises(InputError, match=message):
        Flux(TIMES, xr.DataArray(READINGS, coordinates, ("time", "s")))


def test_labelled_rows_in_a_list_are_refused(xr):
    array = xr.DataArray(READINGS, {"time": TIMES, "angle_deg": DEGREES})
    with pytest.raises(InputError, match="would be lost"):
        Flux(TIMES, list(array))


def test_a_pivoted_frame_beside_its_times():
    frame = pd.DataFrame(READINGS, columns=pd.Index(DEGREES, name="angle_deg"))
    assert_is_the_record(Flux(TIMES, frame))


def test_units_are_converted_or_reported(quantity):
    times, readings = quantity([0, 160, 300], "ms"), quantity(READINGS, "kW/m**2")
    for angles in (quantity(DEGREES, "deg"), quantity(np.radians(DEGREES), "rad")):
        for flux in (
            Flux(times, readings, angles=angles),
            as_flux(Flux(times, readings), angles=list(angles))[0],
            Flux({"t": times, **{name: readings[:, k] for k, name in enumerate("abcd")}}, angles=angles),
        ):
            assert_is_the_record(flux)
            assert "to seconds" in " ".join(flux.notes)
            assert "used as they stand" in " ".join(flux.notes + flux.how_read)
    flux, start = as_flux(
        (TIMES, READINGS), sensors={"column 2": quantity(2, "rad")}, start=quantity(5, "ms")
    )
    assert (flux.directions, start) == (((0, 2),), Fraction(1, 200))


def test_units_that_cannot_be_used_are_refused(quantity):
    mixed = {"t": TIMES, "0 deg": quantity([1, 2, 3], "W"), "90 deg": quantity([1, 2, 3], "kW")}
    for arguments, keywords, message in [
        ((quantity(TIMES, "m"), READINGS), {}, "cannot be converted"),
        ((quantity(np.float32(TIMES), "ms"), READINGS), {}, "cannot be converted"),
        ((list(quantity(TIMES, "ms")), READINGS), {}, "not a number"),
        ((TIMES, list(quantity(READINGS, "W"))), {}, "would be lost"),
        ((quantity(READINGS, "W"),), {"angles": "even"}, "would be lost"),
        ((TIMES, READINGS), {"angles": quantity(DEGREES, "arcmin")}, "not known"),
        ((TIMES, READINGS), {"start": quantity(1, "m")}, "unit of time"),
        ((mixed,), {}, "Use one unit"),
    ]:
        with pytest.raises(InputError, match=message):
            Flux(*arguments, **keywords)


@pytest.mark.parametrize("kind", ["Table", "QTable"])
def test_a_table_of_astropy(kind):
    make = getattr(pytest.importorskip("astropy.table"), kind)
    columns = [np.repeat([0, 160, 300], 4), np.tile(np.radians(DEGREES), 3), READINGS.ravel()]
    assert_is_the_record(Flux(make(columns, names=("t", "angle", "q"), units=("ms", "rad", "W/m2"))))
    masked = make({"t": TIMES, "0 deg": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, units={"0 deg": "W"})
    assert math.isnan(Flux(masked).readings[1, 0])
    with pytest.raises(InputError, match="phi_deg"):
        Configuration(make([[0.5], [90], [1]], names=("rho", "phi", "q"), units={"phi": "deg"}))


def test_polars():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(
        {"t": [0.0, 0.16, 0.3]} | {f"{a} deg": READINGS[:, k] for k, a in enumerate(DEGREES)}
    )
    for given in (frame, frame.lazy(), (TIMES, frame.drop("t").lazy()), (frame["t"], frame.drop("t"))):
        assert_is_the_record(as_flux(given)[0])
    fine = pl.Series("t", [0, 10**9 + 7]).cast(pl.Duration("ns"))
    assert Flux(fine, READINGS[:2]).times[1] == Flux({"t": fine, "0 deg": [1, 2]}).times[1] == 1.000000007
    assert Configuration(pl.LazyFrame({"q": [1, 2], "x": [0.1, 0.3], "y": [0.2, -0.4]})) == SOURCES


def test_sources_in_a_labelled_array(xr):
    array = xr.DataArray([[1, 0.1, 0.2], [2, 0.3, -0.4]], {"field": list("qxy")}, ("source", "field"))
    renamed = array.rename(field="f").drop_vars("f").assign_coords(key=("f", list("qxy")))
    for given in (array, array.T, list(array), array.to_dataset("field"), renamed):
        assert Configuration(given) == SOURCES


def test_times_beside_named_columns_of_any_kind():
    columns = {f"{angle} deg": column for angle, column in zip(DEGREES, READINGS.T, strict=True)}
    for readings in (columns, pytest.importorskip("astropy.table").QTable(columns)):
        flux, _ = as_flux((TIMES, readings))
        assert (flux.first_angle, flux.readings.tolist()) == (-180, READINGS.tolist())
