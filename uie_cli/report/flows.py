"""The series behind the charts of energy: each flow, store level and count of running units, step by step."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.report.blocks import (
    GREY,
    INK,
    RED,
    Palette,
)
from uie_cli.results.metrics.totals import asset_names
from uie_cli.results.reading import flows
from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.view import View

END_COLOURS = {"Demand": INK, "Unserved": RED, "Dumped": GREY}


class SeriesKind(StrEnum):
    """What a series belongs to. The page's script reads these words."""

    PLANT = "plant"
    IMPORT = "import"
    EXPORT = "export"
    STORE = "store"
    LOAD = "load"
    """A flexible demand or a fleet."""
    NETWORK = "network"
    END = "end"
    """The demand, or what is unserved or dumped."""
    LEVEL = "level"
    """The energy in a store."""
    UNITS = "units"
    """The number of a plant's units that run."""


@dataclass(frozen=True)
class Series:
    """Values over (region, year, season, hour). A flow is positive into its carrier's balance."""

    kind: SeriesKind
    name: str
    carrier: str
    values: NDArray

    @property
    def is_flow(self) -> bool:
        return self.kind not in (SeriesKind.LEVEL, SeriesKind.UNITS)

    @property
    def is_demand(self) -> bool:
        return self.kind is SeriesKind.END and self.name == "Demand"

    def colour(self, palette: Palette) -> str:
        return END_COLOURS[self.name] if self.kind is SeriesKind.END else palette.colour(self.name)


def series_of(result: xr.Dataset) -> list[Series]:
    """Collect the series that are not 0 throughout. Those of the sizes of one catalogue are added up."""
    view = View(result)
    name_in_case = dict(zip(result["asset"].values, asset_names(result), strict=True))
    sums: dict[tuple[SeriesKind, str, str], Any] = {}
    for collect in (_plant_series, _trade_series, _store_series, _network_series, _end_series):
        for series in collect(view):
            if series.values.any():
                is_asset = series.kind not in (SeriesKind.IMPORT, SeriesKind.EXPORT, SeriesKind.END)
                key = (series.kind, name_in_case[series.name] if is_asset else series.name, series.carrier)
                sums[key] = sums.get(key, 0) + series.values
    return [Series(*key, values) for key, values in sums.items()]


def _plant_series(view: View) -> Iterator[Series]:
    """Yield each plant's flow of each carrier, and its running units under each carrier that it gives."""
    result = view.result
    running = view.add_up(np.nan_to_num(view("running_units", flows.PROCESSES)), flows.owners(view), "technology")
    for name, by_carrier, units in zip(result["technology"].values, result["flow"].values, running, strict=True):
        for carrier, flow in zip(result["carrier"].values, by_carrier, strict=True):
            yield Series(SeriesKind.PLANT, name, carrier, flow)
            if flow.max() > 0:
                yield Series(SeriesKind.UNITS, name, carrier, units)


def _trade_series(view: View) -> Iterator[Series]:
    """Yield what each import brings, and what each export takes."""
    result = view.result
    imports = zip(result["imports"].values, result["import_carrier"].values, view("imported", flows.BUYS), strict=True)
    for name, carrier, bought in imports:
        yield Series(SeriesKind.IMPORT, name, carrier, bought)
    exports = zip(result["exports"].values, result["export_carrier"].values, view("exported", flows.SELLS), strict=True)
    for name, carrier, sold in exports:
        yield Series(SeriesKind.EXPORT, name, carrier, -sold)


def _store_series(view: View) -> Iterator[Series]:
    """Yield the net flow of each store, flexible demand and fleet, and the level of each store and fleet."""
    result = view.result
    discharge = flows.by_held_carrier(view, "discharge", "store_carrier")
    charge = flows.by_held_carrier(view, "charge", "store_input")
    if view.has("vessel_loss"):
        holds = view("store_carrier", "store carrier") == view("carrier", "store carrier")
        charge = charge + flows.vessel_losses(view)[:, None] * holds[..., None, None, None, None]
    levels = view("level", flows.STORES)
    load_kinds = view.get("store_kind", "store", "")  # empty for a true store
    for store, name in enumerate(result["store"].values):
        is_load = load_kinds[store] != ""
        for carrier, given, taken in zip(result["carrier"].values, discharge[store], charge[store], strict=True):
            yield Series(SeriesKind.LOAD if is_load else SeriesKind.STORE, name, carrier, given - taken)
            # A store's level is shown with the carrier that it gives, and a fleet's with the one that it takes.
            shows_level = taken.any() if is_load else given.any()
            if shows_level and load_kinds[store] != "flexible":
                yield Series(SeriesKind.LEVEL, name, carrier, levels[store])
    # What a fleet lacks at departure counts as unserved, so it must count as taken too.
    missed_driving = view.get("missed_driving", flows.STORES, 0)
    for name, carrier, missed in zip(
        result["store"].values, result["store_carrier"].values, missed_driving, strict=True
    ):
        yield Series(SeriesKind.LOAD, name, carrier, -missed)


def _network_series(view: View) -> Iterator[Series]:
    """Yield what each network brings to each region, less what it takes from there, and what its pumps take."""
    arrived, sent = flows.link_flows(view)
    carriers = view.result["network_carrier"].values
    for network, name in enumerate(view.result["network"].values):
        yield Series(SeriesKind.NETWORK, name, carriers[network], arrived[network] - sent[network])
    if view.has("has_pump"):
        for name, carrier, power in zip(
            view("network", "network"), view("pump_input", "network"), flows.pump_power(view), strict=True
        ):
            yield Series(SeriesKind.NETWORK, name, carrier, -power)


def _end_series(view: View) -> Iterator[Series]:
    """Yield what is unserved, dumped and demanded of each carrier."""
    for name, by_carrier, sign in (
        ("Unserved", view("unserved", flows.NODES), 1),
        ("Dumped", view("dumped", flows.NODES), -1),
        ("Demand", remaining_demand(view), -1),
    ):
        for carrier, values in zip(view.result["carrier"].values, by_carrier, strict=True):
            yield Series(SeriesKind.END, name, carrier, sign * values)
