"""Tables as people save them give what a clean one gives."""

import datetime
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from helpers import SHARED, at, errors, keys_at, load, merged, near, needs_shared, together

from uie_cli.case.errors import InputError

CLEAN = "hour,Wärme\n0,1200.5\n1,3\n2,0.25\n"


def case_with(time, keys):
    rest = "carriers: {e: }\nimports: {grid: {carrier: e, price: 50}}"
    return merged(keys_at("time", time), rest, at("demand.e", together("file: t.csv", keys)))


def read(table, keys="column: x", time="steps: 3", more=""):
    return load(merged(case_with(time, keys), more), {"t.csv": table}).inputs["demand"].values.ravel().tolist()


def refusal(table, keys="column: x", time="steps: 3"):
    return str(errors(case_with(time, keys), {"t.csv": table})[0])


def dated(times, values=None, form="%Y-%m-%d %H:%M", head="time,x"):
    values = range(len(times)) if values is None else values
    return head + "\n" + "".join(f"{time.strftime(form)},{value}\n" for time, value in zip(times, values, strict=True))


@pytest.mark.parametrize(
    "table",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850")),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        "hour;Wärme\n0;1.200,5\n1;3\n2;0,25\n",
        "sep=;\nhour; WÄRME \n0;1 200,5\n\n;\n1;3\n2;0,25\n",
        (
            "Meter 7,,\n# it said "
            '"so\nhour,Wärme,note\n0,"1,200.5",\n1,3,odd\n2,0.25,\nTotal,1203.75,\n\nSource: the utility\n'
        ),
        "Wärme\n1200,5\n3\n0,25\n",
        "hour,Wärme [kW]\n0,1200500\n1,3000\n2,250\n",
        "hour,Wärme\n,kWh\n0,1200500\n1,3000\n2,250\n",
    ],
)
def test_spellings_of_one_table(table):
    assert read(table, "column: Wärme") == near([1200.5, 3, 0.25])


def test_chinese_files_and_guesses_that_are_told():
    case = """time: {steps: 2, seasons: {冬季: 4380}}
carriers: {e: }
demand: {e: {file: t.csv, column: 热负荷}}
imports: {grid: {carrier: e, price: 50}}
""".encode("gbk")
    loaded = load(case, {"t.csv": "热负荷\n1\n2\n".encode("gbk")})
    assert (loaded.inputs["season"].item(), loaded.inputs["demand"].values.ravel().tolist()) == ("冬季", [1, 2])
    assert ["read as gb18030" in str(warning) for warning in loaded.warnings] == [True, True]


def test_no_header_and_a_column_per_region():
    assert read("1,7\n2,8\n3,9\n", "column: 2, separator: comma") == [7, 8, 9]
    assert read("1\n2\n3\n", "") == [1, 2, 3]
    assert read("hour,South,north\n0,1,4\n1,2,5\n2,3,6\n", "", more="regions: [north, south]") == [4, 5, 6, 1, 2, 3]


def test_a_workbook_and_netcdf(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Loads")
    for row in (
        ["Title"],
        [],
        ["when", "x"],
        *([datetime.datetime(2024, 1, 1, k), k + 0.5] for k in range(3)),
        ["Sum", 4.5],
    ):
        sheet.append(row)
    book.save(saved)
    assert read(saved.getvalue()) == read(saved.getvalue(), "column: x, sheet: loads") == [0.5, 1.5, 2.5]
    times = pd.date_range("2024", periods=3, freq="h")
    xr.Dataset({"x": ("time", [1000, 2000, 3000], {"units": "kW"})}, {"time": times}).to_netcdf(tmp_path / "t.nc")
    assert read((tmp_path / "t.nc").read_bytes()) == near([1, 2, 3])


@pytest.mark.parametrize(
    ("table", "words", "keys", "expected"),
    [
        ('x\n"1,234"\n"2,000"\n3\n', "'decimal: point'", "decimal: comma", [1.234, 2, 3]),
        ("x;y\n1.234;1\n2;1\n3;1\n", "'decimal: point'", "decimal: comma", [1234, 2, 3]),
        (
            "t,x\n03/04/2024 0:00,1\n03/04/2024 1:00,2\n03/04/2024 2:00,3\n",
            "'dates: day_first'",
            "dates: day_first",
            [1, 2, 3],
        ),
        ("t,x\n2024-01-01 00:00,1\n2024-01-01 01:00,nan\n2024-01-01 02:00,5\n", "(line 3)", "fill: linear", [1, 3, 5]),
    ],
)
def test_what_is_unclear_names_the_key_that_settles_it(table, words, keys, expected):
    assert words in refusal(table)
    assert read(table, together("column: x", keys)) == near(expected)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%d.%m.%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d/%m/%Y %H:%M",
        "%Y%m%d:%H%M",
        "%d %b %Y %H:%M",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_dates_newest_first_and_quarter_hours(form):
    times = pd.date_range("2024-03-25 11:00", periods=12, freq="15min")
    assert read(dated(times[::-1], range(12)[::-1], form)) == [1.5, 5.5, 9.5]


def test_energy_per_row_and_times_that_end_a_period():
    times = pd.date_range("2024-01-01 00:15", periods=96, freq="15min")
    assert read(dated(times, [250] * 48 + [500] * 48), "column: x, unit: kWh", "steps: 2, step_hours: 12") == near(
        [1, 2]
    )


def test_a_missing_row_is_named():
    table = dated(pd.date_range("2024-01-01", periods=6, freq="h").delete(2))
    assert "1 h from 2024-01-01 02:00 (no row after line 3)" in refusal(table, time="steps: 6")
    assert read(table, "column: x, fill: previous", "steps: 6") == [0, 1, 1, 2, 3, 4]


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York"])
def test_daylight_saving_is_taken_out(zone):
    assert read(dated(pd.date_range("2023", periods=8760, freq="h", tz=zone)), time="steps: 8760") == list(range(8760))


@pytest.mark.slow
def test_years_are_matched_by_the_calendar():
    leap = read(dated(pd.date_range("2024", periods=8784, freq="h")), time="steps: 8760")
    assert leap[59 * 24 - 1 : 59 * 24 + 1] == [59 * 24 - 1, 60 * 24]
    from_july = read(dated(pd.date_range("2022-07-01", periods=8760, freq="h")), time="steps: 8760")
    assert from_july[0] == 184 * 24
    stitched = [time.replace(year=2020 - time.month) for time in pd.date_range("2023", periods=8760, freq="h")]
    assert read(dated(stitched), time="steps: 8760") == list(range(8760))
    two_years = dated(pd.date_range("2022", periods=2 * 8760, freq="h"))
    assert "time.start" in refusal(two_years, time="steps: 8760")
    assert read(two_years, time="steps: 3, start: 2023-01-02") == [8784, 8785, 8786]


def test_time_zones_do_not_shift_one_series_against_another():
    times = pd.date_range("2023", periods=8760, freq="h")
    ninja = "# Renewables.ninja - Units: time in UTC, local_time in Europe/Berlin\n" + dated(times)
    assert read(ninja, time="steps: 8760, zone: Europe/Berlin")[:3] == [8759, 0, 1]
    case = merged(case_with("steps: 8760", "column: x"), "imports: {grid: {price: {file: local.csv}}}")
    assert "time.zone" in str(errors(case, {"t.csv": ninja, "local.csv": dated(times)})[0])


def test_an_export_with_periods_and_an_empty_row_for_the_skipped_hour():
    rows = [f'"26.03.2023 0{k}:00 - 26.03.2023 0{k + 1}:00","{value}"' for k, value in enumerate([1, 2, "", 3])]
    assert read('"MTU (CET/CEST)","x"\n' + "\n".join(rows)) == [1, 2, 3]


@needs_shared
@pytest.mark.parametrize(
    ("file", "keys", "time", "rows", "total"),
    [
        (
            "files/smard_prices_2024.csv",
            "column: 'Deutschland/Luxemburg [€/MWh] Originalauflösungen'",
            "steps: 8784",
            8784,
            689649.70,
        ),
        ("files/pvgis_tmy.csv", "column: G(h)", "steps: 8760", 8760, 1435861.0),
        ("boulder/boulder_tmy2.epw", "column: global horizontal irradiance", "steps: 8760", 8760, 1688674),
        ("files/lbnl_meter_15min.csv", "column: 2, fill: 0", "steps: 5472, step_hours: 15 min", 5472, 34077.702),
        ("files/oemof_scenario.xlsx", "column: R1_load.fix, sheet: time_series", "steps: 8784", 8784, 5995.19876),
    ],
)
def test_real_files(file, keys, time, rows, total):
    price = at("imports.grid.price", together({"file": str(SHARED / "data" / file)}, keys))
    loaded = load(
        merged("carriers: {e: }\ndemand: {e: 1}\nimports: {grid: {carrier: e}}", keys_at("time", time), price)
    )
    assert (loaded.readings[0].rows, loaded.readings[0].sum, loaded.inputs["import_price"].sum()) == near(
        (rows, total, total)
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_table_never_ends_in_a_traceback(seed):
    rng, outcomes = random.Random(seed), set()
    tables = [
        CLEAN.replace("Wärme", "x"),
        dated(pd.date_range("2024-03-31", periods=12, freq="15min")),
        "year,month,day,hour,x\n2024,1,1,0,1\n2024,1,1,1,1\n2024,1,1,2,1\n",
    ]
    for _ in range(150):
        data = bytearray(rng.choice(tables).encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 1, 9])] = rng.choice(
                [b"", b",", b";", b"\n", b'"', b"-", b"9", b"0", b":", b"\xff", b"\0", b"1e99", b"#", b" "]
            )
        try:
            outcomes.add(
                bool(np.isfinite(read(bytes(data), rng.choice(["column: x", "", "column: 2, fill: linear"]))).all())
            )
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def warnings(table, keys):
    return [str(found) for found in load(case_with("steps: 3, seasons: {s: 2920}", keys), {"t.csv": table}).warnings]


@pytest.mark.parametrize(
    "heading", ["Boiler 500 kW", "Block W", "Load (1000 kW)", "Gas (m3)", "load_tj", "x [furlongs]"]
)
def test_a_unit_that_is_not_applied_gets_a_warning(heading):
    table = f"{heading}\n1\n3\n2\n"
    assert "mentions" in warnings(table, "column: 1")[0]
    assert warnings(table, "column: 1, scale: 1") == warnings(table.replace(heading, "load_mw"), "column: 1") == []


def test_more_places_for_a_unit():
    assert read("x,UNITS\n1000,kWh\n3000,kWh\n2000,kWh\n") == read("x\uff08kW\uff09\n1000\n3000\n2000\n") == [1, 3, 2]
    assert read("# Units: time in UTC, x in kW\nx\n1000\n3000\n2000\n") == [1, 3, 2]


def test_a_column_that_counts_the_rows_is_not_taken_for_the_data():
    assert "counts the rows" in refusal("Nr,Load\n1,ca. 10\n2,ca. 11\n3,ca. 9\n", "scale: 1")


def test_a_header_that_ends_in_a_remark():
    assert read('"Hour","x","Currency","BZN|DE-LU"\n0,5,EUR\n1,7,EUR\n2,6,EUR\n') == [5, 7, 6]


def test_months_have_their_own_lengths():
    months = pd.date_range("2023-01-01", periods=12, freq="MS")
    table = dated(months, months.days_in_month * 24 * months.month, head="time,x [MWh]")
    assert read(table, time="steps: 365, step_hours: 24") == near(pd.date_range("2023", periods=365).month.tolist())


@pytest.mark.parametrize("keys", ["column: x", "column: x, zone: Europe/Berlin, stamps: end"])
def test_ends_written_by_the_new_time(keys):
    ends = pd.date_range("2023-01-01 01:00", periods=8760, freq="h", tz="Europe/Berlin")
    assert read(dated(ends), keys, "steps: 8760, zone: Europe/Berlin") == list(range(8760))


def test_a_summers_local_times_and_columns_of_ends():
    times, time = pd.date_range("2023-07-02", periods=72, freq="h"), "steps: 2, start: 2023-07-03, zone: Europe/Berlin"
    assert read(dated(times), time=time) == read(dated(times), "column: x, zone: Europe/Berlin", time) == [24, 25]
    assert read(dated(times, head="Interval End,x"), time=time) == [25, 26]
    assert read(dated(times, head="HourUTC,x"), time=time) == [22, 23]
    by_hour = "Date,Hour Ending,x\n" + "".join(f"{t:%Y-%m-%d},{t.hour + 1},{k}\n" for k, t in enumerate(times))
    assert read(by_hour, time=time) == [24, 25]


def test_a_row_of_dashes_for_units():
    assert read(dated(pd.date_range("2023", periods=3, freq="h"), head="time,x\n,-")) == [0, 1, 2]
