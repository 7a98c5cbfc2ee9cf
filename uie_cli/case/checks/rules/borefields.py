"""Rules of borefields: their own keys, and what they cannot stand beside."""

from importlib.util import find_spec

import numpy as np

from uie_cli.case.checks.rules.keys import excludes, needs, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.ground.shorthand import borefields_of
from uie_cli.case.schema import Case
from uie_cli.case.schema.borefields import MOST_HOLES, Borefield
from uie_cli.case.schema.capacity import PEAK
from uie_cli.case.schema.plants import Technology

INSTALL = "Install the extra, in a checkout of uie: pip install '.[ground]'."


def check_borefields(case: Case, document: Document) -> None:
    """Check each borefield, and add what is wrong to the document's errors and warnings."""
    for name, field in borefields_of(case).items():
        key = ("technologies", name, "borefield")
        if find_spec("pygfunction") is None:
            document.error(key, "needs pygfunction", INSTALL)
        _check_company(case, document, key)
        if document.is_sound(key[:2]):
            _check_temperatures(document, key, field)
            _check_layout(document, key, field)
            _check_life(case, document, key[:2], case.technologies[name], field)


def _check_company(case: Case, document: Document, key: Key) -> None:
    """Refuse the features whose steps have no place in the calendar, on which the ground's temperature depends."""
    if case.time.load_levels:
        fix = "Use 'typical_days' or a few seasons of a day each in place of 'load_levels'."
        document.error(key, "needs the steps in their order, which load levels lose", fix)
    if case.blackout:
        document.error(key, "cannot stand beside 'blackout', whose loads the ground would not feel", "Remove one.")
    if any(entry.outage_rate for entry in (*case.assets().values(), *case.imports.values())):
        document.error(key, "cannot be combined with outages, which have no month", "Remove each 'outage_rate'.")


def _check_temperatures(document: Document, key: Key, field: Borefield) -> None:
    """Check that the ground lies between the limits, and so do the temperatures for which plants are rated."""
    limits = f"{field.min_temperature:g} to {field.max_temperature:g} °C"
    if not field.min_temperature < field.ground_temperature < field.max_temperature:
        fix = "Give 'min_temperature' and 'max_temperature' on either side of it."
        document.error((*key, "ground_temperature"), f"is not inside the fluid's limits of {limits}", fix)
    for name in ("extraction_temperature", "injection_temperature"):
        rated = getattr(field, name)
        if rated is not None and not field.min_temperature <= rated <= field.max_temperature:
            document.error((*key, name), f"is outside the fluid's limits of {limits}", "Give one between them.")
    fix = "Remove it. Plants on a loop are rated for that carrier's temperatures."
    excludes(document, key, "carrier", ("extraction_temperature", "injection_temperature"), fix)


def _check_layout(document: Document, key: Key, field: Borefield) -> None:
    """Check that the holes are given in one way, are not too many, and keep apart."""
    needs(document, key, "rows", "columns", "the holes in each row")
    needs(document, key, "columns", "rows", "the number of rows")
    excludes(document, key, "holes", ("rows", "columns", "spacing"))
    if (field.rows or 0) * (field.columns or 0) > MOST_HOLES:
        document.error((*key, "rows"), f"makes more than {MOST_HOLES:,} holes", "Split the field into several.")
    if field.holes:
        points = np.array(field.holes) @ [1, 1j]
        first, second = np.nonzero(np.triu(abs(points[:, None] - points) < 1, 1))
        if len(first):
            message = f"is less than 1 m from hole {first[0] + 1}"
            document.error((*key, "holes", int(second[0])), message, "Give the positions in m.")


def _check_life(case: Case, document: Document, key: Key, plant: Technology, field: Borefield) -> None:
    """Check that a field has its years and never shrinks, since the heat of its past would stay in what is left."""
    if field.years is None and plant.lifetime is None:
        document.error((*key, "borefield"), "needs 'years'", "Add for how long its temperatures must hold, such as 50.")
    for position, old in enumerate(plant.existing):
        entry = (*key, "existing", position)
        for name in sorted(written_keys(document, entry) - {"capacity", "region"}):
            fix = "Remove it. An existing field stays, and its ground starts undisturbed."
            document.error((*entry, name), "does not apply to a borefield", fix)
        if old.capacity == PEAK:
            document.error((*entry, "capacity"), "needs a length", "Give the metres of all holes together.")
        elif old.capacity > field.longest:
            fix = "Raise 'max_depth', or give more holes."
            document.error(
                (*entry, "capacity"), f"is more than the {field.longest:,.0f} m that its holes can have", fix
            )
    years = sorted(case.time.years or ())
    building_years = [year for year in years if (plant.first_year or 0) <= year <= (plant.last_year or year)]
    if plant.capex is None or not building_years or len(years) == 1:
        return
    if plant.lifetime and building_years[0] + plant.lead_time + plant.lifetime <= years[-1]:
        fix = f"Give it a life that reaches beyond {years[-1]}. Boreholes last 50 years or more."
        document.error((*key, "lifetime"), "ends before the last model year, but a borefield cannot close", fix)
    if field.positions and len(building_years) > 1:
        fix = "Set 'first_year' and 'last_year' to one year, or leave the layout out so that holes are added."
        document.error((*key, "borefield"), "has given holes, which cannot be deepened in a later model year", fix)
