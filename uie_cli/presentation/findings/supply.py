"""Whether the demand is met, and how much of it the site makes itself."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import has
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import number
from uie_cli.results.metrics.self_supply import self_supply
from uie_cli.results.metrics.totals import unserved_energy


def _shortfalls(result: xr.Dataset) -> dict[str, float]:
    """Return the energy not served over the horizon, for the carriers that lack any."""
    return {carrier: energy for carrier, energy in unserved_energy(result).items() if energy > 0}


def unserved_demand(result: xr.Dataset) -> Iterator[Finding]:
    """Say how much of each carrier is not served. Under outages some shortfall is expected, and is no warning."""
    shortfalls = _shortfalls(result)
    for carrier, energy in shortfalls.items():
        shortfall = f"{carrier}: {number(energy)} {unit_text(result.attrs, 'energy')}"
        if has(result, "is_out"):
            yield Finding(Topic.SUPPLY, Level.INFO, f"Expected energy not supplied, {shortfall}")
        else:
            yield Finding(Topic.SUPPLY, Level.WARNING, f"Unserved {shortfall}")
    if shortfalls and result["minimize"].item() not in ("cost", "-npv"):
        text = "Shedding demand emits and consumes nothing. Remove 'lost_load' to have all of it met."
        yield Finding(Topic.SUPPLY, Level.WARNING, text)


def demand_is_met(result: xr.Dataset) -> Iterator[Finding]:
    """Say that all demand is met, if it is."""
    if not _shortfalls(result):
        scope = " in the states that are run" if has(result, "is_out") else ""
        yield Finding(Topic.SUPPLY, Level.GOOD, f"All demand is met{scope}.")


def self_sufficiency(result: xr.Dataset) -> Iterator[Finding]:
    """Say for each carrier that is both bought and made how much of it the site supplies and uses itself."""
    for carrier, shares in self_supply(result).items():
        if sufficiency := shares["self_sufficiency"]:
            consumption = shares["self_consumption"] or 0
            text = (
                f"Of {carrier}, self-sufficiency is {100 * sufficiency:.1f} % "
                f"and self-consumption {100 * consumption:.1f} %."
            )
            yield Finding(Topic.SUPPLY, Level.INFO, text)
