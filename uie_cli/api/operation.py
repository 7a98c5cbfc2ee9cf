"""A design run in rolling windows."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

import xarray as xr

from uie_cli.api.designs import objective_named
from uie_cli.api.running import File, Run, Shared, at_least, files_of
from uie_cli.api.storing import stored
from uie_cli.case.document.files import files_named
from uie_cli.case.errors import file_error, suggest
from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.limits import account_limits
from uie_cli.planning.goal import Request, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.user_design import as_standing, existing_plant, given_design, in_year_of, is_yaml
from uie_cli.results.dataset.files import read_result
from uie_cli.studies.dispatch.study import Dispatch, NotRun, formulation_for, have_same_columns
from uie_cli.studies.dispatch.timeline import Timeline

AXES = ("year", "season", "hour", "region", "carrier", "asset", "process", "imports", "exports", "link")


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
    """Run a design through the case's series in rolling windows, and audit it. Raises InputError or NoDesign.

    `design` is a result, or a YAML file; without it, the case's existing plant is run. Each window plans `horizon`
    hours (48) and runs the first `step` (24). `forecast` is a variant of the case, or another case file, on which
    the windows are planned before they are settled on the case itself.
    """
    at_least("horizon", horizon, 1e-9)
    at_least("step", step, 1e-9)
    run = Run(case, shared)
    run.protect(files_of(design))
    line = Timeline.of(run.loaded, horizon, step)
    _refuse_refinement(run.loaded)
    expected = None if forecast is None else _forecast(run, forecast)
    inputs = as_standing(prepared(run.loaded, run.progress))
    goal = goal_named(objective_named(minimize, maximize) or inputs.attrs["goal"], inputs)
    request = Request(inputs, goal, replace(run.options, is_held=True), run.progress)
    held, source = _held(design, request)
    if not (minimize or maximize or goal.name):
        run.warn_of_objective(held, goal, "Add --minimize {} to run it so.")
    run.progress.begin("building the model")
    true = formulation_for(inputs)
    seen = _model_of(expected, true) if expected else None
    request = request.with_goal(design=held)
    try:
        return stored(run, Dispatch(request, line, true, seen, source).run())
    except NotRun as failure:
        hint = ["Without --design, only the case's existing plant is run."] * (design is None)
        raise NoDesign(failure.status, failure.reasons + hint * (failure.status == "infeasible")) from None


def _held(design: File | xr.Dataset | None, request: Request) -> tuple[xr.Dataset, xr.Dataset | None]:
    """Return the design fitted to the case, and the result that it is from if there is one."""
    if design is None:
        return existing_plant(request.inputs), None
    if not isinstance(design, xr.Dataset) and is_yaml(Path(design)):
        return given_design(Path(design), request), None
    file = Path("the design") if isinstance(design, xr.Dataset) else Path(design)
    source = design if isinstance(design, xr.Dataset) else read_result(file)
    return given_design(in_year_of(source, request.inputs, file), request, file), source


def _refuse_refinement(loaded: LoadedCase) -> None:
    features = uses(loaded.inputs)
    if features.outages:
        message = "has an outage_rate, but a dispatch runs one series, and an outage has no date in it"
        raise file_error(loaded.file, message, "Remove it. To try an outage, set 'availability' to 0 in its hours.")
    if features.true_flows:
        message = "has a network with 'ac' or 'gas' physics, whose linear form is fitted to the flows of the whole year"
        raise file_error(loaded.file, message, "Remove 'physics' for the dispatch, or use 'dc'.")


def _forecast(run: Run, forecast: File) -> LoadedCase:
    """Read the variant or the case file that holds the forecast, with the same settings as the case."""
    loaded, variants = run.loaded, run.loaded.case.variants
    if str(forecast) in variants:
        found = load_case(loaded.file, replace(loaded.changes, variant=str(forecast)))
    elif Path(forecast).exists():
        found = load_case(Path(forecast), replace(loaded.changes, variant=None))
    else:
        fix = suggest(str(forecast), variants) if variants else "Put the forecast's series into one under 'variants'."
        raise file_error(Path("forecast"), f"'{forecast}' is neither a variant of the case nor a file", fix)
    run.protect(files_named(found.document))
    run.warn(found.warnings)
    _refuse_refinement(found)
    return found


def _model_of(forecast: LoadedCase, true: Formulation) -> Formulation:
    """Return the forecast's model. Raises InputError unless it has the same decisions as the case's."""
    own, other = as_standing(forecast.inputs), true.inputs
    differ = [dim for dim in AXES if set(own[dim].values) != set(other[dim].values)]
    differ += [name for name in ("step_hours", "existing", "existing_energy") if not _same(own[name], other[name])]
    differ += [name for name in own.attrs if name.endswith("_unit") and own.attrs[name] != other.attrs[name]]
    # The limits are the case's own, which may follow from its reference system.
    study = None if differ else formulation_for(own.assign(account_limits(other)))
    if study is None or not have_same_columns(study.matrix, true.matrix):
        what = ", ".join(differ or _switched(own, other)) or "which plants, demands, charges or rules it has"
        fix = "A forecast may change only values, such as prices and demand, and may not turn a charge on or off."
        raise file_error(forecast.file, f"as the forecast, differs from the case in: {what}", fix)
    return study


def _switched(first: xr.Dataset, second: xr.Dataset) -> list[str]:
    """Return the inputs that are 0 throughout in one of two cases, and not in the other."""
    numbers = [str(name) for name in first if name in second and first[name].dtype.kind == "f" and name != "lost_load"]
    return [name for name in numbers if bool(first[name].any()) != bool(second[name].any())]


def _same(first: xr.DataArray, second: xr.DataArray) -> bool:
    return bool((first == second).all())
