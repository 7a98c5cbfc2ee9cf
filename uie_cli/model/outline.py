"""The variables and accounts of a model, without its rows and without the flows of its networks and stores.

An outline says what a unit of each decision costs, and reads a solution out. It takes far less time and memory than
the model, so it serves a town whose solution comes from its compact form.
"""

from typing import Any

import linopy
import numpy as np
import xarray as xr

from uie_cli.model.balance import add_balance
from uie_cli.model.capacity.presence import add_presence
from uie_cli.model.capacity.renovations import add_renovations
from uie_cli.model.capacity.vintages import add_capacity
from uie_cli.model.core.expressions import Labels, Product
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.economics.mains import add_mains
from uie_cli.model.economics.tax import add_tax
from uie_cli.model.economics.trade import add_trade
from uie_cli.model.plants.conversion import add_conversion


class Outline(System):
    """A system that drops every row, and whose variables all have the label 0."""

    def new_labels(
        self, name: str, pairs: Pairs, dims: tuple[str, ...], lower: Any, upper: Any, integer: bool
    ) -> Labels:
        shape = (len(pairs), *map(len, self.coords(*dims)))
        return xr.Variable((pairs.dim, *dims), np.broadcast_to(np.int8(0), shape))

    def require(self, *arguments: Any, **keywords: Any) -> None:
        return

    def zeros(self) -> dict[str, xr.DataArray]:
        """Return a value of 0 for each variable, over its pairs and its other dimensions."""
        values = {}
        for name, decision in self.decisions.items():
            coords = [decision.pairs.index, *self.coords(*map(str, decision.variable.dims[1:]))]
            values[name] = xr.DataArray(np.zeros(decision.variable.shape), coords)
        return values

    @property
    def nothing(self) -> Product:
        return 0, xr.Variable((), 0)


def design_outline(inputs: xr.Dataset) -> Outline:
    """Return the outline of what is built and kept."""
    outline = _with_design(inputs)
    add_tax(outline)
    return outline


def whole_outline(inputs: xr.Dataset) -> Outline:
    """Return the outline of what is built and kept, and of what plants make and imports bring."""
    outline = _with_design(inputs)
    add_conversion(outline)
    add_trade(outline)
    add_balance(outline)
    add_tax(outline)
    return outline


def _with_design(inputs: xr.Dataset) -> Outline:
    outline = Outline(inputs, linopy.Model())
    add_capacity(outline)
    add_presence(outline)
    add_mains(outline)
    add_renovations(outline)
    return outline
