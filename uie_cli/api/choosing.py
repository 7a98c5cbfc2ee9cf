"""What a study does with a case that offers several supply temperatures: try all, take a design's, or refuse."""

import copy
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import xarray as xr

from uie_cli.api.running import File, Run
from uie_cli.case.load import LoadedCase
from uie_cli.planning.goal import Outcome
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.supply_choices import at_choice, best_of, each_choice, refuse_choice
from uie_cli.planning.user_design import is_yaml
from uie_cli.registry import has
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.files import read_result


def checked_choices(run: Run) -> dict[str, LoadedCase]:
    """Return the run's case at each of its choices. Raises InputError."""
    cases = each_choice(run.loaded)
    for loaded in list(cases.values())[1:]:
        run.take_note_of(loaded)
    return cases


def at_best_choice(run: Run, study: Callable[[Run], xr.Dataset]) -> xr.Dataset:
    """Carry out a `study` of one design at each choice, which share the time, and return the best. Raises NoDesign."""
    if not run.loaded.document.choices:
        return study(run)
    cases = checked_choices(run)
    outcomes: dict[str, Outcome] = {}
    reasons: list[str] = []
    for label, loaded in cases.items():
        left = len(cases) - len(outcomes)
        own = _with_share_of_time(run, 1 / left)
        own.loaded = loaded
        own.explains = left == 1 and all(outcome.result is None for outcome in outcomes.values())
        run.progress.log("%s", label)
        try:
            if run.progress.stop.is_set():
                raise NoDesign(Status.NO_SOLUTION)
            result = study(own)
            outcomes[label] = Outcome(Status(result["status"].item()), 0.0, result=result)
        except NoDesign as failure:
            outcomes[label] = Outcome(Status(failure.status), 0.0, failure.bound, is_finished=failure.is_final)
            reasons = [f"With {label}:", *failure.reasons] if failure.reasons else reasons
    best = best_of(outcomes)
    if best.result is None:
        ends = ", ".join(f"{label} ended as '{outcome.status}'" for label, outcome in outcomes.items())
        raise NoDesign(best.status, [f"Of the supply temperatures, {ends}.", *reasons], best.bound, best.is_final)
    return extended(best.result, seconds=run.progress.elapsed)


def _with_share_of_time(run: Run, share: float) -> Run:
    """Return a copy of the run whose solves end after this share of the time that is left."""
    limit = run.options.time_limit
    spent = min(run.progress.elapsed, limit)
    own = copy.copy(run)
    own.options = replace(run.options, time_limit=spent + share * (limit - spent))
    return own


def take_choice_of(run: Run, design: File | xr.Dataset | None) -> None:
    """Put the run's case at the choice that a design was made for. Raises InputError if the design does not tell."""
    choices = run.loaded.document.choices
    if not choices:
        return
    if design is not None and not isinstance(design, xr.Dataset):
        design = None if is_yaml(Path(design)) else read_result(Path(design))
    if design is None or not has(design, "chosen_supply") or design["chosen_supply"].ndim:
        refuse_choice(run.loaded, "no design says which is to be run", "give a result of 'uie solve' as --design")
    label = design["chosen_supply"].item()
    if label not in choices:
        refuse_choice(run.loaded, f"the design is for {label}")
    if label != choices[0]:
        run.loaded = at_choice(run.loaded, label)
        run.take_note_of(run.loaded)


def refuse_any_choice(run: Run, reason: str) -> None:
    """Raise InputError if the run's case offers a choice, for a `reason` that is given as a clause."""
    if run.loaded.document.choices:
        refuse_choice(run.loaded, reason)
