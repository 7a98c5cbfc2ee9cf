"""The reference system's figures as inputs of a case, and the limits that are stated relative to them."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.case.uncertain.scenarios import Scenarios, stochastic_inputs
from uie_cli.planning.formulation.leads import reference_decisions
from uie_cli.planning.reference.comparison import missing_prices, upkeep
from uie_cli.planning.reference.overdue import Overdue, overdue_plant, renewed_on_time, with_overdue
from uie_cli.planning.reference.solving import (
    SERVE_ALL,
    reference_case,
    reference_result,
    shortage_in_words,
    solve_reference,
)
from uie_cli.registry.results import TOTALS
from uie_cli.results.finance.cash_flow import with_bill_below
from uie_cli.results.finance.ledger.sums import capital_cost
from uie_cli.solver.progress import Progress

FIGURES = (
    *TOTALS,
    *(f"annual_{name}" for name in TOTALS if name != "cost"),
    "cash_flow",
    "capital_flow",
    "levelised_cost",
    "investment",
    "renewal_investment",
    "first_year_investment",
    "first_year_cost",
)
"""The figures of the reference system that join the inputs, each with `reference_` before its name."""


def with_reference(
    inputs: xr.Dataset, loaded: LoadedCase, scenarios: Scenarios | None, progress: Progress
) -> xr.Dataset:
    """Return the inputs with the reference system's figures, and the limits relative to them as plain ones.

    The reference system of the `loaded` case is solved under the same `scenarios`, if there are any. Inputs without
    a reference system are returned as they are. Raises InputError or NoDesign.
    """
    settings = loaded.case.reference
    if settings is None:
        return inputs
    reference = reference_case(loaded)
    reference_inputs = stochastic_inputs(reference, scenarios) if scenarios and reference.factors else reference.inputs
    result = reference_result(loaded, reference, reference_inputs, progress)
    shortage = shortage_in_words(reference_inputs, result, progress)
    if shortage:
        return _without_comparison(inputs, loaded, shortage, fix=missing_prices(reference) or SERVE_ALL)

    notes = {"reference_upkeep": upkeep(reference), "reference_warning": missing_prices(reference)}
    inputs = inputs.assign_attrs({name: text for name, text in notes.items() if text})
    inputs = _with_figures(inputs, result)
    overdue = overdue_plant(reference)
    if overdue:
        inputs_on_time = renewed_on_time(reference, overdue, scenarios)
        left_out = _renewal_left_out(result, inputs_on_time, overdue, progress)
        inputs = with_overdue(inputs, reference, overdue, left_out)
    inputs["reference_gap"] = ((), result["gap"].item(), {"units": "1"})
    if all(result[account] > 0 for account in settings.saving):
        for name, weight in settings.saving.items():
            inputs[f"saving_weight_{name}"] = ((), weight / sum(settings.saving.values()), {"units": "1"})
    for account in ACCOUNTS:
        if account != "cost" and account in loaded.case.limits.below_reference:
            inputs = _with_limit_below(inputs, result, account, settings.year)
    return inputs


def _with_figures(inputs: xr.Dataset, result: xr.Dataset) -> xr.Dataset:
    """Return the inputs with the figures and the decisions in the reference system's `result`."""
    if uses(result).tariffs:
        inputs = inputs.assign(reference_monthly_bill=result["monthly_bill"].rename(line="reference_line"))
    figures = {}
    for name in FIGURES:
        figures[f"reference_{name}"] = result[name].drop_attrs().assign_attrs(units=result[name].units)
    inputs = inputs.assign(figures)
    return inputs.assign(reference_decisions(result, inputs))


def _with_limit_below(inputs: xr.Dataset, result: xr.Dataset, account: str, base_year: int | None) -> xr.Dataset:
    """Return the inputs with an account's annual limit lowered to the stated share below the reference's `result`.

    Each year is compared with the reference system's `base_year`, or with the same year if that is None.
    """
    if account == "bill" and (uses(result).growing_bill or uses(inputs).growing_bill_limit):
        return with_bill_below(inputs, result, base_year)
    base = result[f"annual_{account}"]
    if base_year is not None:
        base = base.sel(year=base_year, drop=True)
    reduction = inputs[f"{account}_below_reference"]  # -inf in a year without such a limit
    relative_limit = (base * (1 - reduction.where(reduction > -np.inf))).fillna(np.inf)
    stated_limit = inputs[f"{account}_limit"]
    limit = relative_limit.clip(max=stated_limit).drop_attrs().assign_attrs(stated_limit.attrs)
    return inputs.assign({f"{account}_limit": limit})


def _renewal_left_out(
    result: xr.Dataset, inputs_on_time: xr.Dataset | None, overdue: list[Overdue], progress: Progress
) -> float:
    """Return what doing nothing would pay more to renew its overdue plant on time, or NaN if that is not known."""
    if inputs_on_time is None:
        return np.nan
    on_time = solve_reference(inputs_on_time, progress, settle_seconds=0).result
    if on_time is None:
        return np.nan
    assets = [plant.asset for plant in overdue]
    return capital_cost(on_time, assets) - capital_cost(result, assets)


def _without_comparison(inputs: xr.Dataset, loaded: LoadedCase, shortage: str, fix: str) -> xr.Dataset:
    """Return the inputs with the reason why there is no saving. Raises InputError if the case depends on one."""
    message = f"cannot serve all demand, and leaves {shortage} unserved"
    if loaded.case.limits.below_reference or loaded.case.objective == "saving":
        loaded.document.error(("reference",), message, fix)
        loaded.document.raise_errors()
    warning = f"The reference system {message}. That is no saving, so the design is not compared with it. {fix}"
    return inputs.assign_attrs(reference_warning=warning)
