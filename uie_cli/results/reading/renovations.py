"""The renovations of a design as purchases."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.derived.renovations import as_assets
from uie_cli.results.reading.demand import RENOVATIONS
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, ends_inside
from uie_cli.results.reading.view import View


def as_purchases(view: View, bought: NDArray) -> View:
    """Return a design in which each renovation is an asset that costs only its installation, and nothing else is.

    `bought` is 1 where a renovation is paid for, over (renovation, region, year). The items are the design's own.
    """
    no_stores = np.zeros((0, *bought.shape[1:]))
    design = as_assets(view.result).assign_coords(store=np.array([], dtype=object))
    design = design.assign(built=(SLOTS.split(), bought), built_energy=(STORE_SLOTS.split(), no_stores))
    # What a deeper renovation has replaced is not renewed.
    stands_as_it_ends = np.einsum("avy,apy->apv", ends_inside(View(design)), view("renovated", RENOVATIONS) > 0.5)
    return View(design.assign(renewed=(SLOTS.split(), bought * stands_as_it_ends)))
