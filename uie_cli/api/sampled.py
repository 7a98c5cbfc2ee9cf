"""The functions that judge a design on samples."""

from collections.abc import Mapping
from pathlib import Path
from typing import Unpack

import xarray as xr

from uie_cli.api.choosing import take_choice_of
from uie_cli.api.designs import result_of
from uie_cli.api.running import File, Run, Shared, at_least, files_of, one_of
from uie_cli.api.storing import stored
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.case.uncertain.scenarios import check_uncertain
from uie_cli.planning.design import find_design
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
DESIGN_SHARE = 0.5
"""The first design may take this share of the time that is left."""
SEARCH_SHARE = 0.6
"""The search may take this share of what is left then. The fresh samples get the rest."""
LEAST_STEP = 1e-12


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
    """Run a design in many samples, and find how often it misses a target and which factors decide that.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        design: A result, its file, or a YAML file with the design. Without it, the case is solved first.
        target: The figure that is judged: an account, "unserved", "npv" or "saving". By default it is the case's
            objective.
        target_value: The most that the figure may be, or for "npv" and "saving" the least. By default it is what the
            design reaches with the values as written.
        samples: How many samples are drawn. By default it is the case's `sampling.samples`.
        seed: The seed of the samples. The same seed gives the same samples.
        jobs: The number of local processes to run in, at most one per core. By default all runs in this process.
        scheduler: The address of a Dask scheduler whose workers are used, in place of `jobs`.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        The design with its figures in each `sample`, its probability of failure, and what each `factor` adds to it.

    Raises:
        InputError: The case or an argument is wrong, the design does not fit the case, or the result cannot be stored
            in `out`.
        NoDesign: No design was given, and none was found.
    """
    run = Run(case, shared, samples=samples, seed=seed)
    with run.workers(jobs, scheduler, available_cores) as workers:
        trial, held = _trial_and_design(run, design, target, target_value, workers)
        result = evaluation.evaluate(trial, held, run.loaded.case.sampling.samples)
        return _stored_with_warning(run, result)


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
    """Find the design near a given one that meets a target most often, and evaluate it on fresh samples.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        design: A result, its file, or a YAML file with the design. Without it, the case is solved first.
        target: The figure that is judged: an account, "unserved", "npv" or "saving". By default it is the case's
            objective.
        target_value: The most that the figure may be, or for "npv" and "saving" the least. By default it is what the
            design reaches with the values as written.
        steps: The assets to vary, each with the step of its capacity, or with None for about a tenth of it. By default
            all that can be built are varied.
        search_samples: On how many samples each design of the search is tried.
        rounds: The most steps that the search takes.
        samples: On how many fresh samples the best design is evaluated. By default it is the case's `sampling.samples`.
        seed: The seed of the samples. The same seed gives the same samples.
        jobs: The number of local processes to run in, at most one per core. By default all runs in this process.
        scheduler: The address of a Dask scheduler whose workers are used, in place of `jobs`.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        What `evaluate` returns for the best design, with how the first design fares in the same samples.

    Raises:
        InputError: The case or an argument is wrong, the design does not fit the case, or the result cannot be stored
            in `out`.
        NoDesign: No design was given, and none was found.
    """
    at_least("search_samples", search_samples, 1)
    at_least("rounds", rounds, 1)
    steps = dict(steps or {})
    for step in steps.values():
        at_least("steps", step, LEAST_STEP)
    run = Run(case, shared, samples=samples, seed=seed)
    with run.workers(jobs, scheduler, available_cores) as workers:
        trial, start = _trial_and_design(run, design, target, target_value, workers)
        result = search.robust(
            trial,
            start,
            steps,
            search_samples=search_samples,
            fresh_samples=run.loaded.case.sampling.samples,
            rounds=rounds,
            deadline=trial.deadline(SEARCH_SHARE) if run.time_limit else run.options.time_limit,
        )
        return _stored_with_warning(run, result)


def _stored_with_warning(run: Run, result: xr.Dataset) -> xr.Dataset:
    """Store an evaluation and return it, with a warning if it has fewer samples than were asked for."""
    done = result.sizes["sample"]
    asked = run.loaded.case.sampling.samples
    if done < asked:
        run.warn_of_time((), f"the time ran out, so the figures are those of the first {done:,} of {asked:,} samples")
    return stored(run, result)


def _trial_and_design(
    run: Run, design: File | xr.Dataset | None, target: str | None, target_value: float | None, workers: Workers
) -> tuple[Trial, xr.Dataset]:
    """Return the means to judge a design by the target, and the design fitted to the case. Solve for one if need be."""
    run.protect(files_of(design))
    take_choice_of(run, design)
    check_uncertain(run.loaded)
    inputs = prepared(run.loaded, run.progress)
    figure = target or inputs.attrs["goal"]
    one_of("target", figure, TARGETS)
    gap = DEFAULT_GAP if run.options.gap is None else run.options.gap
    trial = Trial(run.loaded, inputs, Target(figure, target_value), gap, workers, run.progress)
    request = run.request(inputs, trial.goal)
    if design is None:
        first = keeping_back(request, 1 - DESIGN_SHARE)
        design = result_of(first, find_design(first))
    held = given_design(design if isinstance(design, xr.Dataset) else Path(design), request)
    if figure not in HIGHER_IS_BETTER:
        run.warn_of_objective(held, trial.goal, "To run it as it was made, add --set objective={}.")
    return trial, held
