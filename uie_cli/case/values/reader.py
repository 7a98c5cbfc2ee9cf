"""The grammar of values: a number, or one of the forms, nested."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along, constant
from uie_cli.case.document.tree import Document, mappings_with
from uie_cli.case.errors import InputError, Key, listed, suggest
from uie_cli.case.schema.quantity import AXES, NUMBER_FIX, Quantity
from uie_cli.case.schema.walk import is_varying, leaves
from uie_cli.case.tables.reader import Tables
from uie_cli.case.tables.source import SHAPE_KEYS, TABLE_KEYS, Conversion, Weather, source_of
from uie_cli.case.text import describe, to_number
from uie_cli.case.units.convert import Converter, UnitError, period_of, split_measure
from uie_cli.case.values import forms
from uie_cli.case.values.attributes import ATTRIBUTE_KEYS
from uie_cli.case.values.coldness import Coldness, has_load_without_shape
from uie_cli.case.values.measures import carrier_at, unit_at
from uie_cli.case.values.money import RATES, is_investment, is_running_price, mentions
from uie_cli.case.values.of_attributes import by_attribute
from uie_cli.case.values.of_heating_curves import by_heating_curve
from uie_cli.case.values.of_places import by_load
from uie_cli.case.values.of_profiles import has_standard_profile
from uie_cli.case.values.of_weather import by_solar, by_wind
from uie_cli.case.values.origins import Origins
from uie_cli.case.values.paths import discounted_mean, in_model_years, is_fading, may_move
from uie_cli.case.values.shaped import Shaped, range_of, where
from uie_cli.case.values.usual import warn_of_hot_source, warn_of_unusual
from uie_cli.case.values.wanted import Wanted, is_kept_as_shapes, within_regions
from uie_cli.case.values.whole_year import is_spread_by_shape, years_around

FORMS: dict[str, tuple[str, ...]] = {
    "region": (),
    "year": ("shape",),
    "season": (),
    "hour": (),
    "sum": (),
    "product": (),
    "clock": (),
    "cop": (),
    "heating_curve": (),
    "size": (),
    "load": (),
    "solar": (),
    "wind": (),
    "attribute": ATTRIBUTE_KEYS,
    "value": ("growth", "learning", "from"),
    "file": ("scale", *TABLE_KEYS, *SHAPE_KEYS),
}
"""Each form, and the keys that may stand beside it. `unit` and `starts` may stand beside any."""
MOST_POLYNOMIAL_TERMS = 10
FormReader = Callable[["Reader", Any, Key, Wanted], Array]
AXIS_OF = {"clock": "hour", "attribute": "region"} | {axis: axis for axis in AXES}
"""The axis along which a form makes a value vary."""


class Reader:
    """Reads the values that may vary, each to an array over (region, year, season, step).

    In all methods, `raw` is a value as the case writes it, `key` is where it stands, and `wanted` gives the unit, the
    range and the axes that are asked for. There is a method `by_NAME` for each form of value. An error is added to the
    document and leaves NaN, so that reading goes on and all errors are reported together.
    """

    def __init__(self, document: Document, grid: Grid, converter: Converter, discount_rate: float = 0.0) -> None:
        self.document = document
        self.grid = grid
        self.converter = converter
        self.discount_rate = discount_rate
        self.tables = Tables(document, grid.time, _depends_on_weekdays(document))
        self.coldness = Coldness()
        self.origins = Origins()
        self.averaged: set[Key] = set()
        """The keys of the outputs that fade inside a model year."""

    def read_all(self, sizes: dict[tuple[str, str], list[float]]) -> dict[Key, Array]:
        """Read every varying quantity that the case writes, by its key. `sizes` holds the assets' catalogues."""
        values = {}
        # A load without a shape comes last, since it follows a temperature from anywhere in the case.
        varying = leaves(self.document.root, is_varying)
        for key, raw, kind in sorted(varying, key=lambda leaf: has_load_without_shape(leaf[1])):
            wanted = self.wanted_at(key, kind, raw)
            catalogue = sizes.get((str(key[0]), str(key[1])))
            if catalogue:
                values[key] = self.read_for_sizes(raw, key, wanted, catalogue)
            else:
                values[key] = self.read_over_years(raw, key, key, wanted)
        self.coldness.warn(self.document, values)
        return values

    def read_for_sizes(self, raw: Any, key: Key, wanted: Wanted, catalogue: list[float]) -> Array:
        """Read a value for each size of a catalogue, and stack the arrays along a new first axis."""
        by_size = [self.read_over_years(raw, key, key, replace(wanted, size=size)) for size in catalogue]
        if any(map(self.grid.is_by_calendar, by_size)):
            by_size = [self.grid.over_calendar(values) for values in by_size]
        return np.stack(np.broadcast_arrays(*by_size))

    def read_over_years(self, raw: Any, key: Key, target: Key, wanted: Wanted) -> Array:
        """Read a value for the key `target`, by calendar year only if it is a price that moves inside a model year.

        A fading output takes the mean of those years.
        """
        errors_before = len(self.document.errors)
        values = self.read(raw, key, wanted)
        if wanted.grid.year_axis != "growth":
            return values
        if is_fading(target) and len(self.document.errors) > errors_before:  # it may be in range in the model years
            del self.document.errors[errors_before:]
            return self.read(raw, key, replace(wanted, grid=replace(wanted.grid, year_axis="model")))
        values = in_model_years(values, self.grid)
        if is_fading(target) and self.grid.is_by_calendar(values):
            self.averaged.add(target)
            return discounted_mean(values, self.grid, self.discount_rate)
        return values

    def wanted_at(self, key: Key, kind: Quantity, raw: Any = None) -> Wanted:
        """Say what is asked of the value `raw` at a key. Money may be read for each calendar year."""
        axes = tuple(axis for axis in kind.axes if axis != "region" or key[0] != "networks")
        kind = replace(kind, axes=axes, unit=unit_at(self.document, key, kind))
        grid = within_regions(self.document, key, self.grid)
        if key[0] == "demand":
            grid = grid.without_junctions()
        economics = self.document.root.get("economics")
        if is_investment(key) and isinstance(economics, dict) and economics.get("capital") == "upfront":
            grid = replace(grid, year_axis="calendar")
        elif key[0] == "limits":
            if is_running_price(key, kind) and mentions(raw, RATES):
                grid = replace(grid, year_axis="growth")
        elif (is_running_price(key, kind) or is_fading(key)) and may_move(raw):
            grid = replace(grid, year_axis="growth")
        is_shaped = is_kept_as_shapes(key) and bool(grid.time.load_levels)
        return Wanted(kind, grid, carrier_at(self.document, key), is_shaped=is_shaped)

    def fail(self, key: Key, message: str, fix: str) -> Array:
        """Add an error to the document, and return the NaN that stands for the value."""
        self.document.error(key, message, fix)
        return constant(np.nan)

    def read(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read a number or a form, and warn if it is an unusual temperature or unusual weather."""
        values = self.value(raw, key, wanted)
        if not isinstance(values, Shaped):
            warn_of_unusual(self.document, key, raw, values)
        return values

    def value(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read a number, or a mapping with exactly one form, and check that the outcome is in range."""
        if isinstance(raw, list):
            return self.fail(key, "a bare list does not say what it runs over", "Write {hour: [..]}.")
        if not isinstance(raw, dict):
            return self.number(raw, key, wanted)
        named = [name for name in raw if name in FORMS]
        beside = ("unit", "starts", *(other for name in named for other in FORMS[name]))
        unknown = [name for name in raw if name not in (*FORMS, *beside)]
        if unknown:
            what = "a key of a table" if "file" in raw else "a form of value"
            return self.fail((*key, unknown[0]), f"is not {what}", _hint(unknown[0], wanted.grid, [*FORMS, *beside]))
        if len(named) != 1:
            return self.fail(key, f"needs one form, but has {listed(named) or 'none'}", "Nest them, or use 'sum'.")
        form = named[0]
        kind = wanted.kind
        if form in AXIS_OF and AXIS_OF[form] not in kind.axes:
            return self.fail((*key, form), f"this value cannot vary by {form}", f"It can vary by {listed(kind.axes)}.")
        if "unit" in raw:
            wanted = replace(wanted, unit=str(raw["unit"]))
            self.warn_of_peak_period(wanted.unit, key)
        read_form = self.out_of_whole_year if is_spread_by_shape(raw) else self.by_form
        values: Any = read_form(form, raw, key, wanted)
        if wanted.is_shaped and values.shape[-1] > 1:
            values = Shaped.of(values, wanted.grid.steps)
        ends = range_of(values)
        bad = wanted.grid.first_outside(ends, kind)
        if bad is not None:
            verb = "adds up to" if form == "sum" else "comes to"
            return self.fail((*key, form), f"{verb} {ends[bad]:g}, which is out of range", kind.range_fix(ends[bad]))
        self.coldness.note(key, values)
        if "starts" in raw:
            return self.starting(values, raw["starts"], (*key, "starts"), wanted)
        return values

    def by_form(self, form: str, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
        """Hand a mapping to the reader of its form: whole if the form has keys beside it, or else only its entry."""
        of_mapping: dict[str, FormReader] = {
            "year": Reader.by_year,
            "value": Reader.by_value,
            "file": Reader.by_file,
            "attribute": by_attribute,
        }
        of_entry: dict[str, FormReader] = {
            "hour": Reader.by_hour,
            "sum": Reader.by_sum,
            "product": Reader.by_product,
            "clock": Reader.by_clock,
            "cop": Reader.by_cop,
            "heating_curve": by_heating_curve,
            "size": Reader.by_size,
            "load": by_load,
            "solar": by_solar,
            "wind": by_wind,
        }
        if form in of_mapping:
            return of_mapping[form](self, raw, key, wanted)
        if form in ("region", "season"):
            return self.by_name(raw[form], (*key, form), wanted, form)
        return of_entry[form](self, raw[form], (*key, form), wanted)

    def out_of_whole_year(self, form: str, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
        """Read a load or bills for a whole year if their shape covers one, and return the case's steps of that."""
        logs: list[list[Any]] = [self.document.errors, self.document.warnings, self.tables.readings]
        lengths = [len(log) for log in logs]
        errors_before = len(self.document.errors)
        years = list(years_around(wanted.grid))
        for year in years:
            is_shaped = form == "load" and len(year.grid.seasons) == 1
            values = self.by_form(form, raw, key, replace(wanted, grid=year.grid, is_shaped=is_shaped))
            if len(self.document.errors) == errors_before:
                return year.cut(values)
            # The shape does not cover this year, so forget what the attempt reported.
            for log, length in zip(logs, lengths, strict=True):
                del log[length:]
        values = self.by_form(form, raw, key, wanted)
        has_dates = any(dated[: len(key)] == key for dated in self.tables.dated)
        if years and form == "load" and has_dates and len(self.document.errors) == errors_before:
            message = "its shape does not cover a whole year, so the case's steps are taken to stand for the year"
            self.document.warn(
                (*key, form), message, "Give it a whole year without gaps, of which they get their part."
            )
        return values

    def number(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read one number, with or without a unit, in the case's units."""
        kind = wanted.kind
        number = to_number(raw)
        if number is None or wanted.unit:
            try:
                measure = raw if number is None else f"{raw} {wanted.unit}"
                number = self.converter.number(measure, kind.unit, wanted.carrier, wanted.is_difference)
            except UnitError as error:
                return self.fail(key, error.message, error.fix)
        if number is None:
            return self.fail(key, f"needs a number, but has {describe(raw)}", NUMBER_FIX)
        if not kind.allows(number):
            return self.fail(key, f"{number:g} is out of range", kind.range_fix(number))
        if number:
            self.warn_of_peak_period(split_measure(raw)[1], key)
        return constant(number)

    def warn_of_peak_period(self, unit: str, key: Key) -> None:
        """Warn of a peak price per month, week or day, since a utility would bill each period's own peak."""
        if "peak_price" not in key[2:3]:
            return
        period = period_of(unit)
        if period:
            message = f"is given per {period}, but is paid all year on the year's peak, not on each {period}'s"
            self.document.warn(
                key, message, "Where the peaks differ, this costs too much: write it under 'tariff: {demand: ..}'."
            )

    def year(self, raw: Any, key: Key, grid: Grid) -> int | None:
        """Read a calendar year. Return None after an error."""
        year = to_number(raw)
        if not grid.has_years:
            self.fail(key, "varies by year, but the case has no years", "Add 'time.years', such as {2030: 1}.")
        elif year is None or not year.is_integer() or not 0 <= year <= 9999:
            self.fail(key, "is not a year of its own", "Write each year once, such as 2030.")
        else:
            return int(year)
        return None

    def starting(self, values: Array, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Return a limit that is absent in the model years before the year `raw`, which its key `starts` gives."""
        if wanted.kind.absent is None:
            return self.fail(key, "only a yearly limit can start in a later year", "Write {year: {..}} instead.")
        year = self.year(raw, key, wanted.grid)
        if year is None:
            return constant(np.nan)
        grid = wanted.grid
        around = grid.model_year_around(year)
        if around is not None:
            later = [f"holds from {other} and not from {year}" for other in grid.years if other > year]
            message = f"the limit {later[0] if later else 'never holds'}, since {grid.describe(around)}"
            self.document.warn(key, message, grid.split_at(year))
        return np.where(along(1, grid.model_years) < year, wanted.kind.absent, values)

    def by_hour(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read {hour: [..]}, which has one entry for each step of a season."""
        if not isinstance(raw, list):
            return self.fail(key, f"needs a list, but has {describe(raw)}", "Write one entry per step, in brackets.")
        other_axes = tuple(axis for axis in wanted.kind.axes if axis != "hour")
        of_one_step = replace(wanted, kind=replace(wanted.kind, axes=other_axes))
        entries = [self.read(entry, (*key, k), of_one_step) for k, entry in enumerate(raw)]
        steps = wanted.grid.steps
        if len(entries) != steps:
            fix = "Give one entry per step, or change 'time.steps'."
            return self.fail(key, f"has {len(entries)} entries, but a season has {steps} steps", fix)
        values = np.concatenate(np.broadcast_arrays(*entries), axis=3)
        if np.ptp(values, axis=3).any():
            self.tables.agreement.note_list(key)
        return values

    def by_name(self, raw: Any, key: Key, wanted: Wanted, axis: str) -> Array:
        """Read {region: ..} or {season: ..}, as `axis` says. A name may also be a layer of the map, or `default`."""
        if not isinstance(raw, dict) or not raw:
            return self.fail(key, f"needs {axis}s with their values", f"Write {{{axis}: {{NAME: VALUE}}}}.")
        grid = wanted.grid
        total = constant(0)
        known = set(grid.names(axis))
        layers = grid.places.layers if grid.places and axis == "region" else {}
        covered = {}  # for each layer that is named, its regions that have no entry of their own
        for layer in raw.keys() & (layers.keys() - known):
            covered[layer] = [region for region in layers[layer] if region not in raw]
        named = set(raw).union(*covered.values())
        rest = [name for name in grid.wanted[axis] if name not in named]
        unknown = [name for name in raw if name not in known and name not in (*covered, "default")]
        for name in unknown:
            total = self.fail((*key, name), f"'{name}' is not one of the {axis}s", suggest(name, grid.names(axis)))
        if rest and "default" not in raw and not unknown:
            total = self.fail(key, f"leaves out {listed(rest)}", "Add them, or a 'default'.")
        for name, entry in raw.items():
            part = grid.narrowed(axis, [name, *rest] if name == "default" else covered.get(name, [name]))
            total = where(part.is_wanted(axis), self.read(entry, (*key, name), replace(wanted, grid=part)), total)
        return total

    def by_year(self, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
        """Read {year: ..}. Between the given years the value follows its `shape`, and outside them it is held."""
        given = raw["year"]
        shape = raw.get("shape", "linear")
        grid = wanted.grid
        if shape not in ("linear", "parabolic"):
            return self.fail((*key, "shape"), f"cannot be {describe(shape)}", "Write 'linear' or 'parabolic'.")
        key = (*key, "year")
        if not isinstance(given, dict) or not given:
            return self.fail(key, "needs years with their values", "Write {year: {2030: VALUE}}.")
        of_one_year = replace(wanted, kind=replace(wanted.kind, absent=None))
        entries: dict[float, Array] = {}
        for name, entry in given.items():
            is_repeated = to_number(name) in entries
            error_key = (*key, name) if grid.has_years else key
            year = self.year("" if is_repeated else name, error_key, grid)  # a repeat is refused as no year is
            if year is None:
                return constant(np.nan)
            entries[float(year)] = self.read(entry, (*key, name), of_one_year)
        years = sorted(entries)
        weights = grid.year_weights(years, 2 if shape == "parabolic" else 1)
        return sum((along(1, weight) * entries[year] for year, weight in zip(years, weights, strict=True)), constant(0))

    def by_value(self, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
        """Read {value: ..}, which rises by `growth` or falls by `learning` in each year after the year `from`."""
        values = self.read(raw["value"], (*key, "value"), wanted)
        grid = wanted.grid
        if "from" in raw and not raw.keys() & {"growth", "learning"}:
            return self.fail((*key, "from"), "needs 'growth' or 'learning'", "For a later limit, write 'starts'.")
        for name, sign in (("growth", 1), ("learning", -1)):
            if name in raw:
                if "year" not in wanted.kind.axes:
                    return self.fail((*key, name), "this value cannot vary by year", "Write a number.")
                base = self.year(raw.get("from", str(grid.years[0])), (*key, "from" if "from" in raw else name), grid)
                if base is None:
                    return constant(np.nan)
                years = grid.years if grid.year_axis == "model" else grid.calendar
                calendar = list(range(min(base, years[0]), max(base, years[-1]) + 1))
                asked = Quantity("per year", tuple({"region", "year"} & set(wanted.kind.axes)), above=-1, below=1)
                each_year = replace(grid, years=calendar, year_axis="model")
                rates = self.read(raw[name], (*key, name), Wanted(asked, each_year))
                values = values * forms.grown(sign * rates, calendar, base, years)
        return values

    def by_sum(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read {sum: [..]}. Only the sum has to be in range."""
        if not isinstance(raw, list) or not raw:
            return self.fail(key, "needs a list of values", "Write {sum: [A, B]}.")
        return sum((self.read(entry, (*key, k), wanted.free()) for k, entry in enumerate(raw)), constant(0))

    def by_product(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Multiply values. The first has the unit, and the others are factors."""
        if not isinstance(raw, list) or not raw:
            return self.fail(key, "needs a list of values", "Write {product: [A, B]}.")
        total = constant(1)
        factor = replace(wanted.other("factor"), is_shaped=wanted.is_shaped)
        for position, entry in enumerate(raw):
            asked = wanted.free() if position == 0 else factor
            total = total * self.read(entry, (*key, position), asked)
            if not isinstance(total, Shaped):
                total = total.clip(-1e99, 1e99)  # far out of range, but short of an overflow
        return total

    def by_clock(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read {clock: ..}, whose periods cover the week once. A step takes the mean of the periods within it."""
        fix = "Write {clock: {22:00-08:00: 0.57, Mon-Fri 17:00-20:00: 1.37, default: 1.07}}."
        if not isinstance(raw, dict) or not raw:
            return self.fail(key, "needs times of day with their values", fix)
        taken = np.zeros((7, forms.MINUTES), dtype=bool)
        total = constant(0)
        time = wanted.grid.time
        for name in sorted(raw, key=lambda name: (name == "default", name)):
            week = ~taken if name == "default" else forms.minutes_of(name)
            if week is None:
                return self.fail((*key, name), "is not a time of day", fix)
            if (week & taken).any():
                return self.fail((*key, name), "overlaps another period", "Give each time one value.")
            if forms.names_weekdays(name) and time.start is None:
                return self.fail((*key, name), "names a weekday, but the steps have no date", "Add 'time.start'.")
            taken |= week
            share = along(3, forms.share_of_steps(week, time, self.tables.skips_leap_day))
            in_period: Any = Shaped.of(share, time.steps) if wanted.is_shaped else share
            total = total + in_period * self.read(raw[name], (*key, name), wanted.free())
        if not taken.all():
            minute = int(np.argmin(taken)) % forms.MINUTES
            return self.fail(key, f"leaves out {minute // 60:02}:{minute % 60:02}", "Add it, or a 'default'.")
        self.tables.agreement.note_undated(key)
        return total

    def by_cop(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read {cop: ..}: a heat pump's coefficient of performance from the temperatures of its source and sink."""
        if not isinstance(raw, dict) or not {"source", "sink"} <= raw.keys():
            return self.fail(key, "needs two temperatures", "Write {cop: {source: 5, sink: 45}}.")
        for name in raw.keys() - set(forms.COP_KEYS):
            return self.fail((*key, name), "is not a key of a COP", suggest(name, forms.COP_KEYS))
        if "gives" in raw and (raw["gives"] not in ("heat", "cooling") or "carnot" not in raw):
            return self.fail((*key, "gives"), "is 'heat' or 'cooling', beside 'carnot'", "Mend it, or remove it.")
        temperature = wanted.other("degC", least=-100, most=250)
        source = self.read(raw["source"], (*key, "source"), temperature)
        sink = self.read(raw["sink"], (*key, "sink"), temperature)
        min_lift = self.read(raw.get("min_lift", "10"), (*key, "min_lift"), wanted.other("K", above=0))
        share = wanted.other("share", above=0, most=1)
        carnot = self.read(raw["carnot"], (*key, "carnot"), share) if "carnot" in raw else None
        if raw.get("gives") != "cooling":
            warn_of_hot_source(self.document, (*key, "source"), source, sink)
        return forms.cop(source, sink, min_lift, carnot, cools=raw.get("gives") == "cooling")

    def by_size(self, raw: Any, key: Key, wanted: Wanted) -> Array:
        """Read {size: ..} at the size `wanted.size`: from a polynomial, or by a line between the given sizes."""
        if wanted.size is None:
            return self.fail(key, "varies by size, but its asset has no catalogue", "Add 'sizes' to the asset.")
        terms = raw.get("polynomial") if isinstance(raw, dict) and len(raw) == 1 else None
        if isinstance(terms, list) and 0 < len(terms) <= MOST_POLYNOMIAL_TERMS:
            parts = (self.read(term, (*key, "polynomial", k), wanted.free()) for k, term in enumerate(terms))
            return sum((part * wanted.size**k for k, part in enumerate(parts)), constant(0))
        given = {to_number(name): name for name in raw} if isinstance(raw, dict) else {}
        sizes = sorted(size for size in given if size is not None)
        if not sizes or len(sizes) < len(raw):
            return self.fail(key, "needs sizes with their values", "Write {100: A, 500: B} or {polynomial: [..]}.")
        weights = (np.interp(wanted.size, sizes, row) for row in np.eye(len(sizes)))
        parts = (self.read(raw[given[size]], (*key, given[size]), wanted.free()) for size in sizes)
        return sum((weight * part for weight, part in zip(weights, parts, strict=True)), constant(0))

    def shape_of(self, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array | Weather | None:
        """Read what spreads a table's bills over their hours, if it has such keys."""
        given = [name for name in SHAPE_KEYS if name in raw]
        if given == ["profile"]:
            return self.read(raw["profile"], (*key, "profile"), wanted.other("factor", least=0))
        if given[:1] == ["profile"]:
            return self.fail((*key, given[1]), "cannot stand beside 'profile'", "Keep one of the two.")
        if given and given[0] != "outdoor_temperature":
            return self.fail((*key, given[0]), "needs 'outdoor_temperature'", "Add it, or remove this key.")
        degrees = wanted.other("degC", least=-100, most=100)
        temperatures = {name: self.read(raw[name], (*key, name), degrees) for name in given}
        return Weather(**temperatures) if given else None

    def by_file(self, raw: dict[str, Any], key: Key, wanted: Wanted) -> Array:
        """Read {file: ..}: a series from a table, times its `scale`."""
        source = source_of(self.document, raw, key)
        if source is None:
            return constant(np.nan)
        scale = None
        if "scale" in raw:
            written = raw["scale"]
            # A profile times a peak such as 3 MW; any other scale is a factor.
            has_unit = split_measure(written)[1] not in ("", "%") and not wanted.unit
            asked = replace(wanted.free(), is_shaped=False) if has_unit else wanted.other("factor")
            scale = self.read(written, (*key, "scale"), asked)
        errors_before = len(self.document.errors)
        shape = self.shape_of(raw, key, wanted)
        if len(self.document.errors) > errors_before:
            return constant(np.nan)
        conversion = Conversion(
            self.converter, wanted.kind.unit, wanted.carrier, wanted.unit, scale, wanted.is_difference, shape
        )
        try:
            return self.tables.read(source, key, conversion, wanted.grid, wanted.kind)
        except UnitError as error:
            return self.fail((*key, "unit"), error.message, error.fix)
        except InputError as error:
            (finding,) = error.findings
            return self.fail((*key, *(finding.key or ["file"])), f"{finding.mark}: {finding.message}", finding.fix)


def _depends_on_weekdays(document: Document) -> bool:
    """Tell whether the case has a tariff, a standard profile, or a clock or a fleet that tells weekdays apart."""
    periods = [str(fleet["plugged_in"]) for _, fleet in mappings_with("plugged_in", document.root)]
    for _, form in mappings_with("clock", document.root):
        if isinstance(form["clock"], dict):
            periods += form["clock"]
    has_tariff = any(key[:1] == ("imports",) for key, _ in mappings_with("tariff", document.root))
    has_profile = any(has_standard_profile(load) for _, load in mappings_with("typical", document.root))
    return has_tariff or has_profile or any(map(forms.names_weekdays, periods))


def _hint(name: str, grid: Grid, known: list[str]) -> str:
    """Return the advice for a key that is no form. It may be a region, a season or a year without its form."""
    for axis in ("region", "season"):
        if name in grid.names(axis):
            return f"Write {{{axis}: {{{name}: ..}}}}."
    if name in FORMS["value"]:
        return "Write {value: 900, growth: 0.02}."
    return f"Write {{year: {{{name}: ..}}}}." if name.isdigit() else suggest(name, known)
