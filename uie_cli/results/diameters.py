"""The real diameter of each pipe, and what the pipes cost with those beside the straight line that the model pays."""

import numpy as np
import scipy.sparse as sp
import xarray as xr
from numpy.typing import NDArray
from scipy.sparse.linalg import spsolve

from uie_cli.case.features import uses
from uie_cli.results.figures import annual_energy
from uie_cli.results.reading.view import View


def has_pipes(result: xr.Dataset, network: str) -> bool:
    return uses(result).pipes and bool(result["pipe_capacity"].sel(network=network).any())


def of_links(result: xr.Dataset, name: str, network: str) -> NDArray:
    """Return one of a network's variables over (link, year)."""
    view = View(result)
    return view(name, "asset place year")[view.position("asset", [network])[0], result.sizes["region"] :]


def diameters(result: xr.Dataset, network: str, name: str = "built") -> tuple[NDArray, NDArray]:
    """Return the least DN that carries each link's `built` or `capacity`, and its cost per km, over (link, year)."""
    own, size = result.sel(network=network), of_links(result, name, network)
    listed, diversity = own["pipe_capacity"].values > 0, own["diversity"].item()
    needed = size * (diversity + (1 - diversity) / users_beyond(result, network).clip(min=1))[:, None]
    carried = own["pipe_capacity"].values[listed]
    chosen = np.searchsorted(carried, needed * (1 - 1e-6)).clip(max=len(carried) - 1)
    return result["diameter"].values[listed][chosen] * (size > 0), own["pipe_cost"].values[listed][chosen] * (size > 0)


def users_beyond(result: xr.Dataset, network: str) -> NDArray:
    """Return how many regions each link serves in the last year. Where streams join, each counts by its share."""
    view, own = View(result), result.sel(network=network).isel(year=-1)
    carrier = own["network_carrier"].item()
    net = annual_energy(own, own["sent_forward"] - own["sent_back"]).values
    start, end = (view.pointer(name, "link", "region") for name in ("link_from", "link_to"))
    tail, head, count = np.where(net > 0, start, end), np.where(net > 0, end, start), result.sizes["region"]
    taken = own["demand"].sel(carrier=carrier) - own["flow"].sel(carrier=carrier).clip(max=0).sum("technology")
    share = abs(net) / (np.bincount(head, abs(net), count)[head] * (1 + 1e-9) + 1e-300)
    onward = sp.csc_array((share, (tail, head)), shape=(count, count))
    return (
        share * spsolve(sp.eye_array(count, format="csc") - onward, 1.0 * (annual_energy(own, taken).values > 0))[head]
    )


def pipe_costs(result: xr.Dataset, network: str) -> dict[str, float]:
    """Return the investment in a network's new pipes, by the straight line and with their real diameters."""
    built, length = of_links(result, "built", network), of_links(result, "length", network)
    linear = of_links(result, "capex", network) * built + of_links(result, "install_cost", network) * (built > 0)
    real = diameters(result, network)[1] * result["link_cost_factor"].sel(network=network).values[:, None]
    return {"linear_investment": float((linear * length).sum()), "real_investment": float((real * length).sum())}
