"""What the meter of a tariff reads in a month, and how its charges enter the accounts."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Labels, Product, bare, for_subset, grouped
from uie_cli.model.core.pairs import NOWHERE, Pairs, Positions
from uie_cli.model.core.system import SEASONS, System

MONTHS = (*SEASONS, "month")
MONTHS_IN_YEAR = 12


def count_charge(system: System, kind: str, decision: str, price: xr.DataArray) -> None:
    """Count `price` times a decision in the cost and in the bill, as a payment of this kind.

    The price is the tariff's own, before its escalation. It is due once for each repeat of a season.
    """
    inputs = system.inputs
    pairs = system.pairs_of(decision)
    rate = price * pairs.take(inputs["tariff_index"]) * inputs["repeats"]
    imports = inputs["imports"].values[pairs.at["imports"]]
    system.add_to_account("cost", kind, decision, rate, imports)
    system.add_to_account("bill", kind, decision, rate, imports)


def has_net_metering(system: System) -> bool:
    """Tell whether any export is netted against an import."""
    return uses(system.inputs).net_metering and "exported" in system.decisions


def netted_against(system: System, imports: Pairs) -> Positions:
    """Return, for each export in each region, the position in `imports` of what it is netted against, or NOWHERE."""
    exports = system.pairs_of("exported")
    import_of = system.positions("imports", exports.take(system.inputs["net_metering"]))
    return np.where(import_of < 0, NOWHERE, imports.find(imports=import_of, region=exports.at["region"]))


def net_imports_by_month(system: System, pairs: Pairs, factor: xr.DataArray) -> list[Product]:
    """Return each month's sum of `factor` times each pair's import, less the exports that are netted against it."""
    terms = [_sum_by_month(system.inputs, factor, for_subset(system["imported"], pairs))]
    if has_net_metering(system):
        imports = system.pairs_of("imported")
        netted_exports = grouped(system["exported"], netted_against(system, imports), imports)
        terms.append(_sum_by_month(system.inputs, -factor, for_subset(netted_exports, pairs)))
    return terms


def net_imports(system: System, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return each import in the solution `values`, less the exports that are netted against it."""
    net = values["imported"].copy()
    if has_net_metering(system):
        import_of = netted_against(system, system.pairs_of("imported"))
        is_netted = import_of != NOWHERE
        np.subtract.at(net.values, import_of[is_netted], values["exported"].values[is_netted])
    return net


def is_in_month(inputs: xr.Dataset) -> np.ndarray:
    """Return, by step and month, whether the step lies in the month."""
    return inputs["step_month"].values[:, None] == inputs["month"].values


def month_of_step(inputs: xr.Dataset) -> Positions:
    """Return the month of each step, with 0 for January."""
    return inputs["step_month"].values.astype(int) - 1


def _sum_by_month(inputs: xr.Dataset, factor: xr.DataArray, variable: Labels) -> Product:
    """Return a term that is, for each month, the sum over its steps of `factor` times the variable.

    The steps are laid out by month and by their rank in it. Shorter months are padded with a factor of 0.
    """
    month = month_of_step(inputs)
    step_counts = np.bincount(month, minlength=MONTHS_IN_YEAR)
    rank = np.arange(step_counts.max())
    steps_before_month = np.cumsum(step_counts) - step_counts
    sorted_position = (steps_before_month[:, None] + rank).clip(max=len(month) - 1)
    indexer = {"hour": xr.Variable(("month", "rank"), np.argsort(month, kind="stable")[sorted_position])}
    is_real_step = xr.Variable(("month", "rank"), rank < step_counts[:, None])
    return bare(factor).isel(indexer, missing_dims="ignore") * is_real_step, variable.isel(indexer)
