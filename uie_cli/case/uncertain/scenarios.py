"""A case under uncertainty as ordinary inputs: each outcome of a season becomes a season of its own.

Its repeats are the season's times its probability, so every account is its expectation, and `scenario_repeats`
says which of them make up each scenario. Where it is exact, scenarios share the seasons that they have in
common: three seasons with four outcomes each are 64 scenarios, but 12 blocks.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Grid
from uie_cli.case.checks.ranges import check_ranges
from uie_cli.case.checks.size import check_model_size
from uie_cli.case.checks.supply import check_supply
from uie_cli.case.derived.followers import zones_in
from uie_cli.case.derived.load_levels import in_first_levels
from uie_cli.case.features import uses
from uie_cli.case.inputs import build_inputs
from uie_cli.case.load import LoadedCase
from uie_cli.case.schema import Case
from uie_cli.case.schema.limits import ACCOUNT_LIMITS, ACCOUNTS
from uie_cli.case.uncertain.blocks import Blocks, block_labels, find_blocks
from uie_cli.case.uncertain.draws import Draws, count_combinations, every_combination, sample
from uie_cli.case.uncertain.effects import changed_values, is_on_design_price
from uie_cli.case.uncertain.factors import DESIGN_PRICES, Factor, input_of
from uie_cli.case.uncertain.reduce import reduce
from uie_cli.case.values.shaped import average_of
from uie_cli.registry import Trait, entry_of, has, names_with

MOST_SCENARIOS = 5000
MOST_BLOCKS = 5000
WAY_OUT = "Sample and reduce them with --samples 10000 --scenarios 20, or with the section 'sampling'."


@dataclass(frozen=True)
class Scenarios:
    """The scenarios that a design is made for."""

    draws: Draws
    method: str
    """How they came about."""
    distance: float = 0.0
    """If they are chosen from more, the expected distance from one of those to the nearest that is kept."""
    is_listed: bool = True
    """False where they give every block its true weight, but are not the true combinations of the blocks."""


def check_uncertain(loaded: LoadedCase) -> None:
    """Raise InputError if a case has no uncertain factors."""
    if not loaded.factors:
        loaded.document.error(("uncertainty",), "is missing", "Add the uncertain factors, or use 'uie solve'.")
        loaded.document.raise_errors()


def choose_scenarios(loaded: LoadedCase) -> Scenarios:
    """Return the scenarios that a stochastic design is made for: samples, or every combination. Raises InputError."""
    check_uncertain(loaded)
    factors = loaded.factors
    sampling = loaded.case.sampling
    asked = sampling.model_fields_set
    if "samples" in asked or any(factor.distribution or factor.correlation for factor in factors):
        draws = sample(loaded, sampling.samples)
        method = f"{sampling.samples:,} samples ({sampling.method}, seed {sampling.seed})"
    elif count_combinations(factors, loaded.grid) <= MOST_SCENARIOS:
        draws = every_combination(factors, loaded.grid)
        method = "every combination of outcomes"
        if "scenarios" not in asked:
            return Scenarios(draws, method)
    else:
        return _every_outcome_of_each_season(loaded)
    if len(draws) <= sampling.scenarios:
        return Scenarios(draws, method)
    reduced, distance = reduce(factors, draws, sampling.scenarios)
    return Scenarios(reduced, f"{method}, reduced to {len(reduced)}", distance)


def _every_outcome_of_each_season(loaded: LoadedCase) -> Scenarios:
    """Return scenarios in which all years and seasons have the same outcome, for a case with too many combinations.

    In expectation it does not matter which seasons' outcomes come together. Raises InputError if it does matter in
    this case, or if these scenarios are too many as well.
    """
    count = count_combinations(loaded.factors, loaded.grid)
    drawn_once = []
    for factor in loaded.factors:
        other_axes = tuple(axis for axis in factor.per if axis not in ("year", "season"))
        drawn_once.append(replace(factor, per=other_axes))
    is_exact = may_merge(loaded) and not loaded.case.risk.weight
    if not is_exact or count_combinations(drawn_once, loaded.grid) > MOST_SCENARIOS:
        message = f"gives {count:.3g} scenarios, and at most {MOST_SCENARIOS:,} are solved"
        loaded.document.error(("uncertainty",), message, WAY_OUT)
        loaded.document.raise_errors()
    method = f"every outcome of each season ({count:.3g} scenarios)"
    return Scenarios(every_combination(drawn_once, loaded.grid), method, distance=0, is_listed=False)


def has_limits(inputs: xr.Dataset) -> bool:
    """Return whether any rule adds up flows over the seasons."""
    if uses(inputs).groups and ((inputs["group_min_share"] > 0) | (inputs["group_max_share"] < 1)).any():
        return True
    relative_limits = [f"{account}_below_reference" for account in ACCOUNTS]
    limits = {*ACCOUNT_LIMITS, *names_with(Trait.ENERGY_LIMIT), *relative_limits} & set(inputs)
    return any(np.isfinite(inputs[name].values).any() for name in limits)


def may_merge(loaded: LoadedCase) -> bool:
    """Tell whether the best operation of a season is the same whatever happens in the others."""
    is_per_scenario = loaded.case.limits.hold == "in_every_scenario" or loaded.case.risk.weight > 0
    return not uses(loaded.inputs).visits and not (is_per_scenario and has_limits(loaded.inputs))


def stochastic_inputs(loaded: LoadedCase, scenarios: Scenarios, merge: bool = True) -> xr.Dataset:
    """Return the inputs of a stochastic design for these scenarios, with the case's view of risk. Raises InputError.

    With `merge`, scenarios share the seasons that they have in common, if that is exact.
    """
    inputs = under(loaded, scenarios.draws, merge=merge and may_merge(loaded))
    inputs["reduction_distance"] = ((), scenarios.distance, {"units": "1"})
    inputs.attrs["scenarios"] = scenarios.method
    if not scenarios.is_listed:
        return _with_expected_prices(inputs).drop_dims("scenario")
    inputs["every_scenario"] = ((), loaded.case.limits.hold == "in_every_scenario")
    inputs["risk_weight"] = ((), loaded.case.risk.weight, {"units": "1"})
    inputs["risk_level"] = ((), loaded.case.risk.level, {"units": "1"})
    return inputs


def _with_expected_prices(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs with each price of the design that varies by scenario replaced by its expectation."""
    expected = {}
    for name in _with_calendar(DESIGN_PRICES):
        if has(inputs, name) and "scenario" in inputs[name].dims:
            expected[name] = inputs[name].dot(inputs["probability"]).assign_attrs(inputs[name].attrs)
    return inputs.assign(expected)


def under(loaded: LoadedCase, draws: Draws, *, merge: bool) -> xr.Dataset:
    """Return a case's inputs under the scenarios `draws`, with a season for each block. Raises InputError.

    A block is one season under one outcome. With `merge`, scenarios share the blocks that they have in common.
    """
    case = _as_written(loaded)
    document = loaded.document
    factors = _operating_factors(loaded)
    blocks = find_blocks(factors, draws, loaded.grid, merge=merge)
    if len(blocks) > MOST_BLOCKS:
        message = f"gives {len(blocks):,} different seasons, and at most {MOST_BLOCKS:,} are solved"
        document.error(("uncertainty",), message, WAY_OUT)
    check_model_size(case, len(blocks), document, ("uncertainty",), WAY_OUT)
    document.raise_errors()

    labels = block_labels(blocks, factors, draws, loaded.grid, merge=merge)
    grid = loaded.grid.with_seasons(labels, [loaded.grid.seasons[season] for season in blocks.season])
    values = {key: blocks.spread(value) for key, value in loaded.values.items()}
    drawn = {name: blocks.drawn(amounts) for name, amounts in draws.amounts.items()}
    values |= changed_values(loaded, values, drawn, grid, blocks.spread, design_prices=False)
    check_ranges(case, values, grid, document)
    document.raise_errors()

    inputs = build_inputs(case, values, grid).assign_coords(scenario=np.arange(1, len(draws) + 1))
    inputs = inputs.assign(_design_prices(loaded, draws) | zones_in(loaded.inputs)).assign_attrs(loaded.inputs.attrs)
    _add_scenarios(inputs, blocks, draws, loaded.grid)
    if case.time.load_levels:
        inputs = in_first_levels(inputs)
    check_supply(inputs, document)
    document.raise_errors()
    return inputs


def _add_scenarios(inputs: xr.Dataset, blocks: Blocks, draws: Draws, grid: Grid) -> None:
    """Add to the inputs which blocks make up each scenario, and how often. `grid` has the case's own seasons."""
    block = blocks.of_season
    years = block.shape[1] if (block != block[:, :1]).any() else 1
    repeats = np.zeros((len(draws), years, len(blocks)))
    np.put_along_axis(repeats, block[:, :years], np.array(list(grid.time.seasons.values())), axis=2)
    if years > 1:
        inputs["scenario_repeats"] = (("scenario", "year", "season"), repeats, inputs["repeats"].attrs)
    else:
        inputs["scenario_repeats"] = (("scenario", "season"), repeats[:, 0], inputs["repeats"].attrs)
    inputs["repeats"] = inputs["repeats"].copy(data=draws.probability @ repeats[:, 0])
    inputs["probability"] = ("scenario", draws.probability, {"units": "1"})
    if uses(inputs).visits:
        visited = [grid.seasons.index(name) for name in inputs["visit_season"].values]
        inputs["visit_season"] = (("scenario", "visit"), inputs["season"].values[block[:, 0, visited]])


def _as_written(loaded: LoadedCase) -> Case:
    """Return the case with the time that its values have, which is not that of any load levels."""
    return loaded.case.model_copy(update={"time": loaded.grid.time})


def _with_calendar(prices: Iterable[str]) -> list[str]:
    """Return the inputs of these prices, with those that give them by calendar year."""
    names = []
    for price in prices:
        traits = entry_of(price).traits
        names.append(price)
        if Trait.PURCHASE_PRICE in traits:
            names.append(f"renewal_{price}")
        if Trait.RUNNING_PRICE in traits:
            names.append(f"{price}_growth")
    return names


def _operating_factors(loaded: LoadedCase) -> list[Factor]:
    """Return the factors that change something in a season, and not only the prices of the design."""
    return [factor for factor in loaded.factors if not all(map(is_on_design_price, factor.effects))]


def _design_prices(loaded: LoadedCase, draws: Draws) -> dict[str, xr.Variable]:
    """Return the inputs of the design's uncertain prices, by scenario.

    They are taken from inputs that are built with the scenarios in the place of the seasons.
    """
    if not any(is_on_design_price(effect) for factor in loaded.factors for effect in factor.effects):
        return {}
    labels = [str(scenario) for scenario in range(len(draws))]
    grid = loaded.grid.with_seasons(labels, [loaded.grid.seasons[0]] * len(draws))
    values = {key: average_of(value)[..., :1, :1] for key, value in loaded.values.items()}
    # The draws go from (scenario, region, year, season, step) to (region, year, scenario, step).
    drawn = {name: amounts[..., 0, :1].transpose(1, 2, 0, 3) for name, amounts in draws.amounts.items()}
    changed = changed_values(loaded, values, drawn, grid, spread=lambda amount: amount, design_prices=True)
    inputs = build_inputs(_as_written(loaded), values | changed, grid).rename(season="scenario")
    names = [*_with_calendar(sorted(set(map(input_of, changed)))), "within"]
    return {name: inputs.variables[name] for name in names if has(inputs, name)}
