"""What the scenarios of a stochastic design show."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import amount, figure
from uie_cli.registry import get_or, has, has_attribute
from uie_cli.results.formatting import number
from uie_cli.results.metrics.statistics import spread
from uie_cli.results.metrics.within_gaps import EXACT

VALUES = {
    "value_of_stochastic_solution": "the stochastic solution",
    "value_of_perfect_information": "perfect information",
}


def scenario_findings(result: xr.Dataset) -> list[Finding]:
    """Return all that is said of a design's scenarios, or nothing if it has none."""
    if not has_attribute(result, "scenarios"):
        return []
    return [*_sampling(result), *_cost_spread(result), *_deterministic_design(result), *_values_of_information(result)]


def _sampling(result: xr.Dataset) -> Iterator[Finding]:
    """Say how the scenarios were made, and how well they stand for the samples."""
    text = f"Figures are expectations over {result.attrs['scenarios']}, in {result.sizes['season']} blocks."
    yield Finding(Topic.SAMPLING, Level.INFO, text)
    if (result["peak_price"] > 0).any():
        text = "The peak charge is no expectation: 'peak_price' is paid on the highest flow of any scenario."
        yield Finding(Topic.SAMPLING, Level.INFO, text)
    distance = result["reduction_distance"].item()
    if distance > 0:
        text = f"A sample is on average {distance:.3g} standard deviations from its scenario."
        yield Finding(Topic.SAMPLING, Level.INFO, text)


def _cost_spread(result: xr.Dataset) -> Iterator[Finding]:
    """Say how the cost spreads over the scenarios."""
    if "scenario" not in result.dims:
        return
    statistics = spread(result["scenario_cost"].values, result["probability"].values)
    cost = {name: figure(result, value) for name, value in statistics.items()}
    text = (
        f"Cost over {result.sizes['scenario']} scenarios: {cost['min']} to {cost['max']}, median {cost['median']}, "
        f"standard deviation {cost['sd']}; CVaR at {100 * result['risk_level'].item():g} %: {amount(result, 'cvar')}."
    )
    yield Finding(Topic.UNCERTAINTY, Level.INFO, text)


def _deterministic_design(result: xr.Dataset) -> Iterator[Finding]:
    """Say how the design that ignores the uncertainty fares in the scenarios."""
    if not has(result, "deterministic_expected"):
        return
    expected = result["deterministic_expected"].item()
    failure_probability = float(get_or(result, "deterministic_fails", 0))
    if np.isfinite(expected):
        outcome = f"comes to {figure(result, expected)} under uncertainty"
    elif failure_probability:
        outcome = f"cannot serve scenarios with a probability of {100 * failure_probability:.3g} %"
    else:
        outcome = "cannot serve every scenario within the limits"
    text = f"The deterministic design promises {amount(result, 'deterministic_objective')}, but {outcome}."
    yield Finding(Topic.UNCERTAINTY, Level.INFO, text)
    short_scenarios = int((get_or(result, "deterministic_unserved", xr.DataArray(0)) > 0).sum())
    if short_scenarios and not failure_probability:
        text = f"It leaves demand unserved, at its price, in {short_scenarios} of the scenarios."
        yield Finding(Topic.UNCERTAINTY, Level.INFO, text)


def _values_of_information(result: xr.Dataset) -> Iterator[Finding]:
    """Say what it is worth to plan for the uncertainty, and what it would be worth to know the outcome."""
    for name, title in VALUES.items():
        if not has(result, name):
            continue
        if not np.isfinite(result[name]):
            value = "beyond any price"
        elif result["value_error"] > EXACT * abs(result["objective"]):
            value = f"{amount(result, name)} (give or take {number(result['value_error'].item())})"
        else:
            value = amount(result, name)
        yield Finding(Topic.UNCERTAINTY, Level.INFO, f"Value of {title}: {value}.")
    if has(result, "value_of_perfect_information") and has_limits(result) and not result["every_scenario"]:
        text = "It may be worth more, since each scenario kept the part of each limit that it has here."
        yield Finding(Topic.UNCERTAINTY, Level.INFO, text)
