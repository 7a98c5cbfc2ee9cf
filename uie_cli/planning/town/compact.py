"""A town in its compact form: what each house may do, and the links on which pipes may be laid."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.connections import served_by_mains, street_of_regions
from uie_cli.case.derived.town import TownParts
from uie_cli.case.features import uses
from uie_cli.case.values.shaped import Shaped, aligned
from uie_cli.planning.goal import Weights
from uie_cli.planning.town.rates import Rates, of_asset
from uie_cli.planning.town.steps import Steps
from uie_cli.planning.town.supplies import supplies_of
from uie_cli.planning.town.tallies import tallies_of
from uie_cli.planning.town.variants import house_variants
from uie_cli.solver.problem import Floats
from uie_cli.solver.town.problem import Mains, Pipes


class Compact:
    """What a town's houses may do, and its pipes. `objective` has the weights of the accounts."""

    def __init__(self, inputs: xr.Dataset, parts: TownParts, objective: Weights) -> None:
        self.inputs = inputs
        self.parts = parts
        self.objective = objective
        self.steps = Steps(inputs)
        self.rates = Rates(inputs)
        self.variants = house_variants(self.steps, parts, self.rates)
        self.supplies = [
            one for variant in self.variants for one in supplies_of(self.steps, parts, self.rates, variant)
        ]
        """All supplies under the first variant, then the same under the second, and so on."""
        self.variant_of_supply = np.arange(len(self.variants)).repeat(len(self.supplies) // len(self.variants))
        self.tallies = tallies_of(self.steps, parts, self.supplies, objective)
        self.network = inputs.indexes["asset"].get_indexer(inputs["network"].values)
        """The network's position among the assets, in an array that is empty if there is none."""
        allowed = inputs["allowed"].transpose("asset", "place").values
        self.links = np.flatnonzero(allowed[self.network, inputs.sizes["region"] :].any(axis=0))
        self.pipes, self.fixed_money = self._pipes()
        everywhere = Shaped.of(np.zeros((len(parts.houses), self.steps.years, self.steps.blocks, 1)), len(self.steps))
        drawn = aligned([*(supply.drawn for supply in self.supplies), everywhere])[:-1]
        weights = np.stack([one.weights for one in drawn], axis=1)
        self.drawn = Shaped(weights, np.stack([one.index for one in drawn], axis=1), drawn[0].shapes).pruned()
        """Over (house, supply, year, block, step)."""
        self.peak = np.stack([self.steps.most(supply.drawn) for supply in self.supplies], axis=1)
        self.mains = _mains(self)

    def of_pipes(self, name: str, absent: float = 0.0) -> Floats:
        """Return an input of the network over (link, year)."""
        if not len(self.links):
            return np.zeros((0, self.steps.years))
        return of_asset(self.inputs, name, self.network[0], self.inputs.sizes["region"] + self.links, absent)

    def _pipes(self) -> tuple[Pipes, float]:
        """Return the pipes, and what those that exist cost."""
        inputs = self.inputs
        places = inputs.sizes["region"] + self.links
        asset = self.network.repeat(len(places))

        def rate(decision: str) -> Floats:
            return self.rates.of(decision, asset=asset, place=places)

        def from_then_on(by_year: Floats) -> Floats:
            return by_year[:, ::-1].cumsum(axis=1)[:, ::-1]

        length = self.of_pipes("length")[:, 0]
        existing = self.of_pipes("existing")[:, 0]
        exists = (existing > 0)[:, None]
        most = self.of_pipes("max_capacity")
        is_open = (
            (self.of_pipes("max_build", np.inf) > 0)
            & (self.of_pipes("buildable") > 0)
            & (most[:, -1:] > existing[:, None])
        )
        ends = [
            inputs.indexes["region"].get_indexer(inputs[end].values[self.links]) for end in ("link_from", "link_to")
        ]
        pipes = Pipes(
            node_count=inputs.sizes["region"],
            ends=np.column_stack(ends),
            length=length,
            laying=np.where(is_open, rate("installed") + from_then_on(rate("present")) * ~exists, np.inf),
            sizing=np.where(is_open, rate("built") + from_then_on(rate("capacity")), np.inf),
            fixed_loss=self.of_pipes("fixed_loss")[:, 0] * length,
            capacity_loss=self.of_pipes("capacity_loss")[:, 0] * length,
            existing=existing,
            most=np.maximum(
                np.where(np.logical_or.accumulate(is_open, axis=1), most, np.inf).min(axis=1, initial=np.inf), existing
            ),
        )
        return pipes, float((rate("capacity") * existing[:, None] + rate("present") * exists).sum())


def _mains(compact: Compact) -> list[Mains]:
    inputs = compact.inputs
    if not uses(inputs).mains:
        return []
    houses = compact.parts.houses
    street = street_of_regions(inputs)[houses].clip(min=0)
    all_mains = []
    for imports, is_served in enumerate(served_by_mains(inputs)[:, houses]):
        is_used = np.zeros(compact.peak.shape, dtype=bool)
        for position, supply in enumerate(compact.supplies):
            if imports in supply.imported:
                is_used[:, position] = (compact.steps.energy(supply.imported[imports]) > 0) & is_served[:, None]
        if is_used.any():
            upkeep = compact.rates.of("main_kept", imports=imports, street=np.arange(inputs.sizes["street"]))
            all_mains.append(Mains(street, upkeep, is_used))
    return all_mains
