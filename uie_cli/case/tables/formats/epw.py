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
    columns = [re.fullmatch(r"(.*?)(?: (9[\d.]+))?", column) for column in COLUMNS.split(", ")]
    names, missing = [found[1] for found in columns if found], [float(found[2] or "inf") for found in columns if found]
    first = next(k for k, row in enumerate(rows) if str(row[0]).startswith("DATA PERIODS")) + 1
    data = [[_value(cell, none) for cell, none in zip(row, missing, strict=False)] for row in rows[first:]]
    header: list[Cell] = [name if name != "minute" else "end minute" for name in names]
    sheet = Sheet(file, [header, *data], lines[first - 1 :], ["EPW"], top=0)
    if pvgis_offset(text) is not None:
        sheet.zone = "UTC"
    elif len(rows[0]) > 8 and isinstance(hours := _value(rows[0][8], 15), float) and hours > -15:
        sheet.zone = offset_name(hours)
    return sheet


def pvgis_offset(text: str) -> float | None:
    """Return the hours from the end of each row's hour to the moment of its sunshine, if an EPW file is from PVGIS.

    Such a file names the place's zone, but its hours are in UTC. Older ones state no offset, and hold the hour's start.
    """
    if stated := re.search(r"(?m)^COMMENTS 2,Irradiance Time Offset \(h\): *(-?\d+(?:\.\d+)?)", text[:50_000]):
        return float(stated[1])
    return -1.0 if text.startswith("LOCATION,unknown,-,unknown,ECMWF/ERA,") else None


def _value(cell: Cell, missing_from: float) -> Cell:
    try:
        return float(cell) if float(cell) < missing_from else ""
    except ValueError:
        return cell
