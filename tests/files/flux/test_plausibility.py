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


def test_a_long_table_names_a_sensor_that_has_no_angle(read):
    assert "lack of an angle: 'CH3'" in read("t,sensor,q\n.1,0 deg,1\n.1,90 deg,2\n.1,CH3,3\n").notes[0]


def test_labelled_angles_in_another_order_than_the_columns():
    table, angles = {"t": [0.1], "a": [1], "b": [2]}, pd.Series({"b": 95, "a": 0})
    with pytest.raises(InputError, match="labelled 'b' would go to the column 'a'"):
        Flux(table, angles=angles)
    for flux in (Flux(table, angles=angles[::-1]), as_flux(table, sensors=angles)[0]):
        assert {row["column"]: row["angle_deg"] for row in flux.sensor_table} == {"a": 0, "b": 95}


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
    flux, _ = as_flux(read("t,0 deg,180 deg\n.1,-9999,2\n.2,3,-9999\n"))
    assert flux.readings[0, 0] == -9999
    assert len(flux.notes) == 1
    assert "2, such as -9999" in flux.notes[0]


def record(header, rows=6):
    width = len(header.split(",")) - 1
    lines = [",".join(str((k + 1) ** 2 * 7 ** (n + 1) % 101) for k in range(width)) for n in range(rows)]
    return "\n".join([header, *(f"{n / 10},{line}" for n, line in enumerate(lines)), ""])


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("-180,-90,0,90", "look like angles"),
        ("theta=0,theta=270,theta=180,theta=90", "look like angles"),
        ("0,120,240,360", "look like angles"),
        ("1,91,181,271", "look like angles"),
        ("0.1,90.1,180.1,270.1", "look like angles"),
        ("0,90,182,270", "look like angles"),
        ("q_45,q_135,q_225,q_315", "look like angles"),
        ("0.785,2.356,3.927,5.498", "look like angles"),
        ("HF1 –0°,HF2 –90°,HF3 –135°", "look like angles"),
        ("ch4,ch3,ch2,ch1", "do not rise"),
        ("q1,alarm1,q2,alarm2,q3,alarm3", "headed unlike"),
        ("Voltage,Voltage_0,Voltage_1,Voltage_2", "If it is one of them, list the angles"),
    ],
)
def test_names_that_cast_doubt_on_an_even_ring(read, names, message):
    with pytest.raises(InputError, match=message):
        read(record(f"t,{names}"), angles="even")
    listed = [10 * k * k for k in range(len(names.split(",")))]
    assert read(record(f"t,{names}"), angles=listed).sensors == len(listed)


@pytest.mark.parametrize(
    "names",
    [
        "0,90,180,270",
        "q-0,q-90,q-180,q-270",
        "0,1.57,3.14,4.71",
        "0,90,-180,-90",
        "0.0,1.5707963267948966,3.141592653589793,4.71238898038469",
        "101,102,201,202",
        "s7,s20,s41,s66",
    ],
)
def test_names_that_suit_an_even_ring(read, names):
    flux = read(record(f"t,{names}"), angles="even")
    assert (flux.even, flux.sensors, flux.first_angle) == (True, 4, 0)


@pytest.mark.parametrize(
    "header",
    [
        "t,Sensor 1 - 0°,Sensor 2 - 30°,Sensor 3 - 95°",
        "Time [s],[A] Heat Flux 0°,[B] Heat Flux 30°,[C] Heat Flux 95°",
        *(f"{name},0 deg,30 deg,95 deg" for name in ("Step Time", "scan_time", "Record time (s)", "t/theta")),
    ],
)
def test_headers_that_leave_no_doubt(read, header):
    flux = read(record(header))
    assert [360 * direction.turn for direction in flux.directions] == [0, 30, 95]
    assert flux.times[1] == 0.1


def test_long_names_that_run_together(read):
    names = " ".join(f"Heat flux (W/m^2), {angle} deg" for angle in (0, 120, 240))
    flux = read(f"% Time (s)    {names}\n0.1 1 2 3\n0.2 4 5 7\n")
    assert (flux.even, flux.readings.tolist()) == (True, [[1, 2, 3], [4, 5, 7]])


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Elapsed time", "00:00:00.5", "00:00:02"),
        ("Time", "0.5 sec", "2 sec"),
        ("Datum,Zeit (s)", "2026-03-05,0.5", "2026-03-05,2"),
        ("timestamp,tau", "2026-03-05T09:00:00,0.5", "2026-03-05T09:01:00,2"),
    ],
)
def test_times_since_the_start_are_not_shifted(read, header, first, second):
    assert read(f"{header},0 deg,90 deg\n{first},1,2\n{second},3,5\n").times.tolist() == [0.5, 2]


def test_a_quoted_hash_does_not_choose_the_separator(read):
    text = '"#","Date Time, GMT+01:00","q 0 deg"\n1,2026-03-05 09:00:00,4\n2,2026-03-05 09:00:00:500,5\n'
    assert read(text).times.tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["ch0,ch1,ch2", *(f"{1 - 0.5**n},{n * n},3" for n in range(6))], "headed like a sensor"),
        ([f"{n / 10},{n * n},1,2,{n * n}" for n in range(6)], "column 5 repeats column 2"),
        (["0,0,72,144,216,288", *(f"{n / 10},1,4,2,8,5" for n in range(1, 6))], "as angles do"),
        (["# it q0 q1", "0 1 2", "1 3 5"], "no time column"),
        (["angle_deg,0.1,0.2,0.3", "0,1,2,4", "90,3,5,9"], "Transpose"),
    ],
)
def test_numbers_that_show_a_misreading(read, rows, message):
    with pytest.raises(InputError, match=message):
        read("\n".join(rows), angles="even")


def test_a_mirror_symmetry_is_no_repeated_sensor(read):
    assert read("\n".join(f"{n / 10},{n * n},1,1,{n * n}" for n in range(6)), angles="even").sensors == 4


def test_notes_on_counted_rows_and_a_last_number_that_is_cut_off(read):
    text = "".join(f"{n},{n * n}.25,0.125\n" for n in range(6))
    whole, cut = (" ".join(read(text[:end], angles="even").notes) for end in (-1, -2))
    assert "count of steps" in whole
    assert ("cut off" in whole, "cut off" in cut) == (False, True)


@pytest.mark.parametrize("names", ["-45 deg,0 deg,45.5 deg", "0 deg,22.5 deg,45 deg"])
def test_names_that_numpy_has_stripped(names):
    lines = record(f"t,{names}").splitlines()
    with pytest.raises(InputError, match="deletechars"):
        Flux(np.genfromtxt(lines, delimiter=",", names=True))
    flux = Flux(np.genfromtxt(lines, delimiter=",", names=True, deletechars=""))
    assert [360 * direction.turn for direction in flux.directions] == [
        Fraction(name[:-4]) for name in names.split(",")
    ]


def test_times_as_a_column_vector():
    assert Flux(np.array([[1], [2]]), [[3], [4]]).times.tolist() == [1, 2]


def test_a_range_is_no_angle(read):
    with pytest.raises(InputError, match="in doubt"):
        read(record("t,Sector 0 - 45 deg,Sector 45 - 90 deg,Sector 90 - 135 deg"))


@pytest.mark.parametrize("name", ["Flux ({} deg)", "q(theta={} deg)", "flux at {} deg"])
def test_names_whose_angles_are_all_negative(read, name):
    flux = read(record(",".join(["t", *map(name.format, (-30, -95))])))
    assert [360 * direction.turn for direction in flux.directions] == [-30, -95]


@pytest.mark.parametrize("name", ["Energy (W h)", "CPU time", "Scan time (ms)"])
def test_no_other_quantity_displaces_the_clock(read, name):
    text = f"Timestamp,{name},0 deg,90 deg\n09:00:00,20.1,1,2\n09:00:01,20.4,3,5\n"
    with pytest.raises(InputError, match=r"--ignore|--time-column"):
        read(text)
    assert read(text, ignore="column 2").times.tolist() == [0, 1]


@pytest.mark.parametrize("header", ["Reloj,note", "Release time,note", "Time,Interval"])
def test_a_clock_stays_a_clock(read, header):
    assert read(f"{header},0 deg\n09:00:00,1 sec,1\n09:00:01,1 sec,3\n").times.tolist() == [0, 1]


def test_a_comment_does_not_outrank_the_header(read):
    assert read("# t 10deg 190deg\nt,0deg,180deg\n0.1 1 2\n0.2 3 5\n").first_angle == 0


def test_a_pause_does_not_make_the_time_a_sensor(read):
    rows = "".join(f"{t},1,2\n" for t in (0, 0.1, 0.2, 0.3, 0.6, 0.7, 0.8, 0.9))
    assert read(f"Var1,Var2,Var3\n{rows}", angles="even").sensors == 2


def test_a_long_table_of_bare_angles_is_asked_for_their_unit(read):
    with pytest.raises(InputError, match="angle_deg or angle_rad"):
        read("t,angle,value\n0.1,0,1\n0.1,90,2\n")


def test_the_largest_float_is_pointed_out(read):
    assert "for a missing one" in " ".join(read("t,0 deg\n0.1,3.402823E+38\n").notes)
