"""What a user may ask of the solver. Light to import, since the command line shows the defaults."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

DEFAULT_GAP = 0.01
DEFAULT_TIME_LIMIT = 3600.0


@dataclass(frozen=True)
class Options:
    gap: float | None = None
    """None: 1 %, and a small case to its optimum."""
    time_limit: float = DEFAULT_TIME_LIMIT
    strategy: str = "auto"
    solver: str = "highs"
    cores: int | None = None
    prices: bool = True
    """Whether duals are worth one more solve."""
    slow_prices: bool = False
    """Whether they are worth it even after a decomposition of a huge problem, which it may lengthen by half."""
    remote: Callable[[Any, Any], Any] | None = None
    """Calls a function of one argument in another process. A decomposition's pieces go there, `cores` at a time."""
    is_held: bool = False
    """Whether the design is given, so that only its operation is sought. It only steers the choice of strategy."""
    settle_after: float = math.inf
    """The seconds from the start of the run after which any valid design will do."""
    aim: float = DEFAULT_GAP
    """Without a given gap, a large problem is solved towards this one for a few seconds."""
    weighs_saving: bool = True
    """Whether, without a given gap, the search goes on until the saving against its baseline is proven."""


class SolverError(RuntimeError):
    """A solver other than HiGHS failed, as it does without a licence."""
