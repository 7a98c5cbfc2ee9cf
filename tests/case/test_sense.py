"""Figures outside all experience get a warning, whose advice gives the right value; and warnings stay few."""

import numpy as np
import pytest
from helpers import at, errors, keys_at, load, merged, near, together
from table_cases import DAY, advice, case_for, quiet, reading, rows, times

from uie_cli.case.errors import InputError
from uie_cli.case.preview.table import preview

AIR = ("buildings", "b", "outdoor_temperature")
FAHRENHEIT = [5, *[41] * 11, *[77] * 12]
CELSIUS = [-15, *[5] * 11, *[25] * 12]
TARIFF = """
units: {power: kW, currency: USD}
time: {start: 2025-01-01, steps: 365, step_hours: 24}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e}}
"""
WEEK = """
units: {power: kW}
time: {steps: 7, step_hours: 24, seasons: {week: 52.142857}}
carriers: {heat: }
imports: {main: {carrier: heat}}
"""
# 10 degrees below the heating limit for 10 days, 5 for the other 21 of January, and none after that.
YEAR_OF_AIR = rows("date,air", times("2025", 365, "D", "%Y-%m-%d"), [5] * 10 + [10] * 21 + [20] * 334)


def week(start, demand):
    return merged(WEEK, at("time.start", start), at("demand.heat", demand))


@pytest.mark.parametrize("heading", ["tempF", "tmpf", "DryBulbF", "OAT_F"])
def test_a_heading_that_ends_in_its_scale(heading):
    assert quiet(rows(heading, FAHRENHEIT), place="air") == near(CELSIUS)


def test_fahrenheit_under_a_heading_that_says_nothing():
    files = {"t.csv": rows("x", FAHRENHEIT)}
    (warning,) = load(case_for(place="air"), files).warnings
    assert "77 °C is unusual" in str(warning)
    mended = load(case_for(advice(str(warning))[0], place="air"), files)
    assert (mended.values[AIR].ravel().tolist(), mended.warnings) == (near(CELSIUS), [])
    assert "'unit: K'" in str(errors(case_for(place="air"), {"t.csv": rows("x", [280] * 24)})[0])


def test_sunshine_in_kilowatts():
    files = {"t.csv": rows("x", [0] * 8 + [0.5] * 8 + [0] * 8)}
    (warning,) = load(case_for(place="sun"), files).warnings
    mended = load(case_for(advice(str(warning))[0], place="sun"), files)
    assert (mended.values["technologies", "pv", "panels", "irradiance"].max(), mended.warnings) == (near(500), [])


def test_a_tariffs_prices_in_cents():
    (warning,) = load(merged(TARIFF, at("imports.grid.tariff.energy.all.price", "19"))).warnings
    assert "19 USD per kWh is unusual" in str(warning)
    assert load(merged(TARIFF, at("imports.grid.tariff.energy.all.price", "19 ct/kWh"))).warnings == []


@pytest.mark.parametrize("charge", ["tariff: {demand: {all: {price: 5 ct/kWh}}}", "peak_price: 14 USD/MWh"])
def test_a_charge_on_power_is_not_per_energy(charge):
    assert "is a price per energy" in str(errors(merged(TARIFF, keys_at("imports.grid", charge)))[0])


def test_dashes_for_units_and_a_unit_in_the_corner():
    assert quiet(rows("hour,x", ["-", *range(24)], ["-", *range(24, 0, -1)]), "column: x") == [*range(24, 0, -1)]
    quarters = times(count=96, step="15min")
    table = rows("Start,x,Units", quarters, [1, "-", *[1] * 94], ["kwh", "-", *["kwh"] * 94])
    assert quiet(table, "fill: linear") == near([4] * 24)
    table = ",Jan,Jan\n" + rows("[kWh],SA,WT", [time[-5:] for time in quarters], [1] * 96, [2] * 96)
    assert quiet(table, "column: 3") == near([8] * 24)


def test_a_meters_number_is_no_column_of_values(tmp_path):
    (tmp_path / "t.csv").write_text(rows("ESIID,time,kWh", ["'10000000000000001"] * 24, times(), range(24, 0, -1)))
    assert [(column["column"], column["sum"]) for column in preview(tmp_path / "t.csv")["tables"]] == [("kWh", 300)]


@pytest.mark.parametrize(
    ("start", "value", "power"),
    [
        # The year has 205 degree days.
        ("2025-01-07", "{load: {energy: 4920 kWh, outdoor_temperature: {file: air.csv}}}", [10] * 4 + [5] * 3),
        ("2028-01-07", "{load: {energy: 4920 kWh, outdoor_temperature: {file: air.csv}}}", [10] * 4 + [5] * 3),
        ("2025-12-29", "{load: {energy: 4920 kWh, outdoor_temperature: {file: air.csv}}}", [0] * 3 + [10] * 4),
        ("2025-01-20", "{load: {peak: 10, outdoor_temperature: {file: air.csv}}}", [5] * 7),
        ("2025-07-07", "{load: {energy: 8760 kWh, hot_water: 50 %, outdoor_temperature: {file: air.csv}}}", [0.5] * 7),
        ("2025-01-20", "{file: bills.csv, outdoor_temperature: {file: air.csv}}", [5] * 7),
    ],
)
def test_a_week_gets_its_part_of_the_year(start, value, power):
    bills = rows("month,kWh", times("2025", 12, "MS", "%Y-%m"), [4920] + [0] * 11)
    loaded = load(week(start, value), {"air.csv": YEAR_OF_AIR, "bills.csv": bills})
    assert (loaded.values["demand", "heat"].ravel().tolist(), loaded.warnings) == (near(power), [])


def test_a_shape_that_is_shorter_than_a_year_gets_a_warning():
    january = "".join(YEAR_OF_AIR.splitlines(keepends=True)[:32])
    loaded = load(
        week("2025-01-20", "{load: {energy: 8760 kWh, outdoor_temperature: {file: air.csv}}}"), {"air.csv": january}
    )
    assert np.allclose(loaded.values["demand", "heat"], 1)
    assert ["does not cover a whole year" in str(warning) for warning in loaded.warnings] == [True]


def test_warnings_of_one_kind_become_one():
    imports = {f"main{k}": {"carrier": "e", "price": 20 + k} for k in range(9)}
    case = "units: {power: kW, currency: EUR}\ncarriers: {e: }\ndemand: {e: 1}"
    (warning,) = load(merged(case, keys_at("time", DAY), {"imports": imports})).warnings
    assert "imports.main0.price: 20 EUR per kWh is unusual" in str(warning)
    assert "8 more such warnings: imports.main1.price, imports.main2.price" in str(warning)


def test_an_hours_energy_among_quarter_hours():
    table = rows("time,Meter Id,kWh", times(count=96, step="15min"), [72621] * 96, [2, "-", "-", "-"] * 24)
    (warning,) = [text for text in reading(table, "fill: linear")[1] if "one of each 4 rows" in text]
    assert reading(table, ", ".join(advice(warning)))[0] == near([2] * 24)


def test_quarter_hours_in_a_row_per_day_may_be_energy():
    table = ",".join(["Giorno", *times(count=96, step="15min", form="%H:%M")]) + "\n"
    table += "".join(f"2023-02-{day},{','.join(['1'] * 96)}\n" for day in (13, 14))
    time = together(DAY, "start: 2023-02-13")
    (warning,) = reading(table, "", time)[1]
    assert quiet(table, advice(warning)[0], time) == near([4] * 24)


def test_a_first_series_without_numbers_is_named(tmp_path):
    stamps = [time for time in times() for _ in range(2)]
    (tmp_path / "t.csv").write_text(rows("time,register,kWh", stamps, ["export", "import"] * 24, ["", 2] * 24))
    with pytest.raises(InputError, match=r"no numbers in its rows with \{register: export\}"):
        preview(tmp_path / "t.csv")
    assert preview(tmp_path / "t.csv", ["where={register: import}"])["tables"][0]["sum"] == 48


def test_a_warning_gives_its_figures_in_the_unit_that_was_written():
    case = """time: {years: {2030: 10}}
carriers: {e: {co2: {year: {2030: 360 g/kWh, 2039: 50 g/kWh}}}}
demand: {e: 1}
imports: {grid: {carrier: e}}"""
    (warning,) = load(merged(case, keys_at("time", DAY))).warnings
    assert "comes to 50 in 2039, but counts as 360 g/kWh" in str(warning)
