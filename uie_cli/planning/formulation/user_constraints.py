"""The model as a caller's own constraints see it."""

import linopy
import numpy as np
import xarray as xr

from uie_cli.case.errors import suggest
from uie_cli.model.build import Model as BuiltModel
from uie_cli.model.core.expressions import ABSENT, expression
from uie_cli.model.economics.accounts import annual
from uie_cli.registry.results import DECISIONS, TOTALS


class Model:
    """What a `constraints` function gets. Add to `model.linopy`, with expressions from `model[NAME]`."""

    def __init__(self, built: BuiltModel) -> None:
        self._system = built.system
        self.linopy: linopy.Model = built.system.lp
        self.inputs: xr.Dataset = built.system.inputs

    def __getitem__(self, name: str) -> linopy.LinearExpression:
        """Return a decision with the dimensions that it has in a result, or an account such as `annual_co2`."""
        system, accounts = self._system, {f"annual_{account}": account for account in TOTALS}
        if name in accounts:
            return expression(system.lp, system.coords("year"), annual(system, accounts[name]))
        if name not in DECISIONS.keys() & system.decisions.keys():
            raise KeyError(
                f"The model has no '{name}'. {suggest(name, [*DECISIONS.keys() & system.decisions.keys(), *accounts])}"
            )
        labels = system.decisions[name].pairs.spread(system.lp.variables[name].labels, ABSENT).astype(np.int64)
        return expression(
            system.lp,
            system.coords(*map(str, labels.dims)),
            [(1 * (labels >= 0), labels.variable), (0, system.nothing[1].isel(year=0))],
        )
