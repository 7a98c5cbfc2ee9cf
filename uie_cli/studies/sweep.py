"""A case under its variants, or with parameters varied by value or by factor."""

import itertools
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import xarray as xr

from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import Finding, InputError, Mark, file_error, listed
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.text import to_number
from uie_cli.planning.goal import Many, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.time_shares import seconds_left
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.stack import stack
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.runner import GENEROSITY, Runner
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.held_sweep import HeldRun, Warn, run_held

MOST_RUNS = 1000
BASE = "as written"
"""The label of the first run, which has no change."""
UNITS = ("power_unit", "currency_unit", "co2_unit", "water_unit")
MOST_NAMED = 5
"""The most runs that a warning names."""


def plan_runs(
    base: LoadedCase, progress: Progress, *, vary: list[str], scale: list[str], variants: list[str], combine: bool
) -> dict[str, LoadedCase]:
    """Return each run by its label, the base first. All are checked before any is solved.

    `vary` and `scale` hold the texts of those options, such as PATH=A,B,C. With `combine` there is a run for each
    combination of changes, and otherwise one for each change. Raises InputError, or NoDesign if the time runs out.
    """
    axes = _axes(base, vary, scale, variants)
    combinations = itertools.product(*axes) if combine else ((change,) for axis in axes for change in axis)
    planned = list(itertools.islice(combinations, MOST_RUNS + 1))
    if len(planned) > MOST_RUNS:
        raise file_error(base.file, f"the sweep has more than {MOST_RUNS} runs", "Give fewer values.")
    runs = {BASE: base}
    errors: list[Finding] = []
    for changes in planned:
        if not seconds_left(progress) and not errors:
            raise NoDesign(Status.NO_SOLUTION, [f"It ended after reading {len(runs)} of its {len(planned) + 1} runs."])
        try:
            loaded = load_case(base.file, _joined(base.changes, *changes))
        except InputError as error:
            errors += error.findings
            continue
        label = str(_joined(*changes))
        if label == BASE or any(loaded.inputs.attrs[unit] != base.inputs.attrs[unit] for unit in UNITS):
            fix = "Give it another name, and the same units."
            raise file_error(base.file, f"'{label}' cannot stand beside the base", fix)
        runs[label] = loaded
    if errors:
        raise InputError(*errors)
    return runs


def _axes(base: LoadedCase, vary: list[str], scale: list[str], variants: list[str]) -> list[list[Changes]]:
    """Return a list of changes for the variants, and for each key that is varied or scaled. Raises InputError.

    If nothing is asked for, the sweep is over all variants of the case.
    """
    axes = []
    for text in vary:
        path, values = _path_and_values("--vary", text)
        axes.append([Changes(settings=(f"{path}={value}",)) for value in values])
    for text in scale:
        path, values = _path_and_values("--scale", text)
        factors = [to_number(value) for value in values]
        if None in factors:
            raise file_error(Path("--scale"), f"'{path}' needs factors", "Write numbers: 1.1 is 10 % more.")
        axes.append([Changes(scales=((path, factor),)) for factor in factors if factor is not None])
    if variants or not axes:
        if not base.case.variants or base.changes.variant:
            fix = "Add 'variants' and give no --variant; or give --vary or --scale."
            raise file_error(base.file, "there is nothing to sweep", fix)
        axes.insert(0, [Changes(name) for name in variants or base.case.variants])
    return axes


def prepare_runs(runs: dict[str, LoadedCase], progress: Progress, warn: Warn) -> dict[str, xr.Dataset]:
    """Return each run's inputs with its reference system. One whose reference has no design in time is left out."""
    ready = {}
    late = []
    for position, (label, loaded) in enumerate(runs.items()):
        if loaded.case.reference is None:
            ready[label] = prepared(loaded, progress)
            continue
        progress.begin("the reference systems")
        # The references must leave time for each other, and for the runs.
        seconds = seconds_left(progress) * min(1, GENEROSITY / (len(runs) - position))
        if seconds:
            with suppress(NoDesign):
                ready[label] = prepared(loaded, replace(progress, time_limit=progress.elapsed + seconds))
        if label not in ready:
            late.append(f"'{label}'")
    if late:
        message = f"has no design in time for {listed(late, MOST_NAMED)}, which cannot be run without it"
        warn([Finding(Mark(runs[BASE].file), ("reference",), message, "Allow more time with --time-limit.")])
        progress.tried.append(f"the reference system had no design in time for {listed(late, MOST_NAMED)}")
    return ready


def sweep(
    runs: dict[str, LoadedCase],
    ready: dict[str, xr.Dataset],
    runner: Runner,
    warn: Warn,
    *,
    objective: str | None,
    hold_design: bool,
) -> Many:
    """Solve each of the `runs` whose inputs are `ready`, and return all of them along `run`.

    Without an `objective`, each has its own. With `hold_design`, all keep the first one's design.
    """
    jobs = {label: (inputs, goal_named(objective or inputs.attrs["goal"], inputs)) for label, inputs in ready.items()}
    runner.progress.begin("runs")
    runner.progress.total = len(runs)
    ended = {label: runner.skip() for label in runs if label not in ready}
    if hold_design:
        if BASE in jobs:
            ended[BASE] = awaited(runner.start(*jobs.pop(BASE)))
        first = ended[BASE].result
        if first is None:
            return Many(ended[BASE].status)
        held = [HeldRun(label, runs[label].file, first, inputs, goal) for label, (inputs, goal) in jobs.items()]
        ended |= zip(jobs, run_held(held, runner, warn), strict=True)
    else:
        ended |= zip(jobs, runner.run_all(list(jobs.values())), strict=True)
    outcomes = [ended[label] for label in runs]
    results = [outcome.result for outcome in outcomes]
    if all(result is None for result in results):
        return Many(outcomes[0].status)
    dataset = stack(results, "run", list(runs), status=[str(outcome.status) for outcome in outcomes])
    dataset.attrs.setdefault("name", runs[BASE].inputs.attrs["name"])
    return Many(runner.status, dataset)


def _joined(*parts: Changes) -> Changes:
    """Return the first variant among these changes, with all their settings and factors."""
    variant = next((part.variant for part in parts if part.variant), None)
    settings = tuple(setting for part in parts for setting in part.settings)
    scales = tuple(scale for part in parts for scale in part.scales)
    return Changes(variant, settings, scales)


def _path_and_values(option: str, text: str) -> tuple[str, list[str]]:
    """Read PATH=A,B,C or PATH=FIRST:LAST:STEP. Raises InputError for the `option` if it lists no values."""
    path, _, written = text.partition("=")
    values = _range_values(written) if ":" in written else [value.strip() for value in written.split(",")]
    if not values or not all(values):
        raise file_error(Path(option), f"'{text}' lists no values", "Write PATH=A,B,C or PATH=FIRST:LAST:STEP.")
    return path.strip(), values


def _range_values(written: str) -> list[str]:
    """Return the values of FIRST:LAST:STEP, or none if the text is no such range."""
    numbers = [to_number(part) for part in written.split(":")]
    if len(numbers) != 3:
        return []
    first, last, step = numbers
    if first is None or last is None or not step:
        return []
    count = int((last - first) / step + 1 + 1e-9)  # rounding must not lose the last value
    return [f"{first + position * step:.12g}" for position in range(min(count, MOST_RUNS + 1))]
