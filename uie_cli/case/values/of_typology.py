"""The annual energy of a typical load: from a meter, or else the case's own figure, or else a typology."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, along
from uie_cli.case.document.tree import Map
from uie_cli.case.errors import InputError, listed, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.tables.source import Source, source_of
from uie_cli.case.typology.table import SHIPPED, Typology, typology_in
from uie_cli.case.units.convert import kilowatts_in
from uie_cli.case.values.loads import FIGURES_OF
from uie_cli.case.values.of_attributes import check_figure
from uie_cli.case.values.of_buildings import Buildings, Mask, Partly
from uie_cli.case.values.origins import Origin
from uie_cli.case.values.totals import scales_to_total

ENERGY = Quantity("energy per year", ("region", "year"), least=0)
FLOOR_AREA = Quantity("space", ("region", "year"), least=0)
BUILT = Quantity("", ("region",), least=200, most=2200)
"""A lower number is an age, or the mark of a gap."""
ASSUMED_YEAR = 1970
TYPOLOGY_KEYS = ("file", "sheet", "encoding", "separator", "decimal")


@dataclass(frozen=True)
class Typical:
    """What the buildings of a typical load need in a year, over the regions."""

    energy: Array
    hot_water: Array
    """The share of that energy."""
    heat_profiles: list[str]
    electricity_profiles: list[str]
    origins: dict[str, Origin]


@dataclass(frozen=True)
class _Classed:
    """The buildings in the classes of a typology."""

    typology: Typology
    rows: NDArray[np.intp]
    floor_area: Partly
    years: Array
    """When each was built, or 0 where its use has only one class."""
    assumptions: dict[str, Mask]
    """What may have been assumed, and for which buildings it was."""

    def origin(self, region: int, energy: float, scale: float) -> Origin:
        """Return the origin of a figure that the typology gave the region at a position."""
        row = self.rows[region]
        built = f"built {self.years[region]:.0f}, " if self.years[region] else ""
        basis = f"{self.typology.uses[row]}, {built}{self.floor_area.values[region].flat[0]:.0f} m2"
        assumptions = tuple(name for name, is_assumed in self.assumptions.items() if is_assumed[region])
        source = "" if "figure per m2" in assumptions else self.typology.sources[row]
        return Origin(energy, basis, source, assumptions, scale=scale)


def typical_of(buildings: Buildings) -> Typical | None:
    """Return what the buildings need in a year. Return None after an error, which is in the document."""
    reader = buildings.reader
    errors_before = len(reader.document.errors)
    is_wanted = buildings.are_wanted
    metered = buildings.number("metered", ENERGY, is_wanted, by_default=False)
    given = buildings.number("energy", ENERGY, is_wanted & ~metered.is_given)
    if len(reader.document.errors) > errors_before:
        return None
    is_typical = is_wanted & ~metered.is_given & ~given.is_given
    classed = _classed(buildings, is_typical)
    if classed is None:
        return None
    for name, figure in (("metered", metered), ("energy", given)):
        check_figure(reader, buildings.raw, buildings.key, buildings.wanted, name, figure.values)

    typology = classed.typology
    figures = {name: along(0, typology.figures[name][classed.rows]) for name in FIGURES_OF[buildings.raw["typical"]]}
    per_square_metre = np.sum(list(figures.values()), axis=0)
    from_typology = classed.floor_area.values * per_square_metre / kilowatts_in(reader.converter.labels["power"])
    unscaled = metered.values + given.values + along(0, is_typical) * from_typology
    scales = scales_to_total(buildings, unscaled, metered.is_given)
    if len(reader.document.errors) > errors_before:
        return None
    energy = unscaled * scales

    assumed_in_energy = {"energy": ~given.is_own, "storeys": buildings.has_default_storeys("energy")}
    origins = {}
    for k in map(int, np.flatnonzero(is_wanted)):
        first_energy = float(energy[k].flat[0])
        scale = float(scales[k].flat[0])
        if metered.is_given[k]:
            origin = Origin(first_energy, "metered", is_metered=True)
        elif given.is_given[k]:
            assumptions = tuple(name for name, is_assumed in assumed_in_energy.items() if is_assumed[k])
            origin = Origin(first_energy, "given as energy", "", assumptions, scale=scale)
        else:
            origin = classed.origin(k, first_energy, scale)
        origins[buildings.regions[k]] = origin
    return Typical(
        energy,
        figures.get("hot_water", 0) / np.where(per_square_metre > 0, per_square_metre, 1),
        [typology.heat_profiles[row] for row in classed.rows],
        [typology.electricity_profiles[row] for row in classed.rows],
        origins,
    )


def _classed(buildings: Buildings, is_typical: Mask) -> _Classed | None:
    """Find each building's row of the typology. Those that take their energy from it need a floor area."""
    reader = buildings.reader
    errors_before = len(reader.document.errors)
    typology = _typology(buildings)
    is_wanted = buildings.are_wanted
    floor_area = buildings.number("floor_area", FLOOR_AREA, is_wanted)
    built = buildings.number("built", BUILT, is_wanted)
    if typology is None or len(reader.document.errors) > errors_before:
        return None
    if (lacks_area := is_typical & ~floor_area.is_given).any():
        fix = "Give the load a 'floor_area', such as 1200 or {attribute: NAME, default: 150}."
        reader.fail(buildings.key, f"has no floor area for {listed(buildings.names(lacks_area), 5)}", fix)
    known = list(dict.fromkeys(typology.uses))
    uses, is_use_assumed = buildings.uses(known, floor_area.values[:, 0, 0, 0])
    if len(reader.document.errors) > errors_before:
        return None

    years = np.where(built.is_given, built.values[:, 0, 0, 0], ASSUMED_YEAR)
    rows = np.zeros(len(uses), dtype=np.intp)
    for use in known:
        classes = np.array(typology.classes_of(use))
        has_use = np.array(uses) == use
        # What is newer than the last class belongs to it.
        rows[has_use] = classes[np.searchsorted(typology.built_until[classes[:-1]], years[has_use])]
        if len(classes) == 1:
            years[has_use] = 0
    needed = FIGURES_OF[buildings.raw["typical"]]
    varies_by_age = [_varies_by_age(typology, use, needed) for use in typology.uses]
    assumptions = {
        "use": is_use_assumed,
        "age": ~built.is_own & np.array(varies_by_age)[rows],
        "floor area": ~floor_area.is_own,
        "storeys": buildings.has_default_storeys("floor_area"),
        "figure per m2": np.array([bool(names & set(needed)) for names in typology.assumed])[rows],
    }
    return _Classed(typology, rows, floor_area, years, assumptions)


def _varies_by_age(typology: Typology, use: str, figures: tuple[str, ...]) -> bool:
    """Tell whether the age of a building of this use has a bearing on any of these figures."""
    return any(np.ptp(typology.figures[name][typology.classes_of(use)]) > 0 for name in figures)


def _typology(buildings: Buildings) -> Typology | None:
    """Return the load's own typology or the shipped one, or None after an error."""
    reader = buildings.reader
    key = (*buildings.key, "typology")
    source = _source(buildings) if "typology" in buildings.raw else Source(SHIPPED)
    if source is None:
        return None
    try:
        typology = typology_in(reader.tables.files.sheet(source), source.decimal)
    except InputError as error:
        (finding,) = error.findings
        reader.fail(key, f"{finding.mark}: {finding.message}", finding.fix)
        return None
    for name in FIGURES_OF[buildings.raw["typical"]]:
        if name not in typology.figures:
            reader.fail(key, f"has no column '{name}'", "Add it, in kWh/m2 a year.")
            return None
    return typology


def _source(buildings: Buildings) -> Source | None:
    """Return the file that the key `typology` names, or None after an error."""
    reader = buildings.reader
    key = (*buildings.key, "typology")
    raw = buildings.raw["typology"]
    if isinstance(raw, str):
        return source_of(reader.document, {"file": raw}, key)
    if not isinstance(raw, Map) or "file" not in raw:
        reader.fail(key, "needs a table", "Write its path, or {file: typology.xlsx, sheet: NAME}.")
        return None
    for name in sorted(raw.keys() - set(TYPOLOGY_KEYS)):
        reader.fail((*key, name), "is not a key of a typology", suggest(name, TYPOLOGY_KEYS))
        return None
    return source_of(reader.document, raw, key)
