"""`uie check` shows a planner what came of each table, with a case or without one."""

import json

import pandas as pd
import pytest
from helpers import ROOT, answer, near, uie
from table_cases import advice, rows

from uie_cli.case.errors import InputError
from uie_cli.case.load import load_case
from uie_cli.case.preview.layer import preview_layer

EXAMPLES = ROOT / "tests" / "faults" / "tables"
HOURS = pd.date_range("2023", periods=8760, freq="h")
CASE = """units: {power: kW}
time: {steps: 8760}
carriers: {e: }
regions: [a, b]
demand: {e: {file: t.csv}}
imports: {grid: {carrier: e, price: 0.2}}
"""


def test_a_series_by_its_energy_its_peak_and_two_plots(here):
    load = (HOURS.month == 7) * 2.0 + (HOURS.hour == 18) * 1.0 + (HOURS == "2023-07-04 18:00") * 4.0
    (here / "t.csv").write_text(rows("time,x [kW]", HOURS, load))
    (here / "case.yaml").write_text(CASE)
    series = answer("check", here)["tables"][0]["series"]
    assert (series["energy"], series["peak"], series["peak_at"]) == (near(2 * (744 * 2 + 365 + 4)), 14, "4 July 18:00")
    assert (series["by_month"][0], series["by_hour"][0]) == near((2 / 24, 2 * 2 * 31 / 365))
    shown = uie("check", here).stdout
    assert "3,714 kWh a year; peak 14 kW at 4 July 18:00" in shown
    assert f"by month {'▁' * 24}████{'▁' * 20}" in shown and f"by hour  {'▂' * 36}██{'▂' * 10}" in shown


@pytest.mark.parametrize(
    ("file", "settings", "key", "mean"),
    [
        ("kwh_in_heading/data.csv", [], ("demand", "electricity"), 12.5),
        ("row_per_day/data.csv", ["unit=MWh"], ("demand", "electricity"), 12500),
        ("bills_irregular/data.csv", [], ("demand", "electricity"), 10),
        ("format_gz/data.csv.gz", [], ("demand", "electricity"), 12.5),
        ("nem12/data.csv", ["column=E1"], ("demand", "electricity"), 12.5),
        ("meter_total/data.csv", ["cumulative=true"], ("demand", "electricity"), 12.5),
        ("stacked_series/data.csv", [], ("imports", "grid", "price"), 62),
        ("stacked_series/data.csv", ["where={PriceArea: DK2}"], ("imports", "grid", "price"), 72),
    ],
)
def test_a_bare_table_gets_a_case_that_reads_it(here, file, settings, key, mean):
    arguments = ["check", EXAMPLES / file, *(f"--set={setting}" for setting in settings)]
    facts = answer(*arguments)
    assert facts["case"] in uie(*arguments).stdout
    (here / "case.yaml").write_text(facts["case"])
    assert (load_case(here).values[key].mean(), facts["tables"][0]["series"]["mean"]) == near((mean, mean))


def test_a_bare_table_of_several_columns_with_gaps_and_years(here):
    hours = pd.date_range("2022-12-01", "2024-02-01", freq="h")
    (here / "a: b.csv").write_text(
        rows("time,Air [°C],[red]Heat [kW]", hours, hours.month, ["" if t.hour == 3 else 2 for t in hours])
    )
    facts = answer("check", "a: b.csv")
    assert [(own["holds"], own["series"]["peak"]) for own in facts["tables"]] == [("degC", 12), ("power", 2)]
    assert "has no values" in facts["warnings"][0] and "start: 2023-01-01" in facts["case"]
    (here / "case.yaml").write_text(facts["case"])
    assert load_case(here).values["demand", "electricity"].sum() == 17520


def test_what_a_bare_table_leaves_open(here):
    (here / "t.csv").write_text('x\n"1,234"\n"2,000"\n')
    ran = uie("check", "t.csv", "--json")
    (message,) = json.loads(ran.stdout)["errors"]
    assert ran.exit_code == 2 and "--set KEY=VALUE" in message
    assert answer("check", "t.csv", "--set", advice(message)[0].replace(": ", "="))["tables"][0]["sum"] == 3234
    assert "Did you mean 'decimal'?" in uie("check", "t.csv", "--set", "decimals=point").stderr
    assert "has no variants" in uie("check", "t.csv", "--variant", "v").stderr


def test_lines_in_degrees_are_not_taken_for_metres(here):
    (here / "t.csv").write_text('name,geometry\na,"LINESTRING (9 0, 9.001 0)"\n')
    with pytest.raises(InputError, match="crs: EPSG:4326"):
        preview_layer(here / "t.csv", "layer")
    # A degree of the equator is 111.32 km.
    length = preview_layer(here / "t.csv", "layer", ["crs=EPSG:4326"])["layer"]["length"]
    assert length == pytest.approx(0.11132, rel=1e-3)
