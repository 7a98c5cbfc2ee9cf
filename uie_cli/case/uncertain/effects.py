"""The values of a case as the draws of its uncertain factors change them."""

from collections.abc import Callable
from typing import Any

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.errors import Key, dotted
from uie_cli.case.load import LoadedCase
from uie_cli.case.schema.walk import kind_at
from uie_cli.case.uncertain.factors import CHANGES, DESIGN_PRICES, Effect, Factor, input_of
from uie_cli.case.values.scale import in_range, may_inherit, scaled_with, value_at
from uie_cli.case.values.shaped import where


def is_on_design_price(effect: Effect) -> bool:
    """Tell whether an effect changes only what a design costs, and so nothing in a season."""
    return input_of(effect.target) in DESIGN_PRICES


def changed_values(
    loaded: LoadedCase,
    values: dict[Key, Array],
    drawn: dict[str, Array],
    grid: Grid,
    spread: Callable[[Array], Array],
    *,
    design_prices: bool,
) -> dict[Key, Array]:
    """Return those of `values` that the draws change, as they are then. Raises InputError.

    `values`, and each factor's draws in `drawn`, are over (region, year, season, step) of `grid`. `spread` lays an
    outcome's amount on that grid. With `design_prices` only the prices of the design change, and without it all else.
    """
    document = loaded.document
    changed: dict[Key, Array] = {}
    changed_by: dict[Key, str] = {}
    for factor, effect in _effects_in_order(loaded.factors):
        if is_on_design_price(effect) != design_prices:
            continue
        key = effect.target
        value = value_at(loaded.case, values | changed, key)
        is_written = key in values or key in changed
        if value is None or (effect.change == "scale" and not is_written and not value.any()):
            message = f"'{dotted(key)}' has no value to change"
            document.error(("uncertainty", factor.name), message, "Give it one in the case.")
            continue
        value, amount = _value_and_amount(effect, value, drawn[factor.name], grid, spread)
        if effect.change == "scale":
            changed[key] = value * amount
            changed |= scaled_with(loaded.case, values | changed, key, amount)
        elif effect.change == "offset":
            changed[key] = value + amount
        else:
            changed[key] = amount
        changed_by[key] = factor.name
    for key, name in changed_by.items():
        changed[key], outlier = in_range(document, key, changed[key], grid)
        if outlier is not None:
            message = f"takes '{dotted(key)}' to {outlier:g}, which is out of range"
            fix = f"It must stay {kind_at(key).range}: narrow the outcomes, or give the distribution a 'min' or 'max'."
            document.error(("uncertainty", name), message, fix)
    document.raise_errors()
    return changed


def _effects_in_order(factors: list[Factor]) -> list[tuple[Factor, Effect]]:
    """Return each effect with its factor, in the order of CHANGES. Keys that default to another's value come last."""

    def rank(pair: tuple[Factor, Effect]) -> tuple[bool, int]:
        _, effect = pair
        return may_inherit(effect.target), CHANGES.index(effect.change)

    return sorted(((factor, effect) for factor in factors for effect in factor.effects), key=rank)


def _value_and_amount(
    effect: Effect, value: Array, draw: Array, grid: Grid, spread: Callable[[Array], Array]
) -> tuple[Array, Any]:
    """Return a target's `value` and the amount of an effect on it, both by calendar year if either is.

    `draw` is the amount itself, or the number of an outcome. An outcome that says nothing of the target leaves it as
    it is. `spread` lays an outcome's amount on the `grid`.
    """
    amounts = effect.amounts or {}
    if any(map(grid.is_by_calendar, (value, *amounts.values()))):
        value = grid.over_calendar(value)
        draw = grid.over_calendar(draw)
        amounts = {outcome: grid.over_calendar(amount) for outcome, amount in amounts.items()}
    if effect.amounts is None:
        return value, draw
    drawn_amount: Any = {"value": value, "scale": 1.0, "offset": 0.0}[effect.change]
    for outcome, amount in amounts.items():
        drawn_amount = where(draw == outcome, spread(amount), drawn_amount)
    return value, drawn_amount
