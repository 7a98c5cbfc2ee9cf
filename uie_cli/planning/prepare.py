"""A loaded case to the inputs of a study: with its reference system solved, and under its scenarios if asked."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.case.uncertain.scenarios import Scenarios, choose_scenarios, stochastic_inputs
from uie_cli.planning.design import find_design
from uie_cli.planning.fingerprint import fingerprint
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.leads import reference_decisions
from uie_cli.planning.no_design import NoDesign
from uie_cli.results.cash_flow import with_bill_below
from uie_cli.results.layout import TOTALS
from uie_cli.results.power_flow import require_pandapower
from uie_cli.solver.options import DEFAULT_TIME_LIMIT, Options
from uie_cli.solver.progress import Progress

REFERENCE_SHARE, REFERENCE_SECONDS = 0.3, 120.0
"""The share of the time left, and the most seconds, after which any valid design of the reference system will do."""
REFERENCE_GAP = 1e-3
"""The gap that a large reference system is solved towards, since its own gap blurs the saving."""
_references: dict[str, xr.Dataset] = {}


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
    result = _solved(loaded, scenarios, progress)
    names = [*TOTALS, *(f"annual_{name}" for name in TOTALS[1:]), "cash_flow", "capital_flow", "levelised_cost"]
    names += ["investment", "first_year_investment", "first_year_cost"]
    if uses(result).tariffs:
        inputs = inputs.assign(reference_monthly_bill=result["monthly_bill"].rename(line="reference_line"))
    inputs = inputs.assign(
        {f"reference_{n}": result[n].drop_attrs().assign_attrs(units=result[n].units) for n in names}
    )
    inputs = inputs.assign(reference_decisions(result, inputs))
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


def _solved(loaded: LoadedCase, scenarios: Scenarios | None, progress: Progress) -> xr.Dataset:
    other = reference_case(loaded)
    inputs = stochastic_inputs(other, scenarios) if scenarios and other.factors else other.inputs
    if (key := fingerprint(inputs)) in _references:
        return _references[key]
    progress.stage = "the reference system"
    limit = min(progress.time_limit, progress.elapsed + DEFAULT_TIME_LIMIT)
    options = Options(
        time_limit=limit,
        is_held=not inputs["buildable"].any(),
        settle_after=progress.elapsed + min(REFERENCE_SECONDS, REFERENCE_SHARE * (limit - progress.elapsed)),
        aim=REFERENCE_GAP,
    )
    outcome = find_design(Request(inputs, Goal(), options, progress).aside())
    if progress.stop.is_set():
        raise KeyboardInterrupt
    if outcome.status == "no_solution":
        raise NoDesign("no_solution", ["The time ran out while the reference system was being solved."])
    if outcome.result is None or outcome.status == "invalid":
        fix = "Solve its variant alone to see why."
        loaded.document.error(("reference", "variant"), f"has no valid design ({outcome.status})", fix)
        loaded.document.raise_errors()
    assert outcome.result is not None
    if outcome.is_final:  # one that was cut short would spoil a later run with more time
        _references.clear()
        _references[key] = outcome.result
    return outcome.result
