"""The uncertain factors of a case, checked, with their targets found and their outcomes read."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.paths import NoSuchPath, find_quantity
from uie_cli.case.schema.quantity import AXES, Quantity
from uie_cli.case.schema.uncertainty import Distribution, Uncertainty
from uie_cli.case.schema.walk import kind_at
from uie_cli.case.values.reader import Reader
from uie_cli.registry import Trait, names_with

CHANGES = ("value", "scale", "offset")
"""The ways in which a factor can change a value, in the order in which they are applied."""
DESIGN_PRICES = names_with(Trait.DESIGN_PRICE)
"""The prices that are paid for a design, and not in a season."""
PARAMETERS = {
    "uniform": ("min", "max"),
    "triangular": ("min", "mode", "max"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
}


@dataclass(frozen=True)
class Effect:
    """What a factor does to the value at one key of the case."""

    target: Key
    change: str
    """One of CHANGES."""
    amounts: dict[int, Array] | None
    """The amount of the change by the number of the outcome, or None where the amount is the draw itself."""


@dataclass(frozen=True)
class Factor:
    """Something uncertain. It has a distribution, or else outcomes with their probabilities and labels."""

    name: str
    per: tuple[str, ...]
    """The axes along which it is drawn anew."""
    effects: list[Effect]
    distribution: Distribution | None
    probabilities: list[float]
    labels: list[str]
    correlation: dict[str, float]

    @property
    def levels(self) -> list[float] | None:
        """Return the amount of the first effect in each outcome, or None unless each is a single number."""
        if not self.effects:
            return None
        amounts = self.effects[0].amounts or {}
        if len(amounts) != len(self.labels) or any(max(amount.shape) != 1 for amount in amounts.values()):
            return None
        return [amounts[outcome].item() for outcome in range(len(self.labels))]


def input_of(key: Key) -> str:
    """Return the name of the input that a price at this key becomes."""
    return f"renovation_{key[-1]}" if key[0] == "renovations" else str(key[-1])


def read_factors(case: Case, reader: Reader, *, is_lenient: bool) -> list[Factor]:
    """Read the uncertain factors in the order of their names, and add what is wrong to the reader's document.

    With `is_lenient`, a target that the case lacks is passed over.
    """
    document = reader.document
    factors = []
    for name, entry in sorted(case.uncertainty.items()):
        key = ("uncertainty", name)
        if not document.is_sound(key) or not _is_well_formed(document, key, entry):
            continue
        per = tuple(axis for axis in AXES if axis in entry.per)
        effects = _EffectReader(reader, per, is_lenient).effects(key, entry)
        outcomes = entry.outcomes or []
        labels = [outcome.name or str(number) for number, outcome in enumerate(outcomes, 1)]
        if len(set(labels)) < len(labels):
            document.error((*key, "outcomes"), "two have the same name", "Rename one of the two.")
        probabilities = [outcome.probability for outcome in outcomes]
        distribution = entry.value or entry.scale or entry.offset
        factors.append(Factor(name, per, effects, distribution, probabilities, labels, entry.correlation))
    _check_together(case, document, factors)
    return factors


def correlations(factors: list[Factor]) -> Array:
    """Return the symmetric matrix of the factors' correlations."""
    names = [factor.name for factor in factors]
    matrix = np.eye(len(factors))
    for row, factor in enumerate(factors):
        for other in factor.correlation.keys() & set(names):
            column = names.index(other)
            matrix[row, column] = factor.correlation[other]
            matrix[column, row] = factor.correlation[other]
    return matrix


@dataclass(frozen=True)
class _EffectReader:
    """Reads the effects of one factor, which is drawn anew along the axes `per`."""

    reader: Reader
    per: tuple[str, ...]
    is_lenient: bool

    def effects(self, key: Key, entry: Uncertainty) -> list[Effect]:
        """Return the effects of the factor at `key`: those of its distribution, or those of its outcomes."""
        targets = []
        for path in entry.target or ():
            if target := self.find_target(path, (*key, "target")):
                targets.append(target)
        effects = []
        for change in CHANGES:
            if getattr(entry, change):
                effects += [Effect(target, change, None) for target in targets]

        amounts: dict[tuple[Key, str], dict[int, Array]] = {}
        for number, outcome in enumerate(entry.outcomes or []):
            outcome_key = (*key, "outcomes", number)
            for change in CHANGES:
                if raw := getattr(outcome, change):
                    for target in targets:
                        amount = self.read_amount(target, change, raw, (*outcome_key, change))
                        amounts.setdefault((target, change), {})[number] = amount
            for path, raw in outcome.values.items():
                at = (*outcome_key, "values", path)
                if target := self.find_target(path, at):
                    amounts.setdefault((target, "value"), {})[number] = self.read_amount(target, "value", raw, at)
        return effects + [Effect(target, change, by_outcome) for (target, change), by_outcome in amounts.items()]

    def find_target(self, path: str, at: Key) -> Key | None:
        """Return the key that a dotted path names. If the factor cannot change it, report that at the key `at`."""
        document = self.reader.document
        try:
            key, kind = find_quantity(document.root, path)
        except NoSuchPath as error:
            if not self.is_lenient:
                document.error(at, f"'{path}' is not a quantity of this case", str(error))
            return None
        if "season" not in kind.axes and input_of(key) not in DESIGN_PRICES:
            fix = "A factor may change a cost, or anything that can vary by season. Try 'uie sweep' for the rest."
            document.error(at, f"'{path}' cannot be uncertain", fix)
            return None
        for axis in self.per:
            if axis not in self.reader.wanted_at(key, kind).kind.axes:
                document.error(at, f"'{path}' cannot vary by {axis}", f"Take '{axis}' out of 'per'.")
                return None
        return key

    def read_amount(self, target: Key, change: str, raw: Any, at: Key) -> Array:
        """Read what is written at the key `at` as a factor on the target, an offset to it, or its new value."""
        wanted = self.reader.wanted_at(target, kind_at(target), raw)
        if change == "scale":
            wanted = replace(wanted, kind=Quantity("factor", wanted.kind.axes, least=0), carrier="")
        elif change == "offset":
            wanted = replace(wanted.free(), is_difference=True)
        return self.reader.read_over_years(raw, at, target, wanted)


def _is_well_formed(document: Document, key: Key, entry: Uncertainty) -> bool:
    """Report what is wrong with the form of the factor at `key`, and tell whether its effects can be read."""
    descriptions = [field for field in (*CHANGES, "outcomes") if getattr(entry, field)]
    outcomes = entry.outcomes or []
    needs_target = not outcomes or any(getattr(outcome, change) for outcome in outcomes for change in CHANGES)
    total = sum(outcome.probability for outcome in outcomes)
    if len(descriptions) != 1:
        fix = "Give 'outcomes', or a distribution under one of 'scale', 'offset' and 'value'."
        document.error(key, f"needs one description, but has {listed(descriptions) or 'none'}", fix)
    elif needs_target and not entry.target:
        document.error((*key, "target"), "is missing", "Add the dotted path of the key that it changes.")
    elif not needs_target and (entry.target or not any(outcome.values for outcome in outcomes)):
        document.error((*key, "outcomes"), "none changes the target", "Give them a 'scale', an 'offset' or a 'value'.")
    elif not outcomes:
        _check_distribution(document, (*key, descriptions[0]), getattr(entry, descriptions[0]))
    elif abs(total - 1) > 1e-6:
        document.error((*key, "outcomes"), f"the probabilities add up to {total:g}", "They must add up to 1.")
        return True  # its targets can still be checked
    return document.is_sound(key)


def _check_distribution(document: Document, key: Key, spread: Distribution) -> None:
    """Check that a distribution has the parameters of its kind and no others, and that they fit each other."""
    needed = PARAMETERS[spread.distribution]
    written = spread.model_fields_set - {"distribution"}
    for name in sorted(set(needed) - written):
        document.error((*key, name), "is missing", f"A {spread.distribution} distribution needs {listed(needed)}.")
    for name in sorted(written - {*needed, "min", "max"}):
        document.error((*key, name), f"is no part of a {spread.distribution} distribution", "Remove it.")
    low = -np.inf if spread.min is None else spread.min
    high = np.inf if spread.max is None else spread.max
    if low >= high:
        document.error((*key, "max"), "must be above 'min'", "Mend one of the two.")
    for name in ("mode", "mean"):
        if (middle := getattr(spread, name)) is not None and not low <= middle <= high:
            document.error((*key, name), "must lie between 'min' and 'max'", "Mend it.")
    if spread.distribution == "lognormal" and spread.mean is not None and spread.mean <= 0:
        document.error((*key, "mean"), "must be above 0", "It is the mean of the amount, not of its logarithm.")


def _check_together(case: Case, document: Document, factors: list[Factor]) -> None:
    """Check that the factors' correlations can all hold, and that no two factors set the same value."""
    by_name = {factor.name: factor for factor in factors}
    replaced = set()
    for factor in factors:
        for other, share in factor.correlation.items():
            key = ("uncertainty", factor.name, "correlation", other)
            if other not in case.uncertainty or other == factor.name:
                document.error(key, "is not another factor", suggest(other, case.uncertainty.keys() - {factor.name}))
            elif other in by_name and by_name[other].per != factor.per:
                document.error(key, "has another 'per'", "Correlated factors are drawn together: give both the same.")
            elif other in by_name and by_name[other].correlation.get(factor.name, share) != share:
                document.error(key, "differs from what the other factor says", "State it once.")
        for effect in factor.effects:
            if effect.change != "value":
                continue
            if effect.target in replaced:
                message = "sets a value that another factor sets too"
                document.error(("uncertainty", factor.name), message, "Let one scale it.")
            replaced.add(effect.target)
    if factors and np.linalg.eigvalsh(correlations(factors)).min() < -1e-9 and document.is_sound(("uncertainty",)):
        document.error(("uncertainty",), "its correlations contradict each other", "Bring some of them nearer to 0.")
