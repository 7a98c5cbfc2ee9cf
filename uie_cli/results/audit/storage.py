"""Checks of stores, within a season and from one to the next."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.flexible_loads import catching_up
from uie_cli.results.reading.flows import NODES, STORES, by_held_carrier, made
from uie_cli.results.reading.view import Misses, View


def _changes(view: View) -> tuple[NDArray, NDArray]:
    """Return the share of its level that a store keeps in each step, and what it gains."""
    charge, discharge, hours = view("charge", STORES), view("discharge", STORES), float(view("step_hours"))
    spent = np.where(discharge == 0, 0, discharge / view("discharge_efficiency", STORES))
    spent = spent + view.get("driving", STORES, 0) - view.get("missed_driving", STORES, 0)
    return (1 - view("standing_loss", STORES)) ** hours, hours * (view("charge_efficiency", STORES) * charge - spent)


def _carries(view: View) -> NDArray[np.bool_]:
    """Return where a store carries energy on, by store and region. A year of one season is a plain cycle."""
    carry = view.get("carry", "store region", "")
    is_chain = (carry == "years") | ((carry == "seasons") & (view.result.sizes.get("visit", 1) > 1))
    return is_chain & view.of_assets("allowed", "store")[..., 0, 0, 0]


def storage(view: View) -> Misses:
    """Check that each level follows the flows, and that levels and flows keep to the capacities."""
    level, room, (kept, change) = view("level", STORES), view("energy_capacity", STORES), _changes(view)
    # The change is compared, or a large level would hide a leak.
    actual = level - np.roll(level, 1, axis=-1) * kept
    actual[..., 0] = np.where(_carries(view)[..., None, None], change[..., 0], actual[..., 0])
    if view.has("outage_hours"):
        bridges = (view("outage_hours", STORES) > 0) & (view.get("store_kind", STORES, "") == "")
        is_load = view.get("store_kind", STORES, "") != ""
        if is_load.any():
            yield from catching_up(view, (actual - change) * is_load)
        calm = view.pointer("calm_season", "season", "season")
        refills = (calm == np.arange(len(calm)))[:, None] & ~is_load
        yield from _refilling(view, (change - actual) * refills, -change * bridges)
        actual = np.where(bridges | refills | is_load, change, actual)
        yield from _bridging(view, bridges)
    yield from view.equal("change of level", STORES, actual, change, view.energy + 1e-6 * abs(level))
    # Flexible demand and fleets have no capacity; their limits have a check of their own.
    is_sized = view.get("store_kind", "store", "").reshape(-1, 1, 1, 1, 1) == ""
    level = level * is_sized
    yield from view.at_most("level within energy capacity", STORES, level, room, view.energy)
    yield from view.at_most("min_level", STORES, view.get("min_level", STORES, 0) * room, level, view.energy)
    for name in ("charge", "discharge"):
        yield from view.at_most(f"{name} within capacity", STORES, view(name, STORES) * is_sized, view.working("store"))
    if view.has("charge_from_imports"):
        barred = by_held_carrier(view, "charge", "store_input")[~view("charge_from_imports", "store")].sum(axis=0)
        yield from view.at_most("charged from imports", NODES, barred, made(view).sum(axis=0))


def _refilling(view: View, refill: NDArray, spent: NDArray) -> Misses:
    """Check that what a store spends in outages is what it takes in beyond its level in the steps without one."""
    size = view.energy + 1e-6 * abs(view("level", STORES))
    yield from view.at_most("a store gains energy that it does not take in", STORES, -refill, 0, size)
    calm = view.pointer("calm_season", "season", "season")
    follows = calm[:, None] == np.arange(len(calm))
    taken, given = ((energy.sum(axis=-1) * view("outage_share", "year season")) @ follows for energy in (refill, spent))
    seasons = "store region year season"
    yield from view.equal("a store is refilled by what it gives in outages", seasons, taken, given, size.sum(axis=-1))


def _bridging(view: View, bridges: NDArray) -> Misses:
    """Check that what a store gives in an outage, from any step on, was in it before."""
    yield from view.at_most("charged in an outage", STORES, view("charge", STORES) * bridges, 0)
    spent, hours = -_changes(view)[1] * bridges, float(view("step_hours"))
    left, needed = view("outage_hours", STORES) / hours, np.zeros(spent.shape)
    for lag in range(int(np.ceil(left.max()))):
        needed += np.roll(spent, -lag, axis=-1) * (left - lag).clip(0, 1)
    held = np.roll(view("level", STORES), 1, axis=-1)[..., view.pointer("calm_season", "season", "season"), :]
    usable = held - view.get("min_level", STORES, 0) * view("energy_capacity", STORES)
    yield from view.at_most(
        "more is given in an outage than was held", STORES, needed, np.where(bridges, usable, 0), view.energy
    )


def carry(view: View) -> Misses:
    """Check the carried levels by walking through the repeats of every season of every calendar year."""
    if not (carries := _carries(view)).any():
        return
    kept, change = (values[carries] for values in _changes(view))
    left, gained = np.cumprod(kept, axis=-1), change.copy()
    for hour in range(1, change.shape[-1]):
        gained[..., hour] += gained[..., hour - 1] * kept[..., hour]
    level, room = view("level", STORES)[carries], view("energy_capacity", STORES)[carries]
    floor = view.get("min_level", STORES, 0)[carries] * room
    tracks = "scenario" if "scenario" in view.result["visit_season"].dims else ""
    shape = (len(level), view.result.sizes["year"], -1)
    starts, ends = (
        view(name, f"store region year {tracks}")[carries].reshape(shape)
        for name in ("stored_at_start", "stored_at_end")
    )
    visits = view.position("season", view("visit_season", f"{tracks} visit").ravel()).reshape(starts.shape[2], -1)
    walked, first_run, over, under = ends.copy(), level.copy(), np.zeros(len(level)), np.zeros(len(level))
    for (year, track), _ in np.ndenumerate(starts[0]):
        held, seen = starts[:, year, track], set()
        for _ in range(int(view("year_span", "year")[year])):
            for season, repeats in zip(visits[track], view("visit_repeats", "visit"), strict=True):
                at = (slice(None), year, season)
                for count in (0, max(repeats - 1, 0)):
                    run = _after(held, left[at][:, -1], gained[at][:, -1], count)[:, None] * left[at] + gained[at]
                    over = np.maximum(over, (run - room[at]).max(axis=1))
                    under = np.maximum(under, (floor[at] - run).max(axis=1))
                    if season not in seen:
                        first_run[at] = run
                        seen.add(season)
                held = _after(held, left[at][:, -1], gained[at][:, -1], repeats)
        walked[:, year, track] = held
    size = view.energy + room.max(axis=(1, 2, 3))
    goes_on = (view("carry", "store region") == "years")[carries][:, None, None]
    first = np.broadcast_to(view("initial_level", "store region")[carries][:, None, None], ends[:, :1].shape)
    expected = np.where(goes_on, np.concatenate([first, ends[:, :-1]], axis=1), ends)

    def by_store(misses: NDArray) -> NDArray:
        spread = np.zeros(carries.shape)
        spread[carries] = abs(misses).reshape(len(level), -1).max(axis=1) / size
        return spread

    yield from view.equal("a year starts with what is left", "store region", by_store(starts - expected), 0, 1)
    yield from view.equal("what a year leaves", "store region", by_store(ends - walked), 0, 1)
    yield from view.equal("level on a season's first run", "store region", by_store(level - first_run), 0, 1)
    yield from view.equal("a repeat overfills or overdraws", "store region", by_store(np.maximum(over, under)), 0, 1)


def _after(level: NDArray, left: NDArray, gained: NDArray, repeats: float) -> NDArray:
    times = np.where(left < 1 - 1e-12, (1 - left**repeats) / (1 - left), repeats)
    return level * left**repeats + gained * times
