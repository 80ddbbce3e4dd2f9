"""One record as solvers, loggers and libraries write it, and the tables that must not pass for it."""

import io
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from verifier import InputError

TIMES = [0, 0.16, 0.32, 0.5, 0.75, 1.25]
READINGS = [[0, 0, 0], [-0.5, 1.25, 3e-7], [1, 2, 3], [1.5, 2.25, 4], [1.75, 2.5, 4.5], [1.875, 2.5, 4.75]]
ARRAY = np.column_stack([TIMES, READINGS])
FRAME = pd.DataFrame(ARRAY, columns=["t", "0 deg", "120 deg", "240 deg"])
LONG = FRAME.melt("t")
EVEN = {"angles": "even"}


def rows(form="{t},{a},{b},{c}"):
    return "".join(
        form.format(n=n, m=8 * n, t=t, a=a, b=b, c=c) + "\n" for n, (t, a, b, c) in enumerate(ARRAY.tolist())
    )


def saved(**options):
    stream = io.StringIO()
    np.savetxt(stream, ARRAY, **options)
    return stream.getvalue()


def degrees(flux):
    return [360 * turn for turn, _ in flux.directions]


HEADER = "t,0 deg,120 deg,240 deg\n"
SPACED = rows("{t:<12} {a:<12} {b:<12} {c:<12}")
HALVES = rows().splitlines(keepends=True)
COMSOL = "% Model:   disk.mph\n% Date:   Jan 5 2026, 09:00\n% Table:   Probe Table 1\n"
POINTS = [f"Normal flux (W/m^2), Point: ({x}, {y})" for x, y in [(1, 0), (-0.5, 0.87), (-0.5, -0.87)]]
FLUENT = '"flux-rfile"\n"Time Step" "{0} etc.."\n("Time Step" "{0}" "{1}" "{2}" "flow-time")\n'
PROBES = "# Probe 0 (1 0 0)\n# Probe 1 (-0.5 0.87 0)\n# Probe 2 (-0.5 -0.87 0)\n"
LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDate\t2026/01/05\nTime\t09:00:00,5\n"
    "***End_of_Header***\t\n\t\nChannels\t3\t\t\t\nSamples\t6\t6\t6\t\nDate\t2026/01/05\t2026/01/05\t2026/01/05\t\n"
    "Time\t09:00:00,5\t09:00:00,5\t09:00:00,5\t\nX_Dimension\tTime\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t0,0E+0\t\n"
    "Delta_X\t0,16\t0,16\t0,16\t\n***End_of_Header***\t\t\t\t\nX_Value\tVoltage_0\tVoltage_1\tVoltage_2\tComment\n"
)
TABBED = rows("{t}\t{a}\t{b}\t{c}").replace(".", ",").splitlines(keepends=True)
TOA5 = (
    '"TOA5","ring","CR1000X","1","CR1000X.Std.06","CPU:ring.CR1X","1","Flux"\n'
    '"TIMESTAMP","RECORD","BattV","shf(1)","shf(2)","shf(3)"\n"TS","RN","Volts","W/m^2","W/m^2","W/m^2"\n'
    '"","","Min","Smp","Smp","Smp"\n'
) + rows('"2026-01-05 09:00:{t:05.2f}",{n},12.6,{a},{b},{c}')

WRITTEN = {
    "COMSOL text": (COMSOL + "% Time (s)     0 deg     120 deg    240 deg\n" + SPACED, {}),
    "COMSOL names": (
        COMSOL
        + "% Time (s)   Flux at 0 deg (W/m^2)   Flux at 120 deg (W/m^2)   Flux at 240 deg (W/m^2)\n"
        + SPACED,
        {},
    ),
    "COMSOL points": (COMSOL + "% Time (s)    " + "   ".join(POINTS) + "\n" + SPACED, EVEN),
    "COMSOL crowded": (COMSOL + "% Time (s)    " + " ".join(POINTS) + "\n" + SPACED, EVEN),
    "COMSOL CSV": ('% Model,disk.mph\n% Time (s),"' + '","'.join(POINTS) + '"\n' + rows(), EVEN),
    "Fluent": (FLUENT.format("flux_0deg", "flux_120deg", "flux_240deg") + rows("{m} {a} {b} {c} {t}"), {}),
    "Fluent hyphens": (FLUENT.format("q-0deg", "q-120deg", "q-240deg") + rows("{m} {a} {b} {c} {t}"), {}),
    "Fluent points": (FLUENT.format("point-1", "point-2", "point-3") + rows("{m} {a} {b} {c} {t}"), EVEN),
    "OpenFOAM": (PROBES + "#   Probe   0   1   2\n#    Time\n" + SPACED, {**EVEN, "time_column": "Time"}),
    "OpenFOAM.com": (PROBES + "# Time   0   1   2\n" + SPACED, {"angles": "0,120,240"}),
    "LabVIEW": (LABVIEW + "".join(TABBED).replace("\n", "\tstart\n", 1), EVEN),
    "LabVIEW segments": (
        LABVIEW
        + "".join(TABBED[:3])
        + LABVIEW[LABVIEW.index("Chan") :].replace("\t6", "\t3")
        + "".join(TABBED[3:]),
        EVEN,
    ),
    "LabVIEW times": (
        "X_Value,0 deg,X_Value,120 deg,X_Value,240 deg\n" + rows("{t},{a},{t},{b},{t},{c}"),
        {},
    ),
    "TOA5": (TOA5, {**EVEN, "time_column": "TIMESTAMP", "ignore": ["RECORD", "BattV"]}),
    "TOA5 with fewer options": (TOA5, {"angles": [0, 120, 240], "ignore": "battv"}),
    "MATLAB matrix": (rows(), EVEN),
    "MATLAB ASCII": (rows("   {t:.7e}  {a: .7e}  {b: .7e}  {c: .7e}"), EVEN),
    "MATLAB table": ("Var1,Var2,Var3,Var4\n" + rows(), EVEN),
    "MATLAB names": ("t,x0Deg,x120Deg,x240Deg\n" + rows(), {}),
    "Fortran": (HEADER + rows("{t:.7E},{a:.7E},{b:.7E},{c:.7E}").replace("E", "D"), {}),
    "a size line": ("6 4\n" + SPACED, EVEN),
    "savetxt": (saved(), EVEN),
    "savetxt header": (saved(header="t 0deg 120deg 240deg", footer="end"), {}),
    "savetxt commas above spaces": (saved(header=HEADER.strip()), {}),
    "savetxt list": (saved(header=str(list(FRAME)), delimiter=","), {}),
    "pandas": (FRAME.to_csv(), {}),
    "pandas unnamed": (pd.DataFrame(ARRAY).to_csv(index=False), EVEN),
    "pandas unnamed with index": (pd.DataFrame(ARRAY).to_csv(), {**EVEN, "time_column": "0"}),
    "pandas printed": (FRAME.to_string(index=False), {}),
    "pandas melted": (LONG.to_csv(), {}),
    "pandas appended": (HEADER + "".join(HALVES[:4]) + HEADER + "".join(HALVES[2:]), {}),
    "pandas durations": (FRAME.assign(t=pd.to_timedelta(FRAME.t * 1000, "ms")).to_csv(index=False), {}),
    "long": ("t,angle_deg,flux\n" + rows("{t},0.0,{a}\n{t},120.0,{b}\n{t},240.0,{c}"), {}),
    "long with names": ("sensor,Time,theta (°),q\n" + rows("7,{t},240,{c}\n8,{t},0,{a}\n9,{t},120,{b}"), {}),
    "long by channel": ("channel,t,q\n" + rows("A,{t},{a}\nB,{t},{b}\nC,{t},{c}"), EVEN),
    "brackets": ("[t],[0 deg],[120 deg],[240 deg]\n" + rows(), {}),
    "brackets and spaces": ("[t] [0 deg] [120 deg] [240 deg]\n" + SPACED, {}),
    "quotes and spaces": ('# "t" "0 deg" "120 deg" "240 deg"\n' + SPACED, {}),
    "units in headers": ("t [s],0 deg [W/m2],120 deg [W/m2],240 deg [W/m2]\n" + rows(), {}),
    "numbered names": ("t,ch1_0deg,ch2_120deg,ch3_240deg\n" + rows(), {}),
    "units row and footer": (HEADER + "s,W/m2,W/m2,W/m2\n" + rows() + "End of data\n", {}),
    "trailing column": (HEADER.replace("\n", ",\n") + rows("{t},{a},{b},{c},"), {}),
    "trailing column, no header": (rows("{t};{a};{b};{c};").replace(".", ","), EVEN),
    "preamble": ('Tilt,30 deg\n1,2,3,4\ntime,12\n5" pipe\nAt:,0 deg,90 deg\n1,1,1\n' + HEADER + rows(), {}),
    "numbers above names": ("gains\n1,2,3,4\nt,a,b,c\n" + rows(), EVEN),
    "comments": (HEADER + "".join(HALVES[:3]) + "% 0.4,9,9,9\n// note\n" + "".join(HALVES[3:]), {}),
    "closed curve": ("t,0 deg,120 deg,240 deg,360 deg\n" + rows("{t},{a},{b},{c},{a}"), {}),
    "a step and a time": ("Step,Time,0 deg,120 deg,240 deg\n" + rows("{m},{t},{a},{b},{c}"), {}),
    "a temperature": ("T (K),t,0 deg,120 deg,240 deg\n" + rows("300,{t},{a},{b},{c}"), {"ignore": "T (K)"}),
    "a date and a time": ("Date;Time;0°;120°;240°\n" + rows("05.01.2026;09:00:{t:05.2f};{a};{b};{c}"), {}),
    "a date between spaces": (
        "Date Time 0° 120° 240°\n" + rows("2026-01-05 09:00:{t:05.2f} {a} {b} {c}"),
        {},
    ),
    "a clock between spaces": (rows("2026-01-05 09:00:{t:05.2f} {a} {b} {c}"), EVEN),
    "a clock and seconds": ("Time,Elapsed (s),a,b,c\n" + rows("09:00:0{n},{t},{a},{b},{c}"), EVEN),
    "compass points": ("t,N,SE,SW\n" + rows(), EVEN),
    "headers and the option": (HEADER + rows(), {"angles": "0,120,240"}),
}


@pytest.mark.parametrize("writer", WRITTEN)
def test_the_same_record(read, writer):
    text, options = WRITTEN[writer]
    flux = read(text, **options)
    assert (flux.times.tolist(), flux.readings.tolist()) == (TIMES, READINGS)
    assert (flux.even, degrees(flux), flux.angle_error, flux.start) == (True, [0, 120, 240], 0, 0)


REFUSED = [
    ("Time Step,0 deg,120 deg,240 deg\n" + rows("{m},{a},{b},{c}"), {}, "'Time Step'.*--time-column"),
    ("Time Step 0 deg 120 deg 240 deg\n" + rows("{m} {a} {b} {c}"), {}, "'Time Step'.*--time-column"),
    ("time (steps),0 deg,120 deg,240 deg\n" + rows("{m},{a},{b},{c}"), {}, "steps.*--time-column"),
    ("Schritt,0 deg,120 deg,240 deg\n" + rows("{m},{a},{b},{c}"), {}, "may only count the rows"),
    ("# step a b c\n" + rows("{m} {a} {b} {c}"), EVEN, "'step'.*--time-column"),
    ("T (K),0 deg,120 deg,240 deg\n" + rows(), {}, r"'T \(K\)'.*--time-column"),
    ("angle,0,0.5,1\n" + rows(), EVEN, "'angle'.*--time-column"),
    (rows("{m},{n}.5,{a},{b},{c}"), EVEN, "column 2 rises in equal steps"),
    ("turned by about 30°\n" + SPACED, EVEN, "more than one column may be the time"),
    (rows(), {}, "no row is a header.*--angles"),
    ("t,a,b,c\n" + rows(), {}, "no column is headed by an angle.*--angles"),
    (rows(), {"angles": "0,90"}, "there are 2 for 3 columns.*--ignore"),
    (TOA5, EVEN, "'BattV'.* unlike the sensors.*--ignore"),
    (TOA5, {"angles": "0,1,2,3"}, "'BattV'.* is in 'Volts', but"),
    (TOA5, {**EVEN, "ignore": ["BattV", "shf(3)"]}, "may or may not have a place"),
    ("t,ch1,ch2,ch4\n" + rows(), EVEN, "missing after number 2"),
    ("t,top,left,right\n" + rows("{t},{a},open,{c}"), EVEN, "'open' is not a finite number"),
    (HEADER + rows(), {"angles": "0,90,240"}, "90 contradicts column 3"),
    ("t,0 deg,90 deg,240 deg\n" + rows(), EVEN, "headers are not even"),
    (HEADER + rows(), {"ignore": "7 deg"}, "ignore: no column is named '7 deg'"),
    (HEADER + rows(), {"time_column": "Zeit"}, "no column is named 'Zeit'.*'t'"),
    (HEADER + rows(), {"ignore": ["0 deg", "120 deg", "240 deg"]}, "--angles"),
    ("t,x0Deg,x11_25Deg,x22_5Deg\n" + rows(), {}, "in doubt|is not known"),
    ("t,x11_25Deg,x22_5Deg,x33_75Deg\n" + rows(), {}, "in doubt.*--angles"),
    ("t,q_11p25deg,q_22p5deg,q_33p75deg\n" + rows(), {}, "in doubt"),
    ("t,q.10deg,q.20deg,q.40deg\n" + rows(), {}, "in doubt"),
    ("t,s1.10deg,s2.20deg,s3.40deg\n" + rows(), {}, "in doubt"),
    ("t,hf_1_rad,hf_2_rad,hf_3_rad\n" + rows(), {}, "in doubt"),
    ("t,q_m10deg,q_m20deg,q_m30deg\n" + rows(), {}, "in doubt"),
    ("t,q-10deg,q20deg,q40deg\n" + rows(), {}, "'q-10deg' is in doubt"),
    ("t,pi/2 rad,pi/4 rad,pi/8 rad\n" + rows(), {}, "in doubt"),
    ("t,q 10 deg cw,q 20 deg cw,q 40 deg cw\n" + rows(), {}, "in doubt"),
    ("t,at 20 °C,at 30 °C,at 50 °C\n" + rows(), {}, "no column is headed by an angle"),
    ("t,q_0deg,q_90deg,temp_180deg\n" + rows(), {}, "'temp_180deg'.* is not known.*--ignore"),
    (HEADER + "s,W/m2,kW/m2,W/m2\n" + rows(), {}, "is in 'W/m2', but .* is in 'kW/m2'"),
    (HEADER + "gain,1,2,1\n" + rows(), {}, "row 2, .*'gain' is not a time"),
    (HEADER + rows() + "O.5,1,2,3\n", {}, "row 8, .*'O.5' is not a time"),
    (HEADER + rows() + ",1,2,3\n", {}, "row 8, .* is not a time"),
    (HEADER + rows() + "t,120 deg,0 deg,240 deg\n2,1,2,3\n", {}, "row 8, .*'t' is not a time"),
    (HEADER + rows() + "# t,120 deg,0 deg,240 deg\n2,1,2,3\n", {}, "row 8 is a header unlike the first"),
    ("t,a,b,c\n0,5,2\n" + "".join(HALVES[1:]), EVEN, "row 2 has 3 cells"),
    ("X_Value,0 deg,X_Value,120 deg\n" + rows("{t},{a},{n},{b}"), {}, "give different times"),
    ("t,angle_deg,flux\nNaN,0,1\n" + rows("{t},0,{a}"), {}, "row 2, .*'NaN' is not a time"),
    ("t,angle_deg,flux\n1,0,(0.5)\n", {}, "row 2, column 3"),
    ("t,angle,flux\n" + rows("{t},0,{a}\n{t},2,{b}"), {}, "degrees or in radians"),
    ("t,angle_deg,flux\n" + rows("{t},0,{a}\n{t},0,{b}"), {}, "has another reading at the time 0.16"),
    ("t,angle_deg,flux,u\n" + rows("{t},0,{a},{b}"), {}, "may each hold the readings.*--ignore"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED, ids=[case[2] for case in REFUSED])
def test_what_could_be_misread_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (HEADER + rows("{t},{a},open,{c}"), {"ignore": "120 deg"}),
        (HEADER + rows(), {"ignore": "120.0°"}),
        (TOA5, {**EVEN, "ignore": ["BattV", "shf(2)"]}),
        (TOA5, {**EVEN, "ignore": ["BattV", "120 deg"]}),
        (TOA5, {"angles": "0,120,240", "ignore": ["BattV", "shf(2)"]}),
        (TOA5, {"angles": "0,240", "ignore": ["BattV", "shf(2)"]}),
        (rows(), {**EVEN, "ignore": "column 3"}),
        (rows(), {**EVEN, "ignore": "120 deg"}),
        (LONG.to_csv(index=False), {"ignore": "120 deg"}),
    ],
)
def test_an_ignored_sensor_moves_no_other(read, text, options):
    flux = read(text, **options)
    assert (degrees(flux), flux.readings.tolist()) == ([0, 240], ARRAY[:, [1, 3]].tolist())


@pytest.mark.parametrize(("head", "gap"), [("", "NaN"), ("t,ch1,ch2,ch3\n", ""), ("t,top,left,right\n", "")])
def test_a_silent_sensor_moves_no_other(read, head, gap):
    assert degrees(read(head + rows("{t},{a},{b}," + gap), **EVEN)) == [0, 120, 240]


def test_the_rest_of_a_rounded_ring_stays_rounded(read):
    flux = read("t,57.30 deg,177.30 deg,297.30 deg\n" + rows(), ignore="177.30 deg")
    assert (degrees(flux), flux.angle_error) == ([Fraction("57.3"), Fraction("297.3")], Fraction("0.005"))


@pytest.mark.parametrize("gap", ["", " ", "nan", "NaN", '"NAN"', "NA", "#N/A", "#DIV/0!", "--", "null"])
@pytest.mark.parametrize("before", [1, 3000])
def test_gaps_are_missing_readings(read, gap, before):
    flux = read("t,0 deg,180 deg\n" + "".join(f"{k}.5,1,2\n" for k in range(before)) + f"9000,{gap},3\n")
    assert np.isnan(flux.readings).nonzero() == ([before], [0])
    assert flux.readings[-1, 1] == 3
    assert f"1 of {2 * before + 2:,}" in flux.notes[-1]


def test_signs_within_names(read):
    flux = read("t,q_-30deg,q_15.5deg,q_+95deg\n" + rows())
    assert (degrees(flux), flux.names) == ([-30, 15.5, 95], ("q_-30deg", "q_15.5deg", "q_+95deg"))
    assert "'q_+95deg' is at 95 deg" in flux.notes[0]


@pytest.mark.parametrize("head", ["t (ms),0 deg\n", "time_min,0 deg\n", "t,0 deg\n[ms],[W/m2]\n"])
def test_a_unit_of_time_is_reported(read, head):
    flux = read(head + "160,1\n")
    assert flux.times.tolist() == [160]
    assert "not seconds: --start and --diffusivity" in flux.notes[0]


def test_seconds_since_1970_are_pointed_out(read):
    text = "timestamp,0 deg\n1767603600.5,1\n1767603601,2\n"
    assert "give --start" in read(text).notes[-1]
    assert read(text, start="1767603600.1").start == Fraction("1767603600.1")
