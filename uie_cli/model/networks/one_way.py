"""The capacity limit of something that runs both ways, and the rule that it runs one way at a time."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.model.capacity.presence import working
from uie_cli.model.core.expressions import part
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System


def add_two_way_limit(
    system: System,
    name: str,
    pairs: Pairs,
    there: str,
    back: str,
    simultaneous: NDArray[np.bool_],
    margin: xr.DataArray | None = None,
) -> None:
    """there + back <= capacity, and there back = 0; with `simultaneous`, each is at most capacity

    Under the one-way rule the sum is as exact as two limits, with half the rows and a tighter relaxation.
    """
    if len(strict := pairs.subset(f"one_way_{name}", ~simultaneous)):
        first, second = part(system[there], strict), part(system[back], strict)
        system.require(
            f"{name}_capacity",
            strict,
            [(1, first), (1, second), *working(system, strict, -1)],
            "<=",
            0 if margin is None else -strict.take(margin),
        )
        system.one_way.append((first, second))
    if len(loose := pairs.subset(f"two_way_{name}", simultaneous)):
        for flow in (there, back):
            products = [(1, part(system[flow], loose)), *working(system, loose, -1)]
            system.require(f"{flow}_capacity", loose, products, "<=")
