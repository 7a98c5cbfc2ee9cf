"""The runs of a sweep that keep the design of its first run, and what a planner must know of how it fits them."""

from collections.abc import Callable, Iterable
from pathlib import Path

import xarray as xr

from uie_cli.case.errors import Finding, InputError, Mark
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.elastic import DEMAND_FIRST, shortfall_in
from uie_cli.planning.formulation.held import broken_rules, design_of, fitted, lacking
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.readout.result import LIMIT_CHECKS
from uie_cli.planning.same_pipes import with_same_pipes
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.units import unit_text
from uie_cli.results.audit import audit
from uie_cli.results.dataset.claims import Status
from uie_cli.results.formatting import number
from uie_cli.results.metrics.totals import annual_energy
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited

Warn = Callable[[Iterable[Finding]], None]
FREE_IT = "Leave out --hold-design to have a design made for this run."
SHORTFALL_SECONDS = 60.0
"""The most time for finding out by how much a held design falls short."""


class HeldRun:
    """One run of a sweep, with the design of the result `first` fitted to its inputs.

    Raises InputError if the run lacks a model year in which that design builds or closes plant.
    """

    def __init__(self, label: str, file: Path, first: xr.Dataset, inputs: xr.Dataset, goal: Goal) -> None:
        self.label = label
        self.file = file
        self.inputs = inputs
        with LABELLED_WORK:
            missing = lacking(design_of(first), inputs)
            design = fitted(with_same_pipes(first, inputs), inputs)
            self.broken_rules = broken_rules(design, inputs)
        if "year" in missing:
            message = f"has no model year {missing['year']}, in which the held design builds or closes plant"
            raise InputError(self.finding(message, "Give it those model years too, or leave out --hold-design."))
        self.goal = Goal(goal.minimize, name=goal.name, design=design_of(design))
        messages = [f"lacks the {kind} {labels}, so the design is held without it" for kind, labels in missing.items()]
        messages += [f"is infeasible, since the held design breaks a rule of it, {rule}" for rule in self.broken_rules]
        self.warnings = [self.finding(message) for message in messages]

    def finding(self, message: str, fix: str = FREE_IT) -> Finding:
        """Return a finding on this run. The `message` follows the run's name."""
        return Finding(Mark(self.file), (), f"the run '{self.label}' {message}", fix)

    def shortfalls(self, runner: Runner) -> list[Finding]:
        """Say by how much the design misses demand and limits, in a run that has turned out infeasible."""
        if runner.is_out_of_time:
            return []
        request = Request(self.inputs, self.goal, runner.options, runner.progress).aside()
        time_limit = min(runner.time_limit, runner.progress.elapsed + SHORTFALL_SECONDS)
        request = request.with_goal(minimize={}, gives=DEMAND_FIRST).with_options(time_limit=time_limit)
        result = find_design(request).result
        if result is None:
            return []
        with LABELLED_WORK:
            unserved = (annual_energy(result, shortfall_in(result)) * result["year_span"]).sum(["region", "year"])
            misses = [
                f"leaves {number(energy)} {unit_text(result.attrs, 'energy')} of {carrier} unserved"
                for carrier, energy in unserved.to_series().items()
                if energy
            ]
            misses += [f"misses {failure.message}" for failure in audit(result, LIMIT_CHECKS)]
        if not misses:
            return []
        return [self.finding(f"is infeasible: at best, the held design {' and '.join(misses)}")]


def run_held(runs: list[HeldRun], runner: Runner, warn: Warn) -> list[Outcome]:
    """Return the outcome of each run, and warn of each in which the design does not stand or serve as it is."""
    warn(finding for run in runs for finding in run.warnings)
    futures = [None if run.broken_rules else runner.start(run.inputs, run.goal) for run in runs]
    outcomes = [Outcome(Status.INFEASIBLE, 0.0) if future is None else awaited(future) for future in futures]
    for run, outcome in zip(runs, outcomes, strict=True):
        if outcome.status == Status.INFEASIBLE and not run.broken_rules:
            warn(run.shortfalls(runner))
    return outcomes
