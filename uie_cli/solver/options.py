"""What a user may ask of the solver. It imports little, because the command line shows the defaults."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

DEFAULT_GAP = 0.01
DEFAULT_TIME_LIMIT = 3600.0


@dataclass(frozen=True)
class Options:
    """The settings of one solve."""

    gap: float | None = None
    """The relative gap to prove. None asks for DEFAULT_GAP, or for the optimum of a small problem."""
    time_limit: float = DEFAULT_TIME_LIMIT
    """The seconds from the start of the run after which the search ends."""
    strategy: str = "auto"
    solver: str = "highs"
    cores: int | None = None
    """None uses all that are available."""
    prices: bool = True
    """Whether the duals are worth one more solve."""
    slow_prices: bool = False
    """Whether they are worth it even after the decomposition of a huge problem, where it may add half to the time."""
    remote: Callable[[Any, Any], Any] | None = None
    """It calls a function of one argument in another process. A decomposition's pieces go there, `cores` at a time."""
    is_held: bool = False
    """Whether the design is given, so that only its operation is sought. It only steers the choice of strategy."""
    has_monthly_sums: bool = False
    """Whether sums over each month tie the steps together, as a borefield's do. It too only steers that choice."""
    settle_after: float = math.inf
    """The seconds from the start of the run after which any valid design will do."""
    aim: float = DEFAULT_GAP
    """Without a given gap, a large problem is solved towards this one for a few seconds."""
    weighs_saving: bool = True
    """Whether, without a given gap, the search goes on until the saving against its baseline is proven."""


class SolverError(RuntimeError):
    """A solver other than HiGHS failed, as it does without a licence."""
