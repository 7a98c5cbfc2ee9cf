"""What the registry says of one variable."""

from dataclasses import dataclass, field
from enum import Flag, auto

STEPS = "year season hour"
"""The dimensions of time, which together name one step."""
WHERE = f"region {STEPS}"
"""The dimensions that name one step in one region."""


class Trait(Flag):
    """A property of a variable, by which other code picks all the variables that have it."""

    NONE = 0
    DESIGN = auto()
    """It is a decision that is held when a design is held."""
    RUNNING_PRICE = auto()
    """It is money that is due in every calendar year, so that it may have a `NAME_growth`."""
    PURCHASE_PRICE = auto()
    """It sets the price of a purchase in the year in which that is made, so that it may have a `renewal_NAME`."""
    DESIGN_PRICE = auto()
    """It is paid on the design and not on a flow. If it is uncertain, it varies along `scenario`."""
    HOLDS_NAMES = auto()
    """Its values are names from the case, which a report replaces by their labels."""
    SUPPLY = auto()
    """Less of it makes a demand harder to serve."""
    PER_IMPORT = auto()
    """It counts for each unit of energy that is bought, so its mean over steps is weighted by the demand."""
    ENERGY_LIMIT = auto()
    """It caps the energy of a year."""
    OUTAGE_SETTING = auto()
    """A case has it only because something may fail."""
    OBJECTIVE_UNIT = auto()
    """It has the unit of the account that was minimised."""
    MIXED_UNITS = auto()
    """Its values differ in their unit, so it is stored without one."""
    LONG_TEXT = auto()
    """Its texts differ widely in length, as outlines do, so they are never held in an array of a fixed width."""
    OF_TRUE_STEPS = auto()
    """Other inputs follow from it in each step, but not in a mean of steps. Typical days and load levels lack it."""
    WORKING = auto()
    """It serves a solve alone, and no stored result keeps it."""


@dataclass(frozen=True)
class Entry:
    """One variable of the inputs or of a result."""

    dims: str
    """Its dimensions, in their order and with spaces between them."""
    unit: str
    """In general words, such as 'currency per energy'. That of a pure number, a flag or a text is empty."""
    meaning: str
    varies: str = field(default="", kw_only=True)
    """Further dimensions of an input, which it has only where its values differ along them."""
    default: float | str | None = field(default=None, kw_only=True)
    """The value that stands where the case says nothing, or where the dataset lacks the variable."""
    dtype: type = field(default=float, kw_only=True)
    """`float`, `int`, `bool` or `str`."""
    traits: Trait = field(default=Trait.NONE, kw_only=True)

    @property
    def all_dims(self) -> list[str]:
        """Return every dimension that the variable can have."""
        return [*self.dims.split(), *self.varies.split()]
