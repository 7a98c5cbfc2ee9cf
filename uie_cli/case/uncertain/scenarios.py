"""A case under uncertainty as ordinary inputs: each outcome of a season becomes a season of its own.

Its repeats are the season's times its probability, so every account is its expectation, and `scenario_repeats`
says which of them make up each scenario. Where it is exact, scenarios share the seasons that they have in
common: three seasons with four outcomes each are 64 scenarios, but 12 blocks.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.checks.ranges import check_ranges
from uie_cli.case.checks.size import check_model_size
from uie_cli.case.checks.supply import check_supply
from uie_cli.case.derived.load_levels import in_first_levels
from uie_cli.case.errors import Key, dotted
from uie_cli.case.features import uses
from uie_cli.case.inputs import build_inputs
from uie_cli.case.load import LoadedCase
from uie_cli.case.schema import Case
from uie_cli.case.schema.limits import ACCOUNT_LIMITS, ACCOUNTS, ENERGY_LIMITS
from uie_cli.case.schema.walk import kind_at
from uie_cli.case.uncertain.draws import Draws, count_combinations, every_combination, sample
from uie_cli.case.uncertain.factors import CHANGES, DESIGN_PRICES, Factor
from uie_cli.case.uncertain.reduce import reduce
from uie_cli.case.values.scale import in_range, may_inherit, scaled_with, value_at
from uie_cli.case.values.shaped import average_of, where

MOST_SCENARIOS = 5000
MOST_BLOCKS = 5000
WAY_OUT = "Sample and reduce them with --samples 10000 --scenarios 20, or with the section 'sampling'."


@dataclass(frozen=True)
class Scenarios:
    draws: Draws
    method: str
    """How they came about."""
    distance: float = 0.0
    is_listed: bool = True
    """False where they give every block its true weight, but are not the true combinations of the blocks."""


def check_uncertain(loaded: LoadedCase) -> None:
    if not loaded.factors:
        loaded.document.error(("uncertainty",), "is missing", "Add the uncertain factors, or use 'uie solve'.")
        loaded.document.raise_errors()


def choose_scenarios(loaded: LoadedCase) -> Scenarios:
    """Return the scenarios that a stochastic design is made for. Raises InputError."""
    check_uncertain(loaded)
    factors, grid, sampling = loaded.factors, loaded.grid, loaded.case.sampling
    asked = sampling.model_fields_set
    if "samples" in asked or any(factor.distribution or factor.correlation for factor in factors):
        draws, method = (
            sample(loaded, sampling.samples),
            f"{sampling.samples:,} samples ({sampling.method}, seed {sampling.seed})",
        )
    elif (count := count_combinations(factors, grid)) <= MOST_SCENARIOS:
        draws, method = every_combination(factors, grid), "every combination of outcomes"
        if "scenarios" not in asked:
            return Scenarios(draws, method)
    else:
        # In expectation it does not matter which seasons' outcomes come together.
        once = [replace(f, per=tuple(axis for axis in f.per if axis not in ("year", "season"))) for f in factors]
        if count_combinations(once, grid) <= MOST_SCENARIOS and may_merge(loaded) and not loaded.case.risk.weight:
            return Scenarios(
                every_combination(once, grid), f"every outcome of each season ({count:.3g} scenarios)", 0, False
            )
        loaded.document.error(
            ("uncertainty",), f"gives {count:.3g} scenarios, and at most {MOST_SCENARIOS:,} are solved", WAY_OUT
        )
        loaded.document.raise_errors()
    if len(draws) <= sampling.scenarios:
        return Scenarios(draws, method)
    reduced, distance = reduce(factors, draws, sampling.scenarios)
    return Scenarios(reduced, f"{method}, reduced to {len(reduced)}", distance)


def has_limits(inputs: xr.Dataset) -> bool:
    """Return whether any rule adds up flows over the seasons."""
    named = {*ACCOUNT_LIMITS, *ENERGY_LIMITS, *(f"{account}_below_reference" for account in ACCOUNTS)} & set(inputs)
    shares = uses(inputs).groups and ((inputs["group_min_share"] > 0) | (inputs["group_max_share"] < 1)).any()
    return bool(shares) or any(np.isfinite(inputs[name].values).any() for name in named)


def may_merge(loaded: LoadedCase) -> bool:
    """Tell whether the best operation of a season is the same whatever happens in the others."""
    is_per_scenario = loaded.case.limits.hold == "in_every_scenario" or loaded.case.risk.weight > 0
    return not uses(loaded.inputs).carry and not (is_per_scenario and has_limits(loaded.inputs))


def stochastic_inputs(loaded: LoadedCase, scenarios: Scenarios, merge: bool = True) -> xr.Dataset:
    inputs, risk = under(loaded, scenarios.draws, merge and may_merge(loaded)), loaded.case.risk
    inputs["reduction_distance"] = ((), scenarios.distance, {"units": "1"})
    inputs.attrs["scenarios"] = scenarios.method
    if not scenarios.is_listed:
        priced = {
            name: inputs[name].dot(inputs["probability"]).assign_attrs(inputs[name].attrs)
            for name in _with_calendar(DESIGN_PRICES)
            if "scenario" in getattr(inputs.get(name), "dims", ())
        }
        return inputs.assign(priced).drop_dims("scenario")
    inputs["every_scenario"] = ((), loaded.case.limits.hold == "in_every_scenario")
    inputs["risk_weight"], inputs["risk_level"] = ((), risk.weight, {"units": "1"}), ((), risk.level, {"units": "1"})
    return inputs


def under(loaded: LoadedCase, draws: Draws, merge: bool) -> xr.Dataset:
    """Return the inputs under these scenarios. Raises InputError."""
    case, grid, document = _as_written(loaded), loaded.grid, loaded.document
    block, origin, source = _blocks(loaded, draws, merge)
    if len(origin) > MOST_BLOCKS:
        document.error(
            ("uncertainty",),
            f"gives {len(origin):,} different seasons, and at most {MOST_BLOCKS:,} are solved",
            WAY_OUT,
        )
    check_model_size(case, len(origin), document, ("uncertainty",), WAY_OUT)
    document.raise_errors()
    origins = [grid.seasons[k] for k in origin]
    many = grid.with_seasons(_labels(loaded, draws, origin, source, merge), origins)

    def by_block(array: Array) -> Array:
        return array.take(origin, axis=-2) if array.shape[-2] > 1 else array

    def drawn(amounts: Array) -> Array:
        year, season = source[:, :, 1] * (amounts.shape[2] > 1), origin * (amounts.shape[3] > 1)
        picked = amounts[source[:, :, 0], :, year, season].transpose(2, 0, 1, 3)
        return picked if amounts.shape[2] > 1 and (picked != picked[:, :1]).any() else picked[:, :1]

    values = {key: by_block(value) for key, value in loaded.values.items()}
    values |= _changed(loaded, values, {name: drawn(a) for name, a in draws.amounts.items()}, many, by_block, False)
    check_ranges(case, values, many, document)
    document.raise_errors()
    inputs = build_inputs(case, values, many).assign_coords(scenario=np.arange(1, len(draws) + 1))
    inputs = inputs.assign(_design_prices(loaded, draws)).assign_attrs(loaded.inputs.attrs)

    years = block.shape[1] if (block != block[:, :1]).any() else 1
    repeats = np.zeros((len(draws), years, len(origin)))
    np.put_along_axis(repeats, block[:, :years], np.array(list(grid.time.seasons.values())), axis=2)
    dims = ("scenario", "year", "season") if years > 1 else ("scenario", "season")
    inputs["scenario_repeats"] = (dims, repeats if years > 1 else repeats[:, 0], inputs["repeats"].attrs)
    inputs["repeats"] = inputs["repeats"].copy(data=draws.probability @ repeats[:, 0])
    inputs["probability"] = ("scenario", draws.probability, {"units": "1"})
    if uses(inputs).carry:
        visited = [grid.seasons.index(name) for name in inputs["visit_season"].values]
        inputs["visit_season"] = (("scenario", "visit"), inputs["season"].values[block[:, 0, visited]])
    if case.time.load_levels:
        inputs = in_first_levels(inputs)
    check_supply(inputs, document)
    document.raise_errors()
    return inputs


def _as_written(loaded: LoadedCase) -> Case:
    """Return the case with the time that its values have, which is not that of any load levels."""
    return loaded.case.model_copy(update={"time": loaded.grid.time})


def _with_calendar(prices: Iterable[str]) -> list[str]:
    """Return the inputs of these prices, with those that give them by calendar year."""
    return [name for price in prices for name in (price, f"renewal_{price}", f"{price}_growth")]


def _is_priced(target: Key) -> bool:
    return target[-1] in DESIGN_PRICES


def _operating(loaded: LoadedCase) -> list[Factor]:
    return [factor for factor in loaded.factors if not all(_is_priced(effect.target) for effect in factor.effects)]


def _blocks(loaded: LoadedCase, draws: Draws, merge: bool) -> tuple[NDArray, NDArray, NDArray]:
    """Return the block of each (scenario, year, season) and each block's season.

    Return also, over (year, block), a scenario and a year whose draws the block has.
    """
    count, (_, years, seasons, _) = len(draws), loaded.grid.shape
    operating = [draws.amounts[factor.name] for factor in _operating(loaded)]
    years = years if any(amounts.shape[2] > 1 for amounts in operating) else 1
    scenario, _, season = np.indices((count, years, seasons))
    marks = [np.argsort(np.argsort(loaded.grid.seasons))[season][..., None], *([] if merge else [scenario[..., None]])]
    for amounts in operating if merge else ():
        cells = amounts.transpose(0, 2, 3, 1, 4)
        marks.append(np.broadcast_to(cells.reshape(*cells.shape[:3], -1), (count, years, seasons, cells[0, 0, 0].size)))
    rows = np.concatenate(marks, axis=3)
    _, first, block = np.unique(rows.reshape(-1, rows.shape[3]), axis=0, return_index=True, return_inverse=True)
    block = block.reshape(count, years, seasons)
    weights = np.array(
        [np.bincount(of.ravel(), np.repeat(draws.probability, seasons), len(first)) for of in block.swapaxes(0, 1)]
    )
    if merge and np.allclose(weights, weights[0], rtol=1e-9, atol=0):  # the years differ only in their order
        scenario, year, origin = np.unravel_index(first, block.shape)
        return block, origin, np.stack([scenario, year], axis=1)[None]
    whole = rows.transpose(0, 2, 1, 3).reshape(count * seasons, -1)
    _, first, block = np.unique(whole, axis=0, return_index=True, return_inverse=True)
    scenario, origin = np.divmod(first, seasons)
    return (
        block.reshape(count, 1, seasons),
        origin,
        np.stack(np.broadcast_arrays(scenario, np.arange(years)[:, None]), axis=2),
    )


def _labels(loaded: LoadedCase, draws: Draws, origin: NDArray, source: NDArray, merge: bool) -> list[str]:
    seasons, factors = loaded.grid.seasons, _operating(loaded)
    if not merge or len(source) > 1 or any(f.distribution or set(f.per) - {"year", "season"} for f in factors):
        return [f"{seasons[k]}, scenario {scenario + 1}" for k, scenario in zip(origin, source[0, :, 0], strict=True)]
    labels = []
    for k, (scenario, year) in zip(origin, source[0], strict=True):
        own = (draws.amounts[factor.name][scenario, 0, :, :, 0] for factor in factors)
        outcomes = (int(of[min(year, len(of) - 1), min(k, of.shape[1] - 1)]) for of in own)
        labels.append(
            ", ".join([seasons[k], *(f"{f.name} {f.labels[o]}" for f, o in zip(factors, outcomes, strict=True))])
        )
    return labels


def _changed(
    loaded: LoadedCase,
    values: dict[Key, Array],
    drawn: dict[str, Array],
    grid: Grid,
    spread: Callable[[Array], Array],
    priced: bool,
) -> dict[Key, Array]:
    """Return the values that the draws change: those that only price the design, or all others."""
    document, changed, causes = loaded.document, dict[Key, Array](), dict[Key, str]()
    effects = [
        (factor, effect)
        for factor in loaded.factors
        for effect in factor.effects
        if _is_priced(effect.target) == priced
    ]
    for factor, effect in sorted(
        effects, key=lambda pair: (may_inherit(pair[1].target), CHANGES.index(pair[1].change))
    ):
        key, draw = effect.target, drawn[factor.name]
        value = value_at(loaded.case, values | changed, key)
        is_written = key in values or key in changed
        if value is None or (effect.change == "scale" and not is_written and not value.any()):
            document.error(
                ("uncertainty", factor.name), f"'{dotted(key)}' has no value to change", "Give it one in the case."
            )
            continue
        amounts = effect.amounts or {}
        if any(map(grid.is_by_calendar, (value, *amounts.values()))):
            value, draw = grid.over_calendar(value), grid.over_calendar(draw)
            amounts = {outcome: grid.over_calendar(own) for outcome, own in amounts.items()}
        neutral: Any = {"value": value, "scale": 1.0, "offset": 0.0}[effect.change]
        amount = draw if effect.amounts is None else neutral
        for outcome, own in amounts.items():
            amount = where(draw == outcome, spread(own), amount)
        if effect.change == "scale":
            changed[key] = value * amount
            changed |= scaled_with(loaded.case, values | changed, key, amount)
        else:
            changed[key] = value + amount if effect.change == "offset" else amount
        causes[key] = factor.name
    for key, name in causes.items():
        changed[key], bad = in_range(document, key, changed[key], grid)
        if bad is not None:
            fix = f"It must stay {kind_at(key).range}: narrow the outcomes, or give the distribution a 'min' or 'max'."
            document.error(("uncertainty", name), f"takes '{dotted(key)}' to {bad:g}, which is out of range", fix)
    document.raise_errors()
    return changed


def _design_prices(loaded: LoadedCase, draws: Draws) -> dict[str, xr.Variable]:
    """Return the uncertain prices of the design, by scenario.

    They are laid out with the scenarios in the seasons' place.
    """
    if not any(_is_priced(effect.target) for factor in loaded.factors for effect in factor.effects):
        return {}
    grid = loaded.grid.with_seasons([str(k) for k in range(len(draws))], loaded.grid.seasons[:1] * len(draws))
    values = {key: average_of(value)[..., :1, :1] for key, value in loaded.values.items()}
    drawn = {name: amounts[..., 0, :1].transpose(1, 2, 0, 3) for name, amounts in draws.amounts.items()}
    changed = _changed(loaded, values, drawn, grid, lambda own: own, True)
    inputs = build_inputs(_as_written(loaded), values | changed, grid).rename(season="scenario")
    names = [*_with_calendar(sorted({str(key[-1]) for key in changed})), "within"]
    return {name: inputs.variables[name] for name in names if name in inputs.variables}
