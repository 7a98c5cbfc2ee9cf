"""The grammar of values, and tables."""

import pytest
from helpers import at, errors, load, merged, near

CASE = """time: {steps: 2, seasons: {w: 1, s: 1}, years: {2020: 5, 2025: 5, 2030: 1}}
carriers: {e: }
regions: [NO, 007]
imports: {grid: {carrier: e}}
"""
COLUMN = CASE + "demand: {e: {file: t.csv, column: x}}"
"""It stays text, since an error in the table must name the line of the demand."""


def demand(text, table=None):
    found = load(text, {"t.csv": table or ""}).inputs["demand"].isel(carrier=0)
    return " ".join(found.dims), found.values.ravel().tolist()


@pytest.mark.parametrize(
    ("written", "dims", "expected"),
    [
        ("1e5", "", [100000]),
        ("010", "", [10]),
        ("{hour: [1, 2]}", "hour", [1, 2]),
        ("{region: {007: 2, NO: 1}}", "region", [1, 2]),
        ("{season: {s: {hour: [3, 4]}, default: 1}}", "season hour", [1, 1, 3, 4]),
        ("{year: {2032: 10, 2022: 0}}", "year", [0, 3, 8]),
        ("{year: {2000: 1, 2010: 4}}", "year", [4, 4, 4]),
        ("{year: {2020: {hour: [0, 2]}, 2030: 4}}", "year hour", [0, 2, 2, 3, 4, 4]),
        ("{sum: [5, {hour: [-1, 2]}]}", "hour", [4, 7]),
        ("{hour: [1, {season: {w: 2, s: 3}}]}", "season hour", [1, 2, 1, 3]),
    ],
)
def test_forms(written, dims, expected):
    assert demand(merged(CASE, at("demand.e", written))) == (dims, near(expected))


@pytest.mark.parametrize(
    ("table", "dims", "expected"),
    [
        ("x\n1\n2\n", "hour", [1, 2]),
        ("hour,x\n1,5\n0,6\n", "hour", [6, 5]),
        ("season,x\ns,1\nw,2\ns,3\nw,4\n", "season hour", [2, 4, 1, 3]),
        ("Region , x\r\n007, 1\r\n\r\nNO,2\r\n,\r\n", "region", [2, 1]),
        ("year,x\n2030,4\n2020,2\n", "year", [2, 3, 4]),
        ("x\n1\n2\n".encode("utf-8-sig"), "hour", [1, 2]),
        ("x\n1\n2\n".encode("utf-16"), "hour", [1, 2]),
    ],
)
def test_tables(table, dims, expected):
    assert demand(COLUMN, table) == (dims, near(expected))


def test_a_tables_scale_is_a_value():
    text = merged(CASE, "demand: {e: {file: t.csv, column: x, scale: {region: {NO: 2, default: 10}}}}")
    assert demand(text, "x\n1\n2\n") == ("region hour", [2, 4, 10, 20])


def test_a_table_is_needed_only_where_it_is_used():
    text = merged(CASE, "demand: {e: {region: {NO: {file: t.csv, column: x}, default: 7}}}")
    assert demand(text, "region,x\nNO,3\n") == ("region", [3, 7])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("x\n1\n2\n3\n", "has 3 rows, but a season has 2 steps"),
        ("x\n1\n", "has 1 rows"),
        ("x\n1\nnan\n", "t.csv:3: has no value on line 3"),
        ("x,y\n1,1\n,2\n", "t.csv:3: has no value"),
        ("x\n1\n-2\n", "t.csv:3: 'x' gives -2, out of range"),
        ("x,y\n1,5,1\n2,5,1\n", "t.csv:2: has 3 cells"),
        ("x,y\nabc,1\n1,2\n", "t.csv:2: 'x' has 'abc' for a number"),
        ("x,y\n1,1\nabc,2\n", "has 1 rows (footer from line 3 left out)"),
        ("y,z\n1,2\n1,2\n", "has no column 'x'"),
        ("x,x\n1,2\n1,2\n", "two columns named 'x'"),
        ("hour,x\n1,1\n2,1\n", "t.csv:3: hour 2 is not a step"),
        ("hour,x\n0,1\n1,1\n0,2\n", "t.csv:4: this row is for the same time and place"),
        ("season,hour,x\nw,0,1\nw,1,1\ns,0,1\n", "no row for season s, hour 1"),
        ("region,x\nNO,1\nnor,1\n", "t.csv:3: 'nor' is not one of the regions"),
        ("", "no rows"),
    ],
)
def test_bad_tables(table, words):
    (found,) = errors(COLUMN, {"t.csv": table})
    assert words in str(found)
    assert found.mark.line == 5


def test_rows_of_other_regions_are_left_out_with_a_warning():
    table = "region,x\nNO,1\nSE,9\n007,2\n"
    assert demand(COLUMN, table) == ("region", [1, 2])
    assert "its rows for SE are not used" in [found.message for found in load(COLUMN, {"t.csv": table}).warnings]


def test_anchors_and_merges():
    inputs = load("""
carriers: {e: }
demand: {e: 1}
technologies:
  a: &plant {output: e, capex: 5, lifetime: 9}
  b: {<<: *plant, capex: 7}
""").inputs
    assert (inputs["capex"].values.tolist(), inputs["lifetime"].values.tolist()) == ([5, 7], [9, 9])
