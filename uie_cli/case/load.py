"""A case file to inputs, or to every error that it holds."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import xarray as xr

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.axes.places import Places
from uie_cli.case.checks.blackout import check_blackout, check_blackout_losses, check_critical_load
from uie_cli.case.checks.borefields import check_loops
from uie_cli.case.checks.capacity import check_capacities
from uie_cli.case.checks.carriers import check_carriers
from uie_cli.case.checks.choices import check_choices, check_standing_choices
from uie_cli.case.checks.duties import check_sources
from uie_cli.case.checks.flexible_loads import check_loads
from uie_cli.case.checks.model_years import warn_within_model_years
from uie_cli.case.checks.outages import check_outages
from uie_cli.case.checks.ranges import check_ranges
from uie_cli.case.checks.renovations import check_hot_water, check_offers, check_renovations
from uie_cli.case.checks.rules import check_rules
from uie_cli.case.checks.size import check_model_size
from uie_cli.case.checks.slips import warn_of_slips
from uie_cli.case.checks.supply import check_supply
from uie_cli.case.checks.tariffs import check_tariffs
from uie_cli.case.checks.town import check_town
from uie_cli.case.checks.vessels import check_vessel_keys, check_vessel_water, prepare_vessels
from uie_cli.case.checks.zones import check_plan_rules
from uie_cli.case.derived.choices import with_forced_choices
from uie_cli.case.derived.doing_nothing import DoingNothing, doing_nothing, unconnected_regions
from uie_cli.case.derived.followers import with_zones
from uie_cli.case.derived.geography import with_links
from uie_cli.case.derived.grids import with_shared_keys
from uie_cli.case.derived.load_levels import in_first_levels
from uie_cli.case.derived.old_plant import with_peak_capacities
from uie_cli.case.derived.vessels import rate_vessels
from uie_cli.case.document.compose import (
    Changes,
    compose,
    does_nothing,
    exempt_from_doing_nothing,
    is_reference,
    varying_scales,
)
from uie_cli.case.document.merging import merged
from uie_cli.case.document.tree import Document
from uie_cli.case.document.validate import defined_names, validate
from uie_cli.case.errors import Finding, Key
from uie_cli.case.ground.shorthand import write_out_borefields
from uie_cli.case.inputs import build_inputs
from uie_cli.case.inputs.wording import wording
from uie_cli.case.maps.expand import expand_map
from uie_cli.case.maps.feeder import read_feeders
from uie_cli.case.maps.pipe_rating import rate_pipes
from uie_cli.case.maps.pipes import fit_pipes, read_diameters
from uie_cli.case.schema import Case
from uie_cli.case.tables.reader import Reading
from uie_cli.case.tables.survey import survey
from uie_cli.case.tariffs.openei import read_records
from uie_cli.case.uncertain.factors import Factor, read_factors
from uie_cli.case.units.convert import Converter, split_measure
from uie_cli.case.values.hot_water import read_hot_water
from uie_cli.case.values.measures import convert_single_numbers
from uie_cli.case.values.origins import Origins
from uie_cli.case.values.reader import Reader
from uie_cli.case.values.scale import may_inherit, scaled, scaled_with


@dataclass(frozen=True)
class LoadedCase:
    """A case that has passed all checks, in each form from its document to the inputs of the model."""

    document: Document
    changes: Changes
    case: Case
    grid: Grid
    """The axes of the values. With load levels they have all steps, while the case's time is that of the levels."""
    values: dict[Key, Array]
    """The case's values by their keys, each over (region, year, season, step)."""
    factors: list[Factor]
    readings: list[Reading]
    """How each series was read from its table."""
    inputs: xr.Dataset
    skips_leap_day: bool = False
    origins: Origins = field(default_factory=Origins)
    """Where the figures of its typical loads came from."""

    @property
    def file(self) -> Path:
        return self.document.file

    @property
    def warnings(self) -> list[Finding]:
        return merged(self.document.warnings)


def load_case(path: Path, changes: Changes | None = None) -> LoadedCase:
    """Read and check a case. Raises InputError, with all the errors that can be found at once.

    `path` is a case file, or a folder with a case.yaml. `changes` are the variants and settings to apply to it.
    """
    file = path / "case.yaml" if path.is_dir() else path
    changes = changes or Changes()
    document = compose(file, changes)
    places, converter = _write_out_shorthands(document)
    case = _checked_keys(document)

    grid = Grid.of(case, places)
    reader = Reader(document, grid, converter, case.economics.discount_rate)
    catalogues = {key: sizes for key, asset in case.assets().items() if (sizes := getattr(asset, "sizes", None))}
    values = reader.read_all(catalogues)
    grid = reader.origins.written_into(grid)
    factors = read_factors(case, reader, is_lenient=is_reference(document, changes))
    reader.tables.agreement.check(document, case.time)
    if _needs_dates(case):
        grid = replace(grid, skips_leap_day=survey(document, reader.tables.files, case.time).skips_leap_day)
    if not document.errors:
        warn_within_model_years(case, values, reader)
        values |= read_hot_water(reader, values, sorted({entry.carrier for entry in case.renovations.values()}))
        unscaled = {one.target: factor.name for factor in factors for one in factor.effects if one.change != "scale"}
        check_hot_water(values, unscaled, document)
        _apply_scales(case, values, grid, document, changes)
    check_ranges(case, values, grid, document)
    check_loops(case, values, document)
    check_vessel_water(case, values, [one.target for factor in factors for one in factor.effects], document)
    check_blackout(case, grid, document)
    document.raise_errors()

    case = rate_vessels(rate_pipes(case, values, document), values)
    case = with_peak_capacities(case, values, grid, document)
    if does_nothing(document, changes):
        case = _as_it_stands(case, values, grid, exempt_from_doing_nothing(document))
    inputs = _first_inputs(case, values, grid)
    if case.time.load_levels:
        case = _with_levels_as_seasons(case, inputs)
    is_variant = changes.variant is not None or changes.reference or bool(changes.settings)
    check_plan_rules(case, inputs, places, document, is_variant=is_variant)
    check_offers(case, inputs, document, is_variant=is_variant)
    _check_inputs(case, inputs, document)
    warn_of_slips(case, values, document)

    name = case.name or file.stem
    if str(changes):
        name += f" ({changes})"
    inputs = inputs.assign_attrs(name=name, case=document.text, **wording(case, grid, document.from_library))
    if reader.averaged:
        inputs = inputs.assign_attrs(fading=", ".join(sorted({str(key[1]) for key in reader.averaged})))
    tables = reader.tables
    return LoadedCase(
        document, changes, case, grid, values, factors, tables.readings, inputs, tables.skips_leap_day, reader.origins
    )


def _checked_keys(document: Document) -> Case:
    """Return the case that a document states, after the checks that need none of its series.

    Errors stay in the document, so that those of the values can join them. InputError is raised only if the case
    is too large, or its time or its regions are unusable.
    """
    case = validate(document)
    check_model_size(case, len(case.time.seasons), document, ("time",), "Use fewer years, steps or regions.")
    case = with_shared_keys(with_forced_choices(with_links(case)))
    check_rules(case, document)
    check_carriers(case, document)
    check_sources(case, document)
    check_vessel_keys(case, document)
    check_choices(case, document)
    check_loads(case, document)
    check_renovations(case, document)
    check_tariffs(case, document)
    check_outages(case, document)
    # Without its axes, every series would seem to have the wrong length.
    if not document.is_sound(("time",)) or defined_names(document, "regions") != list(case.regions):
        document.raise_errors()
    return case


def _needs_dates(case: Case) -> bool:
    """Tell whether a case places anything by the calendar, so that it matters whether its tables skip 29 February."""
    has_maintenance = any(plant.maintenance for plant in case.technologies.values())
    has_tariff = any(entry.tariff for entry in case.imports.values())
    return bool(case.time.start and (case.fleets or case.blackout or has_maintenance or has_tariff))


def _apply_scales(case: Case, values: dict[Key, Array], grid: Grid, document: Document, changes: Changes) -> None:
    """Multiply `values` in place by the factors that `changes` put on them. Keys that default to another come last."""
    for key, factor in sorted(varying_scales(document, changes), key=lambda scale: may_inherit(scale[0])):
        values |= scaled_with(case, values, key, factor)
        values[key] = scaled(document, case, values, key, factor, grid)


def _check_inputs(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Run the checks that need the finished inputs. Raises InputError."""
    check_capacities(case, inputs, document)
    check_standing_choices(case, inputs, document)
    check_blackout_losses(case, inputs, document)
    check_critical_load(case, inputs, document)
    check_supply(inputs, document)
    check_town(case, inputs, document)
    document.raise_errors()


def _first_inputs(case: Case, values: dict[Key, Array], grid: Grid) -> xr.Dataset:
    """Return a case's inputs. If it asks for load levels, they are in those that a solve starts with."""
    inputs = build_inputs(case, values, grid)
    if not isinstance(case, DoingNothing):  # It has no choice to make.
        inputs = with_zones(inputs, grid.places)
    return in_first_levels(inputs) if case.time.load_levels else inputs


def _with_levels_as_seasons(case: Case, inputs: xr.Dataset) -> Case:
    """Return the case with the time of its inputs, in which each load level is a season of one step."""
    levels = dict(zip(inputs["season"].values, inputs["repeats"].values.tolist(), strict=True))
    time = case.time.model_copy(update={"seasons": levels, "steps": 1, "start": None})
    return case.model_copy(update={"time": time})


def _as_it_stands(case: Case, values: dict[Key, Array], grid: Grid, exempt: set[str]) -> DoingNothing:
    """Return the case in which nothing new is built or connected, except for the assets and imports in `exempt`."""
    site = doing_nothing(case, exempt)
    if any(entry.gates is not None or "connection_cost" in entry.model_fields_set for entry in case.imports.values()):
        return site.model_copy(update={"unconnected": unconnected_regions(_first_inputs(site, values, grid), exempt)})
    return site


def _write_out_shorthands(document: Document) -> tuple[Places | None, Converter]:
    """Write what the document's shorthands stand for into it: its map, its pipes, and its numbers with units.

    Return the places of its map, if it has one, and the converter to its units.
    """
    time = document.root.get("time")
    if isinstance(time, dict) and "load_levels" in time and not time.keys() & {"steps", "seasons"}:
        step_hours = split_measure(time.get("step_hours"))[0] or 1
        steps = 8760 / step_hours
        document.put(("time", "steps"), f"{steps:.0f}", document.mark(("time", "load_levels")))
    read_records(document)
    read_feeders(document)
    prepare_vessels(document)
    converter = convert_single_numbers(document)
    write_out_borefields(document)
    read_diameters(document, converter)
    places = expand_map(document, converter)
    fit_pipes(document, converter)
    return places, converter
