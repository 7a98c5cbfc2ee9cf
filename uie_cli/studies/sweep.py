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
from uie_cli.results.dataset.stack import stack
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.runner import GENEROSITY, Runner
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.held_sweep import HeldRun, Warn, run_held

MOST_RUNS = 1000
BASE = "as written"
UNITS = ("power_unit", "currency_unit", "co2_unit", "water_unit")


def plan_runs(
    base: LoadedCase, vary: list[str], scale: list[str], combine: bool, variants: list[str], progress: Progress
) -> dict[str, LoadedCase]:
    """Return each run by its label, the base first. All are checked before any is solved.

    Raises InputError, or NoDesign if the time runs out first.
    """
    axes = [
        [Changes(settings=(f"{path}={v}",)) for v in values]
        for path, values in (_parse("--vary", text) for text in vary)
    ]
    for path, values in (_parse("--scale", text) for text in scale):
        factors = [to_number(value) for value in values]
        if None in factors:
            raise file_error(Path("--scale"), f"'{path}' needs factors", "Write numbers: 1.1 is 10 % more.")
        axes.append([Changes(scales=((path, factor),)) for factor in factors if factor is not None])
    if variants or not axes:
        if not base.case.variants or base.changes.variant:
            raise file_error(
                base.file,
                "there is nothing to sweep",
                "Add 'variants' and give no --variant; or give --vary or --scale.",
            )
        axes.insert(0, [Changes(name) for name in variants or base.case.variants])
    combinations = itertools.product(*axes) if combine else ((change,) for axis in axes for change in axis)
    steps = list(itertools.islice(combinations, MOST_RUNS + 1))
    if len(steps) > MOST_RUNS:
        raise file_error(base.file, f"the sweep has more than {MOST_RUNS} runs", "Give fewer values.")
    runs = {BASE: base}
    findings: list[Finding] = []
    for parts in steps:
        if not seconds_left(progress) and not findings:
            raise NoDesign("no_solution", [f"It ended after reading {len(runs)} of its {len(steps) + 1} runs."])
        try:
            loaded = load_case(base.file, _joined(base.changes, *parts))
        except InputError as error:
            findings += error.findings
            continue
        label = str(_joined(*parts))
        if label == BASE or any(loaded.inputs.attrs[unit] != base.inputs.attrs[unit] for unit in UNITS):
            raise file_error(
                base.file, f"'{label}' cannot stand beside the base", "Give it another name, and the same units."
            )
        runs[label] = loaded
    if findings:
        raise InputError(*findings)
    return runs


def prepare_runs(runs: dict[str, LoadedCase], progress: Progress, warn: Warn) -> dict[str, xr.Dataset]:
    """Return each run's inputs with its reference system. One whose reference has no design in time is left out."""
    ready, late = {}, []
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
        message = f"has no design in time for {listed(late, 5)}, which cannot be run without it"
        warn([Finding(Mark(runs[BASE].file), ("reference",), message, "Allow more time with --time-limit.")])
        progress.tried.append(f"the reference system had no design in time for {listed(late, 5)}")
    return ready


def sweep(
    runs: dict[str, LoadedCase],
    ready: dict[str, xr.Dataset],
    objective: str | None,
    hold_design: bool,
    runner: Runner,
    warn: Warn,
) -> Many:
    """Solve each run that is `ready`.

    Without an `objective`, each has its own. With `hold_design`, all keep the first one's design.
    """
    jobs = {label: (inputs, goal_named(objective or inputs.attrs["goal"], inputs)) for label, inputs in ready.items()}
    runner.progress.stage, runner.progress.total = "runs", len(runs)
    ended = {label: runner.skip() for label in runs if label not in ready}
    if hold_design:
        if BASE in jobs:
            ended[BASE] = awaited(runner.start(*jobs.pop(BASE)))
        if (result := ended[BASE].result) is None:
            return Many(ended[BASE].status)
        held = [HeldRun(label, runs[label].file, result, *job) for label, job in jobs.items()]
        ended |= zip(jobs, run_held(held, runner, warn), strict=True)
    else:
        ended |= zip(jobs, runner.run_all(list(jobs.values())), strict=True)
    outcomes = [ended[label] for label in runs]
    if all(outcome.result is None for outcome in outcomes):
        return Many(outcomes[0].status)
    dataset = stack([o.result for o in outcomes], "run", list(runs), status=[o.status for o in outcomes])
    dataset.attrs.setdefault("name", runs[BASE].inputs.attrs["name"])
    return Many("optimal" if runner.is_complete else "feasible", dataset)


def _joined(*parts: Changes) -> Changes:
    variant = next((part.variant for part in parts if part.variant), None)
    return Changes(variant, sum((part.settings for part in parts), ()), sum((part.scales for part in parts), ()))


def _parse(option: str, text: str) -> tuple[str, list[str]]:
    """PATH=A,B,C or PATH=FIRST:LAST:STEP."""
    path, _, written = text.partition("=")
    values = [value.strip() for value in written.split(",")]
    if ":" in written:
        ends = [to_number(part) for part in written.split(":")]
        values = []
        if len(ends) == 3 and ends[0] is not None and ends[1] is not None and ends[2]:
            count = min(int((ends[1] - ends[0]) / ends[2] + 1 + 1e-9), MOST_RUNS + 1)
            values = [f"{ends[0] + k * ends[2]:.12g}" for k in range(count)]
    if not values or not all(values):
        raise file_error(Path(option), f"'{text}' lists no values", "Write PATH=A,B,C or PATH=FIRST:LAST:STEP.")
    return path.strip(), values
