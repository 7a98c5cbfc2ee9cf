"""A design judged on samples."""

from collections.abc import Mapping
from pathlib import Path
from typing import Unpack

import xarray as xr

from uie_cli.api.designs import result_of
from uie_cli.api.running import File, Run, Shared, at_least, files_of, one_of
from uie_cli.api.storing import stored
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.case.uncertain.scenarios import check_uncertain
from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Request
from uie_cli.planning.prepare import prepared
from uie_cli.planning.time_shares import keeping_back
from uie_cli.planning.user_design import given_design
from uie_cli.solver.backends.threads import available_cores
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.studies.execution.workers import Workers
from uie_cli.studies.uncertainty import evaluate as evaluation
from uie_cli.studies.uncertainty import robust as search
from uie_cli.studies.uncertainty.evaluate import HIGHER_IS_BETTER, Target, Trial

TARGETS = (*ACCOUNTS, "unserved", "npv", "saving")
DESIGN_SHARE, SEARCH_SHARE = 0.5, 0.6
"""Of the time that is left, what the first design and then the search may take. The fresh samples get the rest."""


def evaluate(
    case: File,
    design: File | xr.Dataset | None = None,
    *,
    target: str | None = None,
    target_value: float | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Run a design in each `sample`, and find how often it misses a target and which factors decide that.

    `design` is a result, or a YAML file; without it, the case is solved first. Without `target_value`, the target
    is what the design reaches with the values as written.
    """
    run = Run(case, shared, samples=samples, seed=seed)
    with run.workers(jobs, scheduler, available_cores) as workers:
        trial, held = _begin(run, design, target, target_value, workers)
        return _finish(run, evaluation.evaluate(trial, held, run.loaded.case.sampling.samples))


def robust(
    case: File,
    design: File | xr.Dataset | None = None,
    *,
    target: str | None = None,
    target_value: float | None = None,
    steps: Mapping[str, float | None] | None = None,
    search_samples: int = 200,
    rounds: int = 30,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Find the design near `design` that meets the target most often, and evaluate it on fresh samples.

    `steps` names the assets to vary, each with its step or None.
    """
    at_least("search_samples", search_samples, 1)
    at_least("rounds", rounds, 1)
    for step in (steps or {}).values():
        at_least("steps", step, 1e-12)
    run = Run(case, shared, samples=samples, seed=seed)
    with run.workers(jobs, scheduler, available_cores) as workers:
        trial, start = _begin(run, design, target, target_value, workers)
        counts = (search_samples, run.loaded.case.sampling.samples)
        seconds = trial.deadline(SEARCH_SHARE) if run.time_limit else run.options.time_limit
        return _finish(run, search.robust(trial, start, dict(steps or {}), counts, rounds, seconds))


def _finish(run: Run, result: xr.Dataset) -> xr.Dataset:
    done, asked = result.sizes["sample"], run.loaded.case.sampling.samples
    if done < asked:
        run.warn_of_time((), f"the time ran out, so the figures are those of the first {done:,} of {asked:,} samples")
    return stored(run, result)


def _begin(
    run: Run, design: File | xr.Dataset | None, name: str | None, value: float | None, workers: Workers
) -> tuple[Trial, xr.Dataset]:
    run.protect(files_of(design))
    check_uncertain(run.loaded)
    inputs, options = prepared(run.loaded, run.progress), run.options
    one_of("target", name := name or inputs.attrs["goal"], TARGETS)
    trial = Trial(
        run.loaded,
        inputs,
        Target(name, value),
        DEFAULT_GAP if options.gap is None else options.gap,
        workers,
        run.progress,
    )
    request = Request(inputs, trial.goal, options, run.progress)
    if design is None:
        first = keeping_back(request, 1 - DESIGN_SHARE)
        design = result_of(first, find_design(first))
    held = given_design(design if isinstance(design, xr.Dataset) else Path(design), request)
    if name not in HIGHER_IS_BETTER:
        run.warn_of_objective(held, trial.goal, "To run it as it was made, add --set objective={}.")
    return trial, held
