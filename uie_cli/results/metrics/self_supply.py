"""How much of each carrier a site makes itself, and how much of that it uses."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.shares import is_converter
from uie_cli.results.metrics.totals import finite
from uie_cli.results.reading.flows import BUYS, NODES
from uie_cli.results.reading.tracing import sales, supply_by_asset, traced_surplus
from uie_cli.results.reading.view import View


def self_supply(result: xr.Dataset) -> dict[str, dict[str, float | None]]:
    """Return two shares over the whole horizon, for each importable carrier that is in demand or is made.

    `self_sufficiency` is the share of its use that is made on the site.
    `self_consumption` is the share of what is made that is used there.
    """
    view = View(result)
    names = [name for name in dict.fromkeys(result["import_carrier"].values) if _is_wanted_or_made(result, name)]
    sources = view("carrier", "carrier")[view.get("is_source", "carrier")]
    names = [name for name in names if name not in sources]  # a chiller does not make a river
    with np.errstate(all="ignore"):
        return {str(name): _shares(view, name) for name in names}


def _is_wanted_or_made(result: xr.Dataset, name: str) -> bool:
    """Tell whether the carrier is in demand, or is given by a plant or by a store that converts another into it."""
    converts = is_converter(result) & (result["store_carrier"] == name)
    is_made = (result["flow"].sel(carrier=name) > 0).any() or converts.any()
    return bool(is_made or result["demand"].sel(carrier=name).any())


def _shares(view: View, name: str) -> dict[str, float | None]:
    """Return one carrier's shares. What was bought and then sold or dumped, as by a battery, counts in neither."""
    carrier = int(view.position("carrier", [name])[0])
    hours = view("repeats", "year season") * view("step_hours") * view("year_span", "year season")

    def energy(power: NDArray) -> np.float64:
        return np.float64((power.sum(axis=-1) * hours).sum())

    bought = view("imported", BUYS)[view("import_carrier", "imports") == name].sum(axis=0)
    sold = sales(view, carrier)
    from_plants = supply_by_asset(view, carrier).sum(axis=0)
    # A region that buys and sells at once sells what it makes first, and only passes the rest through.
    resold = np.minimum(bought, (sold - from_plants).clip(min=0))
    bought = bought - resold
    sold = sold - resold
    made = energy(from_plants)
    surplus = energy(sold + view("dumped", NODES)[carrier])
    bought_surplus = surplus
    if made:
        bought_surplus = energy(traced_surplus(view, carrier, np.zeros(bought.shape), bought, sold))
    used = np.clip(made - (surplus - bought_surplus), 0, made)
    all_use = max(made + energy(bought) - surplus, used)
    return {"self_sufficiency": finite(used / all_use), "self_consumption": finite(used / made)}
