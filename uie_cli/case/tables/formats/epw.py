"""EnergyPlus weather files (EPW)."""

import re
from pathlib import Path

from uie_cli.case.axes.clock import offset_name
from uie_cli.case.tables.formats.delimited import split_rows
from uie_cli.case.tables.sheet import Cell, Sheet

COLUMNS = (
    "year, month, day, hour, minute, flags, dry bulb temperature [°C] 99.9, dew point temperature [°C] 99.9, "
    "relative humidity [%] 999, atmospheric station pressure [Pa] 999999, extraterrestrial horizontal irradiance "
    "[W/m2] 9999, extraterrestrial direct normal irradiance [W/m2] 9999, horizontal infrared irradiance [W/m2] 9999, "
    "global horizontal irradiance [W/m2] 9999, direct normal irradiance [W/m2] 9999, diffuse horizontal irradiance "
    "[W/m2] 9999, global horizontal illuminance 999900, direct normal illuminance 999900, diffuse horizontal "
    "illuminance 999900, zenith luminance 9999, wind direction 999, wind speed [m/s] 999, total sky cover 99"
)
"""The first columns of an EnergyPlus weather file, each with the value from which on it counts as missing."""


def read_epw(file: Path, text: str) -> Sheet | None:
    """Return an EPW file's hours under the names of their columns, or None for any other text."""
    if not text.startswith("LOCATION,") or "\nDATA PERIODS" not in text[:50_000]:
        return None
    rows, lines = split_rows(file, text.replace('"', ""), ",")
    header, missing_from = _columns()
    first = next(k for k, row in enumerate(rows) if str(row[0]).startswith("DATA PERIODS")) + 1
    data = [[_value(cell, limit) for cell, limit in zip(row, missing_from, strict=False)] for row in rows[first:]]
    sheet = Sheet(file, [header, *data], lines[first - 1 :], ["EPW"], top=0)
    location = rows[0]
    if pvgis_offset(text) is not None:
        sheet.zone = "UTC"
    elif len(location) > 8:
        hours_ahead = _value(location[8], missing_from=15)
        if isinstance(hours_ahead, float) and hours_ahead > -15:
            sheet.zone = offset_name(hours_ahead)
    return sheet


def _columns() -> tuple[list[Cell], list[float]]:
    """Return the name of each of the COLUMNS, and the value from which on it counts as missing."""
    names: list[Cell] = []
    missing_from = []
    for column in COLUMNS.split(", "):
        name, _, last_word = column.rpartition(" ")
        if last_word.startswith("9"):
            names.append(name)
            missing_from.append(float(last_word))
        else:
            # Under its own name, the minute would be added to the time.
            names.append("end minute" if column == "minute" else column)
            missing_from.append(float("inf"))
    return names, missing_from


def pvgis_offset(text: str) -> float | None:
    """Return the hours from the end of each row's hour to the moment of its sunshine, if an EPW file is from PVGIS.

    Such a file names the place's zone, but its hours are in UTC. Older ones state no offset, and hold the hour's start.
    """
    if stated := re.search(r"(?m)^COMMENTS 2,Irradiance Time Offset \(h\): *(-?\d+(?:\.\d+)?)", text[:50_000]):
        return float(stated[1])
    return -1.0 if text.startswith("LOCATION,unknown,-,unknown,ECMWF/ERA,") else None


def _value(cell: Cell, missing_from: float) -> Cell:
    """Return a cell's number, or '' if that is `missing_from` or more. A cell that is no number stays as it is."""
    try:
        return float(cell) if float(cell) < missing_from else ""
    except ValueError:
        return cell
