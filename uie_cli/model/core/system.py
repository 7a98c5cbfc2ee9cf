"""The model under construction: linopy's model, and what each concept leaves for the others."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.choices import most_capacity
from uie_cli.model.core.constraints import Blame, Constraint, Role, Sign
from uie_cli.model.core.expressions import (
    Labels,
    Product,
    bare,
    fails_without_variables,
    linopy_constraint,
    pick,
    times,
)
from uie_cli.model.core.flows import Flow, FlowKind, Opposite
from uie_cli.model.core.pairs import Flags, Pairs, Positions
from uie_cli.registry import get

TIME = ("year", "season", "hour")
SEASONS = ("year", "season")
YEAR = ("year",)
NO_GROUP = -1


class Detail(IntEnum):
    """How much a variable matters to a relaxation, which may leave it out together with its rows."""

    CORE = 0
    """It is never left out."""
    PRICED = 1
    """It raises the bound even when it is fractional, as running units with a start cost do."""
    INTEGER = 2
    """It has an effect only as an integer."""


@dataclass(frozen=True)
class BoundWords:
    """What the diagnosis says of an asset or an import when a variable's bound holds supply back."""

    text: str
    """It follows the thing and the place, as in "boiler in north is at its max_capacity"."""
    either_bound: bool = False
    """Whether the lower bound counts as well as the upper one."""


AT_MAX_CAPACITY = BoundWords("is at its max_capacity")


@dataclass(frozen=True)
class Decision:
    """A variable, with what other rules, the solver and the diagnosis need to know of it."""

    variable: Labels
    pairs: Pairs
    kind: FlowKind | None
    """What it is, if it is the flow that a plant, store, link or trade is run by."""
    is_power: bool
    """Whether it scales with the unit of power, as a count does not."""
    detail: Any
    """A `Detail`, or an array of them."""
    priority: Any
    """For an integer, its branching priority: the money that hangs on one unit built, or the power of one running."""
    group: Any
    """Integers of one group count the same thing in different places."""
    is_state: bool
    """Whether it only hands a store's level from one season to another."""
    at_bound: BoundWords | None


@dataclass(frozen=True)
class AccountEntry:
    """`rate` times a decision counts towards an account, in each calendar year of a model year."""

    account: str
    kind: str
    decision: str
    rate: xr.DataArray
    item: NDArray
    """For each pair, the name of the asset, import, export or carrier whose cost or emission it is."""
    by_vintage: bool
    """Whether the decision's year is the `vintage` of the rate."""


@dataclass(frozen=True)
class FixedCharge:
    """A charge that is paid where the decision `amount` is above zero. The sizes of a catalogue share one."""

    amount: str
    siblings: Pairs
    """Each ordered two sizes, `this` and `other`, that may stand together."""
    other_pays: Flags
    """By two such sizes and by year, whether the other pays in place of this one if both are there."""


@dataclass
class System:
    """The variables, constraints, flows and accounts that have been added so far."""

    inputs: xr.Dataset
    lp: linopy.Model
    decisions: dict[str, Decision] = field(default_factory=dict)
    constraints: dict[str, Constraint] = field(default_factory=dict)
    """The declaration of each constraint that has rows, by the name of those rows."""
    rows: dict[str, Pairs | None] = field(default_factory=dict)
    """The pairs of each constraint that has rows."""
    flows: dict[str, Flow] = field(default_factory=dict)
    entries: list[AccountEntry] = field(default_factory=list)
    one_way: list[tuple[Labels, Labels]] = field(default_factory=list)
    """Variables of which at most one may be above zero. Switches for them all would be slow, so the solver adds few."""
    implied_at: dict[str, xr.DataArray] = field(default_factory=dict)
    """For some constraints, by pair, the `Detail` from which on other rows imply them."""
    fixed_charges: dict[str, FixedCharge] = field(default_factory=dict)
    """By the name of the switch that pays each."""
    needs_renewal: xr.DataArray | None = None
    """By slot and year of building, whether the life ends inside a model year. None if that never happens."""
    flow_limits: NDArray[np.float64] | None = None
    """By label, the most that each variable can be. None if the case has no fixed charge."""
    own_dims: dict[str, pd.Index] = field(default_factory=dict)
    """The labels of the dimensions that only the rows of one concept have."""
    plants: Pairs = field(init=False, repr=False)
    """Each technology in each of its regions."""

    def __getitem__(self, name: str) -> Labels:
        return self.decisions[name].variable

    def pairs_of(self, decision: str) -> Pairs:
        return self.decisions[decision].pairs

    def variable_for(self, decision: str, pairs: Pairs) -> Labels:
        """Return a decision for the thing and place of each of `pairs`. It is absent for a pair that has none."""
        return pick(self[decision], self.pairs_of(decision).positions_of(pairs), pairs)

    def decisions_of(self, *kinds: FlowKind) -> list[str]:
        """Return the names of the decisions of these kinds, in the order in which they were added."""
        return [name for name, decision in self.decisions.items() if decision.kind in kinds]

    def flows_of(self, *kinds: FlowKind) -> list[Flow]:
        """Return the flows of these kinds, in the order in which they were added."""
        return [flow for flow in self.flows.values() if flow.kind in kinds]

    def constraints_of(self, role: Role) -> list[str]:
        """Return the names of the constraints of a role that have rows in this model."""
        return [name for name, constraint in self.constraints.items() if constraint.role is role]

    def blames_of(self, *roles: Role) -> dict[str, Blame]:
        """Return, by name, the `Blame` of each constraint of these roles that has one, and has rows in this model."""
        return {
            name: constraint.blame
            for name, constraint in self.constraints.items()
            if constraint.role in roles and constraint.blame is not None
        }

    @property
    def cuts(self) -> list[str]:
        """The names of the constraints that only tighten a relaxation. Each caps a sum."""
        return self.constraints_of(Role.CUT)

    def coords(self, *dims: str) -> list[pd.Index]:
        """Return the labels of some dimensions."""
        return [self._index(dim) for dim in dims]

    def _index(self, dim: str) -> pd.Index:
        """Return the labels of a dimension of the inputs, or of one that only the model has."""
        inputs = self.inputs
        if dim in inputs.indexes:
            return inputs.indexes[dim]
        if dim in self.own_dims:
            return self.own_dims[dim]
        if dim == "earlier":  # A second year, in a row that ties two years together.
            return inputs.indexes["year"].rename(dim)
        if dim == "boundary":  # The start of each visit to a season, and the end of the year.
            return pd.RangeIndex(inputs.sizes["visit"] + 1, name=dim)
        if dim == "cycle":  # The first calendar year of a model year, and its last if a store's level can differ.
            has_last = (inputs["carry"] == "years").any() and (inputs["year_span"] > 1).any()
            return pd.RangeIndex(2 if has_last else 1, name=dim)
        raise KeyError(dim)

    def positions(self, dim: str, names: Any) -> Positions:
        """Return where some labels stand on a dimension of the inputs, with -1 for one that it lacks."""
        return self.inputs.indexes[dim].get_indexer(np.asarray(names, dtype=object))

    @property
    def nothing(self) -> Product:
        """A term that is fixed at 0. Linopy drops a row without variables, even one that cannot hold; this keeps it."""
        return 1, self.lp.variables["nothing"].labels.variable

    @property
    def in_every_scenario(self) -> bool:
        """Whether limits hold in every scenario, and not only in expectation."""
        return bool(get(self.inputs, "every_scenario"))

    @property
    def hours(self) -> xr.DataArray:
        """The hours of a calendar year that each step stands for."""
        return self.inputs["repeats"] * self.inputs["step_hours"]

    @cached_property
    def most_capacity(self) -> xr.DataArray:
        """Each asset's largest capacity. It is kept, since many rules ask for it and an assumed limit is slow."""
        return most_capacity(self.inputs)

    def expected(self, price: Any) -> Any:
        """Return the mean of a price over the scenarios, or the price itself if it is the same in all."""
        if "scenario" not in price.dims:
            return price
        return (price * self.inputs.variables["probability"]).sum("scenario")

    def add_variable(
        self,
        name: str,
        pairs: Pairs,
        dims: tuple[str, ...] = TIME,
        *,
        lower: Any = 0.0,
        upper: Any = np.inf,
        integer: bool = False,
        kind: FlowKind | None = None,
        is_power: bool = True,
        detail: Any = Detail.CORE,
        priority: Any = 0.0,
        group: Any = NO_GROUP,
        is_state: bool = False,
        at_bound: BoundWords | None = None,
    ) -> Labels:
        """Add and return a variable for each pair and each combination of `dims`.

        The bounds are numbers or arrays. The arguments from `kind` on are the fields of `Decision`, except that an
        integer is never a power.
        """
        self.decisions[name] = Decision(
            variable=self.new_labels(name, pairs, dims, lower, upper, integer),
            pairs=pairs,
            kind=kind,
            is_power=is_power and not integer,
            detail=detail,
            priority=priority,
            group=group,
            is_state=is_state,
            at_bound=at_bound,
        )
        return self[name]

    def new_labels(
        self, name: str, pairs: Pairs, dims: tuple[str, ...], lower: Any, upper: Any, integer: bool
    ) -> Labels:
        """Add a variable to linopy's model, and return its labels."""
        coords = [pairs.index, *self.coords(*dims)]
        variable = self.lp.add_variables(
            _for_linopy(lower, coords), _for_linopy(upper, coords), coords=coords, name=name, integer=integer
        )
        return variable.labels.variable

    def require(
        self,
        constraint: Constraint,
        pairs: Pairs | None,
        terms: list[Product],
        sign: Sign,
        right: Any = 0.0,
        *,
        dims: tuple[str, ...] = TIME,
        where: xr.DataArray | None = None,
        name: str | None = None,
    ) -> None:
        """Add the rows `sum of terms  sign  right`, one for each pair and each combination of `dims`.

        An inequality may be written either way round. It is turned if the constraint's role is stored the other way.

        Args:
            constraint: The declaration of the rule.
            pairs: The things and places that get rows, or None for a rule on the whole system.
            terms: The (factor, variable) products. Dimensions that the rows lack are summed over.
            sign: "<=", "=" or ">=".
            right: A number or an array. It may be infinite where there is no row.
            dims: The dimensions of the rows after that of the pairs.
            where: Which of the rows exist. All do without it.
            name: The name of the rows, if the constraint is added several times, such as once for each group.
        """
        if where is not None and not where.any():
            return
        name = name or constraint.name
        if constraint.role.stored_sign not in (None, sign):
            if sign == "=":
                raise ValueError(f"the role of '{name}' needs an inequality")
            terms = times(-1.0, terms)
            sign = "<=" if sign == ">=" else ">="
            right = -1.0 * bare(right)
        coords = self.coords(*dims)
        if pairs is not None:
            coords.insert(0, pairs.index)
        mask = None
        if where is not None and not where.all():
            mask = _for_linopy(where, coords)
            right = bare(right).where(np.isfinite(bare(right)), 0)
        rows = linopy_constraint(self.lp, coords, terms, sign, right)
        if fails_without_variables(rows, sign, True if where is None else where):
            rows = linopy_constraint(self.lp, coords, [*terms, self.nothing], sign, right)
        self.lp.add_constraints(rows, name=name, mask=mask)
        self.constraints[name] = constraint
        self.rows[name] = pairs

    def add_flow(
        self,
        name: str,
        kind: FlowKind,
        variable: Labels,
        pairs: Pairs,
        *,
        carrier: Any,
        factor: Any,
        region: Positions | None = None,
        opposite: Opposite | None = None,
        by_running_units: bool = False,
    ) -> None:
        """Have `factor` times a variable enter the balances. A supply has a factor above 0, and a use one below.

        `carrier` has the name of each pair's carrier. `region` has the position of its region, where that is not the
        pair's own, as at the end of a link. The other arguments are the fields of `Flow`.
        """
        self.flows[name] = Flow(
            kind=kind,
            variable=variable,
            pairs=pairs,
            carrier=self.positions("carrier", carrier),
            region=pairs.at["region"] if region is None else region,
            factor=factor * pairs.array(np.ones(len(pairs))),
            opposite=opposite,
            by_running_units=by_running_units,
        )

    def add_to_account(
        self, account: str, kind: str, decision: str, rate: xr.DataArray, item: NDArray, *, by_vintage: bool = False
    ) -> None:
        """Count `rate` times a decision towards an account, such as the cost or the CO2, in each calendar year.

        Args:
            account: The name of the account.
            kind: The kind of payment or emission, such as "fixed_om".
            decision: The name of the variable.
            rate: The amount a year for one unit of the variable.
            item: For each pair, the name of the asset, import, export or carrier that it belongs to.
            by_vintage: Whether the variable's year is the year of building, and the rate is by `vintage` and year.
        """
        if (rate != 0).any():
            self.entries.append(AccountEntry(account, kind, decision, rate, item, by_vintage))


def _for_linopy(value: Any, coords: list[pd.Index]) -> Any:
    """Return a number as it is, and an array with the labels that linopy needs."""
    array = bare(value)
    if not array.ndim:
        return array.values.item()
    return xr.DataArray(array.set_dims({index.name: len(index) for index in coords}), coords)
