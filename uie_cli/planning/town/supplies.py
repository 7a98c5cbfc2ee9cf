"""What each supply means for a house: its flows in every step, its accounts, and the plant that it needs."""

from dataclasses import dataclass

import numpy as np

from uie_cli.case.derived.town import TownParts
from uie_cli.case.values.shaped import Shaped
from uie_cli.model.economics.discounting import money_weight
from uie_cli.planning.town.purchases import Purchases, Terms
from uie_cli.planning.town.rates import Rates, of_asset
from uie_cli.planning.town.steps import HUGE, Steps, reciprocal
from uie_cli.planning.town.variants import Variant
from uie_cli.registry import get
from uie_cli.solver.problem import Flags, Floats


@dataclass(frozen=True)
class Supply:
    """One supply in all houses, under one variant of renovation.

    Flows are over (house, year, block, step), and other arrays over (house, year).
    """

    variant: Variant
    technology: int | None
    """None for the houses in which no plant may stand."""
    process: int | None
    asset: int | None
    is_possible: Flags
    output: Shaped
    fuel: Shaped
    imported: dict[int, Shaped]
    """By the position of the import. It includes the house's own demand for that carrier."""
    drawn: Shaped
    """What it takes from the network."""
    accounts: dict[str, Floats]
    """What a calendar year of running adds to each account, and to the revenue."""
    purchases: Purchases | None


def supplies_of(steps: Steps, parts: TownParts, rates: Rates, variant: Variant) -> list[Supply]:
    """Return each technology that may stand in a house, and a supply without a plant if some houses have none."""
    inputs = steps.inputs
    assets = inputs.indexes["asset"].get_indexer(inputs["technology"].values[parts.supplies])
    stands = inputs["allowed"].transpose("asset", "place").values[np.ix_(assets, parts.houses)]
    # An old plant that cannot close leaves no room for another.
    stays = np.zeros((len(assets), len(parts.houses), steps.years), dtype=bool)
    for position, asset in enumerate(assets):
        may_close = of_asset(inputs, "retire_early", asset, parts.houses) > 0
        stays[position] = (of_asset(inputs, "existing", asset, parts.houses) > 0) & ~may_close
    supplies = []
    for position, technology in enumerate(parts.supplies):
        has_room = stands[position][:, None] & ~np.delete(stays, position, axis=0).any(axis=0)
        supplies.append(_supply(steps, parts, rates, variant, int(technology), has_room))
    has_no_plant = ~stands.any(axis=0)
    if has_no_plant.any():
        supplies.append(_supply(steps, parts, rates, variant, None, np.tile(has_no_plant[:, None], steps.years)))
    return supplies


def _supply(
    steps: Steps, parts: TownParts, rates: Rates, variant: Variant, technology: int | None, has_room: Flags
) -> Supply:
    """Return one supply. `has_room` says where and when it may stand."""
    inputs = steps.inputs
    demands = variant.demands
    houses = parts.houses
    nothing = Shaped.of(np.zeros((len(houses), 1, 1, 1)), len(steps))
    taken = list(demands)
    output = fuel = nothing
    process = asset = purchases = None
    is_possible = has_room
    if technology is not None:
        name = inputs["technology"].values[technology]
        process = int(np.flatnonzero(inputs["process_technology"].values == name)[0])
        asset = int(inputs.indexes["asset"].get_loc(name))
        output = (demands[parts.carrier] + nothing) * np.any(has_room, axis=1, keepdims=True)[..., None, None]
        fuel = output * reciprocal(steps.of("efficiency", houses, process=process, carrier=parts.carrier))
        needed = steps.most(output * reciprocal(steps.of("availability", houses, technology=technology)))
        is_possible = has_room & (needed < HUGE**0.5) & (steps.energy(fuel) < HUGE**0.5)
        if (needed >= HUGE**0.5).any() or (steps.energy(fuel) >= HUGE**0.5).any():
            output = output * is_possible[..., None, None]
            fuel = fuel * is_possible[..., None, None]
        purchases = _purchases(steps, parts, rates, asset, np.where(is_possible, needed, 0))
        taken[parts.carrier] = nothing
        for carrier, carrier_name in enumerate(inputs["carrier"].values):
            taken[carrier] += output * steps.of("auxiliary", houses, process=process, carrier=carrier)
            if inputs["process_input"].values[process] == carrier_name:
                taken[carrier] += fuel

    imported: dict[int, Shaped] = {}
    may_import = inputs["import_allowed"].transpose("imports", "region").values[:, houses]
    for carrier, carrier_name in enumerate(inputs["carrier"].values):
        if carrier == parts.network_carrier or not taken[carrier].weights.any():
            continue
        imports = np.flatnonzero(inputs["import_carrier"].values == carrier_name)
        imported |= {int(one): taken[carrier] * may_import[one, :, None, None, None] for one in imports}
        is_possible = is_possible & (
            (may_import[imports].sum(axis=0) > 0)[:, None] | (steps.energy(taken[carrier]) == 0)
        )
    drawn = nothing if parts.network_carrier is None else taken[parts.network_carrier] + nothing
    accounts = _accounts(steps, parts, demands, technology, output, imported)
    is_possible = is_possible & variant.is_possible[:, None]
    return Supply(variant, technology, process, asset, is_possible, output, fuel, imported, drawn, accounts, purchases)


def _accounts(
    steps: Steps,
    parts: TownParts,
    demands: list[Shaped],
    technology: int | None,
    output: Shaped,
    imported: dict[int, Shaped],
) -> dict[str, Floats]:
    """Return what a calendar year of these flows adds to each account, over (house, year)."""
    houses = parts.houses
    zeros = np.zeros((len(houses), steps.years))
    accounts = {name: zeros.copy() for name in ("cost", "bill", "co2", "water", "primary_energy", "revenue")}

    def counted(flow: Shaped, *names: str, **thing: int) -> Floats:
        """Return a year's sum of a flow times some inputs of one thing."""
        for name in names:
            flow = flow * steps.of(name, houses, **thing)
        return steps.energy(flow)

    for imports, flow in imported.items():
        bill = counted(flow, "import_price", imports=imports)
        accounts["bill"] += bill
        accounts["cost"] += bill + counted(flow, "import_co2", "import_carbon_price", imports=imports)
        for name in ("co2", "water", "primary_energy"):
            accounts[name] += counted(flow, f"import_{name}", imports=imports)
    if technology is not None:
        accounts["cost"] += counted(output, "variable_om", technology=technology)
        accounts["cost"] += counted(output, "technology_co2", "technology_carbon_price", technology=technology)
        for name in ("co2", "water"):
            accounts[name] += counted(output, f"technology_{name}", technology=technology)
    for carrier, demand in enumerate(demands):
        accounts["revenue"] += counted(demand, "sale_price", carrier=carrier)
    accounts["cost"] += float(get(steps.inputs, "tax_rate")) * (accounts["revenue"] - accounts["cost"])
    return accounts


def running_money(steps: Steps, supply: Supply) -> Floats:
    """Return the present value of running a supply through each model year, or infinity where that is not possible.

    It includes the renovations that are bought in that year.
    """
    money = supply.accounts["cost"] * money_weight(steps.inputs).values + supply.variant.money
    return np.where(supply.is_possible, money, np.inf)


def _purchases(steps: Steps, parts: TownParts, rates: Rates, asset: int, needed: Floats) -> Purchases:
    """Return the terms on which the houses buy one asset."""
    inputs = steps.inputs
    houses = parts.houses
    terms = Terms(
        needed=needed,
        existing=of_asset(inputs, "existing", asset, houses),
        most=of_asset(inputs, "max_capacity", asset, houses),
        most_built=of_asset(inputs, "max_build", asset, houses, np.inf),
        price=rates.of("built", asset=asset, place=houses),
        installation=rates.of("installed", asset=asset, place=houses),
        upkeep=rates.of("capacity", asset=asset, place=houses),
        presence=rates.of("present", asset=asset, place=houses),
    )
    year = inputs["year"].values
    age = year - year[:, None] - inputs["lead_time"].values[asset]
    works = (age >= 0) & (age < inputs["lifetime"].values[asset]) & inputs["buildable"].values[asset]
    may_close = bool(of_asset(inputs, "retire_early", asset, houses[:1]).any())
    return Purchases(terms, works, float(inputs["unit_size"].values[asset]), may_close)
