"""Refusing a case that is too large before any memory is spent on it, with the key that makes it so."""

import math
from dataclasses import dataclass, replace

from uie_cli.case.checks.rules.load_levels import check_load_levels
from uie_cli.case.checks.variables import blackout_starts, count_variables, outage_states, places_of, steps_of
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case

MOST_VARIABLES = 30_000_000
MOST_VALUES = 100_000_000
"""The most values in the inputs and the result. Those have each asset in each region, even where it may not stand."""
FEW_LEVELS = 8
FEW_YEARS = 5
FEW_SEASONS = 4
FEW_STEPS = FEW_SEASONS * 24
"""These four are the sizes of a modest case. A case that is too large is compared with them to find the cause."""


@dataclass(frozen=True)
class Cause:
    """A key, the factor by which a change to it could shrink the model, and that change."""

    key: Key
    factor: float
    fix: str


def variables_per_step(case: Case) -> int:
    """Estimate how many variables the model has for each step of a season without outages."""
    years = len(case.time.years or [1])
    states = 1 + sum(outage_states(case).values())
    return math.ceil(count_variables(case, 1).total / (years * states * steps_of(case)))


def check_model_size(case: Case, seasons: int, document: Document, key: Key, fix: str) -> None:
    """Raise InputError if the model of a case with so many `seasons` would be too large.

    Under uncertainty there are more seasons than the case's own. The error then stands at `key`, with the advice
    `fix`. So it does when no key of the case stands out as the cause.
    """
    variables = count_variables(case, seasons).total
    values = _count_values(case, seasons)
    if variables > MOST_VARIABLES:
        message = f"gives a model of about {variables:,} variables, and at most {MOST_VARIABLES:,} are built"
    elif values > MOST_VALUES:
        message = f"gives inputs and results of about {values:,} values, and at most {MOST_VALUES:,} are held"
    else:
        return
    if seasons <= len(case.time.seasons):
        cause = _main_cause(case, document) or Cause(key, 1, fix)
    elif "samples" in case.sampling.model_fields_set or "scenarios" in case.sampling.model_fields_set:
        cause = Cause(key, 1, f"Keep fewer than {case.sampling.scenarios} scenarios, with --scenarios.")
    else:
        cause = Cause(key, 1, fix)
    document.error(cause.key, message, cause.fix)
    document.raise_errors()


def _count_values(case: Case, seasons: int) -> int:
    """Estimate the values in the inputs and the result of a case with so many seasons."""
    years = len(case.time.years or [1])
    states = 1 + sum(outage_states(case).values())
    names = [*case.technologies, *case.storage, *case.imports, *case.exports, *case.carriers]
    entries = len(case.regions) * len(names)
    entries += sum(places_of(case, network) for network in case.networks.values())
    # Each model year also has a value for each year of building.
    return entries * years * (seasons * states * steps_of(case) + years)


def _main_cause(case: Case, document: Document) -> Cause | None:
    """Return the key that makes most of the model or, failing that, the axis that could shrink the most."""
    parts = [*_blackout_causes(case), *_outage_causes(case), *_link_causes(case)]
    axes = [_years_cause(case), _steps_cause(case, document), _seasons_cause(case), _regions_cause(case)]
    causes = [cause for cause in parts if cause.factor >= 2] or [cause for cause in axes if cause.factor > 1]
    return max(causes, key=lambda cause: cause.factor, default=None)


def _blackout_causes(case: Case) -> list[Cause]:
    """Return the blackout as a cause, if there is one: its starts if the case lists several, and else its hours."""
    if case.blackout is None:
        return []
    variables = count_variables(case, 1)
    starts = blackout_starts(case)
    factor = variables.total / (variables.total - variables.blackout)
    reason = f"Each of its {starts:,} starts has the flows of {case.blackout.hours:g} hours over again."
    if set(case.blackout.starts) == {"worst"} or starts == 1:
        return [Cause(("blackout", "hours"), factor, f"{reason} Shorten it, or use longer steps.")]
    fix = f"{reason} Keep a few of them: 'uie solve' tries the design from every hour anyway."
    return [Cause(("blackout", "starts"), factor, fix)]


def _outage_causes(case: Case) -> list[Cause]:
    """Return the outage rate that adds the most states as a cause, if there is any."""
    if not (states := outage_states(case)):
        return []
    key = max(states, key=lambda key: states[key])
    fix = f"It adds {states[key]:,} copies of every season. Remove it, or narrow the 'regions' of what may fail."
    return [Cause((*key, "outage_rate"), 1 + sum(states.values()), fix)]


def _link_causes(case: Case) -> list[Cause]:
    """Return a cause for each network with `links: all`, whose list of links is still empty."""
    causes = []
    for name, network in case.networks.items():
        if network.links:
            continue
        listed_networks = {other: entry for other, entry in case.networks.items() if entry.links}
        variables_without = count_variables(case.model_copy(update={"networks": listed_networks}), 1).total
        fix = f"It has a link between any two regions, {places_of(case, network):,} in all. List those that matter."
        causes.append(Cause(("networks", name, "links"), count_variables(case, 1).total / variables_without, fix))
    return causes


def _years_cause(case: Case) -> Cause:
    years = len(case.time.years or [1])
    fix = f"It has {years:,} model years. Let each stand for several, as in '{{from: 2025, to: 2045, step: 5}}'."
    return Cause(("time", "years"), years / FEW_YEARS, fix)


def _steps_cause(case: Case, document: Document) -> Cause:
    """Return the steps as a cause, with a way to have fewer that the case's other keys allow."""
    time = case.time
    if time.load_levels:
        return Cause(("time", "load_levels"), time.load_levels / FEW_LEVELS, f"Lower it, such as to {FEW_LEVELS}.")
    if _may_take_levels(case, document):
        return Cause(("time", "steps"), time.steps / FEW_LEVELS, f"Add 'time.load_levels: {FEW_LEVELS}'.")
    if _needs_a_year(case):
        return Cause(("time", "step_hours"), 1 / time.step_hours, "Use steps of an hour.")
    fix = "Use longer steps, or a few seasons of a day each."
    if time.typical_days:
        fix += " Typical days do not help here, since their design is run through all steps."
    return Cause(("time", "steps"), time.steps / FEW_STEPS, fix)


def _needs_a_year(case: Case) -> bool:
    return case.blackout is not None or any(entry.tariff for entry in case.imports.values())


def _may_take_levels(case: Case, document: Document) -> bool:
    """Return whether the case would be accepted with load levels."""
    if case.time.typical_days or _needs_a_year(case):
        return False
    trial = replace(document, errors=[], warnings=[])
    time = case.time.model_copy(update={"load_levels": FEW_LEVELS})
    check_load_levels(case.model_copy(update={"time": time}), trial)
    return not trial.errors


def _seasons_cause(case: Case) -> Cause:
    seasons = len(case.time.seasons)
    return Cause(("time", "seasons"), seasons / FEW_SEASONS, f"It has {seasons:,} of them. Join those that are alike.")


def _regions_cause(case: Case) -> Cause:
    """Return the regions as a cause. They are taken to shrink to the square root of their number."""
    regions = len(case.regions)
    fix = f"It has {regions:,} regions. Join neighbours, or give each asset the 'regions' where it may stand."
    return Cause(("map",) if case.map else ("regions",), math.sqrt(regions), fix)
