"""What a result says of its reference system, and when that is nothing to compare with."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.doing_nothing import DoingNothing, first_gap, has_price
from uie_cli.case.errors import listed
from uie_cli.case.load import LoadedCase
from uie_cli.results.formatting import number
from uie_cli.results.metrics.headline import annual_energy

OUTAGES = ("outage_rate", "outage_duration", "import_outage_rate", "import_outage_duration", "export_connection")
NOISE = 1e-7
"""The share of the demand that counts as served."""


def upkeep(reference: LoadedCase) -> str:
    """Return what doing nothing renews and which connections it lacks, in sentences."""
    if not isinstance(case := reference.case, DoingNothing):
        return ""
    sentences = []
    if renewed := _retiring(reference, is_priced=True):
        sentences.append(f"Doing nothing renews old plant like for like: {listed(renewed)}.")
    for name, regions in case.unconnected.items():
        where = f" in {listed(regions)}" if len(case.regions) > 1 else ""
        sentences.append(f"Doing nothing has no connection to '{name}'{where}, since the site can do without.")
    return " ".join(sentences)


def missing_prices(reference: LoadedCase) -> str:
    """Return the request for a price of the old plant that doing nothing cannot renew, if there is any."""
    if not (lost := _retiring(reference, is_priced=False)):
        return ""
    return (
        f"Old plant retires and has no price at which to renew it: {listed(lost)}. Give it 'capex' and 'lifetime', "
        f"and a store its 'energy_capex', under 'variants.do_nothing'."
    )


def _retiring(reference: LoadedCase, is_priced: bool) -> list[str]:
    if not isinstance(case := reference.case, DoingNothing):
        return []
    return [
        f"'{name}' from {year}"
        for (_, name), asset in case.assets().items()
        if name in case.kept and has_price(asset) == is_priced and (year := first_gap(asset, reference.grid))
    ]


def unserved_in_words(result: xr.Dataset) -> str:
    """Return the first year's worth of demand that a result leaves unserved, or nothing if it serves all."""
    unserved = annual_energy(result, result["unserved"]).sum("region")
    is_short = unserved > NOISE * annual_energy(result, result["demand"] * xr.ones_like(result["region"], float)).sum(
        "region"
    )
    if not is_short.any():
        return ""
    first = int(is_short.any("carrier").argmax("year"))
    carriers = result["carrier"].values[is_short.isel(year=first).values]
    unit = f"{result.attrs['power_unit']}h"
    amounts = [f"{number(unserved.isel(year=first).sel(carrier=name).item())} {unit} of {name}" for name in carriers]
    when = f" from {result['year'].values[first]}" if result.sizes["year"] > 1 else ""
    return f"{listed(amounts)} a year{when}"


def serving_all(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs with nothing that fails, and with no demand that may go unserved."""
    calm = inputs.drop_vars(OUTAGES, errors="ignore")
    return calm.assign(lost_load=xr.full_like(calm["lost_load"], np.inf))
