"""What one solve is asked for, and how it ended."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.results.finance import saving_weights
from uie_cli.solver.backends.warm_start import WarmStart
from uie_cli.solver.problem import Floats

Weights = dict[str, float]
"""An account, or CAPACITY and an asset's name, to its weight in an objective."""
COST: Weights = {"cost": 1.0}
CAPACITY = "capacity of "
"""An asset's total over all places, averaged over the horizon."""


@dataclass(frozen=True)
class Goal:
    minimize: Weights = field(default_factory=COST.copy)
    then: tuple[Weights, ...] = ()
    """Objectives that break ties, in turn. Cost comes last if it has not come before."""
    caps: dict[str, float] = field(default_factory=dict)
    """Upper limits on the totals of accounts."""
    design: xr.Dataset | None = None
    """What was built and which gates were used in another result, to be kept. NaN leaves a part free."""
    is_floor: bool = False
    """Whether more may be built than that."""
    probe: bool = False
    """Whether only the best value is wanted, with no ties broken and no result."""
    start: Floats | None = None
    bound: float = -math.inf
    """A solution to try first, and a bound that is proven already. They only save time."""
    hint: Floats | None = None
    """The solution of a goal much like this one."""
    warm_starts: tuple[WarmStart, ...] = ()
    """The relaxations of such goals."""
    name: str = ""
    """Of the first objective, if its weights do not tell."""

    @property
    def stages(self) -> list[Weights]:
        stages = [self.minimize, *self.then]
        return stages[:1] if self.probe else stages if any(s.get("cost", 0) > 0 for s in stages) else [*stages, COST]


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
    warm_start: WarmStart | None = None

    @property
    def is_final(self) -> bool:
        """Whether more time would change nothing."""
        return self.is_finished or self.status in ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Many:
    """How a study of many runs ended. Without any design there is no dataset."""

    status: str
    dataset: xr.Dataset | None = None


def design_of(result: xr.Dataset) -> xr.Dataset:
    """What `Goal.design` keeps of a result."""
    return result[[name for name in ("built", "built_energy", "gate", "retired") if name in result]]


def goal_named(name: str, inputs: xr.Dataset) -> Goal:
    """An account, `npv` or `saving`. Raises InputError."""
    if name == "npv":
        if float(inputs.get("risk_weight", 0)):
            raise file_error(Path("risk"), "weighs the cost, not the NPV", "Remove it, or minimise the cost.")
        return Goal({"cost": 1.0, "revenue": -1.0}, name="-npv")
    if name != "saving":
        return Goal({name: 1.0})
    if not (weights := saving_weights(inputs)):
        fix = "Add 'reference: {variant: NAME}'; weigh under 'reference.saving' only accounts that it has above 0."
        raise file_error(Path("saving"), "needs a reference system", fix)
    return Goal(weights, name="1 - saving")


def name_of(weights: Weights) -> str:
    return next(iter(weights)) if [abs(weight) for weight in weights.values()] == [1] else "weighted"
