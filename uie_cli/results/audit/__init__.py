"""Checks a result against its inputs with numpy alone.

It shares no code with model/, the ledger or the figures of finance, so a wrong equation cannot vouch for itself.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.results.audit import (
    accounts,
    blackout,
    calendar,
    grids,
    load_levels,
    money,
    operation,
    plants,
    premiums,
    samples,
    transitions,
    uncertainty,
)
from uie_cli.results.audit import capacity as design
from uie_cli.results.audit import flexible_loads as loads
from uie_cli.results.audit import storage as stores
from uie_cli.results.audit import tariffs as bills
from uie_cli.results.dataset.stack import members
from uie_cli.results.reading.view import Misses, View

CHECKS: dict[str, Callable[[View], Misses]] = {
    "numbers": operation.numbers,
    "capacity": design.capacity,
    "whole_units": design.whole_units,
    "retirement": design.retirement,
    "renewal": calendar.renewal,
    "space": design.space,
    "gates": design.gates,
    "conversion": operation.conversion,
    "loads": operation.loads,
    "minimum_times": transitions.minimum_times,
    "ramps": transitions.ramps,
    "curves": plants.curves,
    "following": plants.following,
    "storage": stores.storage,
    "carry": stores.carry,
    "movable_loads": loads.movable_loads,
    "networks": operation.networks,
    "kirchhoff": grids.kirchhoff,
    "true_flows": grids.true_flows,
    "true_limits": grids.true_limits,
    "trade": operation.trade,
    "one_way": operation.one_way,
    "balance": operation.balance,
    "premiums": premiums.premiums,
    "tariffs": bills.tariffs,
    "costs": money.costs,
    "ledger": money.ledger,
    "totals": accounts.totals,
    "limits": accounts.limits,
    "growth": calendar.growth,
    "energy_limits": plants.energy_limits,
    "groups": plants.groups,
    "outages": uncertainty.outages,
    "blackout": blackout.blackout,
    "scenarios": uncertainty.scenarios,
    "load_levels": load_levels.load_levels,
    "finance": money.finance,
    "proof": accounts.proof,
}
NOT_INDEPENDENT = ("curves",)
"""This check calls the function of reading/ that wrote the figure, so it only notices a changed file."""
PARTLY_INDEPENDENT = ("true_flows",)
"""This check does so for the stated errors, and for nothing else."""
SAMPLE_CHECKS = {"samples": samples.samples}
"""For an evaluation, which keeps no flows."""


@dataclass(frozen=True)
class Failure:
    check: str
    message: str

    def __str__(self) -> str:
        return f"{self.check}: {self.message}"


def checks_for(result: xr.Dataset) -> dict[str, Callable[[View], Misses]]:
    """Return the audit's checks for a design, or those for an evaluation."""
    return dict(SAMPLE_CHECKS) if "sample" in result.dims else CHECKS


def audit(result: xr.Dataset, only: Collection[str] | None = None) -> list[Failure]:
    """Return everything that is wrong with one result; nothing if it is valid."""
    view, failures = View(result), []
    for name, check in checks_for(result).items():
        if only is not None and name not in only:
            continue
        try:
            with np.errstate(all="ignore"):
                failures += [Failure(name, message) for message in check(view)]
        except (KeyError, ValueError, TypeError, IndexError) as error:
            failures.append(Failure(name, f"the result is incomplete or damaged: {error}"))
    return failures


def audit_all(dataset: xr.Dataset) -> list[Failure]:
    """Audit each result that a file holds."""
    try:
        results = members(dataset)
    except (KeyError, ValueError, TypeError) as error:
        return [Failure("numbers", f"the file is incomplete or damaged: {error}")]
    prefixes = {label: f"{dataset.attrs['members']} {label}: " if label else "" for label in results}
    failures = [Failure(f.check, prefixes[label] + f.message) for label, one in results.items() for f in audit(one)]
    return failures if results else [Failure("numbers", "the file holds no design")]
