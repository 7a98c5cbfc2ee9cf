"""Sources: the air, water or waste heat on which heat pumps, chillers and heat exchangers draw."""

from typing import Annotated, Any

from uie_cli.case.schema.base import Regions, Section, key, needed
from uie_cli.case.schema.quantity import AXES, Quantity
from uie_cli.case.schema.trade import MaxEnergy

LIMITS = ("max", "max_energy", "price", "regions")
"""The keys with which it matters how much heat is taken from a source, and where."""


class Source(Section):
    """Heat in the surroundings, such as the air, a river, sewage or waste heat. Chillers give their heat to it."""

    label: str | None = key("What the report calls it. Without it, its name with spaces for underscores")
    temperature: Annotated[Any, Quantity("degC", AXES, least=-100, most=250)] = needed("As plants find it")
    min_temperature: Annotated[float, Quantity("degC", least=-100, most=250)] | None = key(
        "Below it, no heat may be taken"
    )
    max: Annotated[Any, Quantity("power", AXES, least=0)] = key(
        "The most heat that all plants of a region together take from it, or give to it"
    )
    max_energy: MaxEnergy = key("The most heat that each region takes in a calendar year")
    price: Annotated[Any, Quantity("currency per energy", AXES, least=0)] = key("Of the heat that is taken", 0.0)
    regions: Regions | None = key("Where it can be reached. Without it, everywhere")

    @property
    def is_metered(self) -> bool:
        """Tell whether its heat is limited or paid for, and so has a balance as a carrier does."""
        return bool(self.model_fields_set.intersection(LIMITS))
