"""A design run in rolling windows."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

import xarray as xr

from uie_cli.api.choosing import take_choice_of
from uie_cli.api.designs import objective_named
from uie_cli.api.running import File, Run, Shared, at_least, files_of
from uie_cli.api.storing import stored
from uie_cli.case.errors import file_error, suggest
from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.limits import account_limits
from uie_cli.planning.goal import Request, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.user_design import as_standing, existing_plant, given_design, in_year_of, is_yaml
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.files import read_result
from uie_cli.studies.dispatch.study import Dispatch, formulation_for, have_same_columns
from uie_cli.studies.dispatch.timeline import Timeline

AXES = ("year", "season", "hour", "region", "carrier", "asset", "process", "imports", "exports", "link")
"""The dimensions whose labels a forecast must share with the case."""
LEAST_HOURS = 1e-9


def dispatch(
    case: File,
    design: File | xr.Dataset | None = None,
    *,
    horizon: float | None = None,
    step: float | None = None,
    forecast: File | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Run a design through the case's series in rolling windows, and audit it.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        design: A result, its file, or a YAML file with the design. Without it, the case's existing plant is run.
        horizon: The hours that each window plans. By default they are 48.
        step: The hours of each window that are run before the next is planned. By default they are 24.
        forecast: A variant of the case, or another case file, on which the windows are planned before they are settled
            on the case itself.
        minimize: The account to minimise: "cost", "co2", "water", "bill" or "primary_energy". By default it is the
            case's own objective.
        maximize: "npv" for the net present value, or "saving" for the saving against the reference system, in place of
            `minimize`.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        The result of that operation, with its extra cost against perfect foresight.

    Raises:
        InputError: The case or an argument is wrong, the design or the forecast does not fit the case, or the result
            cannot be stored in `out`.
        NoDesign: The design cannot be run through the case, or the time ran out before the last window.
    """
    at_least("horizon", horizon, LEAST_HOURS)
    at_least("step", step, LEAST_HOURS)
    run = Run(case, shared)
    run.protect(files_of(design))
    take_choice_of(run, design)
    timeline = Timeline.of(run.loaded, horizon, step)
    _refuse_refinement(run.loaded)
    forecast_case = None if forecast is None else _read_forecast(run, forecast)
    inputs = as_standing(prepared(run.loaded, run.progress))
    goal = goal_named(objective_named(minimize, maximize) or inputs.attrs["goal"], inputs)
    request = Request(inputs, goal, replace(run.options, is_held=True), run.progress)
    held, source = _design_and_source(design, request)
    if not (minimize or maximize or goal.name):
        run.warn_of_objective(held, goal, "Add --minimize {} to run it so.")
    run.progress.begin("building the model")
    true_model = formulation_for(inputs)
    forecast_model = _forecast_model(forecast_case, true_model) if forecast_case else None
    try:
        result = Dispatch(request.with_goal(design=held), timeline, true_model, forecast_model, source).run()
    except NoDesign as failure:
        if design is None and failure.status == Status.INFEASIBLE:
            hint = "Without --design, only the case's existing plant is run."
            raise NoDesign(failure.status, [*failure.reasons, hint]) from None
        raise
    return stored(run, result)


def _design_and_source(design: File | xr.Dataset | None, request: Request) -> tuple[xr.Dataset, xr.Dataset | None]:
    """Return the design fitted to the case, and the result that it is from if there is one."""
    if design is None:
        return existing_plant(request.inputs), None
    if isinstance(design, xr.Dataset):
        file = Path("the design")
        source = design
    else:
        file = Path(design)
        if is_yaml(file):
            return given_design(file, request), None
        source = read_result(file)
    return given_design(in_year_of(source, request.inputs, file), request, file), source


def _refuse_refinement(loaded: LoadedCase) -> None:
    """Raise InputError if a case has a feature that is refined over the whole year, which no window can do."""
    features = uses(loaded.inputs)
    if features.outages:
        message = "has an outage_rate, but a dispatch runs one series, and an outage has no date in it"
        raise file_error(loaded.file, message, "Remove it. To try an outage, set 'availability' to 0 in its hours.")
    if features.borefields:
        message = "has a borefield, whose temperature depends on the whole year, which no window sees"
        raise file_error(
            loaded.file, message, "Use 'uie solve --design', which runs the design through the whole year."
        )
    if features.true_flows:
        message = "has a network with 'ac' or 'gas' physics, whose linear form is fitted to the flows of the whole year"
        raise file_error(loaded.file, message, "Remove 'physics' for the dispatch, or use 'dc'.")


def _read_forecast(run: Run, forecast: File) -> LoadedCase:
    """Read the variant or the case file that holds the forecast, with the same settings as the case."""
    loaded = run.loaded
    variants = loaded.case.variants
    if str(forecast) in variants:
        forecast_case = load_case(loaded.file, replace(loaded.changes, variant=str(forecast)))
    elif Path(forecast).exists():
        forecast_case = load_case(Path(forecast), replace(loaded.changes, variant=None))
    else:
        fix = suggest(str(forecast), variants) if variants else "Put the forecast's series into one under 'variants'."
        raise file_error(Path("forecast"), f"'{forecast}' is neither a variant of the case nor a file", fix)
    run.take_note_of(forecast_case)
    _refuse_refinement(forecast_case)
    return forecast_case


def _forecast_model(forecast: LoadedCase, true_model: Formulation) -> Formulation:
    """Return the forecast's model. Raises InputError unless it has the same decisions as the case's."""
    inputs = as_standing(forecast.inputs)
    true_inputs = true_model.inputs
    differences = _structural_differences(inputs, true_inputs)
    if not differences:
        # The limits are the case's own, which may follow from its reference system.
        model = formulation_for(inputs.assign(account_limits(true_inputs)))
        if have_same_columns(model.matrix, true_model.matrix):
            return model
        differences = _zero_in_only_one(inputs, true_inputs)
    what = ", ".join(differences) or "which plants, demands, charges or rules it has"
    fix = "A forecast may change only values, such as prices and demand, and may not turn a charge on or off."
    raise file_error(forecast.file, f"as the forecast, differs from the case in: {what}", fix)


def _structural_differences(first: xr.Dataset, second: xr.Dataset) -> list[str]:
    """Name what differs between two cases' inputs among their labels, their steps, their old plant and their units."""
    differences = [dim for dim in AXES if set(first[dim].values) != set(second[dim].values)]
    for name in ("step_hours", "existing", "existing_energy"):
        if not (first[name] == second[name]).all():
            differences.append(name)
    units = [name for name in first.attrs if name.endswith("_unit")]
    return differences + [name for name in units if first.attrs[name] != second.attrs[name]]


def _zero_in_only_one(first: xr.Dataset, second: xr.Dataset) -> list[str]:
    """Return the inputs that are 0 throughout in one of two cases, and not in the other."""
    shared = [str(name) for name in first if name in second and name != "lost_load"]
    numbers = [name for name in shared if first[name].dtype.kind == "f"]
    return [name for name in numbers if bool(first[name].any()) != bool(second[name].any())]
