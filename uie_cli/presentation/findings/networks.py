"""What the pipes and lines of a design can carry."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import counted
from uie_cli.registry import has
from uie_cli.results.dataset.claims import is_of_compact_form
from uie_cli.results.formatting import number
from uie_cli.results.metrics.diameters import OVERLOAD_TOLERANCE, design_loads, has_pipes, of_links


def diversity(result: xr.Dataset) -> Iterator[Finding]:
    """Say how the pipes are sized and paid for where the buildings do not all have their peaks at once."""
    if not uses(result).pipes:
        return
    for network in result["network"].values:
        share = result["diversity"].sel(network=network).item()
        if share < 1:
            plants = "" if is_of_compact_form(result) else " and of the plants"
            text = (
                f"The capacities of '{network}'{plants} are sums of peaks. The cost and the bound take each "
                f"pipe at {100 * share:g} % of that, the least that diversity allows; its DN has its own factor."
            )
            yield Finding(Topic.NETWORKS, Level.INFO, text)


def ratings(result: xr.Dataset) -> Iterator[Finding]:
    """Say at which temperatures the capacity of pipes is stated, if they carry less or more at others."""
    if not has(result, "carried_share"):
        return
    for network in result["network"].values:
        pipes = result.sel(network=network)
        if (pipes["carried_share"] != 1).any():
            text = (
                f"The capacity of '{network}' is that at {pipes['rated_supply'].item():.3g} and "
                f"{pipes['rated_return'].item():.3g} °C. At its narrowest spread it carries "
                f"{100 * pipes['carried_share'].min().item():.0f} % of that."
            )
            yield Finding(Topic.NETWORKS, Level.INFO, text)


def no_true_flow(result: xr.Dataset) -> Iterator[Finding]:
    """Say that the true power flow has no solution in some step, which leaves the error of the losses unknown."""
    if has(result, "loss_error") and np.isnan(result["loss_error"]):
        text = "In some step no true flow exists: the network cannot carry what is drawn."
        yield Finding(Topic.NETWORKS, Level.INFO, text)


def overloaded_pipes(result: xr.Dataset) -> Iterator[Finding]:
    """Warn of each network with a link that none of its diameters carries."""
    unit = result.attrs["power_unit"]
    for network in result["network"].values:
        if not has_pipes(result, network):
            continue
        carried = result["pipe_capacity"].sel(network=network).values
        if of_links(result, "capacity", network).max(initial=0) <= carried.max():
            continue
        loads = design_loads(result, network, "capacity").max(axis=1)
        overloaded = int((loads * (1 - OVERLOAD_TOLERANCE) > carried.max()).sum())
        if overloaded:
            start = result["link_from"].values[loads.argmax()]
            end = result["link_to"].values[loads.argmax()]
            widest = result["diameter"].values[carried.argmax()]
            text = (
                f"No listed diameter carries {counted(overloaded, 'link')} of '{network}'. That from {start} to {end} "
                f"needs {number(loads.max())} {unit}, and DN {widest} carries {number(carried.max())} {unit}. "
                f"Add a larger diameter, and solve again."
            )
            yield Finding(Topic.NETWORKS, Level.WARNING, text)
