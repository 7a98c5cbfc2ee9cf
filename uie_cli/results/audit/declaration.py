"""How a check declares itself where it is defined, and how the declared checks are found."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, StrEnum, auto

from uie_cli.results.reading.view import Misses, View


class Independence(StrEnum):
    """How far a check stands apart from the code that wrote the figures. The values are those of the JSON."""

    FULL = "independent"
    PARTIAL = "partly independent"
    NONE = "only notices a changed file"


class Subject(Flag):
    """The kind of result that a check applies to."""

    DESIGN = auto()
    """One design with its operation, alone or as a member of a study."""
    EVALUATION = auto()
    """One design with the figures of many samples, whose flows are not kept."""
    FRONT = auto()
    SWEEP = auto()
    ALTERNATIVES = auto()


class Role(Flag):
    """What a check is about, for the callers that run or excuse only some checks."""

    NONE = 0
    BUILDING = auto()
    """It needs the design alone, and no operation."""
    OPERATION = auto()
    """It judges the flows of each season on their own, so it holds for any selection of seasons."""
    LIMIT = auto()
    """It judges a limit over a year or the horizon, which a goal may let give."""
    PROVISIONAL = auto()
    """A round of refinement may fail it. The last round must pass, or its result is marked invalid."""


@dataclass(frozen=True)
class Check:
    """A function that yields what is wrong with a result, with what it declares of itself."""

    name: str
    """The released name under which its failures are reported."""
    order: int
    """Checks run and are listed by rising order. The numbers leave gaps for further checks."""
    independence: Independence
    subject: Subject
    role: Role
    function: Callable[[View], Misses]

    def __call__(self, view: View) -> Misses:
        return self.function(view)


def check(
    name: str,
    *,
    order: int,
    independence: Independence,
    subject: Subject = Subject.DESIGN,
    role: Role = Role.NONE,
) -> Callable[[Callable[[View], Misses]], Check]:
    """Return a decorator that declares a function as a check. The arguments are the fields of `Check`."""
    return lambda function: Check(name, order, independence, subject, role, function)


def declared_checks(package: str) -> list[Check]:
    """Return the checks that the modules of a package declare, in their order."""
    checks: set[Check] = set()
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        contents = vars(importlib.import_module(f"{package}.{module.name}"))
        checks.update(value for value in contents.values() if isinstance(value, Check))
    return sorted(checks, key=lambda declared: (declared.order, declared.name))
