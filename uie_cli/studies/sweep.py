"""A case under its variants, or with parameters varied by value or by factor."""

import itertools
from pathlib import Path

from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import InputError, file_error
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.text import to_number
from uie_cli.planning.goal import Many, goal_named
from uie_cli.planning.prepare import prepared
from uie_cli.results.stack import stack
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.held_sweep import HeldRun, Warn, run_held

MOST_RUNS = 1000
BASE = "as written"
UNITS = ("power_unit", "currency_unit", "co2_unit", "water_unit")


def plan_runs(
    base: LoadedCase, vary: list[str], scale: list[str], combine: bool, variants: list[str]
) -> dict[str, LoadedCase]:
    """Return each run by its label, the base first. All are checked before any is solved."""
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
    runs, findings = {BASE: base}, []
    for parts in steps:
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


def sweep(runs: dict[str, LoadedCase], objective: str | None, hold_design: bool, runner: Runner, warn: Warn) -> Many:
    """Solve each run. Without an `objective`, each has its own. With `hold_design`, all keep the first one's design."""
    each = [prepared(loaded, runner.progress) for loaded in runs.values()]
    (base, goal), *others = [(inputs, goal_named(objective or inputs.attrs["goal"], inputs)) for inputs in each]
    runner.progress.stage, runner.progress.total = "runs", len(runs)
    first = runner.start(base, goal)
    if hold_design:
        if (result := awaited(first).result) is None:
            return Many(awaited(first).status)
        held = [
            HeldRun(label, runs[label].file, result, *run) for label, run in zip(list(runs)[1:], others, strict=True)
        ]
        outcomes = run_held(held, runner, warn)
    else:
        outcomes = runner.run_all(others)
    outcomes.insert(0, awaited(first))
    if all(outcome.result is None for outcome in outcomes):
        return Many(outcomes[0].status)
    dataset = stack([o.result for o in outcomes], "run", list(runs), status=[o.status for o in outcomes])
    dataset.attrs.setdefault("name", base.attrs["name"])
    return Many("optimal" if runner.is_complete else "feasible", dataset)


def _joined(*parts: Changes) -> Changes:
    variant = next((part.variant for part in parts if part.variant), None)
    return Changes(variant, sum((part.settings for part in parts), ()), sum((part.scales for part in parts), ()))


def _parse(option: str, text: str) -> tuple[str, list[str]]:
    """PATH=A,B,C or PATH=FIRST:LAST:STEP."""
    path, _, listed = text.partition("=")
    values = [value.strip() for value in listed.split(",")]
    if ":" in listed:
        ends = [to_number(part) for part in listed.split(":")]
        values = []
        if len(ends) == 3 and ends[0] is not None and ends[1] is not None and ends[2]:
            count = min(int((ends[1] - ends[0]) / ends[2] + 1 + 1e-9), MOST_RUNS + 1)
            values = [f"{ends[0] + k * ends[2]:.12g}" for k in range(count)]
    if not values or not all(values):
        raise file_error(Path(option), f"'{text}' lists no values", "Write PATH=A,B,C or PATH=FIRST:LAST:STEP.")
    return path.strip(), values
