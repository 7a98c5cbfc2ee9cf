"""Checks of sources, and of the plants that draw on them, preheat, or collect the sun's heat."""

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.checks.rules.keys import excludes, needs, only_with, written_keys
from uie_cli.case.derived.duties import Duty, duty_of, is_all_or_nothing, of_distinct_regions, renovations_that_change
from uie_cli.case.derived.sources import rejection_name
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.plants import Mode, Technology, keyed_modes
from uie_cli.case.text import to_number
from uie_cli.case.units.convert import UnitError, kilowatts_in
from uie_cli.case.values.hot_water import HOT_WATER
from uie_cli.case.values.temperatures import temperatures_of

NEED_TEMPERATURES = ("source", "max_temperature", "booster", "approach", "collector")
"""The keys of a mode that need an output with temperatures."""
COOLEST_TAP_WATER = 50.0
ADD_TEMPERATURES = "Give it a 'supply' and a 'return' under 'carriers'."


def check_sources(case: Case, document: Document) -> None:
    """Check the names of the sources, and the keys of each plant that draws on one or has temperatures otherwise."""
    taken = {name for _, name in case.assets()}
    taken.update(case.carriers, case.imports, case.exports, case.renovations, case.flexible, case.fleets)
    for name in case.sources:
        for used in taken & {name, rejection_name(name)}:
            document.error(("sources", name), f"the name '{used}' is used twice", "Rename one of the two.")
    for name, technology in case.technologies.items():
        key = ("technologies", name)
        _check_collector(case, document, key, technology)
        for mode_key, mode in keyed_modes(name, technology).items():
            needs(document, mode_key, "carnot", "source", "the air, water or carrier that it draws on")
            needs(document, mode_key, "carnot", "input", "such as electricity")
            needs(document, mode_key, "min_lift", "carnot", "its share of the ideal COP")
            excludes(document, mode_key, "booster", ["part_load"], "Make the booster a technology of its own.")
            if document.is_sound(key) and document.is_sound(("carriers",)) and document.is_sound(("sources",)):
                _check_output(case, document, mode_key, mode)
                _check_source(case, document, mode_key, mode, technology)
        sources = {mode.source for mode in keyed_modes(name, technology).values()}
        has_one_source = len(sources) == 1 and None not in sources
        if technology.derating and technology.derating.temperature is None and not has_one_source:
            fix = "Add it. It may be left out only where all modes have the same 'source'."
            if document.is_sound(key):
                document.error((*key, "derating", "temperature"), "is missing", fix)


def _has_temperatures(case: Case, carrier: str) -> bool:
    return carrier in case.carriers and case.carriers[carrier].supply is not None


def _check_collector(case: Case, document: Document, key: Key, technology: Technology) -> None:
    """Check that a collector does nothing else, and that its square metres can be had in the case's unit of power."""
    fix = "A collector gives one carrier. A heat exchanger or a heat pump of its own can take that further."
    others = ("input", "modes", "panels", "source", "max_temperature", "booster", "derating")
    excludes(document, key, "collector", others, fix)
    if technology.collector:
        try:
            kilowatts_in(case.units.power)
        except UnitError:
            document.error(("units", "power"), "is not a known unit of power", "Write kW or MW.")


def _check_output(case: Case, document: Document, key: Key, mode: Mode) -> None:
    """Check that a mode whose keys need temperatures has one output, which has them."""
    written = written_keys(document, key)
    name = next((name for name in NEED_TEMPERATURES if name in written), None)
    if name is None or not mode.output:
        return
    carrier = next(iter(mode.output))
    if len(mode.output) > 1:
        fix = "Name only what it is there for. What it gives to a source is worked out, and other uses are 'modes'."
        document.error((*key, name), "needs a plant with one output", fix)
    elif not _has_temperatures(case, carrier):
        document.error((*key, name), f"needs the temperatures of '{carrier}'", ADD_TEMPERATURES)
    elif carrier in mode.booster:
        document.error((*key, "booster"), f"takes '{carrier}', which it is to give", "Name its power or its fuel.")
    elif mode.booster and mode.input in mode.auxiliary and mode.input not in mode.booster:
        fix = "Count it in the plant's efficiency, or make the booster a technology of its own."
        document.error(
            (*key, "auxiliary", str(mode.input)), "is its input too, which a 'booster' may stand in for", fix
        )


def _check_source(case: Case, document: Document, key: Key, mode: Mode, technology: Technology) -> None:
    """Check that a mode's source has a temperature and can be reached, and that a heat pump has one COP."""
    name = mode.source
    if name is None or not mode.output:
        return
    at = (*key, "source")
    source = case.sources.get(name)
    if source is None and name not in case.carriers:
        known = [*case.sources, *(carrier for carrier in case.carriers if _has_temperatures(case, carrier))]
        fix = suggest(name, known) if case.sources else f"Add 'sources: {{{name}: {{temperature: ..}}}}'."
        document.error(at, f"'{name}' is neither a source nor a carrier", fix)
    elif source is None and not _has_temperatures(case, name):
        document.error(at, f"needs the temperatures of '{name}'", ADD_TEMPERATURES)
    elif name in (mode.input, *mode.output, *mode.auxiliary, *mode.booster):
        fix = "What it takes from its source, or gives to it, is worked out: name it only here."
        document.error(at, f"'{name}' is one of its other flows too", fix)
    elif source and source.regions and not set(source.regions) & set(technology.regions or case.regions):
        document.error(at, f"'{name}' is in none of its regions", "Mend the 'regions' of one of the two.")
    elif mode.part_load and (source is None or source.is_metered):
        message = f"cannot stand beside the source '{name}', whose heat would not follow the curve"
        document.error((*key, "part_load"), message, "Remove the curve, or use a source without a limit.")

    states_cop = to_number(next(iter(mode.output.values()))) != 1
    if mode.carnot is not None and states_cop:
        fix = f"Write 'output: {next(iter(mode.output))}', or remove 'carnot'."
        document.error((*key, "carnot"), "cannot stand beside a COP under 'output'", fix)
    elif mode.input and mode.carnot is None and not states_cop:
        fix = "Add 'carnot', such as 0.45. For a heat exchanger, remove 'input' and give its pump as 'auxiliary'."
        document.error(at, "needs a COP", fix)


def check_duties(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Check the plants against the temperatures in `values`, which say what heats and what cools."""
    if document.errors:  # a temperature may be missing, or no number
        return
    _check_stores(case, values, document)
    _warn_of_cool_tap_water(case, values, document)
    for name, technology in case.technologies.items():
        modes = keyed_modes(name, technology)
        duties = {key: duty_of(case, values, key, mode) for key, mode in modes.items()}
        if technology.modes and not any(map(_takes_approach_of_plant, duties.values())):
            condition = "a mode that has 'carnot' or is a heat exchanger, and has no 'approach' of its own"
            only_with(document, ("technologies", name), ["approach"], condition)
        for key, mode in modes.items():
            duty = duties[key]
            _check_kind(values, document, key, mode, duty)
            if duty is None:
                continue
            if mode.rated_on not in (None, duty.carrier):
                message = f"must be '{duty.carrier}', since the plant's flows follow from that carrier's temperatures"
                document.error((*key, "rated_on"), message, "Remove it, and give the costs per output.")
            else:
                distinct, _ = of_distinct_regions(duty, technology, grid)
                _check_reach(case, values, document, key, distinct, has_modes=len(modes) > 1)


def _check_stores(case: Case, values: dict[Key, Array], document: Document) -> None:
    """Refuse a store that would take its input to a temperature beyond the input's own."""
    for name, store in case.storage.items():
        taken = temperatures_of(values, store.input or "")
        given = temperatures_of(values, store.carrier)
        if taken is None or given is None or taken.is_cooling != given.is_cooling:
            continue
        if (given.supply < taken.supply if given.is_cooling else given.supply > taken.supply).any():
            message = f"'{store.input}' does not reach the supply temperature of '{store.carrier}'"
            fix = "Remove it, and let a heat pump or an exchanger turn the one into the other."
            document.error(("storage", name, "input"), message, fix)


def _warn_of_cool_tap_water(case: Case, values: dict[Key, Array], document: Document) -> None:
    """Warn of a renovation that would lower the temperature of the hot water in a demand too."""
    for name, renovation in case.renovations.items():
        supply = values.get(("renovations", name, "supply"))
        has_hot_water = ("demand", renovation.carrier, HOT_WATER) in values
        if supply is not None and has_hot_water and (supply < COOLEST_TAP_WATER).any():
            message = f"also holds for the hot water in '{renovation.carrier}', which is then made too cool and cheap"
            document.warn(("renovations", name, "supply"), message, "Give hot water a carrier of its own.")


def _takes_approach_of_plant(duty: Duty | None) -> bool:
    if duty is None or "approach" in duty.mode.model_fields_set:
        return False
    return duty.is_exchanger or duty.carnot is not None


def _check_kind(values: dict[Key, Array], document: Document, key: Key, mode: Mode, duty: Duty | None) -> None:
    """Refuse the keys that have no effect on a plant of this kind, or no meaning."""
    written = written_keys(document, key)
    temperatures = temperatures_of(values, next(iter(mode.output or [""])))
    if temperatures and temperatures.is_cooling:
        only_with(document, key, ("max_temperature", "booster", "collector"), "an output that heats")
        written -= {"booster"}
    is_exchanger = duty is not None and duty.is_exchanger
    if not (is_exchanger or written & {"carnot", "collector"}):
        only_with(document, key, ["approach"], "'carnot', a 'collector', or a heat exchanger")
    may_fall_short = duty and (is_exchanger or mode.max_temperature is not None or duty.least_source is not None)
    if "booster" in written and not may_fall_short:
        only_with(document, key, ["booster"], "'max_temperature', a source's 'min_temperature', or a heat exchanger")
    if duty and is_exchanger and duty.is_source_cooling and not duty.cools:
        message = "is cooling, which a heat exchanger cannot make from the return of a heating circuit"
        document.error((*key, "source"), message, "Make it a heat pump, with 'input' and 'carnot'.")


def _check_reach(
    case: Case, values: dict[Key, Array], document: Document, key: Key, duty: Duty, *, has_modes: bool
) -> None:
    """Warn of a plant that is never of use, and refuse one with a rule of its own beside what cannot hold it."""
    reach = duty.reach
    if renovations_that_change(case, values, duty):
        _refuse_beside(case, document, key, "a renovation changes how it works")
    elif duty.needs_topping_up and (reach < 1).any() and (has_modes or not is_all_or_nothing(reach)):
        _refuse_beside(case, document, key, f"it does not always reach the supply temperature of '{duty.carrier}'")
    if not reach.any() and not renovations_that_change(case, values, duty):
        verb = "cool" if duty.cools else "heat"
        message = f"can never {verb} '{duty.carrier}', since it does not get beyond that carrier's return temperature"
        document.warn(key, message, "Mend the temperatures, or make it a heat pump with a 'source' and 'carnot'.")


def _refuse_beside(case: Case, document: Document, key: Key, reason: str) -> None:
    """Refuse a blackout and following a load beside the mode at `key`. Both take all available capacity as usable."""
    barred = {"blackout": case.blackout, "follow": case.technologies[str(key[1])].follow}
    for other in filter(barred.get, barred):
        document.error(key, f"cannot stand beside '{other}', since {reason}", f"Remove '{other}', or this plant.")
