"""Clock times become seconds exactly, or are refused."""

import datetime as dt
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verifier import InputError, load_flux
from verifier.files.flux import as_flux


def timed(times):
    return "time;0 deg\n" + "".join(f"{time};{k}.5\n" for k, time in enumerate(times.split("|")))


@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        ("2026-01-05 09:00:00|2026-01-05 09:00:00.1|2026-01-05T09:00:00,123456789", [0, 0.1, 0.123456789]),
        ("2024-02-28 23:59:59.5|2024-02-28 24:00:00|2024-03-01", [0, 0.5, 86400.5]),
        ("2026-03-29T01:59:59+01:00|2026-03-29T03:00:00+0200|2026-03-29T01:00:01Z", [0, 1, 2]),
        ("2026-01-05 09:00:00-03:30|2026-01-05 12:31:00 UTC", [0, 60]),
        ("23:59:59.75|00:00:00.25|0:00:01", [0, 0.5, 1.25]),
        ("1/5/2026 11:59:59 AM|1/5/2026 12:00:01 PM|1/5/2026 1:00 PM", [0, 2, 3601]),
        ("1/13/2026 11:59:59 PM|1/14/2026 12:00:01 AM", [0, 2]),
        ("05.01.2026 23:59|06.01.2026 00:01", [0, 120]),
        ("31-Jan-2026 23:59:59.5|1 Feb 2026 00:00:01", [0, 1.5]),
        ("00:59.9|01:00.1", [0, 0.2]),
        ("-1 days +23:59:59.680000|0 days 00:00:05|1 days", [-0.32, 5, 86400]),
    ],
)
def test_seconds(read, times, seconds):
    assert read(timed(times)).times.tolist() == seconds


@settings(max_examples=60)
@given(
    st.lists(
        st.datetimes(dt.datetime(1999, 1, 1), dt.datetime(2030, 1, 1)), min_size=1, max_size=4, unique=True
    ),
    st.integers(-720, 720),
)
def test_against_pythons_calendar(read, moments, offset):
    moments = [moment.replace(tzinfo=dt.UTC) for moment in sorted(moments)]
    zones = [dt.timezone(dt.timedelta(minutes=offset * (-1) ** k)) for k in range(len(moments))]
    flux = read(timed("|".join(m.astimezone(z).isoformat() for m, z in zip(moments, zones, strict=True))))
    micro = [(moment - moments[0]) // dt.timedelta(microseconds=1) for moment in moments]
    assert flux.times.tolist() == [count / 10**6 for count in micro]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("01/05/2026 23:59:59|01/06/2026 00:00:01", "order of day, month and year"),
        ("26-01-05 23:59:59|26-01-06 00:00:01", "order of day, month and year"),
        ("09:00|09:01", "h:min or min:s"),
        ("2026-01-05 09:00:00Z|2026-01-05 09:00:01", "only some of the times"),
        ("2026-01-05 09:00:00|09:00:01", "only some of the times"),
        ("2016-12-31 23:59:59|2016-12-31 23:59:60", "row 3.* is not a time"),
        ("2026-01-05 09:00:00|2026-01-05 25:00:00", "not a time of day"),
        ("2026-01-05 09:00:00|2026-01-05 09:00:01 CET", "row 3.* is not a time"),
        ("2026-03-29 01:59:58|2026-03-29 01:59:59|2026-03-29 03:00:00", "row 4.*summer time"),
        ("2026-10-25 02:59:59|2026-10-25 02:00:00", "Sort the rows"),
        ("20:00:00|02:00:00", "Sort the rows"),
        ("09:00:00|5", "row 3.* is not a time"),
    ],
)
def test_doubt_is_refused(read, times, message):
    with pytest.raises(InputError, match=message):
        read(timed(times))


def test_a_column_of_dates_counts_the_days(read):
    flux = read("Datum;Uhrzeit;0 deg\n05.01.2026;09:00:00;1\n06.01.2026;09:00:01;2")
    assert flux.times.tolist() == [0, 86401]


RECORD = timed("2026-01-05 23:59:50.5|2026-01-06 00:00:10")


@pytest.mark.parametrize(
    ("start", "seconds"),
    [
        (None, "0"),
        ("2.1", "2.1"),
        ("2026-01-06 00:00:00.1", "9.6"),
        ("00:00:01", "10.5"),
        ("23:59:00", "-50.5"),
        (dt.datetime(2026, 1, 5, 23, 59, 51), "0.5"),
        (dt.timedelta(milliseconds=1100), "1.1"),
    ],
)
def test_the_start_is_exact_on_the_records_axis(read, start, seconds):
    assert as_flux(read(RECORD), start=start)[1] == Fraction(seconds)
    assert as_flux(read(RECORD, start=start))[1] == Fraction(seconds)


@pytest.mark.parametrize(
    ("text", "start", "message"),
    [
        (timed("0|1"), "09:00:00", "but the times are not"),
        (RECORD, "2026-01-05 23:59:51Z", "time zone"),
        (timed("2026-01-05 09:00:00|2026-01-07 09:00:00"), "10:00:00", "either of two days"),
    ],
)
def test_a_start_in_doubt_is_refused(read, text, start, message):
    with pytest.raises(InputError, match=message):
        read(text, start=start)


@pytest.mark.parametrize(
    "kind", [lambda m: m, dt.datetime.time, lambda m: m - dt.datetime(2026, 1, 5, 23, 59, 59)]
)
def test_dates_in_a_workbook(book, kind):
    def load(*micro):
        moments = [dt.datetime(2026, 1, 5, 23, 59, 59) + dt.timedelta(microseconds=count) for count in micro]
        return load_flux(book([["Time", "0 deg"], *([kind(moment), 1.5] for moment in moments)]))

    assert load(0, 161_000, 1_000_000, 1_320_000).times.tolist() == [0, 0.161, 1, 1.32]
    with pytest.raises(InputError, match=r"row 3, .*finer than 1 ms"):
        load(0, 160_400)
