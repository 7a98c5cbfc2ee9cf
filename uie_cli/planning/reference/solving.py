"""Reading and solving a case's reference system. A process keeps the last one, since a sweep needs it many times."""

from dataclasses import replace

import xarray as xr

from uie_cli.case.load import LoadedCase, load_case
from uie_cli.planning.design import find_design
from uie_cli.planning.diagnosis.infeasible import explain
from uie_cli.planning.formulation.fingerprint import fingerprint
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.reference.comparison import missing_prices, serving_all, unserved_in_words
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.options import DEFAULT_TIME_LIMIT, Options
from uie_cli.solver.progress import Progress

REFERENCE_SHARE = 0.3
REFERENCE_SECONDS = 120.0
"""After that share of the time left, or at most these seconds, any valid design of the reference system will do."""
REFERENCE_GAP = 1e-3
"""The gap that a large reference system is solved towards, since its own gap blurs the saving."""
OUT_OF_TIME = "The time ran out while the reference system was being solved."
SERVE_ALL = (
    "List all that serves the demand today under 'existing', or compare with a variant that builds what it needs."
)
_references: dict[str, xr.Dataset] = {}
"""The result of the last reference system, under the fingerprint of its inputs."""
_is_too_small: dict[str, bool] = {}
"""Whether a reference system cannot serve all demand, under the fingerprint of its inputs."""


def reference_case(loaded: LoadedCase) -> LoadedCase:
    """Return the variant that the case is compared with. Raises InputError if their figures cannot be compared."""
    reference = load_case(loaded.file, replace(loaded.changes, reference=True))
    if not _is_comparable(reference, loaded):
        loaded.document.error(("reference",), "has other years, units or another discount rate", "Keep them alike.")
        loaded.document.raise_errors()
    return reference


def _is_comparable(reference: LoadedCase, loaded: LoadedCase) -> bool:
    """Return whether two cases have the same years, units and discount rate."""
    if reference.grid.years != loaded.grid.years:
        return False
    units = [name for name in loaded.inputs.attrs if name.endswith("_unit")]
    if any(reference.inputs.attrs[name] != loaded.inputs.attrs[name] for name in units):
        return False
    return all(reference.inputs[name].equals(loaded.inputs[name]) for name in ("year_span", "discount_rate"))


def reference_result(loaded: LoadedCase, reference: LoadedCase, inputs: xr.Dataset, progress: Progress) -> xr.Dataset:
    """Return the result for the `inputs` of the `reference` system, which the `loaded` case is compared with.

    Raises InputError if it has no valid design, and NoDesign if the time runs out first.
    """
    key = fingerprint(inputs)
    if key in _references:
        return _references[key]
    outcome = solve_reference(inputs, progress, settle_seconds=REFERENCE_SECONDS)
    if outcome.status == Status.NO_SOLUTION and not outcome.is_final:
        raise NoDesign(Status.NO_SOLUTION, [OUT_OF_TIME])
    if outcome.result is None or outcome.status == Status.INVALID:
        causes = explain(Request(inputs, Goal(), Options(), progress).aside(), outcome.status)
        message = " ".join([f"has no valid design ({outcome.status}).", *causes]).rstrip(".")
        loaded.document.error(("reference",), message, missing_prices(reference) or SERVE_ALL)
        loaded.document.raise_errors()
    assert outcome.result is not None
    if outcome.is_final:  # one that was cut short would spoil a later run with more time
        _references.clear()
        _references[key] = outcome.result
    return outcome.result


def shortage_in_words(inputs: xr.Dataset, result: xr.Dataset, progress: Progress) -> str:
    """Return the demand that a reference system is too small to serve, in words, or "" if it can serve all.

    What it sheds in an outage, or because `lost_load` is cheaper than supply, is a plain cost. So a system that sheds
    is solved once more with neither. Raises NoDesign if the time runs out first.
    """
    unserved = unserved_in_words(result)
    if not unserved:
        return ""
    strict_inputs = serving_all(inputs)
    key = fingerprint(strict_inputs)
    if key not in _is_too_small:
        outcome = solve_reference(strict_inputs, progress, settle_seconds=0)
        if outcome.result is None and not outcome.is_final:
            raise NoDesign(Status.NO_SOLUTION, [OUT_OF_TIME])
        _is_too_small[key] = outcome.status == Status.INFEASIBLE
    return unserved if _is_too_small[key] else ""


def solve_reference(inputs: xr.Dataset, progress: Progress, *, settle_seconds: float) -> Outcome:
    """Solve a reference system for the least cost. After `settle_seconds` at most, any valid design will do."""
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
