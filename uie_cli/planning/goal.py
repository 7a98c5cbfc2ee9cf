"""What one design is asked for, and how the search for it ended."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.model.build import Model
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.finance.project import saving_weights
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats
from uie_cli.solver.progress import Progress, relative_gap

Weights = dict[str, float]
"""An account, or CAPACITY and an asset's name, to its weight in an objective."""
COST: Weights = {"cost": 1.0}
CAPACITY = "capacity of "
"""An asset's total over all places, averaged over the horizon."""
Hook = Callable[[Model], None]
"""Adds a caller's own constraints to a model."""


@dataclass(frozen=True)
class Goal:
    minimize: Weights = field(default_factory=COST.copy)
    """With no weights, any valid design will do."""
    then: tuple[Weights, ...] = ()
    """Objectives that break ties, in turn. Cost comes last if it has not come before."""
    caps: dict[str, float] = field(default_factory=dict)
    """Upper limits on the totals of accounts."""
    design: xr.Dataset | None = None
    """What was built and which gates were used in another result, to be kept. NaN leaves a part free."""
    is_floor: bool = False
    """Whether more may be built than that."""
    gives: tuple[tuple[str, ...], ...] = ()
    """What may give way, by the least, where it cannot be kept: see elastic.py."""
    waives: tuple[str, ...] = ()
    """Limits that do not hold at all while something gives way."""
    probe: bool = False
    """Whether only the best value is wanted, with no ties broken and no result."""
    start: Floats | None = None
    bound: float = -math.inf
    """A solution to try first, and a bound that is proven already. They only save time."""
    hint: Floats | None = None
    """The solution of a goal much like this one."""
    draft: xr.Dataset | None = None
    """A design from reduced time with the levels of its stores, which is completed before the search."""
    name: str = ""
    """Of the first objective, if its weights do not tell."""

    @property
    def holds_all(self) -> bool:
        """Whether the design is given whole, so that only its operation is left to choose."""
        return (
            self.design is not None
            and not self.is_floor
            and not any(self.design[name].isnull().any() for name in ("built", "built_energy"))
        )

    @property
    def is_money(self) -> bool:
        """Whether the first objective is the cost or the NPV, so that its duals are prices."""
        return self.minimize == COST or self.name == "-npv"

    @property
    def stages(self) -> list[Weights]:
        """The objectives in their order."""
        if not self.minimize:
            return []
        stages = [self.minimize, *self.then]
        return stages[:1] if self.probe else stages if any(s.get("cost", 0) > 0 for s in stages) else [*stages, COST]


@dataclass(frozen=True)
class Request:
    """All that the search for one design needs."""

    inputs: xr.Dataset
    goal: Goal
    options: Options
    progress: Progress
    hook: Hook | None = None

    def with_goal(self, **changes: Any) -> "Request":
        return replace(self, goal=replace(self.goal, **changes))

    def with_options(self, **changes: Any) -> "Request":
        return replace(self, options=replace(self.options, **changes))

    def aside(self) -> "Request":
        """Return the request for a side calculation, which shares the clock but needs no prices and shows nothing."""
        return replace(self, progress=self.progress.unseen()).with_options(prices=False, weighs_saving=False)

    @property
    def is_out_of_time(self) -> bool:
        return self.progress.stop.is_set() or self.progress.elapsed >= self.options.time_limit


@dataclass(frozen=True)
class Outcome:
    status: str
    """As in the JSON output, or 'error' for a run of many that failed."""
    seconds: float
    bound: float = -math.inf
    value: float = math.inf
    """Of the first objective, as is the bound."""
    result: xr.Dataset | None = None
    x: Floats | None = None
    error: str = ""
    is_finished: bool = False
    """Whether its method came to an end, though it proves no gap."""

    @property
    def is_final(self) -> bool:
        """Whether more time would change nothing."""
        return self.is_finished or self.status in ("optimal", "infeasible", "unbounded")

    def unproven(self, bound: float = -math.inf, **facts: object) -> "Outcome":
        """Return the outcome with no claim beyond `bound`, and with further entries in its result."""
        assert self.result is not None
        status = "invalid" if self.status == "invalid" else "feasible"
        gap = relative_gap(self.result["objective"].item(), bound)
        facts |= {"proved_by": "none"} if bound == -math.inf else {}
        result = extended(self.result, status=status, bound=bound, gap=gap, **facts)
        return replace(self, status=status, bound=bound, result=result)


@dataclass(frozen=True)
class Many:
    """How a study of many runs ended. Without any design there is no dataset."""

    status: str
    dataset: xr.Dataset | None = None


def goal_named(name: str, inputs: xr.Dataset) -> Goal:
    """Return the goal for an account, `npv` or `saving`. Raises InputError."""
    if name == "npv":
        if float(inputs.get("risk_weight", 0)):
            raise file_error(Path("risk"), "weighs the cost, not the NPV", "Remove it, or minimise the cost.")
        return Goal({"cost": 1.0, "revenue": -1.0}, name="-npv")
    if name != "saving":
        return Goal({name: 1.0})
    if not (weights := saving_weights(inputs)):
        fix = (
            "Add 'reference: {variant: NAME}' for one that serves all demand; weigh under 'reference.saving' only "
            "accounts that it has above 0."
        )
        raise file_error(Path("saving"), "needs a reference system", fix)
    return Goal(weights, name="1 - saving")


def name_of(weights: Weights) -> str:
    """Return the name of an objective: its one account, or 'weighted'."""
    return next(iter(weights)) if [abs(weight) for weight in weights.values()] == [1] else "weighted"


def with_risk(weights: Weights, inputs: xr.Dataset) -> Weights:
    """Return the weights with that of the cost shared between its expectation and its CVaR."""
    risk, cost = float(inputs.get("risk_weight", 0)), weights.get("cost", 0)
    return weights | {"cost": cost * (1 - risk), "cvar": cost * risk} if risk and cost else weights
