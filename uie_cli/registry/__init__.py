"""Every name that a dataset of uie can hold, with its dimensions, unit, default and meaning.

Code that reads a variable which only some datasets have does so through the functions here. They raise for a name
that is not declared, so a misspelt name is never taken for a feature that the case does not use. A user's own dataset
may hold further variables, which nothing reads.
"""

from typing import TYPE_CHECKING, Any

from uie_cli.registry.attributes import ATTRIBUTES
from uie_cli.registry.dimensions import DIMENSIONS
from uie_cli.registry.entry import Entry, Trait
from uie_cli.registry.inputs import INPUTS
from uie_cli.registry.results import OUTPUTS

if TYPE_CHECKING:
    import xarray as xr

VARIABLES = INPUTS | OUTPUTS


class UndeclaredName(Exception):
    """The code uses a name that the registry lacks.

    That is a fault of the program. It is no KeyError or ValueError, which the audit takes for a damaged file.
    """

    def __init__(self, name: object) -> None:
        super().__init__(name)

    def __str__(self) -> str:
        return f"'{self.args[0]}' is not declared in uie_cli/registry/"


def entry_of(name: str) -> Entry:
    """Return what is declared of a variable. Raises UndeclaredName."""
    if name not in VARIABLES:
        raise UndeclaredName(name)
    return VARIABLES[name]


def declared(name: str) -> str:
    """Return the name of a variable or a dimension as it is. Raises UndeclaredName for any other name."""
    if name not in VARIABLES and name not in DIMENSIONS:
        raise UndeclaredName(name)
    return name


def has(dataset: "xr.Dataset", name: str) -> bool:
    """Return whether the inputs or a result hold a variable, or the labels of a dimension. Raises UndeclaredName."""
    return declared(name) in dataset.variables


def get(dataset: "xr.Dataset", name: str) -> Any:
    """Return a variable of the inputs or of a result, or its default as a plain value if they lack it.

    Raises UndeclaredName, and KeyError if a variable without a default is missing.
    """
    default = entry_of(name).default
    if name in dataset.variables or default is None:
        return dataset[name]
    return default


def get_or(dataset: "xr.Dataset", name: str, fallback: Any) -> Any:
    """Return a variable of the inputs or of a result, or `fallback` if they lack it. Raises UndeclaredName.

    It is for a fallback that depends on the case, or that must be an array. Otherwise `get` has the declared default.
    """
    return dataset[name] if has(dataset, name) else fallback


def attribute(dataset: "xr.Dataset", name: str) -> Any:
    """Return an attribute of the inputs or of a result, or its default if they lack it.

    Raises UndeclaredName, and KeyError if an attribute without a default is missing.
    """
    if name not in ATTRIBUTES:
        raise UndeclaredName(name)
    default = ATTRIBUTES[name].default
    return dataset.attrs[name] if default is None else dataset.attrs.get(name, default)


def has_attribute(dataset: "xr.Dataset", name: str) -> bool:
    """Return whether the inputs or a result have an attribute. Raises UndeclaredName."""
    if name not in ATTRIBUTES:
        raise UndeclaredName(name)
    return name in dataset.attrs


def grows(dataset: "xr.Dataset", name: str) -> bool:
    """Return whether an input moves inside a model year, so that the dataset holds `NAME_growth`."""
    return Trait.RUNNING_PRICE in entry_of(name).traits and has(dataset, f"{name}_growth")


def names_with(trait: Trait) -> tuple[str, ...]:
    """Return the variables that have a trait, in the order in which they are declared."""
    return tuple(name for name, entry in VARIABLES.items() if trait in entry.traits)
