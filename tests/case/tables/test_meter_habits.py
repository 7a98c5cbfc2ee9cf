"""Habits of meters' exports that must not shift or mix a series."""

import pandas as pd
import pytest
from helpers import near, together
from table_cases import advice, quiet, reading, refusal, rows, times

from uie_cli.case.preview.table import preview

QUARTERS = "steps: 4, step_hours: 0.25, seasons: {all: 8760}"


@pytest.mark.parametrize(
    ("day", "change", "hour"),
    [*(("2024-03-10", 1, hour) for hour in (0, 1, 3, 4)), *(("2024-11-03", -1, hour) for hour in (1, 3, 4))],
)
def test_a_clock_that_changes_at_another_hour_of_the_night(day, change, hour):
    midnight = pd.Timestamp(day)
    stamps = [midnight + pd.Timedelta(hours=k + change * (k >= hour)) for k in range(-24, 48)]
    time = f"steps: 72, seasons: {{all: 121.667}}, start: {stamps[0].date()}, zone: America/Los_Angeles"
    values = [7 * k % 31 + 1 for k in range(72)]
    assert quiet(rows("time,kW", stamps, values), "", time) == values


def test_ends_of_periods_in_a_file_that_stops_at_midday():
    table = rows("time,kW", times("2023-02-13 00:15", 150, "15min"), [k % 7 for k in range(150)])
    assert quiet(table, "", together(QUARTERS, "start: 2023-02-13 01:00")) == [4, 5, 6, 0]


def test_local_1_march_that_begins_on_29_february_in_utc():
    table = rows("time,kW", times("2024-02-29 22:00", 8, "15min", "%Y-%m-%dT%H:%MZ"), [3, 1, 4, 1, 5, 9, 2, 6])
    assert quiet(table, "", together(QUARTERS, "start: 2024-03-01, zone: Europe/Helsinki")) == [3, 1, 4, 1]


def test_hours_that_lack_at_an_end_point_to_the_zone():
    table = rows("time,kW", times("2023-02-12 22:00", 24, form="%Y-%m-%dT%H:%MZ"), [1, 2] * 12)
    assert "'time.zone'" in refusal(table, "", "steps: 24, seasons: {all: 365}, start: 2023-02-13")


def test_blocks_under_alternating_headings():
    table = "".join(
        f"Data for {day},\n" + rows(f"{name} period,{name} (kW)", times(day), [value, value + 1] * 12)
        for day, taken in (("2023-02-13", 3), ("2023-02-14", 5))
        for name, value in (("Delivered", taken), ("Received", 0))
    )
    time = "steps: 48, seasons: {all: 182.5}"
    assert quiet(table, "column: Delivered", time) == near([3, 4] * 12 + [5, 6] * 12)
    assert "Received" in refusal(table, "", time)


def test_rows_in_order_whose_times_show_another_period():
    table = rows("time,kW", times(step="15min"), [1, 2] * 12)
    assert "every 15 min" in str(reading(table, "column: kW, time: none")[1])


def test_the_suggested_demand_is_a_measured_column(tmp_path):
    file = tmp_path / "t.csv"
    columns = ([15] * 48, [2023] * 48, range(48), [0.5, 0] * 24, [1.5, 2] * 24)
    file.write_text(rows("time,Duration,Leto,n,Generation,Consumption", times(count=48), *columns))
    case = preview(file)["case"]
    assert f"It may also be: 'Generation'\n  electricity: {{file: {file}, column: Consumption}}" in case


DAYLIGHT = [f"2023-02-{day} {hour:02}:00" for day in (13, 14, 15, 16) for hour in range(6, 18)]
DAYLIGHT_LOG = rows("time,kW", DAYLIGHT, [1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1] * 4)


def test_a_log_without_nights_is_filled_with_nothing(tmp_path):
    time = "steps: 96, seasons: {all: 91.25}, start: 2023-02-13"
    first_advice = advice(refusal(DAYLIGHT_LOG, "", time))[0]
    series, _ = reading(DAYLIGHT_LOG, first_advice, time)
    assert series == ([0] * 6 + [1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1] + [0] * 6) * 4

    file = tmp_path / "t.csv"
    file.write_text(DAYLIGHT_LOG)
    assert "fill: 0" in preview(file)["case"]


def test_rows_in_order_whose_times_leave_out_the_nights():
    _, warnings = reading(DAYLIGHT_LOG, "column: kW, time: none", "steps: 48, seasons: {all: 182.5}")
    assert "skips some hours of each day" in str(warnings)
