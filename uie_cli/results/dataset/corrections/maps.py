"""The corrected rules of maps and of tables of pipes."""

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.results.dataset.corrections.correction import Correction, written_case


def _has_streets(result: xr.Dataset) -> bool:
    """Return whether a map has streets. A result does not say whether its buildings were points or areas."""
    return uses(result).map and result.sizes.get("link", 0) > 0


def _reads_layers_or_pipes(result: xr.Dataset) -> bool:
    """Return whether the case has a map, or reads the diameters of its pipes from a file."""
    networks = written_case(result).get("networks") or {}
    has_table = any("file" in network.get("pipes", {}).get("diameters", {}) for network in networks.values())
    return uses(result).map or has_table


CORRECTIONS = [
    Correction(
        "service_pipes",
        "Where a building is drawn as an area, its service pipe ends at its wall. Before, it went on to its centre.",
        _has_streets,
    ),
    Correction(
        "map_headings",
        "A unit in the heading of an attribute or of a street's length counts, and so does a column such as "
        "'Length [m]' or 'Heat loss (W/m)'. Before, they were passed over. A case without them is as it was.",
        _reads_layers_or_pipes,
    ),
]
