"""The model as a caller's own constraints see it."""

import linopy
import numpy as np
import xarray as xr

from uie_cli.case.errors import suggest
from uie_cli.model.build import Model as BuiltModel
from uie_cli.model.core.expressions import ABSENT, Product, expression
from uie_cli.model.economics.accounts import annual
from uie_cli.registry.results import DECISIONS, TOTALS


class Model:
    """What a `constraints` function gets. Add to `model.linopy`, with expressions from `model[NAME]`."""

    def __init__(self, built: BuiltModel) -> None:
        self._system = built.system
        self.linopy: linopy.Model = built.system.lp
        self.inputs: xr.Dataset = built.system.inputs

    def __getitem__(self, name: str) -> linopy.LinearExpression:
        """Return a decision with the dimensions that it has in a result, or an account such as `annual_co2`.

        A decision is 0 where its thing is not allowed. A name that this model lacks raises a KeyError.
        """
        system = self._system
        accounts = {f"annual_{account}": account for account in TOTALS}
        if name in accounts:
            return expression(system.lp, system.coords("year"), annual(system, accounts[name]))
        decisions = DECISIONS.keys() & system.decisions.keys()
        if name not in decisions:
            raise KeyError(f"The model has no '{name}'. {suggest(name, [*decisions, *accounts])}")
        labels = system.pairs_of(name).spread(system.lp.variables[name].labels, ABSENT).astype(np.int64)
        _, fixed_at_zero = system.nothing
        terms: list[Product] = [
            ((labels != ABSENT).astype(int), labels.variable),
            (0, fixed_at_zero.isel(year=0)),  # So no entry is without a variable, which linopy would drop.
        ]
        return expression(system.lp, system.coords(*map(str, labels.dims)), terms)
