"""What a constraint says of itself: its name, its role and the words in which a diagnosis blames it.

Each constraint is declared once, beside its equation. `uie_cli.model.constraints` lists them all.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

Sign = Literal["<=", "=", ">="]


class Role(Enum):
    """What a constraint is for. Studies and the diagnosis pick constraints by this, and keep no lists of names."""

    BALANCE = auto()
    """What enters a node equals what leaves it."""
    DESIGN = auto()
    """A rule on what is built, kept or closed."""
    OPERATION = auto()
    """A rule on how a plant, store, link or import runs."""
    CHANGE_COUNT = auto()
    """It counts starts or stops from below, in the variable that has the constraint's name."""
    TRANSITION = auto()
    """A rule on how fast a plant may change, such as a ramp or a minimum time."""
    BLACKOUT = auto()
    """A rule of the islanded operation in a blackout."""
    PAYMENT = auto()
    """It works out an amount on which money is paid, and rules out no design."""
    LEAST_BILL = auto()
    """It raises a bill to the minimum of its tariff."""
    FLOW_LIMIT = auto()
    """A limit on a sum of flows or starts over a year or the horizon. It has the name of the input that sets it.

    These are the only constraints that a study may let give, and they do so by letting the sum rise.
    """
    CUT = auto()
    """A valid inequality. The other rules imply it, and it only tightens a relaxation."""

    @property
    def stored_sign(self) -> Sign | None:
        """The sign that rows of this role have in the matrix, or None if they keep the one they are written with.

        The solver sees no names. It treats a row over several steps as a limit that it may price or miss if the row
        has an upper bound alone, and as a rule between steps if it has a lower bound alone.
        """
        if self in (Role.FLOW_LIMIT, Role.LEAST_BILL, Role.CUT):
            return "<="
        if self in (Role.CHANGE_COUNT, Role.TRANSITION):
            return ">="
        return None


class Limited(Enum):
    """What the input of a limit on a sum of flows is a limit on."""

    ACCOUNT = auto()
    ENERGY = auto()
    COUNT = auto()
    LEAST_SHARE = auto()
    MOST_SHARE = auto()


@dataclass(frozen=True)
class Blame:
    """How the diagnosis of an infeasible case names a constraint."""

    key: str
    """The rule in the words of the case, such as `max_units`."""
    unit: Literal["power", "energy"] | None = None
    """The unit of the rows. None stands for that of the input with the constraint's name, if there is one."""
    shows_limit: bool = False
    """Whether the right side is a figure of the case. The message then gives it, and not only the amount missed."""
    can_be_used_up: bool = False
    """Whether the rule shares out something scarce, and so is named when it holds supply back."""
    is_last_resort: bool = False
    """Whether the rule is so general that it is named after all others."""
    is_tried_alone: bool = False
    """Whether the diagnosis drops the rule to see if all demand is then met. Its rows must have an upper bound alone.

    That suits a rule on switches, which a linear relaxation would get round.
    """


@dataclass(frozen=True)
class Constraint:
    """The declaration of a constraint."""

    name: str
    role: Role
    meaning: str
    """One sentence for a planner."""
    blame: Blame | None = None
    """None for a constraint that the diagnosis never loosens or names."""
    limited: Limited | None = None
    """What it limits, if its role is FLOW_LIMIT."""

    @property
    def limits_a_share(self) -> bool:
        return self.limited in (Limited.LEAST_SHARE, Limited.MOST_SHARE)


DECLARED: dict[str, Constraint] = {}
"""The constraints of the modules that have been imported, by name. Read it through `uie_cli.model.constraints`."""


def declare(
    name: str, role: Role, meaning: str, blame: Blame | None = None, limited: Limited | None = None
) -> Constraint:
    """Declare a constraint and return it. Call this at the top of the module that holds the equation.

    Args:
        name: The name of its rows in the model, and in an LP or MPS file.
        role: What it is for.
        meaning: One sentence for a planner.
        blame: How the diagnosis names it, if a user's figure in it can make a case infeasible.
        limited: What it limits. A limit on a sum of flows needs this and `blame`.
    """
    if name in DECLARED:
        raise ValueError(f"the constraint '{name}' is declared twice")
    if role is Role.FLOW_LIMIT and (blame is None or limited is None):
        raise ValueError(f"the limit '{name}' needs both 'blame' and 'limited'")
    DECLARED[name] = Constraint(name, role, meaning, blame, limited)
    return DECLARED[name]
