"""The flows of borefields."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import PROCESSES
from uie_cli.results.reading.view import View


def net_injection(view: View) -> NDArray:
    """Return the heat that goes into the ground less what comes out, over (borefield, region, year, season, hour)."""
    is_of_field = view("process_technology", "process") == view("borefield", "borefield")[:, None]
    sign = np.where(view("process_input", "process") == "", -1.0, 1.0)
    output = view("output", PROCESSES)
    return np.array([np.tensordot(sign[is_own], output[is_own], 1) for is_own in is_of_field])
