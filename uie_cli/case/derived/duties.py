"""The duty of a plant that moves heat: what it takes and gives, and how far it gets, by the temperatures.

A mode with an `input` and a `source` is a heat pump or a chiller. One with a `source` alone is a heat exchanger, and so
is one that turns a carrier with temperatures into no more of another. All arrays are over (region, year, season, step).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.errors import Key
from uie_cli.case.ground.shorthand import CIRCUIT_SPREAD, borefields_of, owner_of_circuit
from uie_cli.case.schema import Case
from uie_cli.case.schema.borefields import Borefield
from uie_cli.case.schema.plants import Mode, Technology
from uie_cli.case.values import forms
from uie_cli.case.values.temperatures import Temperatures, renovated_temperatures, temperatures_of

Values = Mapping[Key, Array]
DIGITS = 9
"""A reach is rounded to so many, so that a source at just the supply temperature reaches all the way."""
TOLERANCE = 1e-9
REGION_AXIS = -4
"""It is counted from the end, since the values of a catalogue have its sizes first."""


@dataclass(frozen=True)
class Duty:
    """A mode with one output that has temperatures, and all that its flows follow from."""

    mode: Mode
    carrier: str
    """Its output."""
    cools: bool
    supply: Array
    back: Array
    """The two temperatures of that carrier."""
    source: Array | None
    """The temperature of the source or of an exchanger's input, before the approach. A boiler has none."""
    approach: float
    least_source: float | None
    """Below this temperature, no heat is taken from the source."""
    balanced: str | None
    """The carrier in whose balance the source's heat counts. A source without end has none."""
    is_source_cooling: bool
    """Whether that carrier is cooling, of which there is more when heat is taken from it."""
    regenerates: bool
    """Whether it is a plant's one mode, and feeds a borefield's circuit or loop, and so needs no topping up."""
    efficiency: Array
    """As the case states it."""
    carnot: Array | None
    booster_efficiency: Array | None

    @property
    def is_exchanger(self) -> bool:
        """Tell whether heat only flows through it from warm to cold."""
        return self.source is not None and not (self.mode.source and self.mode.input)

    @property
    def useful_source(self) -> Array | None:
        """Return the source's temperature as the plant feels it, after the approach of its exchanger."""
        if self.source is None:
            return None
        return self.source + (self.approach if self.cools else -self.approach)

    @property
    def reached(self) -> Array:
        """Return the temperature to which it brings its carrier, from the return to the supply at the most."""
        reached = self.supply
        if self.is_exchanger and self.useful_source is not None:
            reached = self.useful_source
        if self.mode.max_temperature is not None:
            reached = np.minimum(reached, self.mode.max_temperature)
        if self.least_source is not None and self.source is not None and not self.cools:
            reached = np.where(self.source >= self.least_source - TOLERANCE, reached, self.back)
        return np.clip(reached, np.minimum(self.supply, self.back), np.maximum(self.supply, self.back))

    @property
    def needs_topping_up(self) -> bool:
        """Tell whether other plants must give what lies beyond its reach. A regenerator only gives less then."""
        return not (self.mode.booster or self.regenerates)

    @property
    def reach(self) -> Array:
        """Return the share of the way from the return to the supply that it gets, and so of the heat that it gives."""
        return compact(((self.reached - self.back) / (self.supply - self.back)).round(DIGITS) + 0.0)

    @property
    def cop(self) -> Array:
        """Return what it gives per input, without its booster."""
        source = self.useful_source
        if self.carnot is None or source is None:
            return np.where(self.efficiency > 0, self.efficiency, 1)  # it is 0 only where the plant may not stand
        cold, warm = (self.reached, source) if self.cools else (source, self.reached)
        carnot = np.where(self.carnot > 0, self.carnot, 1)
        return forms.cop(cold, warm, constant(self.mode.min_lift), carnot, self.cools)


@dataclass(frozen=True)
class Flows:
    """A duty in the terms of any other process."""

    input: str | None
    efficiency: dict[str, Array]
    """What it gives of each carrier per input, or per rated output if it has no input."""
    auxiliary: dict[str, Array]
    """What else it takes per rated output, beside the mode's own `auxiliary`."""
    reach: Array
    """The share of its carrier's heat that it may give. Other plants must give the rest."""


def compact(values: Array) -> Array:
    """Return values with the length 1 along each axis on which they do not vary."""
    for axis in range(values.ndim):
        first = values.take([0], axis=axis)
        if (values == first).all():
            values = first
    return values


def duty_of(case: Case, values: Values, key: Key, mode: Mode, renovation: str = "") -> Duty | None:
    """Return the duty of the mode at `key`, or None if temperatures do not matter to it.

    With a `renovation`, the output has the temperatures that are needed once that is made.
    """
    if mode.output is None or len(mode.output) > 1 or key[1] in borefields_of(case):
        return None
    (carrier,) = mode.output
    output = temperatures_of(values, carrier)
    if output is None:
        return None
    if field := _field_fed_by(case, key, mode, carrier):
        # What regenerates a field meets a warmer fluid than its heat pumps.
        back = constant(field.sink_temperature)
        if field.carrier:
            back = np.maximum(back, output.back)
        output = Temperatures(back + CIRCUIT_SPREAD, back)
    if renovation:
        output = renovated_temperatures(values, carrier, renovation)
    efficiency = values.get((*key, "output", carrier), constant(1))
    source = _source_temperature(case, values, mode, output, efficiency)
    if source is None and mode.max_temperature is None:
        return None
    technology = case.technologies[str(key[1])]
    natural = case.sources.get(mode.source or "")
    of_source = temperatures_of(values, mode.source or "")
    return Duty(
        mode=mode,
        carrier=carrier,
        cools=output.is_cooling,
        supply=output.supply,
        back=output.back,
        source=source,
        approach=mode.approach if "approach" in mode.model_fields_set else technology.approach,
        least_source=natural.min_temperature if natural else None,
        balanced=None if natural and not natural.is_metered else mode.source,
        is_source_cooling=bool(of_source and of_source.is_cooling),
        regenerates=field is not None and len(technology.modes or [mode]) == 1,
        efficiency=efficiency,
        carnot=values.get((*key, "carnot")),
        booster_efficiency=next((values[*key, "booster", name] for name in mode.booster), None),
    )


def _field_fed_by(case: Case, key: Key, mode: Mode, carrier: str) -> Borefield | None:
    """Return the borefield whose own circuit a mode feeds, or whose loop it feeds as a plant's one exchanger."""
    if field := owner_of_circuit(case, carrier):
        return field
    if mode.input or not mode.source or case.technologies[str(key[1])].modes:
        return None
    return next((field for field in borefields_of(case).values() if field.carrier == carrier), None)


def temperature_of_source(values: Values, name: str) -> Array | None:
    """Return the temperature at which a heat pump or a chiller finds a source: for a carrier, that of its supply."""
    of_carrier = temperatures_of(values, name)
    return of_carrier.supply if of_carrier else values.get(("sources", name, "temperature"))


def _source_temperature(
    case: Case, values: Values, mode: Mode, output: Temperatures, efficiency: Array
) -> Array | None:
    """Return the temperature with which a mode's source or, for a heat exchanger, its input comes in."""
    if field := owner_of_circuit(case, mode.source or mode.input):
        if mode.source and mode.input:
            return constant(field.sink_temperature if output.is_cooling else field.source_temperature)
        if mode.source:  # An exchanger must work at any temperature that the fluid may have.
            return constant(field.max_temperature if output.is_cooling else field.min_temperature)
    if mode.source and (mode.input or mode.source in case.sources):
        return temperature_of_source(values, mode.source)
    incoming = temperatures_of(values, mode.source or mode.input or "")
    if incoming is None:
        return None
    # A plant that gives more than it takes, or that makes cooling from heat, is driven by its input.
    if not mode.source and ((efficiency > 1).any() or incoming.is_cooling != output.is_cooling):
        return None
    pipe = np.minimum if output.is_cooling else np.maximum
    temperature = pipe(incoming.supply, incoming.back)
    for field in borefields_of(case).values():
        if field.carrier == (mode.source or mode.input):  # The loop is no better than the ground may be.
            worst = np.maximum if output.is_cooling else np.minimum
            temperature = worst(temperature, field.max_temperature if output.is_cooling else field.min_temperature)
    return temperature


def of_distinct_regions(duty: Duty, technology: Technology, grid: Grid) -> tuple[Duty, NDArray[np.intp]]:
    """Return a duty for one of each set of its plant's regions that are alike, and the position of each region's own.

    A town has thousands of buildings and a few temperatures, and no room for an array over its buildings and steps.
    The regions in which the plant may not stand get the first position.
    """
    position_of_region = np.zeros(len(grid.regions), dtype=np.intp)
    arrays = {name: array for name, array in vars(duty).items() if isinstance(array, np.ndarray)}
    by_region = {name: array for name, array in arrays.items() if array.shape[REGION_AXIS] > 1}
    if not by_region:
        return duty, position_of_region
    is_allowed = grid.narrowed("region", technology.regions or grid.regions).is_wanted("region")
    allowed = np.flatnonzero(np.broadcast_to(is_allowed.ravel(), len(grid.regions)))
    rows = [np.moveaxis(array, REGION_AXIS, 0)[allowed].reshape(len(allowed), -1) for array in by_region.values()]
    _, first, position_of_region[allowed] = np.unique(np.hstack(rows), axis=0, return_index=True, return_inverse=True)
    distinct: dict[str, Any] = {name: array.take(allowed[first], REGION_AXIS) for name, array in by_region.items()}
    return replace(duty, **distinct), position_of_region


def flows_of(duty: Duty) -> Flows:
    """Return what a plant takes and gives on a duty.

    A heat pump takes 1 / COP of its input and 1 - 1 / COP from its source. A chiller gives 1 + 1 / COP to its source.
    A booster makes the share of the output that lies beyond the plant's reach.
    """
    mode = duty.mode
    own_share = duty.reach if mode.booster else constant(1)
    drive = 1 / duty.cop if mode.input else constant(0)
    taken = {mode.input: own_share * drive} if mode.input else {}
    given = {duty.carrier: constant(1)}
    if duty.balanced:
        heat = own_share * (1 + drive if duty.cools else (1 - drive).clip(min=0))
        is_taken = duty.cools == duty.is_source_cooling
        (taken if is_taken else given)[duty.balanced] = heat
    main = next(iter(taken), None)
    if duty.booster_efficiency is not None:
        (booster,) = mode.booster
        efficiency = np.where(duty.booster_efficiency > 0, duty.booster_efficiency, 1)
        taken[booster] = taken.get(booster, 0) + (1 - own_share) / efficiency

    # An efficiency is per input, so what is not taken in every step can only be an auxiliary.
    if main is not None and not (taken[main] > 0).all():
        main = None
    intake = taken.pop(main) if main else constant(1)
    return Flows(
        input=main,
        efficiency={carrier: compact(amount / intake) for carrier, amount in given.items()},
        auxiliary={carrier: compact(amount) for carrier, amount in taken.items()},
        reach=constant(1) if mode.booster else duty.reach,
    )


def renovations_that_change(case: Case, values: Values, duty: Duty) -> list[str]:
    """Return the renovations that lower the temperatures of a duty's carrier, if that changes the duty."""
    if duty.carnot is None and (duty.reach == 1).all():
        return []
    return [
        name
        for name, renovation in case.renovations.items()
        if renovation.carrier == duty.carrier and ("renovations", name, "supply") in values
    ]


def is_all_or_nothing(reach: Array) -> bool:
    """Tell whether a plant never only preheats, so that its reach can be its availability if it has one mode."""
    return bool(((reach == 0) | (reach == 1)).all())
