"""Tables that could be misread, and are read right, warned of or refused."""

from pathlib import Path

import pytest
from helpers import near, together
from table_cases import YEAR, advice, quiet, reading, refusal, rows, times

from uie_cli.case.preview.layer import preview_layer
from uie_cli.case.preview.table import preview
from uie_cli.case.tables.cells.months import FULL_NAMES
from uie_cli.case.text import decode

BILLS = [900, 800, 700, 500, 300, 200, 210, 220, 350, 550, 750, 950]
LOAD = [1 + (7 * hour) % 31 for hour in range(24)]
FINNISH = FULL_NAMES[0].split()
WELSH = "Ionawr Chwefror Mawrth Ebrill Mai Mehefin Gorffennaf Awst Medi Hydref Tachwedd Rhagfyr"


def steps(count, hours=1):
    return f"steps: {count}, step_hours: {hours}, seasons: {{all: {8760 / count / hours}}}"


def previewed(folder, table, *settings):
    (folder / "t.csv").write_text(table, encoding="utf-8")
    return preview(folder / "t.csv", settings)


@pytest.mark.parametrize("labels", [FINNISH, times("2023-01-01", 12, "MS", "%Y-%m-%d")])
@pytest.mark.parametrize("keys", ["", "column: kWh"])
def test_a_total_in_any_language_is_left_out(labels, keys):
    last = rows("Aika,kWh", [*labels, "Yhteensä"], [*BILLS, 6430])
    first = rows("Aika,kWh", ["Yhteensä", *labels], [6430, *BILLS])
    assert sum(quiet(last, keys, YEAR)) == near(6430)
    assert sum(quiet(first, keys, YEAR)) == near(6430)


def test_a_total_without_a_label_gets_a_warning():
    assert "is the sum of the other rows" in reading(rows("kW", [*LOAD, sum(LOAD)]), "", steps(25))[1][0]


@pytest.mark.parametrize(
    ("table", "count", "doubt"),
    [
        (rows("Mis,x", WELSH.split(), BILLS), 12, "may be months"),
        (rows("Mis,x", WELSH.split() * 2, LOAD), 24, "may be months"),
        (rows("x", BILLS), 12, "may be months"),
        (rows("x", (LOAD * 3)[:52]), 52, "may be weeks"),
        (rows("x", (LOAD * 16)[:365]), 365, "may be days"),
        (rows("Tag,x", range(1, 25), LOAD), 24, "counts days"),
        (rows("n,x", range(24, 0, -1), LOAD), 24, "counts down"),
        (rows("kk,pv,x", times("2023-01-20", 24, "D", "%m,%d"), LOAD), 24, "look like months and days"),
    ],
    ids=range(8),
)
def test_rows_that_may_be_no_hours(table, count, doubt, tmp_path):
    (message,) = reading(table, "column: x", steps(count))[1]
    assert doubt in message
    assert doubt in previewed(tmp_path, table, "column=x")["warnings"][0]
    assert len(quiet(table, together("column: x", advice(message)[-1]), steps(count))) == count


def test_rows_that_fit_their_steps_get_no_warning():
    assert quiet(rows("Mis,kW", WELSH.split(), BILLS), "", steps(12, 730)) == BILLS
    assert quiet(rows("step,kW", [f"t{hour}" for hour in range(24)], LOAD)) == LOAD


def test_months_days_and_hours_without_a_year_must_begin_with_the_steps():
    def year_from(start):
        return rows("kk,pv,t,x", times(start, 8760, form="%m,%d,%H"), LOAD * 365)

    assert quiet(year_from("2022-01-01"), "column: x", YEAR) == LOAD * 365
    assert "months and days" in reading(year_from("2021-10-01"), "column: x", YEAR)[1][0]


def test_a_preview_says_that_hours_are_a_guess(tmp_path):
    table = rows("kW", (LOAD * 2)[:31])
    shown = previewed(tmp_path, table)
    assert "taken for hours" in shown["warnings"][0]
    assert shown["case"].startswith("# The steps are a guess")
    assert previewed(tmp_path, table, "time=none")["warnings"] == []


def test_a_preview_names_the_series_that_it_leaves_out(tmp_path):
    table = rows("time,type,kWh", times() * 2, ["power"] * 24 + ["gas"] * 24, LOAD * 2)
    assert "(power, gas); only 24 of its 48 rows" in previewed(tmp_path, table)["warnings"][0]


def test_long_steps_need_a_unit_unless_typed_for_the_case():
    assert "may be the energy" in reading(rows("x", LOAD[:6]), "", steps(6, 4))[1][0]
    assert quiet(rows("e", LOAD[:6]), "", steps(6, 4)) == LOAD[:6]


@pytest.mark.parametrize(
    "heading",
    [
        "Total_MWh_Per_Ha",
        "heat_kWh_pro_Kopf",
        "heat_MWh_ha",
        "Heat per m² [kWh]",
        "heat_m2_kWh",
        "spec_heat_kwh",
        "Wärmedichte (MWh)",
        "Heat in thousands (kWh)",
        "WB_MWh_per",
    ],
)
def test_a_rate_is_not_its_plain_unit(heading, tmp_path):
    assert "but is read as kW" in reading(rows(f"time,{heading}", times(), LOAD))[1][0]
    assert attribute(tmp_path, heading)["holds"] is None


def attribute(folder, heading):
    """Return how the preview of a layer reads a column with this heading."""
    (folder / "b.csv").write_text(f"lon,lat,{heading}\n7.1,51.1,12\n7.101,51.101,15\n", encoding="utf-8")
    return preview_layer(folder / "b.csv", "layer")["layer"]["attributes"][-1]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("hauteur_mi", None),
        ("height_mi", None),
        ("nombres_ha", None),
        ("length_mi", "mi"),
        ("surface_ha", "ha"),
        ("heat_MWh_pro_Jahr", "MWh"),
    ],
)
def test_a_short_unit_at_the_end_of_a_name(heading, unit, tmp_path):
    assert attribute(tmp_path, heading)["written_in"] == unit


def test_an_hour_that_is_parted_from_its_kilowatt():
    assert quiet(rows("time,Use (kW·h)", times(count=96, step="15min"), [1] * 96)) == [4] * 24


def test_a_number_in_a_preamble_does_not_begin_the_table():
    preamble = ",,Works Ltd,\n,,15,\n,,DE0070S17,\n,,MW,\n"
    table = preamble + rows("Tag,Zeit,Wert,Status", times(form="%d.%m.%Y,%H:%M"), LOAD, ["W"] * 24)
    assert quiet(table) == near([1000 * value for value in LOAD])


@pytest.mark.parametrize(
    ("heading", "encoding"),
    [
        ("受渡日,時刻コード,システムプライス(円/kWh)", "cp932"),
        ("時間,用電量,室外溫度", "big5"),
        ("时间,用电量,室外温度", "gb18030"),
        ("Время,Мощность", "cp1251"),
        ("날짜,시간,전력사용량,외기온도,난방부하", "cp949"),
        ("Größe,Wärme,Außen °C,Énergie d\u2019été", "cp1252"),
    ],
)
def test_the_likeliest_code_page(heading, encoding):
    assert decode(Path("t.csv"), f"{heading}\n1,2\n".encode(encoding)).encoding == encoding


def test_mistyped_offsets_are_named():
    table = rows("time,kW", times(form="%Y-%m-%dT%H:%M+01:00"), LOAD).replace("03:00+01", "03:00+00")
    assert "on line 5. Give these rows the offset of their neighbours" in refusal(table)


def test_a_bill_before_a_gap_ends_as_its_neighbours_do():
    starts = ["2022-09-01", "2022-10-01", "2022-11-01", "2022-12-01", "2023-01-01", "2023-03-01"]
    ends = ["2022-10-01", "2022-11-01", "2022-12-01", "2022-12-31", "2023-01-31", "2023-03-31"]
    table = rows("from,to,kWh", starts, ends, BILLS[:6])
    assert "672 h from 2023-02-01" in refusal(table, "", together(steps(2160), "start: 2023-01-01"))


def test_dotted_dates_that_follow_each_other_with_the_month_first():
    table = rows("time,kW", times("2023-01-01", 72, form="%m.%d.%Y %H:%M"), LOAD * 3)
    day = together(steps(24), "start: 2023-01-01")
    (message,) = reading(table, "", day)[1]
    assert quiet(table, advice(message)[1], steps(72)) == LOAD * 3


@pytest.mark.parametrize("cells", [["142.500", "96.700"], ["142.500", "950", "1.234"]])
def test_a_point_that_may_part_the_thousands(cells):
    table = rows("time,kW", times(count=len(cells)), cells)
    (message,) = reading(table, "", steps(len(cells)))[1]
    point, comma = advice(message)
    assert quiet(table, point, steps(len(cells)))[0] == 142.5
    assert quiet(table, comma, steps(len(cells)))[0] == 142_500
