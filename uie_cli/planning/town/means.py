"""A town's run through all steps as the means of a few load levels, which keep every sum over the year exact.

A flow becomes its mean over the steps of each level. A price or an efficiency that varies by step becomes its mean as
weighted by the flow that it multiplies, so that the product of the two means is the mean of their product.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.derived.load_levels import Levels, in_levels_alone, levels_of
from uie_cli.case.derived.town import MEANS
from uie_cli.case.values.shaped import Shaped
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plan import Plan, supplies_in_use
from uie_cli.registry import entry_of, has
from uie_cli.results.metrics.load_levels import are_figures_exact
from uie_cli.results.reading.flows import fuel_use
from uie_cli.results.reading.view import View
from uie_cli.solver.problem import Floats

MOST_VALUES = 4_000_000
MOST_LEVELS = 100
"""A result has as many levels as fit into so many values, up to so many, and at least those that the case asks for."""
SAME = 1e-10
"""Means that differ by less than this share along a dimension are stored without it."""


class Means:
    """The steps of the result. `hubs` is the result of the hubs' case, if the town has any."""

    def __init__(self, compact: Compact, hubs: xr.Dataset | None) -> None:
        self.compact = compact
        self.hubs = hubs
        steps = compact.steps
        inputs = compact.inputs
        self.inputs = inputs
        """The town's inputs in those steps, with plain means."""
        self.is_exact = True
        """Whether the hubs were run in all steps."""
        self._of_kinds = self._of_hub_steps = sp.eye_array(len(steps), format="csr")
        if steps.year is None:
            return
        kind_of_step = steps.year.kind_of_step
        per_region = (
            inputs.sizes["carrier"] * (inputs.sizes["technology"] + 4)
            + inputs.sizes["technology"]
            + inputs.sizes["imports"]
            + 2
        )
        per_level = per_region * inputs.sizes["region"] * steps.years * steps.blocks
        count = max(int(inputs["levels_asked"]), min(MOST_LEVELS, MOST_VALUES // per_level))
        levels = levels_of(steps.year, count, for_design=False)
        level_of_kind = levels.level_of_kind
        hub_step = np.arange(len(kind_of_step))
        if hubs is not None and has(hubs, "step_level"):
            hub_step = hubs["step_level"].values - 1
            self.is_exact = are_figures_exact(hubs)
            # Steps that the hubs ran as one must stay together.
            level_of_hub_step = np.full(hub_step.max() + 1, len(levels))
            np.minimum.at(level_of_hub_step, hub_step, level_of_kind[kind_of_step])
            level_of_kind = level_of_kind.copy()
            level_of_kind[kind_of_step] = level_of_hub_step[hub_step]
            level_of_kind = np.unique(level_of_kind, return_inverse=True)[1]
        levels = Levels(level_of_kind, levels.extremes)
        self._of_kinds = _averaging(kind_of_step, level_of_kind[kind_of_step])
        self._of_hub_steps = _averaging(hub_step, level_of_kind[kind_of_step])
        self.inputs = in_levels_alone(inputs, steps.year, levels)
        is_in_order = hubs is not None and not has(hubs, "step_level")
        if self.is_exact and (is_in_order or not levels.is_exact):
            self.inputs = self.inputs.assign(levels_are_exact=False, levels_are_means=True)
        elif not self.is_exact:
            self.inputs = self.inputs.assign(levels_are_exact=False)

    def _shaped(self, by_step: Floats) -> Floats:
        """Turn an array over (.., year, block, step of the result) into one over (.., year, season, hour)."""
        sizes = self.inputs.sizes
        return by_step.reshape(*by_step.shape[:-2], sizes["season"], sizes["hour"])

    def of_houses(self, flow: Shaped) -> Floats:
        """Return a flow of the houses over (house, year, season, hour)."""
        steps = self.compact.steps
        means = flow.through(flow.shapes @ self._of_kinds)
        return self._shaped(
            np.broadcast_to(means, (len(self.compact.parts.houses), steps.years, steps.blocks, means.shape[-1]))
        )

    def of_hubs(self, flow: Floats) -> Floats:
        """Return an array of the hubs' result, whose last axes are season and hour, in the steps of the town's."""
        by_step = flow.reshape(-1, self._of_hub_steps.shape[0])
        means = by_step @ self._of_hub_steps
        return self._shaped(means.reshape(*flow.shape[:-2], self.compact.steps.blocks, self._of_hub_steps.shape[1]))

    def weighted_inputs(self, plan: Plan) -> xr.Dataset:
        """Return the town's inputs in the result's steps, with each mean weighted by the flows of this plan."""
        year = self.compact.steps.year
        if year is None:
            return self.inputs
        return self.inputs.assign({name: self._weighted(name, plan) for name in MEANS if name in year.series})

    def _weighted(self, name: str, plan: Plan) -> xr.Variable:
        """Return one input over its things, and over the regions and years only where it then differs."""
        inputs = self.inputs
        dims = entry_of(name).dims.split()
        where = {dim: inputs.sizes[dim] for dim in ("region", "year", "season")}
        plain = inputs[name].variable
        by_thing = []
        for thing in np.ndindex(*(inputs.sizes[dim] for dim in dims)):
            positions = dict(zip(dims, thing, strict=True))
            own = plain.isel(positions)
            values = own.set_dims(tuple(where)).values
            if len(self.compact.steps.of(name, np.arange(where["region"]), **positions).shapes) > 1:
                values = self._weighted_of_one(
                    name, positions, plan, np.broadcast_to(values, tuple(where.values())), values.shape
                )
            by_thing.append(values)
        stacked = np.stack(np.broadcast_arrays(*by_thing))
        variable = xr.Variable(
            (*dims, *where), stacked.reshape(*(inputs.sizes[dim] for dim in dims), *stacked.shape[1:]), plain.attrs
        )
        return variable.squeeze(
            [dim for dim in ("region", "year") if variable.sizes[dim] == 1 and dim not in plain.dims]
        )

    def _weighted_of_one(
        self, name: str, thing: dict[str, int], plan: Plan, plain: Floats, least_shape: tuple[int, ...]
    ) -> Floats:
        """Return one thing's weighted means over (region, year, season). Where nothing flows, they are `plain`."""
        flows = np.zeros(plain.shape)
        products = np.zeros(plain.shape)
        for regions, flow, product in self._flows(name, thing, plan):
            flows[regions] += flow[..., 0]
            products[regions] += product[..., 0]
        has_flow = flows > 0
        means = np.where(has_flow, products / np.where(has_flow, flows, 1), np.nan)
        for axis in (0, 1):
            highest = np.fmax.reduce(means, axis=axis, keepdims=True)
            is_same = ~(highest - np.fmin.reduce(means, axis=axis, keepdims=True) > SAME * abs(highest))
            if least_shape[axis] == 1 and is_same.all():
                means = highest
        return np.where(np.isnan(means), plain[: means.shape[0], : means.shape[1]], means)

    def _flows(self, name: str, thing: dict[str, int], plan: Plan) -> Iterator[tuple[np.ndarray, Floats, Floats]]:
        """Yield some regions, with the means of the flow that an input multiplies there, and of their product."""
        compact = self.compact
        parts = compact.parts
        kind = MEANS[name]
        dim, position = next(iter(thing.items()))
        values = compact.steps.of(name, parts.houses, **thing)
        for number, supply, _ in supplies_in_use(compact, plan):
            flow = None
            if kind == "imported":
                flow = supply.imported.get(position)
            elif kind != "exported" and getattr(supply, dim) == position:
                flow = getattr(supply, kind)
            if flow is not None:
                is_chosen = (plan.supply == number)[..., None, None]
                yield parts.houses, self.of_houses(flow) * is_chosen, self.of_houses(flow * values) * is_chosen
        if self.hubs is not None:
            view = View(self.hubs)
            where = "region year season hour"
            if dim == "technology":
                of_hubs = view("output", f"process {where}")[
                    view.pointer("process_technology", "process", dim) == position
                ].sum(axis=0)
            else:
                of_hubs = (fuel_use(view) if kind == "fuel" else view(kind, f"{dim} {where}"))[position]
            product = of_hubs * view(name, f"{' '.join(thing)} {where}")[tuple(thing.values())]
            hubs = slice(len(parts.hubs))
            yield parts.hubs, self.of_hubs(of_hubs[hubs]), self.of_hubs(product[hubs])


def _averaging(cell_of_step: np.ndarray, level_of_step: np.ndarray) -> sp.csr_array:
    """Return the matrix over (cell, level) that takes the mean over the steps of each level, of values by cell."""
    shares = 1 / np.bincount(level_of_step)[level_of_step]
    return sp.csr_array((shares, (cell_of_step, level_of_step)))
