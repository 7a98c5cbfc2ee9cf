"""Builds the whole model from a case's inputs."""

from dataclasses import dataclass

import linopy
import numpy as np
import xarray as xr

from uie_cli.model.balance import add_balance
from uie_cli.model.capacity.catalogues import add_catalogues
from uie_cli.model.capacity.choices import add_choices
from uie_cli.model.capacity.outages import add_unit_counts
from uie_cli.model.capacity.pace import add_pace
from uie_cli.model.capacity.presence import add_presence
from uie_cli.model.capacity.renovations import add_renovations
from uie_cli.model.capacity.space import add_space
from uie_cli.model.capacity.vintages import add_capacity
from uie_cli.model.capacity.zones import add_zones
from uie_cli.model.core.expressions import Product
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.semantics import v1_semantics
from uie_cli.model.core.system import System
from uie_cli.model.cuts.fixed_charges import add_fixed_charge_cuts
from uie_cli.model.cuts.one_way import add_one_way_cuts
from uie_cli.model.economics.mains import add_mains, tie_imports_to_mains
from uie_cli.model.economics.premiums import add_premiums
from uie_cli.model.economics.risk import add_risk
from uie_cli.model.economics.subsidies import add_subsidies
from uie_cli.model.economics.tariffs import add_tariffs
from uie_cli.model.economics.tax import add_tax
from uie_cli.model.economics.trade import add_trade
from uie_cli.model.limits.annual import add_limits
from uie_cli.model.limits.blackout import add_blackout
from uie_cli.model.limits.groups import add_groups
from uie_cli.model.networks.power_flow import add_reactive_balance
from uie_cli.model.networks.transport import add_networks
from uie_cli.model.plants.borefields import add_borefields
from uie_cli.model.plants.conversion import add_conversion
from uie_cli.model.plants.following import add_following
from uie_cli.model.storage.levels import add_own_charging, add_storage


@dataclass(frozen=True)
class Model:
    """A model with all its rules, and without an objective."""

    system: System
    nodes: Pairs
    """The carrier and region of each balance."""
    risk: list[Product]
    """A sum whose least value is the CVaR of the cost. It is empty unless the case weighs risk."""


@v1_semantics()
def build_model(inputs: xr.Dataset) -> Model:
    """Return the model of a case's inputs. Each step adds nothing if the case does not use its feature."""
    system = System(_in_name_order(inputs), linopy.Model(sparse=True))
    system.lp.add_variables(0, 0, coords=system.coords("year"), name="nothing")

    # What is built.
    add_capacity(system)
    add_presence(system)
    add_unit_counts(system)
    add_catalogues(system)
    add_choices(system)
    add_zones(system)
    add_pace(system)
    add_space(system)
    add_renovations(system)

    # How it runs, and what is paid for that. Every flow must be added before the balance.
    add_conversion(system)
    add_borefields(system)
    add_storage(system)
    add_networks(system)
    add_trade(system)
    add_mains(system)
    add_tariffs(system)
    add_subsidies(system)
    nodes = add_balance(system)
    add_premiums(system)
    add_tax(system)  # It is charged on all payments above.

    # Rules that read the flows or the accounts.
    add_reactive_balance(system)
    add_blackout(system, nodes)
    add_following(system, nodes)
    add_own_charging(system, nodes)
    add_one_way_cuts(system, nodes)
    add_fixed_charge_cuts(system, nodes)
    tie_imports_to_mains(system, nodes)
    add_limits(system)
    add_groups(system)
    risk = add_risk(system)
    return Model(system, nodes, risk)


def _in_name_order(inputs: xr.Dataset) -> xr.Dataset:
    """Sort the inputs by name, so that the order of a case's keys changes nothing even in a run stopped at a gap."""
    order = {dim: np.argsort(index.to_numpy()) for dim, index in inputs.indexes.items() if dim not in ("year", "hour")}
    order["place"] = np.r_[order["region"], inputs.sizes["region"] + order["link"]]  # Regions stay before links.
    return inputs.isel(order)
