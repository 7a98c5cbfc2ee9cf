"""Single outages as seasons of their own (Salimi et al., eq. 36)."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.seasons.split import split_seasons


def with_outages(inputs: xr.Dataset, capacity: xr.DataArray | None = None) -> xr.Dataset:
    """Split each season into one without an outage and one with an outage of each component.

    The probabilities are those of `capacity` or, without it, of one unit of everything.
    """
    if not uses(inputs).outages:
        return inputs
    assets, places, years = inputs["asset"].values, inputs["place"].values, inputs.sizes["year"]
    size, rates = inputs["unit_size"].values[:, None, None], inputs["outage_rate"].values
    given = (inputs["existing"] if capacity is None else capacity).broadcast_like(inputs[["asset", "place", "year"]])
    standing = given.transpose("asset", "place", "year").values
    units = np.where(
        size > 0, np.round(standing / np.where(size > 0, size, 1)), standing > 1e-9 * standing.max(initial=0)
    )
    # Of a catalogue with one unit to a place, whichever size stands is the one that fails.
    names = assets
    if uses(inputs).catalogues:
        names = np.where((inputs["catalogue"] != "") & (inputs["max_units"] == 1), inputs["catalogue"], assets)
    states: dict[str, list[tuple[int, int]]] = {}
    for asset, place in np.argwhere(inputs["allowed"].values & (rates > 0)[:, None]):
        states.setdefault(f"{names[asset]} out in {places[place]}", []).append((asset, place))
    counts = [sum(units[slot] for slot in slots) for slots in states.values()]
    chances = [rates[slots[0][0]] for slots in states.values()]
    cut = np.argwhere(inputs["import_allowed"].values & (inputs["import_outage_rate"].values > 0)[:, None])
    counts += [np.ones(years)] * len(cut)
    chances += [inputs["import_outage_rate"].values[entry] for entry, _ in cut]
    labels = [
        "",
        *states,
        *(f"import {inputs['imports'].values[entry]} out in {places[region]}" for entry, region in cut),
    ]
    shares = state_shares(np.array(chances), np.maximum(counts, int(capacity is None)))

    out = np.zeros((len(assets), len(places), len(labels)), dtype=bool)
    for state, slots in enumerate(states.values(), 1):
        out[*np.array(slots).T, state] = True
    closed = np.zeros((inputs.sizes["imports"], inputs.sizes["region"], len(labels)), dtype=bool)
    closed[*cut.T, len(states) + 1 + np.arange(len(cut))] = True
    split = split_seasons(inputs, labels, xr.DataArray(shares, dims=("season", "year")))
    of_season = np.tile(np.arange(len(labels)), inputs.sizes["season"])
    split["is_out"] = (("asset", "place", "season"), out[..., of_season])
    split["import_is_out"] = (("imports", "region", "season"), closed[..., of_season])
    split["outage_share"] = (("season", "year"), shares[of_season], {"units": "1"})
    split["import_max"] = split["import_max"].where(~split["import_is_out"], 0)
    return split


def state_shares(rates: NDArray, counts: NDArray) -> NDArray:
    """Return the share of each state over (state, year), with the state without an outage first.

    That state also takes the share of multiple outages. A component that is not built keeps a share, taken from that
    state, which it then equals. So a later solve that builds it still sees it fail.
    """
    rates = rates[:, None]
    none_out = ((1 - rates) ** counts).prod(axis=0)
    unbuilt = rates * (counts == 0)
    single = none_out * (counts * rates / (1 - rates) + unbuilt / np.maximum(1, 2 * unbuilt.sum(axis=0)))
    return np.vstack([1 - single.sum(axis=0), single])
