"""The corrected rules of maps, tables and weather files."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from uie_cli.case.values.whole_year import is_spread_by_shape
from uie_cli.results.dataset.corrections.correction import Correction, written_case

HOURS_PER_YEAR = 8760


def _mappings(node: Any) -> Iterator[dict[str, Any]]:
    """Yield every mapping in a YAML document, at any depth."""
    if isinstance(node, dict):
        yield node
        for child in node.values():
            yield from _mappings(child)
    elif isinstance(node, list):
        for child in node:
            yield from _mappings(child)


def _cuts_a_shaped_load(result: xr.Dataset) -> bool:
    """Return whether the case picks a part of the year with `time.start`, and spreads some total by a shape."""
    case = written_case(result)
    hours = result.sizes["hour"] * float(result["step_hours"])
    is_part_of_year = hours < HOURS_PER_YEAR and "load_levels" not in case["time"]
    return is_part_of_year and "start" in case["time"] and any(map(is_spread_by_shape, _mappings(case)))


def _reads_epw(result: xr.Dataset) -> bool:
    """Return whether the case names an EPW weather file."""
    return ".epw" in result.attrs["case"].lower()


def _reads_a_feeder(result: xr.Dataset) -> bool:
    """Return whether the case reads a network from a file."""
    return any("file" in network for network in written_case(result)["networks"].values())


CORRECTIONS = [
    Correction(
        "part_of_year",
        "A 'load' or a bill is spread over the whole year before 'time.start' picks the steps. Before, it was spread "
        "over those steps alone, which gave a cold week the mean of the year.",
        _cuts_a_shaped_load,
    ),
    Correction(
        "pvgis_epw",
        "If the case's EPW file is from PVGIS, its hours count as UTC, with their time offset. Before, they counted as "
        "local time, which put the sunshine too early. Other EPW files are read as before.",
        _reads_epw,
    ),
    Correction(
        "feeders",
        "A feeder from pandapower keeps its taps, loading limits, iron losses, shunts and generators. Before, those "
        "were left out. If the case adds the file's generators itself, give the network 'generation_profile: 0'.",
        _reads_a_feeder,
    ),
]
