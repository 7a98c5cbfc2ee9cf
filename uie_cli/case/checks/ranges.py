"""Checks that need a case's values laid out: ranges that depend on other keys."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.checks.carriers import check_temperatures
from uie_cli.case.checks.duties import check_duties
from uie_cli.case.checks.flexible_loads import check_load_values
from uie_cli.case.derived import curves
from uie_cli.case.derived.values import building_loads
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.plants import UNIT_RULES, Mode, Technology, keyed_modes, modes_of
from uie_cli.case.schema.storage import Store

CURVE_SAMPLES = 400
LEAST_CURVE_FACTOR = 1e-3
MOST_CURVE_FACTOR = 1e3
"""A part-load curve is a factor on an efficiency, and must stay between these two."""
UNIT_COSTS = ("start_cost", "stop_cost")


def check_ranges(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Check the ranges that depend on other keys, and add what is wrong to the document's errors.

    `values` has the case's values by their keys, each over (region, year, season, step) of `grid`.
    """
    for key, asset in case.assets().items():
        if not document.is_sound(key):
            continue
        is_allowed = grid.narrowed("region", asset.regions or grid.regions).is_wanted("region")
        if isinstance(asset, Technology):
            _check_modes(asset, key, values, is_allowed, document)
            _check_unit_rules(asset, key, values, is_allowed, document)
        elif isinstance(asset, Store) and asset.input in (None, asset.carrier):
            efficiency = values.get((*key, "charge_efficiency"), 1)
            if _in_any(is_allowed, efficiency > 1):
                fix = "It must be at most 1, unless the store charges from another carrier ('input')."
                document.error((*key, "charge_efficiency"), "is above 1, which would make energy", fix)
        _check_lead_time(asset, key, grid, document)
    check_temperatures(case, values, grid, document)
    check_duties(case, values, grid, document)
    check_load_values(case, values, grid, document)
    _check_carriers_of_buildings(case, values, grid, document)


def _in_any(regions: np.ndarray, is_true: Any) -> bool:
    """Tell whether something is true in any step of the marked regions, without an array over both."""
    if np.ndim(is_true):
        is_true = is_true.any(axis=-1, keepdims=True)
    return bool((regions & is_true).any())


def _check_carriers_of_buildings(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Report a building with a load whose default carrier the case does not have."""
    for name, building in case.buildings.items():
        if not document.is_sound(("buildings", name)) or not document.is_sound(("units",)):
            continue
        fields = ("electricity_carrier", "heat_carrier", "cooling_carrier")
        for field, (carrier, load) in zip(fields, building_loads(case, values, name, grid), strict=True):
            if load.any() and carrier not in case.carriers and field not in building.model_fields_set:
                fix = f"Add it to 'carriers', or name another with '{field}'."
                document.error(("buildings", name), f"needs the carrier '{carrier}'", fix)


def _check_modes(
    technology: Technology, key: Key, values: dict[Key, Array], is_allowed: np.ndarray, document: Document
) -> None:
    """Check the rated efficiency and the curves of each mode, in the regions that `is_allowed` marks."""
    for mode_key, mode in keyed_modes(str(key[1]), technology).items():
        rated_key: Key = (*mode_key, "output", curves.rated_on(mode))
        if not technology.borefield and _in_any(is_allowed, values.get(rated_key, 1) == 0):  # The ground only takes.
            fix = "It must be above 0. To switch the plant off at times, use 'availability'."
            document.error(rated_key, "the rated output has an efficiency of 0", fix)
        if mode.part_load:
            min_load = np.where(is_allowed, values.get((*key, "min_load"), 0), 1).min()
            _check_curves(mode, mode_key, float(min_load), document)


def _check_unit_rules(
    technology: Technology, key: Key, values: dict[Key, Array], is_allowed: np.ndarray, document: Document
) -> None:
    """Check that a ramp has one minimum load to start at, and that rules on starts and stops have any.

    Only the regions that `is_allowed` marks count.
    """
    min_load = values.get((*key, "min_load"), constant(0))
    if technology.ramp and _in_any(is_allowed, min_load != min_load[..., :1]):
        message = "cannot stand beside a 'min_load' that varies by hour, since a unit starts and stops at that load"
        document.error((*key, "ramp"), message, "Give one minimum load for all steps of a season.")
    if _in_any(is_allowed, min_load > 0):
        return
    # A curve that begins above 0 is a minimum load too.
    if all(mode.part_load and curves.first_load(mode, 0) for mode in modes_of("", technology).values()):
        return
    for name in UNIT_RULES:
        value = values.get((*key, name), getattr(technology, name))
        if value is not None and (name == "max_starts" or (is_allowed & (value > 0)).any()):
            verdict = "is never paid" if name in UNIT_COSTS else "has no effect"
            message = f"{verdict}, since without 'min_load' a unit keeps running at no output"
            document.warn((*key, name), message, "Add 'min_load', the least output of a running unit.")


def _check_curves(mode: Mode, key: Key, min_load: float, document: Document) -> None:
    """Check that each part-load curve of a mode has a least load, and stays positive from there to the full load."""
    first_load = curves.first_load(mode, min_load)
    for name, curve in mode.part_load.items():
        if not first_load and not curve.points:
            document.error((*key, "part_load", name), "needs 'min_load'", "Add the load from which on the curve holds.")
            continue
        factors = curves.factor(curve, np.linspace(first_load, 1, CURVE_SAMPLES))
        if not LEAST_CURVE_FACTOR < factors.min() <= factors.max() < MOST_CURVE_FACTOR:
            message = f"runs from {factors.min():.3g} to {factors.max():.3g} between the least and the full load"
            document.error((*key, "part_load", name), message, "It must stay above 0: mend it, or raise 'min_load'.")


def _check_lead_time(asset: AnyAsset, key: Key, grid: Grid, document: Document) -> None:
    if asset.capex is not None and grid.years[0] + asset.lead_time > grid.last_of(grid.years[-1]):
        document.warn((*key, "lead_time"), "nothing new would work within the model years", "Add later 'time.years'.")
