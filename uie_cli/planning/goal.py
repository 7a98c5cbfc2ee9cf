"""What one design is asked for, and how the search for it ended."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.model.build import Model
from uie_cli.registry import get
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import ABSENT, Status
from uie_cli.results.finance.project import saving_weights
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats
from uie_cli.solver.progress import Progress, relative_gap

Weights = dict[str, float]
"""An objective. Each key is an account, or CAPACITY followed by an asset's name, and each value is its weight."""
COST: Weights = {"cost": 1.0}
CAPACITY = "capacity of "
"""Before an asset's name, this stands for its total capacity over all places, averaged over the horizon."""
NPV_OBJECTIVE = "-npv"
SAVING_OBJECTIVE = "1 - saving"
"""The names that a result stores for the two objectives that turn a gain into something to minimise."""
Hook = Callable[[Model], None]
"""A function that adds a caller's own constraints to a model."""


@dataclass(frozen=True)
class Goal:
    """What is minimised, what is held or limited, and what is known beforehand."""

    minimize: Weights = field(default_factory=COST.copy)
    """The first objective. With no weights, any valid design will do."""
    then: tuple[Weights, ...] = ()
    """Objectives that break ties, in turn. Cost comes last if it has not come before."""
    caps: dict[str, float] = field(default_factory=dict)
    """Upper limits on the totals of accounts."""
    design: xr.Dataset | None = None
    """A design to keep: what another result built, and which connections it used. NaN leaves a part free."""
    is_floor: bool = False
    """Whether more may be built than `design` has."""
    gives: tuple[tuple[str, ...], ...] = ()
    """Groups of demand or limits that may be missed if they cannot be kept. Each in turn is missed by the least."""
    waives: tuple[str, ...] = ()
    """Limits that do not hold at all while something gives way."""
    probe: bool = False
    """Whether only the best value is wanted, with no ties broken and no result."""
    start: Floats | None = None
    """A solution to try first. It only saves time."""
    bound: float = -math.inf
    """A lower bound on the first objective that is proven already. It only saves time."""
    hint: Floats | None = None
    """The solution of a goal much like this one."""
    draft: xr.Dataset | None = None
    """A design from typical days with the levels of its stores, which is completed before the search."""
    first_design: xr.Dataset | None = None
    """A design from the compact form of a town, which is tried before the search."""
    paid_peaks: xr.DataArray | None = None
    """The peaks that other steps of the year have set, up to which imports cost no more. Nothing is then proven."""
    name: str = ""
    """The name of the first objective, if its weights do not tell it."""

    @property
    def holds_all(self) -> bool:
        """Whether the design is given whole, so that only its operation is left to choose."""
        if self.design is None or self.is_floor:
            return False
        return not any(self.design[name].isnull().any() for name in ("built", "built_energy"))

    @property
    def first_name(self) -> str:
        """The name by which the first objective is shown."""
        return self.name or name_of(self.minimize)

    @property
    def is_money(self) -> bool:
        """Whether the first objective is the cost or the NPV, so that its duals are prices."""
        return self.minimize == COST or self.name == NPV_OBJECTIVE

    @property
    def stages(self) -> list[Weights]:
        """The objectives in the order in which they are minimised."""
        if not self.minimize:
            return []
        if self.probe:
            return [self.minimize]
        stages = [self.minimize, *self.then]
        if not any(weights.get("cost", 0) > 0 for weights in stages):
            stages.append(COST)
        return stages


@dataclass(frozen=True)
class Request:
    """All that the search for one design needs."""

    inputs: xr.Dataset
    goal: Goal
    options: Options
    progress: Progress
    hook: Hook | None = None

    def with_goal(self, **changes: Any) -> "Request":
        """Return the request with these fields of its goal changed."""
        return replace(self, goal=replace(self.goal, **changes))

    def with_options(self, **changes: Any) -> "Request":
        """Return the request with these fields of the solver's options changed."""
        return replace(self, options=replace(self.options, **changes))

    def aside(self) -> "Request":
        """Return the request for a side calculation, which shares the clock but needs no prices and shows nothing."""
        return replace(self, progress=self.progress.unseen()).with_options(prices=False, weighs_saving=False)

    @property
    def is_out_of_time(self) -> bool:
        """Whether the request's time limit has passed, or the user has interrupted the run."""
        return self.progress.stop.is_set() or self.progress.elapsed >= self.options.time_limit


@dataclass(frozen=True)
class Outcome:
    """How the search for one design ended."""

    status: Status
    seconds: float
    bound: float = -math.inf
    """The lower bound that is proven for the first objective."""
    value: float = math.inf
    """The first objective's value for the design."""
    result: xr.Dataset | None = None
    """The audited result. There is none without a design, and seldom one for a goal that only probes."""
    x: Floats | None = None
    """The solution, as a value for each column of the model."""
    error: str = ""
    is_finished: bool = False
    """Whether its method came to an end, though it proves no gap."""

    @property
    def is_final(self) -> bool:
        """Whether more time would change nothing."""
        return self.is_finished or self.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)

    @property
    def rank(self) -> tuple[bool, float]:
        """A key by which the better of two designs is the lower: a valid one first, and then the lower objective."""
        return self.status == Status.INVALID, self.value

    def design_status(self, *, is_proven: bool) -> Status:
        """Return the status of this design with or without a proof of its gap. An invalid design stays invalid."""
        if self.status == Status.INVALID:
            return Status.INVALID
        return Status.OPTIMAL if is_proven else Status.FEASIBLE

    def unproven(self, bound: float = -math.inf, **entries: object) -> "Outcome":
        """Return the outcome with no claim beyond `bound`, and with these further `entries` in its result."""
        assert self.result is not None
        status = self.design_status(is_proven=False)
        gap = relative_gap(self.result["objective"].item(), bound)
        if bound == -math.inf:
            entries["proved_by"] = ABSENT
        result = extended(self.result, status=status, bound=bound, gap=gap, **entries)
        return replace(self, status=status, bound=bound, result=result)


@dataclass(frozen=True)
class Many:
    """How a study of many runs ended. Without any design there is no dataset."""

    status: Status
    dataset: xr.Dataset | None = None


def goal_named(name: str, inputs: xr.Dataset) -> Goal:
    """Return the goal of minimising an account, or of maximising `npv` or `saving`.

    Raises InputError if the case's `inputs` do not allow that goal.
    """
    if name == "npv":
        if float(get(inputs, "risk_weight")):
            raise file_error(Path("risk"), "weighs the cost, not the NPV", "Remove it, or minimise the cost.")
        return Goal({"cost": 1.0, "revenue": -1.0}, name=NPV_OBJECTIVE)
    if name != "saving":
        return Goal({name: 1.0})
    weights = saving_weights(inputs)
    if not weights:
        fix = (
            "Add 'reference: {variant: NAME}' for one that serves all demand; weigh under 'reference.saving' only "
            "accounts that it has above 0."
        )
        raise file_error(Path("saving"), "needs a reference system", fix)
    return Goal(weights, name=SAVING_OBJECTIVE)


def name_of(weights: Weights) -> str:
    """Return the name of an objective: its one account, or 'weighted'."""
    is_single_account = [abs(weight) for weight in weights.values()] == [1]
    return next(iter(weights)) if is_single_account else "weighted"


def with_risk(weights: Weights, inputs: xr.Dataset) -> Weights:
    """Return the weights with that of the cost shared between its expectation and its conditional value at risk."""
    risk_weight = float(get(inputs, "risk_weight"))
    cost_weight = weights.get("cost", 0)
    if not risk_weight or not cost_weight:
        return weights
    return weights | {"cost": cost_weight * (1 - risk_weight), "cvar": cost_weight * risk_weight}
