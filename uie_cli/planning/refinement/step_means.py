"""The runs of a design in batches of steps, gathered as means in load levels that keep every sum over the year exact.

A flow becomes its mean over the steps of each level. A price or an efficiency that varies by step becomes its mean as
weighted by the flow that it multiplies, so that the product of the two means is the mean of their product.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.load_levels import Levels
from uie_cli.case.derived.town import PLAIN_MEANS
from uie_cli.case.derived.year import Year
from uie_cli.case.features import uses
from uie_cli.model import readout
from uie_cli.model.outline import whole_outline
from uie_cli.planning.readout.result import with_cvar
from uie_cli.registry import entry_of, has
from uie_cli.registry.results import ACCOUNT_FIGURES, COST_KINDS, DECISIONS, PRICES, TOTALS
from uie_cli.results.metrics.plan_map import demand_peaks
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.reading.demand import served_demand
from uie_cli.results.reading.flows import BUYS, NODES, PROCESSES, SELLS, by_technology, fuel_use
from uie_cli.results.reading.view import WHERE, View
from uie_cli.solver.problem import Floats, Ints


def _plant_output(view: View) -> Floats:
    return by_technology(view, view("output", PROCESSES))


def _imported(view: View) -> Floats:
    return view("imported", BUYS)


WEIGHTS: dict[str, Callable[[View], Floats]] = {
    "efficiency": lambda view: fuel_use(view)[:, None],
    "auxiliary": lambda view: view("output", PROCESSES)[:, None],
    "variable_om": _plant_output,
    "technology_co2": _plant_output,
    "technology_water": _plant_output,
    "import_price": _imported,
    "import_co2": _imported,
    "import_water": _imported,
    "import_primary_energy": _imported,
    "import_carbon_price": lambda view: _imported(view) * abs(view("import_co2", BUYS)),
    "export_price": lambda view: view("exported", SELLS),
    "lost_load": lambda view: view("unserved", NODES),
    "sale_price": served_demand,
}
"""The inputs that multiply a flow, each with that flow."""
UNWEIGHTED = (*PLAIN_MEANS, "fixed_loss", "capacity_loss", "flow_margin")
"""The inputs whose plain means keep the sums."""
ACCOUNTS = (*ACCOUNT_FIGURES, *(f"scenario_{when}{name}" for when in ("", "annual_") for name in TOTALS))
HIGHEST = ("peak", "gate", "main_kept")
"""The decisions that cover all steps, and so are the highest of the batches'."""
FLOWS = ("unpaid_output", "unfed_loss")
OF_THE_DESIGN = ("retired", "renewed", "renovated")
"""Those two are decisions that a result has only where its case needs them."""


def have_means(year: Year) -> bool:
    """Tell whether means can stand for the steps of a year. Voltages and pressures do not follow from mean flows."""
    return not uses(year.inputs).physics and all(name in WEIGHTS or name in UNWEIGHTED for name in year.series)


class StepMeans:
    """The sums so far. `inputs` are the case's in the `levels` of the result, with any outage states."""

    def __init__(self, year: Year, levels: Levels, inputs: xr.Dataset) -> None:
        self.year = year
        self.levels = levels
        self._inputs = inputs
        self._answer: dict[str, Any] = {}
        self._paid_for: dict[str, xr.DataArray] = {}
        """The mean of each decision of HIGHEST, which is what the mean of the accounts has paid for."""
        self._flows: dict[str, Floats] = {}
        self._products: dict[str, Floats] = {}

    def add(self, run: xr.Dataset, kinds: Ints) -> None:
        """Take in the run of a batch, which has a level for each of these kinds of step and stands for a whole year."""
        share = self.year.counts[kinds].sum() / self.year.counts.sum()
        for name in (*DECISIONS, *FLOWS, *OF_THE_DESIGN, "main_kept", *ACCOUNTS, *PRICES):
            if not has(run, name):
                continue
            array = run[name].drop_attrs()
            if "season" in array.dims:
                means = self._in_levels(array.transpose(..., "season", "hour").values, kinds)
                coords = {dim: run.indexes[dim] for dim in array.dims} | {"season": self._inputs.indexes["season"]}
                self._answer[name] = self._answer.get(name, 0) + xr.DataArray(means, coords, array.dims)
            elif name in ACCOUNTS or name in PRICES:
                self._answer[name] = self._answer.get(name, 0) + share * array
            elif name in HIGHEST:
                self._answer[name] = np.maximum(self._answer.get(name, array), array)
                self._paid_for[name] = self._paid_for.get(name, 0) + share * array
            else:
                self._answer[name] = array
        if "price_method" not in self._answer or run["marginal_price"].isnull().all():
            self._answer["price_method"] = run["price_method"].item()

        for name, peak in _peaks_on_a_map(run).items():
            self._answer[name] = np.maximum(self._answer.get(name, peak), peak)

        view = View(run)
        for name in WEIGHTS.keys() & self.year.series.keys():
            flow = WEIGHTS[name](view)
            product = flow * np.where(flow > 0, view(name, f"{entry_of(name).dims} {WHERE}"), 0)
            self._flows[name] = self._flows.get(name, 0) + self._in_levels(flow, kinds)
            self._products[name] = self._products.get(name, 0) + self._in_levels(product, kinds)

    def _in_levels(self, values: Floats, kinds: Ints) -> Floats:
        """Return what the values of a batch, over (.., season, hour), add to the means in the result's seasons."""
        level_of_kind = self.levels.level_of_kind
        steps_in_level = np.bincount(level_of_kind, self.year.counts)
        shares = np.zeros((len(kinds), len(self.levels)))
        shares[np.arange(len(kinds)), level_of_kind[kinds]] = self.year.counts[kinds]
        shares /= steps_in_level
        blocks = self.year.inputs.sizes["block"]
        by_state = values.reshape(*values.shape[:-2], blocks, len(kinds), values.shape[-2] // (blocks * len(kinds)))
        means = (by_state.swapaxes(-1, -2) @ shares).swapaxes(-1, -2)
        return means.reshape(*values.shape[:-2], self._inputs.sizes["season"], 1)

    def inputs(self) -> xr.Dataset:
        """Return the inputs of the result, with each mean weighted by its flow wherever anything flows."""
        view = View(self._inputs)
        weighted = {}
        for name, flow in self._flows.items():
            dims = f"{entry_of(name).dims} {WHERE}"
            means = np.where(flow > 0, self._products[name] / np.where(flow > 0, flow, 1), view(name, dims))
            weighted[name] = (dims.split()[:-1], means[..., 0], self._inputs[name].attrs)
        return self._inputs.assign(weighted).assign(levels_are_exact=False, levels_are_means=True)

    def answer(self, inputs: xr.Dataset) -> dict[str, Any]:
        """Return the decisions, accounts and prices of the year, for the result's `inputs`."""
        answer = dict(self._answer)
        unpaid = {name: answer[name] - paid for name, paid in self._paid_for.items() if name != "gate"}
        for name, amount in _accounts_of(unpaid, inputs).items():
            if name in answer:
                answer[name] = answer[name] + amount.reindex_like(answer[name], fill_value=0)
        return with_cvar(answer, inputs)


def _peaks_on_a_map(run: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return the peaks of a run's buildings and areas, which means would hide."""
    peaks = {"demand_peak": xr.DataArray(demand_peaks(run), dims=("region", "year"))}
    if of_areas := TownPlan(run).power_peaks:
        peaks["area_power_peak"] = xr.DataArray(of_areas.peak, dims=("area", "year"))
        peaks["area_power_before"] = xr.DataArray(of_areas.before, dims="area")
    return peaks


def _accounts_of(decisions: dict[str, xr.DataArray], inputs: xr.Dataset) -> readout.Arrays:
    """Return what these decisions alone add to each account."""
    if not (inputs["peak_price"].any() or uses(inputs).mains):
        return {}
    outline = whole_outline(inputs)
    nothing = outline.zeros()
    taken = {name: outline.pairs_of(name).take(array) for name, array in decisions.items() if name in nothing}
    values = {name: nothing[name] + array.variable for name, array in taken.items()}
    with_them = readout.accounts(outline, nothing | values, COST_KINDS)
    without = readout.accounts(outline, nothing, COST_KINDS)
    return {name: account - without[name] for name, account in with_them.items()}
