"""What a unit of each decision on capacity costs over the horizon, read from the model's own accounts."""

import numpy as np
import xarray as xr

from uie_cli.model.economics.accounts import entries_of, year_weight
from uie_cli.model.outline import design_outline
from uie_cli.registry import has
from uie_cli.solver.problem import Floats, Ints


class Rates:
    """The present values, with tax, salvage and renewals."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        self.outline = outline = design_outline(inputs)
        self._rates: dict[str, Floats] = {}
        weight = year_weight(inputs, "cost").variable
        for entry in entries_of(outline, "cost"):
            pairs = outline.pairs_of(entry.decision)
            rate = outline.expected(entry.rate).variable * weight
            if entry.by_vintage:
                rate = rate.sum("year")
            dims = {pairs.dim: len(pairs), "vintage" if entry.by_vintage else "year": inputs.sizes["year"]}
            if set(rate.dims) <= dims.keys():
                self._rates[entry.decision] = self._rates.get(entry.decision, 0) + rate.set_dims(dims).values

    def of(self, decision: str, **wanted: Ints | int) -> Floats:
        """Return the cost over (wanted pair, year), such as that of `built` for `asset=2, place=houses`.

        It is 0 where the model has no such decision.
        """
        positions = dict(zip(wanted, np.broadcast_arrays(*wanted.values()), strict=True))
        count = len(next(iter(positions.values())))
        if decision not in self._rates:
            return np.zeros((count, self.inputs.sizes["year"]))
        pair = self.outline.pairs_of(decision).find(**positions)
        return np.where(pair[:, None] >= 0, self._rates[decision][pair], 0)


def of_asset(inputs: xr.Dataset, name: str, asset: int, places: Ints, absent: float = 0.0) -> Floats:
    """Return an input of one asset over (those places, year), or `absent` if the inputs lack it."""
    array = inputs[name].variable if has(inputs, name) else xr.Variable((), absent)
    array = array.isel(asset=asset, place=places, season=0, hour=0, missing_dims="ignore")
    return array.set_dims({"place": len(places), "year": inputs.sizes["year"]}).values
