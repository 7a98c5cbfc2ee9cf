"""The model under construction: linopy's model, and what each concept leaves for the others."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.model.core.expressions import Labels, Product, bare, constraint, total_by
from uie_cli.model.core.pairs import Pairs, Positions

TIME = ("year", "season", "hour")
YEAR = ("year",)


class Detail(IntEnum):
    """How much a variable matters to a relaxation, which may leave it out together with its rows."""

    CORE = 0
    PRICED = 1
    """Raises the bound even when it is fractional, as running units with a start cost do."""
    WHOLE = 2
    """Has an effect only as a whole number."""


@dataclass(frozen=True)
class Decision:
    """A variable, with what a solver may want to know of it."""

    variable: Labels
    pairs: Pairs
    is_power: bool = True
    """Whether it scales with the unit of power, as a count does not."""
    detail: Any = Detail.CORE
    stake: Any = 0.0
    """For a whole number, how much hangs on one step: money for a design, power for an operation."""
    group: Any = -1
    """Whole numbers of one group are the same thing in different places."""
    is_state: bool = False
    """Whether it only hands a level from one block to another."""


@dataclass(frozen=True)
class Flow:
    """`factor` times the variable enters the balance of a carrier in a region."""

    variable: Labels
    pairs: Pairs
    carrier: Positions
    region: Positions
    factor: xr.DataArray


@dataclass(frozen=True)
class Term:
    """`rate` times the variable counts towards an account, in each calendar year of a model year."""

    account: str
    kind: str
    decision: str
    rate: xr.DataArray
    item: NDArray
    """Whose cost or emission each pair's is."""
    by_vintage: bool = False
    """Whether the variable's year is the `vintage` of the rate."""


@dataclass(frozen=True)
class Charge:
    """A fixed charge, paid where the decision `amount` is above zero. Sizes of a catalogue share one."""

    amount: str
    own: Positions
    other: Positions
    outranks: NDArray[np.bool_]
    """By two such sizes and year: whether the other pays in place of this one, if both are there."""


@dataclass
class System:
    inputs: xr.Dataset
    lp: linopy.Model
    decisions: dict[str, Decision] = field(default_factory=dict)
    flows: dict[str, Flow] = field(default_factory=dict)
    terms: list[Term] = field(default_factory=list)
    one_way: list[tuple[Labels, Labels]] = field(default_factory=list)
    """Flows of which at most one may be above zero. Switches for them all would be slow, so the solver adds few."""
    cuts: list[str] = field(default_factory=list)
    """Constraints that only tighten a relaxation. Each caps a sum."""
    stand_ins: dict[str, xr.DataArray] = field(default_factory=dict)
    """Constraints that are implied once the variables of this detail are present."""
    rows: dict[str, Pairs | None] = field(default_factory=dict)
    """The pairs of each constraint."""
    charges: dict[str, Charge] = field(default_factory=dict)
    """By the name of the switch that pays each."""
    renewing: xr.DataArray | None = None
    """By slot and year of building: whether its life ends inside a model year, if that happens at all."""
    flow_limits: NDArray[np.float64] | None = None
    """By label, the most that each variable can be, if the case has a fixed charge."""
    plants: Pairs = field(init=False, repr=False)
    """Each technology in each of its regions."""

    def __getitem__(self, name: str) -> Labels:
        return self.decisions[name].variable

    def coords(self, *dims: str) -> list[pd.Index]:
        return [self.inputs.indexes[dim] if dim in self.inputs.indexes else self._own_index(dim) for dim in dims]

    def _own_index(self, dim: str) -> pd.Index:
        inputs = self.inputs
        if dim == "earlier":
            return inputs.indexes["year"].rename(dim)
        has_laps = (inputs["carry"] == "years").any() and (inputs["year_span"] > 1).any()
        return pd.RangeIndex({"lap": 2 if has_laps else 1, "stop": inputs.sizes["visit"] + 1}[dim], name=dim)

    @property
    def nothing(self) -> Product:
        """Linopy drops a row without variables, even one that cannot hold; a variable fixed at 0 keeps it."""
        return 1, self.lp.variables["nothing"].labels.variable

    @property
    def in_every_scenario(self) -> bool:
        return bool(self.inputs.get("every_scenario", False))

    def expected(self, price: Any) -> Any:
        """Return the mean of a price that depends on the scenario."""
        if "scenario" not in price.dims:
            return price
        return (price * self.inputs.variables["probability"]).sum("scenario")

    def positions(self, dim: str, names: Any) -> Positions:
        return self.inputs.indexes[dim].get_indexer(np.asarray(names, dtype=object))

    @property
    def hours(self) -> xr.DataArray:
        """Hours of a calendar year that each step stands for."""
        return self.inputs["repeats"] * self.inputs["step_hours"]

    def add(
        self,
        name: str,
        pairs: Pairs,
        dims: tuple[str, ...] = TIME,
        upper: Any = np.inf,
        whole: bool = False,
        lower: Any = 0.0,
        **hints: Any,
    ) -> Labels:
        """Add a variable for each pair."""
        coords = [pairs.index, *self.coords(*dims)]
        variable = self.lp.add_variables(
            _over(lower, coords), _over(upper, coords), coords=coords, name=name, integer=whole
        )
        self.decisions[name] = Decision(variable.labels.variable, pairs, **{"is_power": not whole, **hints})
        return self[name]

    def require(
        self,
        name: str,
        pairs: Pairs | None,
        products: list[Product],
        sign: str,
        right: Any = 0.0,
        dims: tuple[str, ...] = TIME,
        mask: xr.DataArray | None = None,
    ) -> None:
        """Add a constraint for each pair and each combination of `dims`, where `mask` holds."""
        if mask is None or mask.any():
            rows = ([] if pairs is None else [pairs.index]) + self.coords(*dims)
            where = None if mask is None or mask.all() else _over(mask, rows)
            right = right if where is None else bare(right).where(np.isfinite(bare(right)), 0)
            self.lp.add_constraints(constraint(self.lp, rows, products, sign, right), name=name, mask=where)
            self.rows[name] = pairs

    def cut(self, name: str, pairs: Pairs, products: list[Product], most: Any, mask: xr.DataArray) -> None:
        """Cap a sum in each step where `mask` holds, by a constraint that the other rules imply."""
        self.require(name, pairs, products, "<=", most, mask=mask)
        if name in self.rows:
            self.cuts.append(name)

    def flow(self, name: str, variable: Labels, pairs: Pairs, carrier: Any, factor: Any, region: Any = None) -> None:
        region = pairs.at["region"] if region is None else region
        factor = factor * pairs.array(np.ones(len(pairs)))
        self.flows[name] = Flow(variable, pairs, self.positions("carrier", carrier), region, factor)

    def count(self, account: str, kind: str, decision: str, rate: xr.DataArray, item: NDArray, **more: bool) -> None:
        if (rate != 0).any():
            self.terms.append(Term(account, kind, decision, rate, item, **more))


def net(flows: Iterable[Flow], nodes: Pairs) -> list[Product]:
    """Return the sum of the flows at each of `nodes`, pairs of a carrier and a region."""
    return [total_by(f.factor, f.variable, nodes.find(carrier=f.carrier, region=f.region), nodes) for f in flows]


def _over(value: Any, coords: list[pd.Index]) -> Any:
    """Return a number as it is, and an array labelled for linopy."""
    array = bare(value)
    return (
        xr.DataArray(array.set_dims({index.name: len(index) for index in coords}), coords)
        if array.ndim
        else array.values.item()
    )
