"""What a result claims, as typed values. Only this file reads a meaning from the words that a result stores.

The stored words are released, so they never change, and results of earlier releases are read by the same rules.
The file is light to import, since the command line needs `Status` from its first moment.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, StrEnum, auto
from typing import TYPE_CHECKING

from uie_cli.registry import attribute, has

if TYPE_CHECKING:
    import xarray as xr


class Status(StrEnum):
    """How a search ended, as `status` and `study_status` store it. Only the first three come with a design."""

    OPTIMAL = "optimal"
    """The design is proven to be within the gap that was asked for."""
    FEASIBLE = "feasible"
    """The design is valid, but not proven so far."""
    INVALID = "invalid"
    """The design breaks a limit in the true flow of a network."""
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    NO_SOLUTION = "no_solution"
    """The search ended before it found a design or proved that there is none."""
    ERROR = "error"
    """One run of a study failed."""


class Plain(StrEnum):
    """The plain designs that a search tries first, as `found_by` stores them. The first two may be a `baseline`."""

    NOTHING = "building nothing"
    REFERENCE = "the reference system"
    ALONE = "each region on its own"


class BoundScope(Enum):
    """The problem that a result's bound belongs to, which `bound_for` stores as a phrase."""

    AS_WRITTEN = auto()
    SCENARIOS = auto()
    """The case under a selection of scenarios, and otherwise as it is written."""
    LOAD_LEVELS = auto()
    """The case on load levels, with or without other changes."""
    CHANGED = auto()
    """The case with any other change, such as a held design or linearised networks."""
    NO_PROBLEM = auto()
    """The method proves no bound at all."""


ABSENT = "none"
"""The word for a bound, a technique or a price that there is not. A reason may follow it."""

NO_BOUND_IN_WINDOWS = f"{ABSENT}: a short view proves nothing"
NO_BOUND_UNSETTLED_OUTAGES = f"{ABSENT}, since each design's outage probabilities favour another design"
NO_BOUND_DETERMINISTIC_WINS = f"{ABSENT}, since the deterministic design beats the one that was refined"

NO_PRICES_NOT_MONEY = f"{ABSENT}: the objective is not the cost or the NPV"
NO_PRICES_DECOMPOSED = (
    f"{ABSENT}: the case was solved in pieces, whose prices do not fit together; --prices finds the true ones"
)
NO_PRICES_NOT_FOUND = f"{ABSENT}: the run ended before they were found"
NO_PRICES_IN_WINDOWS = f"{ABSENT}: each window has prices of its own"

TOWN_METHOD = "town on highs"
"""The `method` of a town in its compact form starts with this."""
TO_ITS_END = ", searched to its end"
"""It ends with this if more time would not have closed the gap."""

_AS_WRITTEN = "the case as written"
_LOAD_LEVELS = "load levels"


def bound_scope(result: xr.Dataset) -> BoundScope:
    """Return the kind of problem that the bound of a result with one design belongs to."""
    phrase = result["bound_for"].item()
    if phrase.startswith(ABSENT):
        return BoundScope.NO_PROBLEM
    if phrase == _AS_WRITTEN:
        return BoundScope.AS_WRITTEN
    if phrase == bound_for_case([scenarios_phrase(result)]):
        return BoundScope.SCENARIOS
    if _LOAD_LEVELS in phrase or has(result, "levels_bound"):
        return BoundScope.LOAD_LEVELS
    return BoundScope.CHANGED


def bound_clause(result: xr.Dataset) -> str:
    """Return the clause that ends a sentence on a result's proof, such as ", for the case on 8 load levels".

    It is empty for the case as written. If the method proves no bound, the clause gives the reason.
    """
    scope = bound_scope(result)
    phrase = result["bound_for"].item()
    if scope is BoundScope.AS_WRITTEN:
        return ""
    if scope is BoundScope.NO_PROBLEM:
        return phrase.removeprefix(ABSENT)
    return f", for {phrase}"


def bound_for_case(changes: Sequence[str]) -> str:
    """Return the `bound_for` of the case with these changes, each of which is a phrase such as "the design held"."""
    if not changes:
        return _AS_WRITTEN
    return f"the case with {', '.join(changes)}"


def bound_for_levels(result: xr.Dataset, count: int, margin: float = 0.0) -> str:
    """Return the `bound_for` of a result that was solved on `count` load levels.

    `margin` is the share by which the limits on those levels were tighter than the case's.
    """
    levels = f"{count} {_LOAD_LEVELS}"
    if margin:
        levels += f", with limits {100 * margin:g} % tighter"
    return bound_for_steps(result, levels)


def bound_for_steps(result: xr.Dataset, steps: str) -> str:
    """Return the `bound_for` of a result that was solved on fewer `steps`, such as "8 load levels"."""
    scope = bound_scope(result)
    phrase = result["bound_for"].item()
    if scope is BoundScope.NO_PROBLEM:
        return phrase
    if scope is BoundScope.AS_WRITTEN:
        return f"the case on {steps}"
    return f"{phrase}, on {steps}"


def scenarios_phrase(dataset: xr.Dataset) -> str:
    """Return the phrase that names the scenarios of inputs or of a result as a change to the case."""
    return f"these scenarios ({attribute(dataset, 'scenarios')})"


def has_selected_scenarios(dataset: xr.Dataset) -> bool:
    """Return whether the scenarios are sampled or reduced, and so are not every outcome that the case allows."""
    method = attribute(dataset, "scenarios")
    return bool(method) and ("every" not in method or "reduced" in method)


def is_of_compact_form(result: xr.Dataset) -> bool:
    """Return whether the design of a result with one design comes from the compact form of a town."""
    return bool(result["method"].item().startswith(TOWN_METHOD))


def is_searched_to_its_end(result: xr.Dataset) -> bool:
    """Return whether the search of a town ended above its gap because nothing gained any more."""
    return TO_ITS_END in result["method"].item()


def has_prices(result: xr.Dataset) -> bool:
    """Return whether marginal prices were found for a result with one design, as its `price_method` tells."""
    return not result["price_method"].item().startswith(ABSENT)


def plain_design(result: xr.Dataset) -> Plain | None:
    """Return the plain design that a result still has, or None if the search found its design in another way.

    Results of the first release do not say what found their design, and so give None.
    """
    if not has(result, "found_by"):
        return None
    finder = result["found_by"].item()
    return Plain(finder) if finder in tuple(Plain) else None
