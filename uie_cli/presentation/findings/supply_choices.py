"""Which supply temperature was chosen, and how the others fared."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import has
from uie_cli.results.dataset.claims import Status
from uie_cli.results.formatting import number
from uie_cli.results.metrics.totals import finite

WITHOUT_DESIGN = {
    Status.INFEASIBLE: "cannot meet the case",
    Status.INVALID: "has no valid design",
    Status.NO_SOLUTION: "has no design yet",
}


def choice_figures(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return the status, the objective and the bound of each supply temperature, as the JSON has them."""
    if not has(result, "chosen_supply"):
        return {}
    columns = (result[name].values for name in ("supply_choice", "choice_status", "choice_objective", "choice_bound"))
    return {
        label: {"status": status, "objective": finite(objective), "bound": finite(bound)}
        for label, status, objective, bound in zip(*columns, strict=True)
    }


def chosen_supply(result: xr.Dataset) -> Iterator[Finding]:
    """Name the best supply temperature, and say how far behind each other one is and whether that is proven."""
    choices = choice_figures(result)
    if not choices:
        return
    chosen = result["chosen_supply"].item()
    others = [f"{label} {_behind(result, figures)}" for label, figures in choices.items() if label != chosen]
    yield Finding(Topic.PLAN, Level.INFO, f"The design is for {chosen}. Beside it, {'; '.join(others)}.")


def _behind(result: xr.Dataset, other: dict[str, Any]) -> str:
    """Write how another choice, with the figures `other`, stands to the design."""
    if other["objective"] is None:
        return WITHOUT_DESIGN[other["status"]]
    objective = result["objective"].item()
    more = other["objective"] - objective
    if result["minimize"].item() == "cost" and not result["weights"].sel(account="cvar"):
        text = f"costs {number(more)} {result.attrs['currency_unit']} more"
    else:
        text = f"is {number(100 * more / abs(objective))} % worse" if objective else f"is worse by {number(more)}"
    is_proven = other["bound"] is not None and other["bound"] >= objective
    return text if is_proven else f"{text} (not proven to be behind)"
