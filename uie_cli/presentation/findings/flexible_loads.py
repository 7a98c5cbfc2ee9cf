"""What flexible demands and fleets need and do."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import counted
from uie_cli.results.formatting import number
from uie_cli.results.metrics.flexible_loads import load_figures
from uie_cli.results.reading.flows import STORES
from uie_cli.results.reading.view import View


def moved_demand(result: xr.Dataset) -> Iterator[Finding]:
    """Say how much each flexible demand moves in a mean year, and by how much its load changes."""
    power = result.attrs["power_unit"]
    for name, figures in load_figures(result).get("flexible", {}).items():
        if not figures["moved"]:
            yield Finding(Topic.FLEXIBLE_LOADS, Level.INFO, f"The flexible demand '{name}' is not moved.")
            continue
        paid = f", for {number(figures['paid'])} {result.attrs['currency_unit']}" if figures["paid"] else ""
        text = (
            f"The flexible demand '{name}' moves {number(figures['moved'])} {power}h a year{paid}: "
            f"the load falls by up to {number(figures['most_lowered'])} {power} "
            f"and rises by up to {number(figures['most_raised'])} {power}."
        )
        yield Finding(Topic.FLEXIBLE_LOADS, Level.INFO, text)


def fleet_charging(result: xr.Dataset) -> Iterator[Finding]:
    """Say how much each fleet charges, drives and feeds back in a mean year, and what it lacks at departure."""
    power = result.attrs["power_unit"]
    for name, figures in load_figures(result).get("fleets", {}).items():
        fed_back = f" and feeds back {number(figures['fed_back'])} {power}h" if figures["fed_back"] else ""
        text = (
            f"The fleet '{name}' charges {number(figures['charged'])} {power}h a year "
            f"at up to {number(figures['peak'])} {power}. It drives on {number(figures['driven'])} {power}h{fed_back}."
        )
        if figures["missed"]:
            text += f" It departs {number(figures['missed'])} {power}h a year short of what it needs."
        yield Finding(Topic.FLEXIBLE_LOADS, Level.INFO, text)


def fleet_needs(inputs: xr.Dataset) -> Iterator[Finding]:
    """Say how often each fleet departs in the first model year, and on how much energy it drives."""
    if not uses(inputs).loads:
        return
    view = View(inputs)
    driving = view("driving", STORES).sum(axis=1)  # over (store, year, season, hour)
    departures, _ = view.yearly((driving > 0).sum(axis=-1))
    energy, _ = view.yearly((driving * view("step_hours")).sum(axis=-1))
    when = f"in {inputs['year'].values[0]}" if inputs.sizes["year"] > 1 else "a year"
    for fleet in np.flatnonzero(view("store_kind", "store") == "fleet"):
        text = (
            f"The fleet '{view('store', 'store')[fleet]}' departs {counted(round(departures[fleet, 0]), 'time')} "
            f"{when}, and drives on {number(float(energy[fleet, 0]))} {inputs.attrs['power_unit']}h."
        )
        yield Finding(Topic.FLEXIBLE_LOADS, Level.INFO, text)
