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
from uie_cli.planning.goal import Goal, Many, Outcome, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.supply_choices import NO_CHOICE, best_of, each_choice, refuse_choice
from uie_cli.planning.time_shares import seconds_left
from uie_cli.registry import has
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.stack import stack
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.runner import GENEROSITY, Runner
from uie_cli.studies.held_sweep import HeldRun, Warn, run_held

MOST_RUNS = 1000
BASE = "as written"
"""The label of the first run, which has no change."""
UNITS = ("power_unit", "currency_unit", "co2_unit", "water_unit")
MOST_NAMED = 5
"""The most runs that a warning names."""
Runs = dict[str, dict[str, LoadedCase]]
"""Each run by its label, at each of its choices of supply temperature."""
Ready = dict[str, dict[str, xr.Dataset]]
"""The same as inputs."""


def plan_runs(
    base: LoadedCase, progress: Progress, *, vary: list[str], scale: list[str], variants: list[str], combine: bool
) -> Runs:
    """Return each run by its label, the base first. All are checked before any is solved.

    `vary` and `scale` hold the texts of those options, such as PATH=A,B,C. With `combine` there is a run for each
    combination of changes, and otherwise one for each change. Raises InputError, or NoDesign if the time runs out.
    """
    axes = _axes(base, vary, scale, variants)
    combinations = itertools.product(*axes) if combine else ((change,) for axis in axes for change in axis)
    planned = list(itertools.islice(combinations, MOST_RUNS + 1))
    if len(planned) > MOST_RUNS:
        raise file_error(base.file, f"the sweep has more than {MOST_RUNS} runs", "Give fewer values.")
    runs = {BASE: each_choice(base)}
    errors: list[Finding] = []
    for changes in planned:
        if not seconds_left(progress) and not errors:
            raise NoDesign(Status.NO_SOLUTION, [f"It ended after reading {len(runs)} of its {len(planned) + 1} runs."])
        try:
            loaded = load_case(base.file, _joined(base.changes, *changes))
            choices = each_choice(loaded)
        except InputError as error:
            errors += error.findings
            continue
        label = str(_joined(*changes))
        if label == BASE or any(loaded.inputs.attrs[unit] != base.inputs.attrs[unit] for unit in UNITS):
            fix = "Give it another name, and the same units."
            raise file_error(base.file, f"'{label}' cannot stand beside the base", fix)
        runs[label] = choices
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


def _first(choices: dict[str, LoadedCase]) -> LoadedCase:
    return next(iter(choices.values()))


def prepare_runs(runs: Runs, progress: Progress, warn: Warn) -> Ready:
    """Return each run's inputs with its reference system. One whose reference has no design in time is left out."""
    ready = {}
    late = []
    for position, (label, choices) in enumerate(runs.items()):
        if _first(choices).case.reference is None:
            ready[label] = {choice: prepared(loaded, progress) for choice, loaded in choices.items()}
            continue
        progress.begin("the reference systems")
        # The references must leave time for each other, and for the runs.
        seconds = seconds_left(progress) * min(1, GENEROSITY / (len(runs) - position))
        if seconds:
            limited = replace(progress, time_limit=progress.elapsed + seconds)
            with suppress(NoDesign):
                ready[label] = {choice: prepared(loaded, limited) for choice, loaded in choices.items()}
        if label not in ready:
            late.append(f"'{label}'")
    if late:
        message = f"has no design in time for {listed(late, MOST_NAMED)}, which cannot be run without it"
        warn([Finding(Mark(_first(runs[BASE]).file), ("reference",), message, "Allow more time with --time-limit.")])
        progress.tried.append(f"the reference system had no design in time for {listed(late, MOST_NAMED)}")
    return ready


def sweep(runs: Runs, ready: Ready, runner: Runner, warn: Warn, *, objective: str | None, hold_design: bool) -> Many:
    """Solve each of the `runs` whose inputs are `ready`, and return all of them along `run`.

    Without an `objective`, each has its own. With `hold_design`, all keep the first one's design.
    """

    def goal_of(inputs: xr.Dataset) -> Goal:
        return goal_named(objective or inputs.attrs["goal"], inputs)

    def solve_all(labels: list[str]) -> dict[str, Outcome]:
        keys = [(label, choice) for label in labels for choice in ready[label]]
        runner.progress.total += len(keys) - len(labels)
        jobs = [(ready[label][choice], goal_of(ready[label][choice])) for label, choice in keys]
        outcomes = dict(zip(keys, runner.run_all(jobs), strict=True))
        return {label: best_of({choice: outcomes[label, choice] for choice in ready[label]}) for label in labels}

    runner.progress.begin("runs")
    runner.progress.total = len(runs)
    ended = {label: runner.skip() for label in runs if label not in ready}
    if hold_design:
        if BASE in ready:
            ended |= solve_all([BASE])
        first = ended[BASE].result
        if first is None:
            return Many(ended[BASE].status)
        held = []
        for label in list(ready)[1:]:
            inputs = ready[label][_held_choice(first, runs[label])]
            held.append(HeldRun(label, _first(runs[label]).file, first, inputs, goal_of(inputs)))
        ended |= zip((run.label for run in held), run_held(held, runner, warn), strict=True)
    else:
        ended |= solve_all(list(ready))
    outcomes = [ended[label] for label in runs]
    results = [outcome.result for outcome in outcomes]
    if all(result is None for result in results):
        return Many(outcomes[0].status)
    dataset = stack(results, "run", list(runs), status=[str(outcome.status) for outcome in outcomes])
    dataset.attrs.setdefault("name", _first(runs[BASE]).inputs.attrs["name"])
    return Many(runner.status, dataset)


def _held_choice(first: xr.Dataset, choices: dict[str, LoadedCase]) -> str:
    """Return the choice at which a run keeps the design `first`. Raises InputError if it offers only others."""
    if NO_CHOICE in choices:
        return NO_CHOICE
    if not has(first, "chosen_supply") or first["chosen_supply"].item() not in choices:
        refuse_choice(_first(choices), "the held design is for none of them", "leave out --hold-design")
    return str(first["chosen_supply"].item())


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
