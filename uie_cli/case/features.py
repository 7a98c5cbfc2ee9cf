"""Which features a case uses. Their inputs are there only if it does, and this is the one place that asks."""

from dataclasses import dataclass, field, fields
from typing import Any

import xarray as xr

from uie_cli.registry import declared, has


def _shown_by(name: str) -> Any:
    """Return the field of a feature that is in use if the inputs hold this variable or dimension."""
    return field(metadata={"input": declared(name)})


@dataclass(frozen=True)
class Features:
    """For each feature, whether it is in use, with the input or dimension that shows it."""

    # Time and uncertainty
    typical_days: bool = _shown_by("typical_days")
    load_levels: bool = _shown_by("load_levels")
    visits: bool = _shown_by("visit_season")
    """Whether the order of the seasons matters, as it does to a store with `carry` and to a borefield."""
    scenarios: bool = _shown_by("scenario")
    outages: bool = _shown_by("outage_rate")
    outage_states: bool = _shown_by("is_out")
    """Whether the outages are laid out as seasons already."""
    multiple_units_out: bool = _shown_by("units_out")
    unfed_losses: bool = _shown_by("unfed_price")
    timed_outages: bool = _shown_by("outage_hours")
    blackout: bool = _shown_by("critical_share")
    elastic_demand: bool = _shown_by("must_serve")
    """Whether demand that must be met may go unserved, to see where it would."""

    # Money
    reference: bool = _shown_by("reference_cost")
    reference_design: bool = _shown_by("reference_built")
    """Whether the reference system's design fits the case, and has yet to be tried in it."""
    salvage: bool = _shown_by("salvage")
    grants: bool = _shown_by("grant")
    subsidies: bool = _shown_by("subsidy")
    premiums: bool = _shown_by("premium")
    tax: bool = _shown_by("tax_rate")
    tax_credits: bool = _shown_by("tax_credit")
    inflation: bool = _shown_by("inflation")
    loan: bool = _shown_by("loan_share")
    tariffs: bool = _shown_by("has_tariff")
    tariff_charges: bool = _shown_by("charge_import")
    net_metering: bool = _shown_by("net_metering")
    credits: bool = _shown_by("is_credited")
    """Whether an export is credited on the bill."""
    sales: bool = _shown_by("sale_price")
    fuel_bonus: bool = _shown_by("fuel_bonus")
    connection_costs: bool = _shown_by("connection_cost")
    import_carbon_prices: bool = _shown_by("import_carbon_price")
    technology_carbon_prices: bool = _shown_by("technology_carbon_price")
    growing_import_prices: bool = _shown_by("import_price_growth")
    growing_export_prices: bool = _shown_by("export_price_growth")

    # Limits
    groups: bool = _shown_by("group")
    self_supply: bool = _shown_by("group_kind")
    choices: bool = _shown_by("group_choose")
    import_max_energy: bool = _shown_by("import_max_energy")
    technology_max_energy: bool = _shown_by("technology_max_energy")
    unserved_limit: bool = _shown_by("unserved_limit")
    growing_bill_limit: bool = _shown_by("bill_limit_growth")

    # Renovations
    renovations: bool = _shown_by("renovation_saves")
    renovation_rate: bool = _shown_by("max_renovations")

    # Plants
    catalogues: bool = _shown_by("catalogue")
    retirement: bool = _shown_by("retire_early")
    curves: bool = _shown_by("is_curved")
    auxiliaries: bool = _shown_by("auxiliary")
    following: bool = _shown_by("follows")
    stop_costs: bool = _shown_by("stop_cost")
    max_starts: bool = _shown_by("max_starts")
    minimum_times: bool = _shown_by("min_up")
    ramps: bool = _shown_by("ramp")
    borefields: bool = _shown_by("borefield")

    # Stores
    carry: bool = _shown_by("carry")
    min_level: bool = _shown_by("min_level")
    kept_energy: bool = _shown_by("kept_energy")
    """Whether doing nothing renews the energy of a store."""
    carrier_in: bool = _shown_by("carrier_in")
    loads: bool = _shown_by("store_kind")
    """Whether a store stands for a flexible demand or a fleet."""
    own_charging: bool = _shown_by("charge_from_imports")

    # Networks
    fixed_losses: bool = _shown_by("fixed_loss")
    capacity_losses: bool = _shown_by("capacity_loss")
    pipes: bool = _shown_by("pipe_capacity")
    map: bool = _shown_by("region_layer")
    streets: bool = _shown_by("region_street")
    blocks: bool = _shown_by("region_block")
    areas: bool = _shown_by("region_area")
    """Whether the plan has areas, even if each building decides on its own."""
    footprints: bool = _shown_by("region_outline")
    map_attributes: bool = _shown_by("map_attribute_values")
    positions: bool = _shown_by("region_x")
    degrees: bool = _shown_by("longitude")
    physics: bool = _shown_by("physics")
    """Whether a network is more than a means of transport."""
    ac_networks: bool = _shown_by("resistance")
    iron_losses: bool = _shown_by("iron_loss")
    gas_networks: bool = _shown_by("compressor_max_ratio")
    true_flows: bool = _shown_by("typical_flow")
    """Whether a network has `ac` or `gas` physics, of which the model has a linear form."""
    relinearised_gas: bool = _shown_by("last_flow")

    # The rules of a heat plan
    zones: bool = _shown_by("area_group")
    max_trench: bool = _shown_by("max_trench")
    max_connections: bool = _shown_by("max_connections")
    mains: bool = _shown_by("main_upkeep")

    @property
    def growing_bill(self) -> bool:
        """Tell whether the bill is limited in each calendar year on its own, since prices or the limit grow."""
        growing_credits = self.credits and self.growing_export_prices
        return self.growing_import_prices or self.growing_bill_limit or growing_credits

    @property
    def refinement(self) -> bool:
        """Tell whether the first model only approximates the case, so that a design takes several solves."""
        return self.typical_days or self.load_levels or self.outages or self.true_flows or self.borefields


def uses(inputs: xr.Dataset) -> Features:
    """Return the features of a case's inputs, or of a result, which holds them too."""
    return Features(*(has(inputs, feature.metadata["input"]) for feature in fields(Features)))
