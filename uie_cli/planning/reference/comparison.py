"""What a result says of its reference system, and when that is nothing to compare with."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.doing_nothing import DoingNothing, first_gap, has_price
from uie_cli.case.errors import listed
from uie_cli.case.load import LoadedCase
from uie_cli.results.formatting import number
from uie_cli.results.metrics.totals import annual_energy
from uie_cli.results.reading.demand import remaining_demand_of

OUTAGES = ("outage_rate", "outage_duration", "import_outage_rate", "import_outage_duration", "export_connection")
"""The inputs that make something fail."""
NOISE = 1e-7
"""Demand counts as served if no more than this share of it goes unserved."""


def upkeep(reference: LoadedCase) -> str:
    """Return what doing nothing renews and which connections it lacks, in sentences."""
    case = reference.case
    if not isinstance(case, DoingNothing):
        return ""
    sentences = []
    if renewed := _retiring(reference, is_priced=True):
        sentences.append(f"Doing nothing renews old plant like for like: {listed(renewed)}.")
    for name, regions in case.unconnected.items():
        where = f" in {listed(regions)}" if len(case.regions) > 1 else ""
        sentences.append(f"Doing nothing has no connection to '{name}'{where}, since the site can do without.")
    return " ".join(sentences)


def missing_prices(reference: LoadedCase) -> str:
    """Return the request for a price of the old plant that doing nothing cannot renew, or "" if there is none."""
    unpriced = _retiring(reference, is_priced=False)
    if not unpriced:
        return ""
    return (
        f"Old plant retires and has no price at which to renew it: {listed(unpriced)}. Give it 'capex' and 'lifetime', "
        f"and a store its 'energy_capex', under 'variants.do_nothing'."
    )


def _retiring(reference: LoadedCase, *, is_priced: bool) -> list[str]:
    """Name each retiring asset that doing nothing keeps, with the year: those with a price, or those without."""
    case = reference.case
    if not isinstance(case, DoingNothing):
        return []
    phrases = []
    for (_, name), asset in case.assets().items():
        if name not in case.kept or has_price(asset) != is_priced:
            continue
        if year := first_gap(asset, reference.grid):
            phrases.append(f"'{name}' from {year}")
    return phrases


def unserved_in_words(result: xr.Dataset) -> str:
    """Say how much demand goes unserved in the first model year in which any does, or return "" if all is served."""
    unserved = annual_energy(result, result["unserved"]).sum("region")
    regional_demand = remaining_demand_of(result) * xr.ones_like(result["region"], float)
    demand = annual_energy(result, regional_demand).sum("region")
    is_short = unserved > NOISE * demand
    if not is_short.any():
        return ""
    first = int(is_short.any("carrier").argmax("year"))
    unit = f"{result.attrs['power_unit']}h"
    amounts = []
    for carrier in result["carrier"].values[is_short.isel(year=first).values]:
        energy = unserved.isel(year=first).sel(carrier=carrier).item()
        amounts.append(f"{number(energy)} {unit} of {carrier}")
    when = f" from {result['year'].values[first]}" if result.sizes["year"] > 1 else ""
    return f"{listed(amounts)} a year{when}"


def serving_all(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs with nothing that fails, and with no demand that may go unserved."""
    reliable = inputs.drop_vars(OUTAGES, errors="ignore")
    return reliable.assign(lost_load=xr.full_like(reliable["lost_load"], np.inf))
