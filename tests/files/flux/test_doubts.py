"""Tables that could be taken for something else are read rightly, or refused."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy

from verifier import Flux, InputError
from verifier.files.flux import as_flux

WIDE = pd.DataFrame({"t": [0.1, 0.2, 0.3], "0 deg": [1, 2, 4], "90 deg": [2, 3, 5]})
STEPS = ",0 deg,90 deg\n10,1,2\n20,3,5\n"


@pytest.mark.parametrize(
    "name", ["Zeitschritt", "time_idx", "itime", "Time (ticks)", "pas de temps", "time level", "timeID"]
)
def test_a_counter_is_no_time(read, name):
    with pytest.raises(InputError, match="--time-column"):
        read(name + STEPS)


@pytest.mark.parametrize("name", ["Zeit", "Versuchszeit", "process time", "Dauer (s)", "tau", ""])
def test_whole_times(read, name):
    assert read(name + STEPS).times.tolist() == [10, 20]


def test_the_numbers_of_thinned_rows_are_no_time():
    with pytest.raises(InputError, match="count the rows"):
        Flux(WIDE.drop(columns="t").iloc[::2])


def test_a_temperature_does_not_displace_the_clock(read):
    text = "timestamp,T,0 deg,90 deg\n09:00:00,20.1,1,2\n09:00:01,20.4,3,5\n"
    with pytest.raises(InputError, match="both give the time"):
        read(text)
    assert read(text, ignore="T").times.tolist() == [0, 1]


def long_table(entries):
    return "t,sensor,q\n" + "".join(f"{time},{name},{'NES'.index(name)}\n" for time, name in entries.split())


@pytest.mark.parametrize("entries", ["1E 1S 2N 2E 2S", "1N 2N 2E 3E 3S", "1N 1E 1S 1N 1E 1S 2E"])
def test_a_gap_moves_no_sensor_of_a_long_table(read, entries):
    flux = read(long_table(entries), angles="0,30,95")
    assert np.nanmax(flux.readings, axis=0).tolist() == [0, 1, 2]


@pytest.mark.parametrize("entries", ["1N 1E 1S 2S 2E 2N", "1N 1S 2N 2E"])
def test_a_long_table_in_no_one_order_is_not_placed(read, entries):
    with pytest.raises(InputError, match="one order"):
        read(long_table(entries), angles="even")


def test_channels_sorted_as_text_are_no_ring():
    table = {"t": [0.1]} | {name: [1] for name in sorted(f"ch{number}" for number in range(1, 13))}
    with pytest.raises(InputError, match="sorted as text"):
        Flux(table, angles="even")


def test_a_commented_header_in_another_order(read):
    with pytest.raises(InputError, match="row 4 is a header unlike"):
        read("# t a b\n.1 1 2\n.2 3 5\n# t b a\n.3 7 4\n", angles="0,30")


def test_columns_with_different_indexes():
    with pytest.raises(InputError, match="label their rows differently"):
        Flux({"t": WIDE["t"], "0 deg": WIDE["0 deg"][::-1]})


def test_radians_given_for_degrees():
    ring = np.linspace(0, 2 * np.pi, 7, endpoint=False)
    with pytest.raises(InputError, match="radians"):
        Flux([1], [range(7)], angles=ring)
    assert Flux([1], [range(7)], unit="rad", angles=ring).even
    assert "read as degrees" in Flux([1], [range(3)], angles=ring[:3]).notes[-1]


def test_multiples_of_pi_are_exact():
    flux = Flux([1], [range(3)], angles=[0, sympy.pi / 7, sympy.pi])
    assert flux.directions == ((0, 0), (Fraction(1, 14), 0), (Fraction(1, 2), 0))


def test_print_options_move_no_angle():
    with np.printoptions(legacy="1.13"):
        flux = Flux([1], [range(2)], angles=np.array([10, 100 / 3]))
    assert 360 * flux.directions[1].turn == Fraction("33.333333333333336")


def test_a_marker_of_missing_readings_is_noted_once(read):
    flux, _ = as_flux(read("t,0 deg,180 deg\n.1,-9999,2\n.2,3,9.9e37\n"))
    assert flux.readings[0, 0] == -9999
    assert len(flux.notes) == 1
    assert "2, such as -9999" in flux.notes[0]
