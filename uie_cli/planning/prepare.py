"""A loaded case to the inputs of a study: with its reference system solved, and under its scenarios if asked."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.case.uncertain.scenarios import Scenarios, choose_scenarios, stochastic_inputs
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.fingerprint import fingerprint
from uie_cli.planning.formulation.leads import reference_decisions
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.reference.comparison import missing_prices, serving_all, unserved_in_words, upkeep
from uie_cli.planning.reference.overdue import overdue_plant, renewed_on_time, with_overdue
from uie_cli.registry.results import TOTALS
from uie_cli.results.finance.cash_flow import with_bill_below
from uie_cli.results.finance.ledger.sums import capital_cost
from uie_cli.results.physics.power_flow import require_pandapower
from uie_cli.solver.options import DEFAULT_TIME_LIMIT, Options
from uie_cli.solver.progress import Progress

REFERENCE_SHARE, REFERENCE_SECONDS = 0.3, 120.0
"""The share of the time left, and the most seconds, after which any valid design of the reference system will do."""
REFERENCE_GAP = 1e-3
"""The gap that a large reference system is solved towards, since its own gap blurs the saving."""
OUT_OF_TIME = "The time ran out while the reference system was being solved."
SERVE_ALL = (
    "List all that serves the demand today under 'existing', or compare with a variant that builds what it needs."
)
_references: dict[str, xr.Dataset] = {}
_is_too_small: dict[str, bool] = {}


def prepared(loaded: LoadedCase, progress: Progress, is_uncertain: bool = False) -> xr.Dataset:
    """Return the inputs that are to be solved. Raises InputError, also for an extra that is missing."""
    scenarios = choose_scenarios(loaded) if is_uncertain else None
    inputs = stochastic_inputs(loaded, scenarios) if scenarios else loaded.inputs
    if uses(inputs).ac_networks:
        require_pandapower()
    return with_reference(inputs, loaded, scenarios, progress)


def reference_case(loaded: LoadedCase) -> LoadedCase:
    """Return the variant that the case is compared with. Raises InputError."""
    other = load_case(loaded.file, replace(loaded.changes, reference=True))
    if (
        other.grid.years != loaded.grid.years
        or any(
            other.inputs.attrs[name] != value for name, value in loaded.inputs.attrs.items() if name.endswith("_unit")
        )
        or not all(other.inputs[name].equals(loaded.inputs[name]) for name in ("year_span", "discount_rate"))
    ):
        loaded.document.error(("reference",), "has other years, units or another discount rate", "Keep them alike.")
        loaded.document.raise_errors()
    return other


def with_reference(
    inputs: xr.Dataset, loaded: LoadedCase, scenarios: Scenarios | None, progress: Progress
) -> xr.Dataset:
    """Return the inputs with the reference system's figures, and the limits relative to them as plain ones."""
    if (reference := loaded.case.reference) is None:
        return inputs
    other = reference_case(loaded)
    other_inputs = stochastic_inputs(other, scenarios) if scenarios and other.factors else other.inputs
    result = _solved(loaded, other, other_inputs, progress)
    if shortage := _shortage(other_inputs, result, progress):
        return _without_comparison(inputs, loaded, shortage, missing_prices(other) or SERVE_ALL)
    notes = {"reference_upkeep": upkeep(other), "reference_warning": missing_prices(other)}
    inputs = inputs.assign_attrs({name: text for name, text in notes.items() if text})
    names = [*TOTALS, *(f"annual_{name}" for name in TOTALS[1:]), "cash_flow", "capital_flow", "levelised_cost"]
    names += ["investment", "renewal_investment", "first_year_investment", "first_year_cost"]
    if uses(result).tariffs:
        inputs = inputs.assign(reference_monthly_bill=result["monthly_bill"].rename(line="reference_line"))
    inputs = inputs.assign(
        {f"reference_{n}": result[n].drop_attrs().assign_attrs(units=result[n].units) for n in names}
    )
    inputs = inputs.assign(reference_decisions(result, inputs))
    if overdue := overdue_plant(other):
        left_out = _renewal_left_out(result, renewed_on_time(other, overdue, scenarios), overdue, progress)
        inputs = with_overdue(inputs, other, overdue, left_out)
    inputs["reference_gap"] = ((), result["gap"].item(), {"units": "1"})
    if all(result[name] > 0 for name in reference.saving):
        for account, weight in reference.saving.items():
            inputs[f"saving_weight_{account}"] = ((), weight / sum(reference.saving.values()), {"units": "1"})
    for name in ACCOUNTS[1:]:
        if name not in loaded.case.limits.below_reference:
            continue
        if name == "bill" and (uses(result).growing_bill or uses(inputs).growing_bill_limit):
            inputs = with_bill_below(inputs, result, reference.year)
        else:
            share, base = inputs[f"{name}_below_reference"], result[f"annual_{name}"]
            base = base if reference.year is None else base.sel(year=reference.year, drop=True)
            limit = (base * (1 - share.where(share > -np.inf))).fillna(np.inf)
            inputs[f"{name}_limit"] = (
                limit.clip(max=inputs[f"{name}_limit"]).drop_attrs().assign_attrs(inputs[f"{name}_limit"].attrs)
            )
    return inputs


def _renewal_left_out(
    result: xr.Dataset, inputs_on_time: xr.Dataset | None, overdue: list[tuple[str, int]], progress: Progress
) -> float:
    """Return what doing nothing would pay more to renew its overdue plant on time, or NaN if that is not known."""
    on_time = None if inputs_on_time is None else _design(inputs_on_time, progress, settle_seconds=0).result
    if on_time is None:
        return np.nan
    assets = [name for name, _ in overdue]
    return capital_cost(on_time, assets) - capital_cost(result, assets)


def _shortage(inputs: xr.Dataset, result: xr.Dataset, progress: Progress) -> str:
    """Return the demand that a reference system is too small to serve, in words.

    What it sheds in an outage, or because `lost_load` is cheaper than supply, is a plain cost.
    """
    if not (unserved := unserved_in_words(result)):
        return ""
    inputs = serving_all(inputs)
    if (key := fingerprint(inputs)) not in _is_too_small:
        outcome = _design(inputs, progress, settle_seconds=0)
        if outcome.result is None and not outcome.is_final:
            raise NoDesign("no_solution", [OUT_OF_TIME])
        _is_too_small[key] = outcome.status == "infeasible"
    return unserved if _is_too_small[key] else ""


def _without_comparison(inputs: xr.Dataset, loaded: LoadedCase, shortage: str, fix: str) -> xr.Dataset:
    """Return the inputs with the reason why there is no saving. Raises InputError if the case depends on one."""
    message = f"cannot serve all demand, and leaves {shortage} unserved"
    if loaded.case.limits.below_reference or loaded.case.objective == "saving":
        loaded.document.error(("reference",), message, fix)
        loaded.document.raise_errors()
    warning = f"The reference system {message}. That is no saving, so the design is not compared with it. {fix}"
    return inputs.assign_attrs(reference_warning=warning)


def _solved(loaded: LoadedCase, other: LoadedCase, inputs: xr.Dataset, progress: Progress) -> xr.Dataset:
    if (key := fingerprint(inputs)) in _references:
        return _references[key]
    outcome = _design(inputs, progress, REFERENCE_SECONDS)
    if outcome.status == "no_solution":
        raise NoDesign("no_solution", [OUT_OF_TIME])
    if outcome.result is None or outcome.status == "invalid":
        fix = missing_prices(other) or "Solve its variant alone to see why."
        loaded.document.error(("reference", "variant"), f"has no valid design ({outcome.status})", fix)
        loaded.document.raise_errors()
    assert outcome.result is not None
    if outcome.is_final:  # one that was cut short would spoil a later run with more time
        _references.clear()
        _references[key] = outcome.result
    return outcome.result


def _design(inputs: xr.Dataset, progress: Progress, settle_seconds: float) -> Outcome:
    progress.begin("the reference system")
    limit = min(progress.time_limit, progress.elapsed + DEFAULT_TIME_LIMIT)
    options = Options(
        time_limit=limit,
        is_held=not inputs["buildable"].any(),
        settle_after=progress.elapsed + min(settle_seconds, REFERENCE_SHARE * (limit - progress.elapsed)),
        aim=REFERENCE_GAP,
    )
    outcome = find_design(Request(inputs, Goal(), options, progress).aside())
    if progress.stop.is_set():
        raise KeyboardInterrupt
    return outcome
