"""Archives, workbooks, NetCDF, and formats that are not read."""

import gzip
import io
import zipfile

import netCDF4
import numpy as np
import openpyxl
import pytest
from helpers import near, together
from table_cases import advice, quiet, refusal, rows, times

from uie_cli.case.tables.formats import archives

THREE = "steps: 3, seasons: {all: 2920}"
TABLE = b"load\n1\n3\n2\n"


def zipped(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name.replace("_dot_", "."), data)
    return saved.getvalue()


def workbook(heading, cells):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append([heading])
    for row, (value, form) in enumerate(cells, 2):
        book.active.cell(row, 1, value).number_format = form
    book.save(saved)
    return saved.getvalue()


def netcdf(folder, values, since="2023-02-13 00:00:00", kind="NETCDF4", conventions="", **attributes):
    with netCDF4.Dataset(folder / "t.nc", "w", format=kind) as file:
        file.Conventions = conventions
        file.createDimension("time", len(values))
        time = file.createVariable("time", "f8", "time")
        time.units, time[:] = f"hours since {since}", np.arange(len(values))
        variable = file.createVariable("x", "f4", "time")
        for k, value in enumerate(values):
            if value is not None:
                variable[k] = value
        variable.setncatts(attributes)
    return (folder / "t.nc").read_bytes()


def test_archives():
    beside = {"README_dot_txt": "Hello", "__MACOSX/._a": "x", "Metadaten_Geographie_dot_txt": "1;2"}
    book = workbook("load", [(value, "General") for value in (1, 3, 2)])
    for data in (gzip.compress(TABLE), zipped(a=TABLE, **beside), zipped(a=gzip.compress(TABLE)), zipped(a=book)):
        assert quiet(data, time=THREE) == [1, 3, 2]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_the_limit_on_size_holds_after_unpacking(pack, monkeypatch):
    monkeypatch.setattr(archives, "MOST_BYTES", 1000)
    assert "when unpacked" in refusal(pack(b"1\n" * 501))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped(a_dot_csv=TABLE, b_dot_csv=TABLE), "holds a.csv, b.csv. Unpack it"),
        (zipped(), "holds no file"),
        (zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet"), "OpenDocument"),
        (gzip.compress(TABLE)[:-9], "is damaged"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TABLE)))), "archives within archives"),
        (b"\n<html><body><table><tr><td>1</td></tr></table>", "HTML"),
        ('<?xml version="1.0"?><feed/>'.encode("utf-16"), "is XML"),
        (b'{"data": [1, 3, 2]}', "is JSON"),
        (b"%PDF-1.7\n\xe2\xe3", "PDF"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"UNA:+.? 'UNB+UNOC:3", "MSCONS"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(data, words):
    assert words in refusal(data)


@pytest.mark.parametrize(("heading", "keys"), [("x [%]", ""), ("x", ""), ("x", "unit: '%'"), ("x [%]", "scale: 1")])
def test_cells_shown_as_percent(heading, keys):
    book = workbook(heading, [(0.5, "0%"), (0.25, "0.0 %"), (1, "0.00%;[Red]-0.00%")])
    assert quiet(book, keys, THREE, "share") == quiet(f"{heading}\n50%\n25 %\n100%\n", keys, THREE, "share")
    assert quiet(book, keys, THREE, "share") == near([0.5, 0.25, 1])


def test_a_format_that_only_appends_a_unit():
    mixed = workbook("x [%]", [(50, '0"%"'), (0.25, "0%"), (100, "General")])
    assert quiet(mixed, "", THREE, "share") == near([0.5, 0.25, 1])
    assert quiet(workbook("x", [(50, "0\\%")] * 3), "", THREE, "share") == near([0.5] * 3)
    assert quiet(workbook("x", [(2, '0.0 "MW"')] * 3), "", THREE) == near([2000] * 3)


@pytest.mark.parametrize(
    ("since", "conventions", "first"),
    [
        ("2023-02-13 00:00:00", "", 24),
        ("2023-02-13 00:00:00", "CF-1.7", 23),
        ("2023-02-13T00:00:00Z", "", 23),
        ("2023-02-13 00:00:00 UTC", "", 23),
        ("2023-02-13 00:00:00 +01:00", "CF-1.7", 24),
        ("2023-02-13 00:00 -6:00", "", 17),
    ],
)
def test_netcdf_times_keep_their_zone(tmp_path, since, conventions, first):
    data = netcdf(tmp_path, [k % 30 for k in range(72)], since, conventions=conventions)
    assert quiet(data, "", together(THREE, "start: 2023-02-14, zone: Europe/Berlin")) == [first, first + 1, first + 2]


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize(
    ("value", "attributes"),
    [(None, {}), (500, {"valid_range": np.float32([0, 10])}), (-5, {"valid_min": np.float32(0)})],
)
def test_netcdf_fill_values_are_gaps(tmp_path, kind, value, attributes):
    data = netcdf(tmp_path, [1, value, 3], kind=kind, **attributes)
    assert quiet(data, "", "steps: 1, seasons: {all: 8760}, start: 2023-02-13") == [1]
    assert "has no values for 1 h from 2023-02-13 01:00" in refusal(data, "", THREE)


def test_netcdf_units(tmp_path):
    assert quiet(netcdf(tmp_path, [2, 4, 3], units="Megawatts"), "", THREE) == near([2000, 4000, 3000])
    assert quiet(netcdf(tmp_path, [4, 8, 6], units="kW", scale_factor=0.5), "", THREE) == near([2, 4, 3])
    odd = netcdf(tmp_path, [2, 4, 3], units="Pferde")
    assert "'Pferde' is not a known unit" in refusal(odd, "", THREE)
    assert quiet(odd, "unit: MW", THREE) == near([2000, 4000, 3000])


def test_a_reference_year_with_its_legend():
    legend = "HH Stunde (MEZ)   {1..24}\nt   Lufttemperatur   [GradC]\nB   Direkte Strahlung, horizontal [W/m^2]\n\n"
    table = legend + rows(
        "RW MM DD HH t B\n*** ", *[[7] * 24, [1] * 24, [1] * 24], range(1, 25), [-2.5] * 24, [0] * 24, separator="  "
    )
    assert quiet(table.replace("\n", "\r\n"), "column: t", place="air") == [-2.5] * 24


def test_lines_in_quotes_and_blanks_under_a_preamble():
    quoted = "".join(
        f'"{line}"\n' for line in rows("time;load", times(count=3), ["1,5", 3, 2], separator=";").split("\n")[:-1]
    )
    assert quiet(quoted, "", THREE) == [1.5, 3, 2]
    assert quiet("A station, somewhere\nn a b\n1 1 5\n2 3 5\n3 2 5\n", "column: a", THREE) == [1, 3, 2]
    one_or_two = "1,5\n3,5\n2,5\n"
    assert quiet(one_or_two, advice(refusal(one_or_two, "", THREE))[0], THREE) == [1.5, 3.5, 2.5]
