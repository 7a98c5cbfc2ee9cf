"""Tables that are not a row per period."""

import pandas as pd
import pytest
from helpers import keys_at, load, merged, near, together
from table_cases import YEAR, advice, quiet, refusal, rows, times

TWO_DAYS = "steps: 48, seasons: {all: 182.5}"
LOAD = [(7 * k) % 31 + 1 for k in range(48)]
STARTS, ENDS = times(form="%H:%M"), times("2023-01-01 01:00", form="%H:%M")


def day_rows(labels, corner="Date", before="", after=""):
    days = [
        f"{before and 'A7,'}2023-02-{13 + k},{','.join(map(str, LOAD[24 * k :][:24]))}{after and ',99'}" for k in (0, 1)
    ]
    return "\n".join([f"{before}{corner},{','.join(map(str, labels))}{after}", *days])


@pytest.mark.parametrize(
    "labels",
    [
        STARTS,
        ENDS,
        [*ENDS[:-1], "24:00"],
        [f"{start} - {end}" for start, end in zip(STARTS, ENDS, strict=True)],
        [f"{k}:00-{k + 1}:00" for k in range(24)],
        [f"{k}-{k + 1}" for k in range(24)],
        times(form="%I:%M %p"),
        range(24),
        range(1, 25),
        [f"HE{k:02}" for k in range(1, 25)],
        [f"Hour {k}" for k in range(1, 25)],
    ],
)
def test_a_row_per_day(labels):
    assert quiet(day_rows(labels), "", TWO_DAYS) == LOAD
    assert quiet(day_rows(labels, before="Meter,", after=",Total"), "", TWO_DAYS) == LOAD


def test_a_row_per_day_says_its_unit_in_the_corner_or_in_the_labels():
    expected = near([1000 * load for load in LOAD])
    assert quiet(day_rows(STARTS, "MWh"), "", TWO_DAYS) == expected
    assert quiet(day_rows([f"{start} [MW]" for start in STARTS]), "", TWO_DAYS) == expected
    assert quiet(day_rows([f"MWH_{k}" for k in range(1, 25)]), "", TWO_DAYS) == expected
    assert quiet("Unit: MW\n" + day_rows(STARTS), "", TWO_DAYS) == expected


def test_one_column_of_a_row_per_day():
    assert "Remove 'column'" in refusal(day_rows(STARTS), "column: 2", TWO_DAYS)
    assert quiet(day_rows(STARTS), "column: 2, time: Date, unit: kW", TWO_DAYS) == [LOAD[0]] * 24 + [LOAD[24]] * 24
    assert quiet(day_rows(STARTS, after=",Total"), "column: Total, unit: kWh", TWO_DAYS) == near([99 / 24] * 48)


def test_days_without_a_header_and_a_column_per_day():
    assert quiet(day_rows(STARTS).partition("\n")[2], "", TWO_DAYS) == LOAD
    assert quiet(rows("Time,13.02.2023,14.02.2023", STARTS, LOAD[:24], LOAD[24:]), "", TWO_DAYS) == LOAD


def test_regions_that_are_numbered_like_hours():
    case = "carriers: {e: }\ndemand: {e: {file: t.csv}}\nimports: {grid: {carrier: e}}"
    loaded = load(
        merged(case, keys_at("time", TWO_DAYS), {"regions": list(range(1, 25))}), {"t.csv": day_rows(range(1, 25))}
    )
    assert loaded.values["demand", "e"][:, 0, 0, 0].tolist() == LOAD[:24]


@pytest.mark.parametrize(
    ("zone", "step"), [("Europe/London", "30min"), ("Europe/Madrid", "h"), ("Australia/Sydney", "h")]
)
@pytest.mark.parametrize("is_wide", [False, True])
def test_numbered_periods_on_the_days_that_the_clocks_change(zone, step, is_wide):
    local = pd.date_range("2023-01-01", "2024-01-01", freq=step, tz=zone, inclusive="left")
    standard = local.tz_convert("UTC").tz_localize(None) + local[0].utcoffset() - local[0].dst()
    frame = pd.DataFrame({"Date": local.strftime("%Y-%m-%d"), "load": standard.hour + 1})
    frame.insert(1, "Period", frame.groupby("Date").cumcount() + 1)
    table = (
        frame.pivot(index="Date", columns="Period", values="load").to_csv() if is_wide else frame.to_csv(index=False)
    )
    assert quiet(table, "unit: kW", YEAR) == list(range(1, 25)) * 365


def test_periods_that_make_no_day():
    assert "counts 30 periods" in refusal(rows("Date,Period,x", ["2023-02-13"] * 30, range(1, 31), [1] * 30))
    assert "has no period 49" in refusal(rows("Date,Period,x", ["2023-02-13"] * 50, range(1, 51), [1] * 50))


@pytest.mark.parametrize(
    "table",
    [
        rows("Date,Time,x", ["13.02.2023"] * 24, [f"{a} - {b}" for a, b in zip(STARTS, ENDS, strict=True)], LOAD[:24]),
        rows("Time,x", [f"2023-02-13 {a}-{b}" for a, b in zip(STARTS, ENDS, strict=True)], LOAD[:24]),
        rows("Date,Hours,x", ["2023-02-13"] * 24, [f"{k:02} - {(k + 1) % 24:02}" for k in range(24)], LOAD[:24]),
        rows("Date,Time,x", ["2023-02-13"] * 24, range(100, 2500, 100), LOAD[:24]),
        rows("Jahr,Monat,Tag,Stunde,x", [2023] * 24, [2] * 24, [13] * 24, range(24), LOAD[:24]),
    ],
    ids=range(5),
)
def test_ranges_and_parts_of_times(table):
    assert quiet(table, "column: x", "steps: 12, start: 2023-02-13 06:00, seasons: {all: 730}") == LOAD[6:18]


def test_stacked_series_are_picked_by_several_columns():
    table = rows(
        "time,site,kind,x",
        times() * 4,
        ["A, north"] * 48 + ["B"] * 48,
        (["in"] * 24 + ["out"] * 24) * 2,
        LOAD + [0] * 48,
    )
    table = table.replace("A, north", '"A, north"')
    (key,) = advice(refusal(table))
    assert quiet(table, key) == LOAD[:24]
    assert quiet(table, advice(refusal(table, "where: {site: 'a, NORTH'}"))[0]) == LOAD[:24]
    assert "Did you mean 'out'?" in refusal(table, "where: {kind: outs}")
    plain = rows("kind,x", ["heat"] * 24 + ["cold"] * 24, LOAD)
    assert quiet(plain, advice(refusal(plain))[0]) == LOAD[:24]


def test_nem12_with_two_meters_and_periods_without_values():
    def channel(meter, suffix, unit, value, after=""):
        return f"200,{meter},E1B1,1,{suffix},N1,M,{unit},30,\n300,20230213,{f'{value},' * 48}V,,,,\n{after}"

    table = "100,NEM12,202302150000,A,B\n" + channel("X", "E1", "WH", 500, "400,1,46,A,,\n400,47,48,N,,\n")
    table += channel("X", "B1", "KWH", 0) + channel("Y", "E1", "KWH", 3) + "900\n"
    (column,) = advice(refusal(table))
    (where,) = advice(refusal(table, column))
    assert quiet(table, together(column, where, "fill: 0")) == near([1] * 23 + [0])
    assert quiet(table, together(column, "where: {NMI: Y}")) == near([6] * 24)


def test_energyplus_in_joules_at_two_frequencies():
    stamps = [f" {day}  {k // 2:02}:{k % 2 * 30:02}:00" for day in ("07/21", "12/21", "01/02") for k in range(1, 49)]
    hourly = ["" if k % 2 == 0 else 3.6e6 * (9 if k < 96 else 2) for k in range(144)]
    table = rows("Date/Time,Gas:Facility [J](Hourly),Fans [W](TimeStep)", stamps, hourly, [500] * 144)
    assert quiet(table, "column: Gas:Facility", "steps: 24, seasons: {all: 365}, start: 2023-01-02") == near([2] * 24)
    assert quiet(table, "column: Fans") == near([0.5] * 24)


def test_an_hour_with_its_quarters_and_an_hour_beside_the_time():
    quarters = rows(
        "Date,Delivery Hour,Interval,kW", ["02/13/2023"] * 96, sorted([*range(1, 25)] * 4), [1, 2, 3, 4] * 24, LOAD * 2
    )
    assert quiet(quarters, "", "steps: 96, step_hours: 0.25, seasons: {all: 365}") == LOAD * 2
    assert quiet(rows("time,hour,x", times(count=48), [*range(24)] * 2, LOAD), "column: x", TWO_DAYS) == LOAD
    by_day = rows("Date,Hour,x", times(count=48, form="%Y-%m-%d"), [*range(1, 25)] * 2, LOAD)
    assert quiet(by_day, "", "seasons: {all: 365}, start: 2023-02-14") == LOAD[24:]


def test_a_series_whose_rows_have_two_names():
    registers = [f"{way} {'day' if 7 <= hour < 22 else 'night'}" for way in ("in", "out") for hour in range(24)]
    table = rows("time,Register,x", times() * 2, registers, LOAD)
    assert "give 'where' a list" in refusal(table, advice(refusal(table))[0])
    assert quiet(table, "where: {Register: [in day, in night]}") == LOAD[:24]
