"""Checks that need a case's values laid out: ranges that depend on other keys."""

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.checks.flexible_loads import check_load_values
from uie_cli.case.derived import curves
from uie_cli.case.derived.values import building_loads
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.plants import UNIT_RULES, Mode, Technology, modes_of
from uie_cli.case.schema.storage import Store


def check_ranges(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Check the ranges that depend on other keys, now that the values are laid out."""
    for key, asset in case.assets().items():
        if not document.is_sound(key):
            continue
        where = grid.narrowed("region", asset.regions or grid.regions).is_wanted("region")
        if isinstance(asset, Technology):
            _rated_output(asset, key, values, where, document)
            _unit_rules(asset, key, values, where, document)
        elif isinstance(asset, Store) and asset.input in (None, asset.carrier):
            efficiency = values.get((*key, "charge_efficiency"), 1)
            if (where & (efficiency > 1)).any():
                fix = "It must be at most 1, unless the store charges from another carrier ('input')."
                document.error((*key, "charge_efficiency"), "is above 1, which would make energy", fix)
        _lead_time(asset, key, grid, document)
    check_load_values(case, values, grid, document)
    for name, building in case.buildings.items():
        if document.is_sound(("buildings", name)) and document.is_sound(("units",)):
            loads = zip(("electricity", "heat", "cooling"), building_loads(case, values, name, grid), strict=True)
            for what, (carrier, load) in loads:
                if load.any() and carrier not in case.carriers and f"{what}_carrier" not in building.model_fields_set:
                    fix = f"Add it to 'carriers', or name another with '{what}_carrier'."
                    document.error(("buildings", name), f"needs the carrier '{carrier}'", fix)


def _rated_output(
    technology: Technology, key: Key, values: dict[Key, Array], where: np.ndarray, document: Document
) -> None:
    modes = {(*key, "modes", name): mode for name, mode in (technology.modes or {}).items()} or {key: technology}
    for mode_key, mode in modes.items():
        rated: Key = (*mode_key, "output", mode.rated_on or next(iter(mode.output or {})))
        if (where & (values.get(rated, 1) == 0)).any():
            fix = "It must be above 0. To switch the plant off at times, use 'availability'."
            document.error(rated, "the rated output has an efficiency of 0", fix)
        if mode.part_load:
            least = np.where(where, values.get((*key, "min_load"), 0), 1).min()
            _curves(mode, mode_key, float(least), document)


def _unit_rules(
    technology: Technology, key: Key, values: dict[Key, Array], where: np.ndarray, document: Document
) -> None:
    least, modes = values.get((*key, "min_load"), constant(0)), modes_of("", technology).values()
    if technology.ramp and (where & (least != least[..., :1])).any():
        message = "cannot stand beside a 'min_load' that varies by hour, since a unit starts and stops at that load"
        document.error((*key, "ramp"), message, "Give one minimum load for all steps of a season.")
    if (where & (least > 0)).any() or all(mode.part_load and curves.first_load(mode, 0) for mode in modes):
        return
    for name in UNIT_RULES:
        value = values.get((*key, name), getattr(technology, name))
        if value is not None and (name == "max_starts" or (where & (value > 0)).any()):
            verdict = "is never paid" if name.endswith("_cost") else "has no effect"
            message = f"{verdict}, since without 'min_load' a unit keeps running at no output"
            document.warn((*key, name), message, "Add 'min_load', the least output of a running unit.")


def _curves(mode: Mode, key: Key, min_load: float, document: Document) -> None:
    first = curves.first_load(mode, min_load)
    for name, curve in mode.part_load.items():
        if not first and not curve.points:
            document.error((*key, "part_load", name), "needs 'min_load'", "Add the load from which on the curve holds.")
        elif not 1e-3 < (factors := curves.factor(curve, np.linspace(first, 1, 400))).min() <= factors.max() < 1e3:
            message = f"runs from {factors.min():.3g} to {factors.max():.3g} between the least and the full load"
            document.error((*key, "part_load", name), message, "It must stay above 0: mend it, or raise 'min_load'.")


def _lead_time(asset: AnyAsset, key: Key, grid: Grid, document: Document) -> None:
    if asset.capex is not None and grid.years[0] + asset.lead_time > grid.last_of(grid.years[-1]):
        document.warn((*key, "lead_time"), "nothing new would work within the model years", "Add later 'time.years'.")
