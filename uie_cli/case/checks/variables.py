"""How many variables a case's model has, counted from its keys before any value is read.

A key that is written counts wherever its asset may stand, so the count errs on the high side.
"""

import math
from dataclasses import dataclass

import numpy as np

from uie_cli.case.derived import curves
from uie_cli.case.derived.blackout import QUARTERS
from uie_cli.case.derived.geography import allowed_links
from uie_cli.case.errors import Key
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.flexible_loads import Fleet, Flexible
from uie_cli.case.schema.networks import Network
from uie_cli.case.schema.plants import Mode, Technology, modes_of
from uie_cli.case.schema.storage import Store
from uie_cli.case.schema.tariffs import Tariff
from uie_cli.case.schema.trade import Import, Trade
from uie_cli.case.text import to_number

MONTHS = 12
MODELLED_CYCLES = 2
"""How many of a model year's calendar years are written out for a store that carries energy on."""


@dataclass(frozen=True)
class Variables:
    """The variables of a model with so many seasons, by what they come from."""

    operation: int
    blackout: int
    design: int

    @property
    def total(self) -> int:
        return self.operation + self.blackout + self.design


def count_variables(case: Case, seasons: int) -> Variables:
    """Estimate the variables, with as many load levels as are asked for. Each uncertain outcome is a season."""
    years = len(case.time.years or [1])
    blocks = seasons * (1 + sum(outage_states(case).values()))
    return Variables(
        operation=years * blocks * (steps_of(case) * _per_step(case) + _per_season(case))
        + years * _of_borefields(case, seasons),
        blackout=years * blocks * _in_blackouts(case),
        design=years * _per_year(case) + _for_risk(case, seasons),
    )


def _of_borefields(case: Case, seasons: int) -> int:
    """Return the monthly means and peaks of all fields, both ways. Any season beyond the case's may be a scenario."""
    fields = sum(places_of(case, plant) for plant in case.technologies.values() if plant.borefield)
    return 4 * MONTHS * fields * max(1, seasons // len(case.time.seasons))


def steps_of(case: Case) -> int:
    """Return the steps of a season. Typical days save none, since their design is run through them all."""
    return min(case.time.load_levels or case.time.steps, case.time.steps)


def places_of(case: Case, entry: AnyAsset | Trade | Flexible | Fleet) -> int:
    """Return in how many regions, or on how many links, an entry may stand."""
    regions = len(entry.regions or case.regions)
    if not isinstance(entry, Network):
        return regions
    return len(allowed_links(entry)) if entry.links else regions * (regions - 1) // 2


def outage_states(case: Case) -> dict[Key, int]:
    """Return the copies of each season that each entry's outages add. Several outages at once add only a few more."""
    states: dict[Key, int] = {}
    for key, asset in case.assets().items():
        if asset.outage_rate:
            has_many_units = not isinstance(asset, Network) and asset.max_units > 1
            states[key] = places_of(case, asset) * (_count_sizes(asset) if has_many_units else 1)
    for name, entry in case.imports.items():
        if entry.outage_rate:
            states["imports", name] = places_of(case, entry)
    return states


def blackout_starts(case: Case) -> int:
    """Return about how many starts of a blackout the model has. 'worst' counts as one for each quarter of the steps."""
    starts = set(case.blackout.starts) if case.blackout else set()
    return min(len(starts - {"worst"}) + (QUARTERS if "worst" in starts else 0), case.time.steps)


def _is_set(value: object) -> bool:
    """Return whether a value, which may still be text or a series, can be other than 0."""
    return to_number(value) != 0 if isinstance(value, str) else bool(value)


def _count_sizes(asset: AnyAsset) -> int:
    """Return how many sizes an asset's catalogue has, or 1 without a catalogue."""
    return 1 if isinstance(asset, Network) else len(asset.sizes or [asset])


def _has_units(asset: AnyAsset) -> bool:
    return bool(asset.unit_size or getattr(asset, "sizes", None))


def _count_pieces(mode: Mode, technology: Technology) -> int:
    """Return how many straight pieces stand for the part-load curves of a mode, or 1 without curves."""
    if not (mode.part_load and mode.output):
        return 1
    least = min(max(to_number(str(technology.min_load)) or 0, 0), 1)
    with np.errstate(all="ignore"):  # the curve has not been checked yet
        return len(curves.pieces(mode, curves.loads_for([mode], [least]), least))


def _count_states(case: Case, mode: Mode) -> int:
    """Return in how many ways a mode may work: one, and one for each renovation that lowers its temperatures."""
    taken = case.carriers.get(mode.input or "")
    if not (mode.source or mode.max_temperature is not None or (taken and taken.supply is not None)):
        return 1
    return 1 + sum(one.supply is not None and one.carrier in (mode.output or ()) for one in case.renovations.values())


def _count_processes(case: Case, technology: Technology) -> int:
    """Return the processes of a technology, which has one for each piece of each way in which each mode works."""
    modes = modes_of("", technology).values()
    return sum(_count_pieces(mode, technology) * _count_states(case, mode) for mode in modes)


def _of_a_plant(case: Case, technology: Technology) -> int:
    """Return the variables of one size of a technology in one region and step."""
    processes = _count_processes(case, technology)
    has_starts = _is_set(technology.start_cost) or technology.max_starts is not None or technology.min_up > 0
    has_stops = _is_set(technology.stop_cost) or technology.min_down > 0
    has_curve = any(mode.part_load for mode in modes_of("", technology).values())
    has_choice = processes > 1 or has_curve or _is_set(technology.min_load) or _is_set(technology.start_cost)
    count = processes
    if _has_units(technology) and has_choice:
        count += processes  # the running units
        if has_starts or technology.ramp:
            count += 1
        if has_stops or technology.ramp:
            count += 1
    if technology.follow:
        count += 4  # headroom, idle units, and the backup with its excess
    return count


def _of_a_network(case: Case, network: Network) -> int:
    """Return a network's variables in one step: two flows on each link, and what its physics adds."""
    links = places_of(case, network)
    junctions = min(2 * links, len(network.regions or case.regions))
    compressors = sum(link.compressor is not None for link in network.links)
    physics = {"transport": 0, "dc": junctions, "ac": 2 * junctions + links, "gas": junctions + 2 * compressors}
    return 2 * links + physics[network.physics]


def _count_stores(case: Case) -> int:
    """Return the stores in all regions. A flexible demand or a fleet is one too."""
    loads: list[Flexible | Fleet] = [*case.flexible.values(), *case.fleets.values()]
    stores = sum(_count_sizes(store) * places_of(case, store) for store in case.storage.values())
    return stores + sum(places_of(case, load) for load in loads)


def _of_a_trace(case: Case, carrier: str, *, through_stores: bool) -> int:
    """Return the variables in one step that trace a carrier's surplus to its supply."""
    count = len(case.regions)
    count += sum(2 * places_of(case, network) for network in case.networks.values() if network.carrier == carrier)
    if through_stores:
        stores = [store for store in case.storage.values() if store.carrier == carrier or store.carrier_in]
        count += sum(3 * _count_sizes(store) * places_of(case, store) for store in stores)
        count += sum(3 * places_of(case, fleet) for fleet in case.fleets.values() if fleet.carrier == carrier)
    return count


def _for_shares(case: Case) -> int:
    """Return the variables in one step that keep a surplus from meeting a share."""
    carriers = [*case.limits.self_sufficiency, *case.limits.self_consumption]
    for group in case.groups.values():
        if _is_set(group.min_share):
            carriers.append(str(group.carrier))
        if to_number(str(group.max_share)) != 1:
            carriers.append(str(group.carrier))
    with_surplus = {name for name, carrier in case.carriers.items() if carrier.dump}
    with_surplus |= {export.carrier for export in case.exports.values()}
    return sum(_of_a_trace(case, carrier, through_stores=True) for carrier in carriers if carrier in with_surplus)


def _for_premiums(case: Case) -> int:
    """Return the variables in one step that keep what is dumped from earning a premium."""
    dumped = {name for name, carrier in case.carriers.items() if carrier.dump}
    count = 0
    traced = set()
    for plant in case.technologies.values():
        outputs = dumped & {carrier for mode in modes_of("", plant).values() for carrier in mode.output or ()}
        if plant.premium and outputs:
            count += _count_sizes(plant) * places_of(case, plant) * _count_processes(case, plant)
            traced |= outputs
    return count + sum(_of_a_trace(case, carrier, through_stores=False) for carrier in traced)


def _for_catching_up(case: Case) -> int:
    """Return the variables in one step that make up for an outage: a store's refill, and three for each load."""
    entries: list[AnyAsset | Import] = [*case.assets().values(), *case.imports.values()]
    if not any(entry.outage_duration for entry in entries):
        return 0
    loads: list[Flexible | Fleet] = [*case.flexible.values(), *case.fleets.values()]
    refills = sum(_count_sizes(store) * places_of(case, store) for store in case.storage.values())
    return refills + sum(3 * places_of(case, load) for load in loads)


def _for_unfed_losses(case: Case) -> int:
    """Return the variables in one step for links' standing losses that an outage leaves unfed."""
    if not outage_states(case):
        return 0
    lossy = [net for net in case.networks.values() if _has_fixed_loss(net) or _is_set(net.capacity_loss)]
    return sum(places_of(case, network) for network in lossy)


def _has_fixed_loss(network: Network) -> bool:
    return _is_set(network.fixed_loss) or bool(network.pipes and network.pipes.has_u_values)


def _per_step(case: Case) -> int:
    """Return the variables in one step of one season and model year."""
    count = 3 * _count_stores(case)  # charge, discharge and level
    count += _for_shares(case) + _for_premiums(case) + _for_catching_up(case) + _for_unfed_losses(case)
    count += sum(
        _count_sizes(plant) * places_of(case, plant) * _of_a_plant(case, plant) for plant in case.technologies.values()
    )
    count += sum(_of_a_network(case, network) for network in case.networks.values())
    count += sum(places_of(case, trade) for trade in (*case.imports.values(), *case.exports.values()))
    for source in case.sources.values():
        if source.is_metered:  # its import, and what chillers may give to it
            count += 2 * len(source.regions or case.regions)
    for name, carrier in case.carriers.items():
        if carrier.dump:
            count += len(case.regions)
        if _is_set(carrier.sale_price):
            count += len(case.regions)
        if carrier.lost_load is not None:  # demand that is shed, and driving that is missed
            count += len(case.regions)
            count += sum(places_of(case, fleet) for fleet in case.fleets.values() if fleet.carrier == name)
    return max(count, 1)


def _of_a_meter(tariff: Tariff) -> int:
    """Return the variables of a year's bills: each charge's amount and tiers, and what tops up a least bill."""
    tiers = [len(charge.tiers or [charge]) for charge in tariff.demand.values()]
    if any(period.tiers for period in tariff.energy.values()):
        tiers += [len(period.tiers or [period]) for period in tariff.energy.values()]
        tiers.append(1)  # the month's peak, where a tier ends at so many hours of it
    return 1 + MONTHS * (1 + len(tiers) * (1 + 2 * max(tiers, default=0)))


def _per_season(case: Case) -> int:
    """Return the variables that a season has once: those of the bills, and of stores that carry energy on."""
    count = sum(places_of(case, entry) * _of_a_meter(entry.tariff) for entry in case.imports.values() if entry.tariff)
    visits = math.ceil(len(case.time.order or case.time.seasons) / len(case.time.seasons))
    for store in case.storage.values():
        if store.carry:  # the lowest start, the swing, the end, and the level before and after each visit
            count += _count_sizes(store) * places_of(case, store) * (3 + MODELLED_CYCLES * (visits + 1))
    return count


def _in_blackouts(case: Case) -> int:
    """Return the variables of one season's blackouts, each of which has all flows and levels over again."""
    if case.blackout is None:
        return 0
    flows = 3 * _count_stores(case)
    flows += sum(
        _count_sizes(plant) * places_of(case, plant) * _count_processes(case, plant)
        for plant in case.technologies.values()
    )
    flows += sum(2 * places_of(case, network) for network in case.networks.values())
    flows += sum(places_of(case, entry) for entry in case.imports.values())
    steps = math.ceil(case.blackout.hours / case.time.step_hours)
    return blackout_starts(case) * (steps * flows + _count_stores(case))


def _of_a_site(asset: AnyAsset, *, is_chosen: bool, may_close: bool) -> int:
    """Return the variables of one size of an asset in one place and model year.

    `is_chosen` says whether it is a member of an either-or choice, and `may_close` whether it may retire early.
    """
    has_physics = isinstance(asset, Network) and (asset.physics in ("ac", "dc") or _has_fixed_loss(asset))
    count = 2  # what is built, and the capacity
    if _is_set(asset.install_cost) or getattr(asset, "max_trench", None) is not None:
        count += 1  # whether anything is built
    if is_chosen or has_physics or _is_set(asset.annual_cost) or asset.outage_rate:
        count += 1  # whether anything stands
    if is_chosen and _count_sizes(asset) > 1:
        count += 1  # whether any of its sizes stands
    if _is_set(asset.subsidy):
        count += 2  # what is subsidised, and whether it is more than what wears out
    if isinstance(asset, Store) and not asset.duration:
        count += 2  # the energy that is built, and the energy capacity
    if may_close:
        count += 2  # what is retired, and what is renewed
    if _has_units(asset):
        count += 2 if asset.lead_time > 0 else 1  # numbers of units
        if may_close:
            count += 3
    return count


def _counted_supplies(case: Case) -> set[str]:
    """Return the technologies that take the carrier of a network with `max_connections`, and so need a switch."""
    carriers = {network.carrier for network in case.networks.values() if network.max_connections is not None}
    return {
        name
        for name, plant in case.technologies.items()
        if any(carriers & {mode.input, *(mode.auxiliary or ())} for mode in modes_of("", plant).values())
    }


def _for_a_heat_plan(case: Case) -> int:
    """Return a model year's variables for zones, pace and mains, as if each building had its own area and street."""
    count = sum(places_of(case, entry) for entry in case.imports.values() if _is_set(entry.main_upkeep))
    limited_networks = sum(network.max_connections is not None for network in case.networks.values())
    count += limited_networks * sum(places_of(case, case.technologies[name]) for name in _counted_supplies(case))
    if case.map and case.map.decide_by != "building":
        supplies = {name for group in case.groups.values() if group.choose == 1 for name in group.members}
        count += sum(places_of(case, asset) for (_, name), asset in case.assets().items() if name in supplies)
    return count


def _per_year(case: Case) -> int:
    """Return the variables that a model year has once: capacities, connections and peaks."""
    replaced = {name for asset in case.assets().values() for name in asset.replaces}
    chosen = {name for group in case.groups.values() if group.choose is not None for name in group.members}
    chosen |= _counted_supplies(case)
    count = 1  # one that is fixed at 0
    count += _for_a_heat_plan(case)
    for (_, name), asset in case.assets().items():
        site = _of_a_site(asset, is_chosen=name in chosen, may_close=asset.retire_early or name in replaced)
        count += _count_sizes(asset) * places_of(case, asset) * site
    for entry in case.imports.values():
        if entry.gates is not None or _is_set(entry.connection_cost):
            count += places_of(case, entry)
        if _is_set(entry.peak_price):
            count += places_of(case, entry)
    # A renovation stands and is bought. It may also be renewed, and counted towards a rate.
    per_offer = 2 + (case.economics.capital == "upfront") + (case.limits.renovation_rate is not None)
    count += sum(per_offer * len(entry.regions or case.regions) for entry in case.renovations.values())
    loads: list[Flexible | Fleet] = [*case.flexible.values(), *case.fleets.values()]
    return count + sum(2 * places_of(case, load) for load in loads)


def _for_risk(case: Case, seasons: int) -> int:
    """Return the variables that measure risk: the two parts of a threshold, and an excess for each scenario.

    There are about as many scenarios as seasons.
    """
    return 2 + seasons if case.risk.weight and seasons > len(case.time.seasons) else 0
