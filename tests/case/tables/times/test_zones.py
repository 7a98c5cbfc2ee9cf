"""Time zones, wherever a file states them, and files that run past their year."""

import pytest
from helpers import at, errors, load, merged, together
from table_cases import DAY, YEAR, advice, case_for, quiet, reading, refusal, rows, times

BERLIN = "steps: 2, seasons: {all: 4380}, start: 2023-02-13 12:00, zone: Europe/Berlin"
HOURS = [*range(24)] * 2
SUN = [0] * 8 + [100, 300, 500, 600, 600, 500, 300, 50] + [0] * 8


@pytest.mark.parametrize(
    ("head", "ahead"),
    [
        ("time,x", 1),
        *((f"{name},x", 0) for name in ("utc_timestamp", "Time (GMT)", "HourUTC")),
        ("Time (UTC+02:00),x", 2),
        ("Time (EET),x", 2),
        ("Time (EST),x", -5),
        ("Time (Asia/Tokyo),x", 9),
        ("# All times are UTC\ntime,x", 0),
        ("Dates from 02/13/2023 through 02/14/2023 in UTC\ntime,x", 0),
        ("Time zone: America/New_York\ntime,x", -5),
        ("Zeitzone,MEZ\ntime,x", 1),
        ("Time Zone,Local Time Zone\n-5,1\ntime,x", -5),
        ("latitude,utc_offset_seconds,timezone\n52.5,7200,EET\ntime,x", 2),
        ("# time in UTC, local_time in Asia/Tokyo\nlocal_time,x", 9),
        ("# Created on 2023-03-01 10:00 UTC\ntime,x", 1),
    ],
)
def test_a_stated_zone_is_applied(head, ahead):
    assert quiet(rows(head, times(count=48), HOURS), "column: x", BERLIN) == [11 + ahead, 12 + ahead]


def test_a_column_of_zones():
    assert quiet(rows("time,x,TZ", times(count=48), HOURS, ["UTC"] * 48), "", BERLIN) == [11, 12]
    local, zones = (times("2023-11-05", 30, form=form, zone="America/New_York") for form in ("%Y-%m-%d %H:%M", "%Z"))
    time = "steps: 4, seasons: {all: 2190}, start: 2023-11-05 05:00, zone: UTC"
    assert quiet(rows("time,x,Time Zone", local, HOURS[:30], zones), "", time) == [1, 2, 3, 4]


def test_a_zone_that_is_not_understood():
    table = rows("Time zone: Romance Standard Time\ntime,x", times(count=48), HOURS)
    (message,) = reading(table, "", BERLIN)[1]
    assert quiet(table, advice(message)[0], BERLIN) == [12, 13]


def test_a_file_that_knows_no_daylight_saving():
    table = rows("time,x", times("2023-03-26"), HOURS[:24])
    assert quiet(table, advice(refusal(table, "zone: Europe/Berlin"))[0]) == HOURS[:24]


def with_price(price, keys=""):
    return merged(case_for(keys), at("imports.grid.price", price))


def test_utc_is_never_lined_up_with_local_steps_in_silence():
    files = {"t.csv": rows("time (UTC),x", times(), HOURS[:24]), "p.csv": rows("x", [1, 2] * 12)}
    for price in ("{file: p.csv}", "{clock: {08:00-20:00: 2, default: 1}}"):
        assert "'time.zone'" in str(errors(with_price(price), files)[0])
    assert "'time.zone'" in str(load(with_price({"hour": [1, 2] * 12}), files).warnings[0])
    assert "'time.zone'" in str(errors(with_price("{file: p.csv}", "time: none, column: x"), files)[0])
    assert "taken in order" in reading(files["t.csv"], "time: none, column: x", together(DAY, "zone: UTC+8"))[1][0]


@pytest.mark.parametrize(("day", "zone", "ahead"), [("02", "UTC-5", -5), ("07", "Europe/Berlin", 2)])
def test_a_day_in_utc_is_turned_to_local_midnight(day, zone, ahead):
    table = rows("time (UTC),x", times(f"2023-{day}-13"), HOURS[:24])
    assert quiet(table, "", together(DAY, f"zone: {zone}")) == [(hour - ahead) % 24 for hour in range(24)]


def test_a_table_that_begins_at_noon_beside_a_tariff():
    files = {"t.csv": rows("time,x", times("2023-02-13 12:00"), HOURS[12:36])}
    case = with_price("{clock: {12:00-13:00: 2, default: 1}}")
    assert "'time.start'" in str(load(case, files).warnings[0])
    mended = load(merged(case, "time: {start: 2023-02-13 12:00}"), files)
    assert (mended.warnings, mended.values["imports", "grid", "price"].ravel()[0]) == ([], 2)


@pytest.mark.parametrize(("place", "scale"), [("sun", 1), ("share", 0.001)])
def test_the_sun_peaks_near_noon(place, scale):
    sun = [value * scale for value in SUN]
    shifted = rows("time,x", times(), sun[8:] + sun[:8])
    assert "highest at about 03:50" in reading(shifted, place=place)[1][0]
    assert quiet(shifted, "zone: UTC", together(DAY, "zone: Asia/Shanghai"), place) == sun
    assert quiet(rows("night_shift", [1] * 6 + [0] * 18), place="share") == [1] * 6 + [0] * 18


@pytest.mark.parametrize("start", ["2023-01-01", "2021-01-01"])
@pytest.mark.parametrize(("before", "after"), [(0, 1), (24, 24), (0, 240)])
def test_a_file_that_runs_a_little_past_its_year(start, before, after):
    stamps = times("2022-12-31", 9100)[24 - before :][: before + 8760 + after]
    table = rows("time,x", stamps, [77] * before + HOURS[:24] * 365 + [77] * after)
    assert quiet(table, "", together(YEAR, f"start: {start}")) == HOURS[:24] * 365
