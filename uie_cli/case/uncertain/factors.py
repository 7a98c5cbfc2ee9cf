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

CHANGES = ("value", "scale", "offset")
"""In the order in which they are applied."""
DESIGN_PRICES = ("capex", "energy_capex", "install_cost", "fixed_om", "annual_cost", "peak_price", "connection_cost")
PARAMETERS = {"uniform": ("min", "max"), "triangular": ("min", "mode", "max"), "normal": ("mean", "sd")}
PARAMETERS["lognormal"] = ("mean", "sd")


@dataclass(frozen=True)
class Effect:
    target: Key
    change: str
    amounts: dict[int, Array] | None
    """By the number of the outcome; None where the amount is the draw itself."""


@dataclass(frozen=True)
class Factor:
    name: str
    per: tuple[str, ...]
    effects: list[Effect]
    distribution: Distribution | None
    probabilities: list[float]
    labels: list[str]
    correlation: dict[str, float]

    @property
    def levels(self) -> list[float] | None:
        """Return each outcome as one number, where it is one."""
        amounts = [effect.amounts or {} for effect in self.effects[:1]]
        if amounts and len(amounts[0]) == len(self.labels) and all(max(a.shape) == 1 for a in amounts[0].values()):
            return [amounts[0][k].item() for k in range(len(self.labels))]
        return None


def read_factors(case: Case, reader: Reader, is_lenient: bool) -> list[Factor]:
    """Read the uncertain factors in the order of their names.

    With `is_lenient`, a target that the case lacks is passed over.
    """
    document, factors = reader.document, []
    for name, entry in sorted(case.uncertainty.items()):
        key = ("uncertainty", name)
        if not document.is_sound(key) or not _is_well_formed(document, key, entry):
            continue
        per, outcomes = tuple(axis for axis in AXES if axis in entry.per), entry.outcomes or []
        finder = _Targets(reader, per, is_lenient)
        targets = [found for path in entry.target or () if (found := finder.find(path, (*key, "target")))]
        effects = [Effect(target, how, None) for how in CHANGES if getattr(entry, how) for target in targets]
        amounts: dict[tuple[Key, str], dict[int, Array]] = {}
        for k, outcome in enumerate(outcomes):
            where = (*key, "outcomes", k)
            given: list[tuple[Key, str, Any, Key]] = [
                (t, how, raw, (*where, how)) for how in CHANGES if (raw := getattr(outcome, how)) for t in targets
            ]
            for path, raw in outcome.values.items():
                given += [
                    (t, "value", raw, (*where, "values", path))
                    for t in [finder.find(path, (*where, "values", path))]
                    if t
                ]
            for target, how, raw, at in given:
                amounts.setdefault((target, how), {})[k] = finder.read(target, how, raw, at)
        effects += [Effect(target, how, by_outcome) for (target, how), by_outcome in amounts.items()]
        labels = [outcome.name or str(k) for k, outcome in enumerate(outcomes, 1)]
        if len(set(labels)) < len(labels):
            document.error((*key, "outcomes"), "two have the same name", "Rename one of the two.")
        probabilities = [outcome.probability for outcome in outcomes]
        distribution = entry.value or entry.scale or entry.offset
        factors.append(Factor(name, per, effects, distribution, probabilities, labels, entry.correlation))
    _check_together(case, document, factors)
    return factors


def correlations(factors: list[Factor]) -> Array:
    names, matrix = [factor.name for factor in factors], np.eye(len(factors))
    for k, factor in enumerate(factors):
        for other in factor.correlation.keys() & set(names):
            matrix[k, names.index(other)] = matrix[names.index(other), k] = factor.correlation[other]
    return matrix


@dataclass(frozen=True)
class _Targets:
    reader: Reader
    per: tuple[str, ...]
    is_lenient: bool

    def find(self, path: str, at: Key) -> Key | None:
        document = self.reader.document
        try:
            key, kind = find_quantity(document.root, path)
        except NoSuchPath as error:
            if not self.is_lenient:
                document.error(at, f"'{path}' is not a quantity of this case", str(error))
            return None
        if "season" not in kind.axes and key[-1] not in DESIGN_PRICES:
            fix = "A factor may change a cost, or anything that can vary by season. Try 'uie sweep' for the rest."
            document.error(at, f"'{path}' cannot be uncertain", fix)
        elif extra := [axis for axis in self.per if axis not in self.reader.wanted_at(key, kind).kind.axes]:
            document.error(at, f"'{path}' cannot vary by {extra[0]}", f"Take '{extra[0]}' out of 'per'.")
        else:
            return key
        return None

    def read(self, target: Key, how: str, raw: Any, at: Key) -> Array:
        wanted = self.reader.wanted_at(target, kind_at(target), raw)
        if how == "scale":
            wanted = replace(wanted, kind=Quantity("factor", wanted.kind.axes, least=0), carrier="")
        elif how == "offset":
            wanted = replace(wanted.free(), is_difference=True)
        return self.reader.read_over_years(raw, at, target, wanted)


def _is_well_formed(document: Document, key: Key, entry: Uncertainty) -> bool:
    given = [how for how in (*CHANGES, "outcomes") if getattr(entry, how)]
    outcomes = entry.outcomes or []
    has_amounts = not outcomes or any(getattr(outcome, how) for outcome in outcomes for how in CHANGES)
    if len(given) != 1:
        fix = "Give 'outcomes', or a distribution under one of 'scale', 'offset' and 'value'."
        document.error(key, f"needs one description, but has {listed(given) or 'none'}", fix)
    elif has_amounts and not entry.target:
        document.error((*key, "target"), "is missing", "Add the dotted path of the key that it changes.")
    elif not has_amounts and (entry.target or not any(outcome.values for outcome in outcomes)):
        document.error((*key, "outcomes"), "none changes the target", "Give them a 'scale', an 'offset' or a 'value'.")
    elif not outcomes:
        _check_distribution(document, (*key, given[0]), getattr(entry, given[0]))
    elif abs((total := sum(outcome.probability for outcome in outcomes)) - 1) > 1e-6:
        document.error((*key, "outcomes"), f"the probabilities add up to {total:g}", "They must add up to 1.")
        return True  # its targets can still be checked
    return document.is_sound(key)


def _check_distribution(document: Document, key: Key, spread: Distribution) -> None:
    needed, written = PARAMETERS[spread.distribution], spread.model_fields_set - {"distribution"}
    for name in sorted(set(needed) - written):
        document.error((*key, name), "is missing", f"A {spread.distribution} distribution needs {listed(needed)}.")
    for name in sorted(written - {*needed, "min", "max"}):
        document.error((*key, name), f"is no part of a {spread.distribution} distribution", "Remove it.")
    low, high = -np.inf if spread.min is None else spread.min, np.inf if spread.max is None else spread.max
    if low >= high:
        document.error((*key, "max"), "must be above 'min'", "Mend one of the two.")
    for name in ("mode", "mean"):
        if (middle := getattr(spread, name)) is not None and not low <= middle <= high:
            document.error((*key, name), "must lie between 'min' and 'max'", "Mend it.")
    if spread.distribution == "lognormal" and spread.mean is not None and spread.mean <= 0:
        document.error((*key, "mean"), "must be above 0", "It is the mean of the amount, not of its logarithm.")


def _check_together(case: Case, document: Document, factors: list[Factor]) -> None:
    by_name, replaced = {factor.name: factor for factor in factors}, set()
    for factor in factors:
        for other, share in factor.correlation.items():
            key = ("uncertainty", factor.name, "correlation", other)
            if other not in case.uncertainty or other == factor.name:
                document.error(key, "is not another factor", suggest(other, case.uncertainty.keys() - {factor.name}))
            elif other in by_name and by_name[other].per != factor.per:
                document.error(key, "has another 'per'", "Correlated factors are drawn together: give both the same.")
            elif other in by_name and by_name[other].correlation.get(factor.name, share) != share:
                document.error(key, "differs from what the other factor says", "State it once.")
        for effect in (effect for effect in factor.effects if effect.change == "value"):
            if effect.target in replaced:
                document.error(
                    ("uncertainty", factor.name), "sets a value that another factor sets too", "Let one scale it."
                )
            replaced.add(effect.target)
    if factors and np.linalg.eigvalsh(correlations(factors)).min() < -1e-9 and document.is_sound(("uncertainty",)):
        document.error(("uncertainty",), "its correlations contradict each other", "Bring some of them nearer to 0.")
