"""On which street of a map each building stands."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.view import View


def buildings_on_streets(view: View) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the position among the regions of each building that stands on a street, and that of its street."""
    street = view("region_street", "region")
    buildings = np.flatnonzero((view("region_layer", "region") == "buildings") & (street != ""))
    return buildings, view.position("street", street[buildings])
