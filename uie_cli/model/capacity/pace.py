"""The pace at which a network can be built: so much trench, and so many connections, in each calendar year."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.connections import counted_connections, ever
from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Constraint, Role, declare
from uie_cli.model.core.expressions import Labels, Product, grouped, pick, sum_by
from uie_cli.model.core.pairs import NOWHERE, Flags, Pairs
from uie_cli.model.core.system import YEAR, System

MAX_TRENCH = declare(
    "max_trench",
    Role.DESIGN,
    "The links on which a network is built in a calendar year are together no longer than its max_trench.",
    Blame("max_trench", shows_limit=True, is_tried_alone=True),
)
MAX_CONNECTIONS = declare(
    "max_connections",
    Role.DESIGN,
    "No more buildings join a network in a calendar year than its max_connections.",
    Blame("max_connections", shows_limit=True, is_tried_alone=True),
)
JOINING = declare("joining", Role.DESIGN, "A building joins a network when it gets a plant that draws on it.")
JOINING_IN_FACT = declare("joining_in_fact", Role.DESIGN, "Only a plant with some capacity has joined already.")

LEAST_SHARE = 1e-3
"""A building that has joined counts no more once its supply has this share of its peak demand."""


def has_max_trench(inputs: xr.Dataset, slots: Pairs) -> Flags:
    """Return, for each slot, whether it is a link of a network with a `max_trench`."""
    if not uses(inputs).max_trench:
        return np.zeros(len(slots), dtype=bool)
    limited = inputs["network"].values[ever(inputs["max_trench"] < np.inf, "network")]
    return slots.any(inputs["asset"].isin(limited))


def add_pace(system: System) -> None:
    """Limit each network's new trench and new connections in each model year."""
    features = uses(system.inputs)
    if features.max_trench and "installed" in system.decisions:
        _limit_trench(system)
    if features.max_connections and "present" in system.decisions:
        _limit_connections(system)


def _limit_trench(system: System) -> None:
    """Limit the length of the links on which anything is built.

    sum over the links of length * installed <= max_trench * year_span
    """
    inputs = system.inputs
    sites = system.pairs_of("installed")
    networks = _limited_networks(inputs, MAX_TRENCH)
    network_of_asset = np.full(inputs.sizes["asset"], NOWHERE)
    network_of_asset[system.positions("asset", networks.names("network"))] = np.arange(len(networks))
    trench = sum_by(sites.take(inputs["length"]), system["installed"], network_of_asset[sites.at["asset"]], networks)
    _require_pace(system, MAX_TRENCH, networks, trench)


def _limit_connections(system: System) -> None:
    """Add `joins`, which is at least 1 in the model year in which a building is connected, and limit its sum.

    present[m, y] - sum over m' of present[m', y-1] <= joins[y]
    present[m, y] - sum over m' of capacity[m', y-1] / least <= joins[y]
    sum over the buildings of joins <= max_connections * year_span

    m and m' are the building's plants that draw on the network. A switch can be on without any capacity, so the first
    row alone would let a building join on paper in a year with room to spare. The second alone would be weak.
    """
    inputs = system.inputs
    is_counted = xr.DataArray(counted_connections(inputs), system.coords("network", "asset", "region"))
    supplies = Pairs.where("connecting_plant", is_counted)
    if not len(supplies):
        return
    supplies = supplies.with_positions(place=supplies.at["region"])  # The regions are the first places.
    buildings = Pairs.where("customer_of_network", is_counted.any("asset"))
    building_of = buildings.positions_of(supplies)
    joins = system.add_variable("joins", buildings, YEAR, upper=1, is_power=False)

    def in_year_before(variable: Labels) -> Labels:
        """Return, for each supply, the sum of a variable over all supplies of its building, a model year earlier."""
        return pick(grouped(variable.roll(year=1), building_of, buildings), building_of, supplies)

    is_first_year = inputs["year"] == int(inputs["year"][0])
    exists = supplies.any(inputs["existing"].isel(year=0, missing_dims="ignore") > 0)
    was_connected = supplies.array(buildings.is_among(building_of[exists])[building_of])
    present = system.variable_for("present", supplies)
    arrival: list[Product] = [(1, present), (-1, pick(joins, building_of, supplies))]
    terms = [*arrival, (-1 * ~is_first_year, in_year_before(present))]
    system.require(JOINING, supplies, terms, "<=", dims=YEAR, where=~(is_first_year & was_connected))

    demand = inputs["demand"]
    peak = supplies.take(demand.max([dim for dim in demand.dims if dim != "region"]))
    terms = [*arrival, (-1 / (LEAST_SHARE * peak), in_year_before(system.variable_for("capacity", supplies)))]
    system.require(JOINING_IN_FACT, supplies, terms, "<=", dims=YEAR, where=~is_first_year)

    networks = _limited_networks(inputs, MAX_CONNECTIONS)
    _require_pace(system, MAX_CONNECTIONS, networks, sum_by(1, joins, networks.positions_of(buildings), networks))


def _limited_networks(inputs: xr.Dataset, limit: Constraint) -> Pairs:
    """Return the networks that have this limit in any year."""
    is_limited = xr.DataArray(ever(inputs[limit.name] < np.inf, "network"), [inputs.indexes["network"]])
    return Pairs.where(f"network_with_{limit.name}", is_limited)


def _require_pace(system: System, limit: Constraint, networks: Pairs, in_model_year: Product) -> None:
    """Limit what a model year adds. The rows are per calendar year, so that a diagnosis shows the case's own figure."""
    inputs = system.inputs
    factor, variable = in_model_year
    most = networks.take(inputs[limit.name])
    terms = [(factor / inputs.variables["year_span"], variable)]
    system.require(limit, networks, terms, "<=", most, dims=YEAR, where=most < np.inf)
