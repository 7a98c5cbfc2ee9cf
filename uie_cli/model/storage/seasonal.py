"""Stores that carry energy from season to season, and from year to year.

A year visits its seasons in order, and a visit repeats its season's operation. The level at the start of a repeat
then moves steadily one way, so the first and the last repeat bound all others. The same holds for the calendar years
of a model year, of which two are written out along the dimension `cycle`: the first and the last.

The variable `level` is a season's run from its `lowest_start`, and `season_end` is where that run ends. The `swing` is
how much higher the season may start. `carried` is the level at each `boundary` between two visits.
"""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import Product, bare, for_subset, previous_step, renamed, sum_by
from uie_cli.model.core.pairs import Flags, Pairs
from uie_cli.model.core.system import SEASONS, TIME, System
from uie_cli.model.storage.energy import energy_capacity

SEASON_END = declare("season_end", Role.OPERATION, "A season ends with the level of its last step.")
START_FITS = declare("start_fits", Role.OPERATION, "A season's highest start fits into the store.")
CARRY = declare("carry", Role.OPERATION, "A visit to a season starts with what the visit before it left.")
FIRST_START_LOW = declare("first_start_low", Role.OPERATION, "A visit starts at or above its season's lowest start.")
FIRST_START_HIGH = declare("first_start_high", Role.OPERATION, "A visit starts within its season's swing.")
LAST_START_LOW = declare("last_start_low", Role.OPERATION, "A visit's last repeat starts at or above the lowest start.")
LAST_START_HIGH = declare("last_start_high", Role.OPERATION, "A visit's last repeat starts within the swing.")
YEAR_START = declare(
    "year_start",
    Role.OPERATION,
    "A year starts with what the year before it left, or with what it leaves itself.",
    Blame("initial_level", unit="energy"),
)
LAST_CYCLE = declare("last_lap", Role.OPERATION, "A model year's last calendar year starts with what the others left.")

NO_LOSS = 1 - 1e-12
"""A share that is retained counts as 1 from here on."""


def carrying(inputs: xr.Dataset, stores: Pairs) -> Flags:
    """Return the stores that carry energy on. A year of one season is a cycle already."""
    if not uses(inputs).carry:
        return np.zeros(len(stores), dtype=bool)
    across_seasons = (inputs["carry"] == "seasons") & (inputs.sizes["visit"] > 1)
    return stores.any((inputs["carry"] == "years") | across_seasons)


def share_retained(inputs: xr.Dataset, stores: Pairs) -> xr.Variable:
    """Return, by store, year, season and step, the share of a season's starting level that is left after that step."""
    retention = (1 - stores.take(inputs["standing_loss"])) ** float(inputs["step_hours"])
    sizes = {stores.dim: len(stores)} | {dim: inputs.sizes[dim] for dim in TIME}
    return bare(retention).set_dims(sizes).cumprod("hour")


def retained_level(system: System, stores: Pairs, retention: xr.DataArray) -> list[Product]:
    """Return, for all stores, `retention` times the level before each step.

    In its first step, a store that carries energy on has the season's lowest start in place of the last step's level.
    """
    carrying_stores = system.pairs_of("lowest_start")
    store_of = carrying_stores.at[stores.dim]
    starts_afresh = stores.array(stores.is_among(store_of)) & (system.inputs["hour"] == 0)
    return [
        (retention * ~starts_afresh, previous_step(system["level"])),
        sum_by(carrying_stores.take(retention * starts_afresh), system["lowest_start"], store_of, stores),
    ]


def swing_above_level(system: System, stores: Pairs) -> list[Product]:
    """Return, for all stores, how far a season's fullest repeat lies above `level`: what is left of the swing."""
    if "swing" not in system.decisions:
        return []
    carrying_stores = system.pairs_of("swing")
    retained = share_retained(system.inputs, carrying_stores)
    return [sum_by(retained, system["swing"], carrying_stores.at[stores.dim], stores)]


def add_carry(system: System, stores: Pairs) -> None:
    """Add the levels between seasons and years, for the stores that carry energy on.

    season_end = level in the season's last step
    lowest_start + swing <= energy capacity
    """
    lowest_start = system.add_variable("lowest_start", stores, SEASONS, is_state=True)
    swing = system.add_variable("swing", stores, SEASONS, is_state=True)
    season_end = system.add_variable("season_end", stores, SEASONS, is_state=True)
    terms = [
        (1, for_subset(system["level"], stores).isel(hour=-1)),
        (-1, season_end),
    ]
    system.require(SEASON_END, stores, terms, "=", dims=SEASONS)
    terms = [
        (1, lowest_start),
        (1, swing),
        *energy_capacity(system, stores, -1),
    ]
    system.require(START_FITS, stores, terms, "<=", dims=SEASONS)

    visits = system.inputs["visit_season"]
    season_of_visit = system.positions("season", visits.values.ravel()).reshape(visits.shape)
    by_visit = {"season": xr.Variable(visits.dims, season_of_visit)}
    scenario_dims = tuple(map(str, visits.dims[:-1]))  # Each scenario may have its own order of seasons.
    retained_per_repeat = share_retained(system.inputs, stores).isel(hour=-1).isel(by_visit)
    retained_per_year = (retained_per_repeat ** system.inputs.variables["visit_repeats"]).prod("visit")

    system.add_variable("carried", stores, ("year", "cycle", *scenario_dims, "boundary"), is_state=True)
    _link_visits(system, stores, by_visit, retained_per_repeat, ("year", "cycle", *scenario_dims, "visit"))
    _link_model_years(system, stores, ("year", *scenario_dims))
    if system["carried"].sizes["cycle"] > 1:
        _link_calendar_years(system, stores, retained_per_year, ("year", *scenario_dims))


def _link_visits(
    system: System, stores: Pairs, by_visit: dict[str, xr.Variable], retained: xr.Variable, dims: tuple[str, ...]
) -> None:
    """Hand the level on from visit to visit, and keep the start of every repeat within its season's swing.

    after(n) = retained^n * start + (1 + retained + .. + retained^(n-1)) * (season_end - retained * lowest_start)
    next visit's start = after(repeats)
    lowest_start <= start, after(repeats - 1) <= lowest_start + swing

    after(n) is the level after n repeats, and `retained` is the share of a level that outlasts one repeat.
    `by_visit` is an indexer that gives each visit's season, and `dims` are those of the rows.
    """
    repeats = system.inputs.variables["visit_repeats"]
    start = renamed(system["carried"].isel(boundary=slice(-1)), boundary="visit")
    next_start = renamed(system["carried"].isel(boundary=slice(1, None)), boundary="visit")
    lowest_start = system["lowest_start"].isel(by_visit)
    swing = system["swing"].isel(by_visit)
    season_end = system["season_end"].isel(by_visit)

    def after(count: xr.Variable) -> list[Product]:
        gains = _geometric_sum(retained, count)
        return [
            (retained**count, start),
            (gains, season_end),
            (-gains * retained, lowest_start),
        ]

    system.require(CARRY, stores, [*after(repeats), (-1, next_start)], "=", dims=dims)

    first_above_lowest = [(1, start), (-1, lowest_start)]
    system.require(FIRST_START_LOW, stores, first_above_lowest, ">=", dims=dims)
    system.require(FIRST_START_HIGH, stores, [*first_above_lowest, (-1, swing)], "<=", dims=dims)

    is_repeated = system.inputs["visit_repeats"] > 1
    last_above_lowest = [*after((repeats - 1).clip(min=0)), (-1, lowest_start)]
    system.require(LAST_START_LOW, stores, last_above_lowest, ">=", dims=dims, where=is_repeated)
    system.require(LAST_START_HIGH, stores, [*last_above_lowest, (-1, swing)], "<=", dims=dims, where=is_repeated)


def _link_model_years(system: System, stores: Pairs, dims: tuple[str, ...]) -> None:
    """Give each model year its first level. `dims` are those of the rows.

    With `carry: years`, that is what the model year before it left, or `initial_level` in the first.
    With `carry: seasons`, the year is a cycle, and starts with what it leaves itself.
    """
    inputs = system.inputs
    carried = system["carried"]
    across_years = stores.take(inputs["carry"] == "years")
    has_year_before = inputs["year"] > int(inputs["year"][0])
    terms = [
        (1, carried.isel(cycle=0, boundary=0)),
        (-1 * ~across_years, carried.isel(cycle=0, boundary=-1)),
        (-1 * (across_years & has_year_before), carried.isel(cycle=-1, boundary=-1).roll(year=1)),
    ]
    initial_level = stores.take(inputs["initial_level"]) * ~has_year_before
    system.require(YEAR_START, stores, terms, "=", initial_level, dims=dims)


def _link_calendar_years(system: System, stores: Pairs, retained: xr.Variable, dims: tuple[str, ...]) -> None:
    """Start the last calendar year of a model year with what the n years before it have left.

    last start = retained^n * start + (1 + retained + .. + retained^(n-1)) * (end - retained * start)

    `start` and `end` are the levels around the first calendar year, and `retained` is the share of a level that
    outlasts one year. `dims` are those of the rows.
    """
    carried = system["carried"]
    years_before = system.inputs.variables["year_span"] - 1
    gains = _geometric_sum(retained, years_before)
    terms = [
        (retained**years_before - gains * retained, carried.isel(cycle=0, boundary=0)),
        (gains, carried.isel(cycle=0, boundary=-1)),
        (-1, carried.isel(cycle=-1, boundary=0)),
    ]
    system.require(LAST_CYCLE, stores, terms, "=", dims=dims)


def _geometric_sum(ratio: xr.Variable, count: xr.Variable) -> xr.Variable:
    """Return 1 + ratio + .. + ratio^(count-1), for a ratio of at most 1."""
    is_below_one = ratio < NO_LOSS
    closed_form = (1 - ratio**count) / (1 - ratio).where(is_below_one, 1)
    return closed_form.where(is_below_one, count)
