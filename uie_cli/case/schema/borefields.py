"""Fields of borehole heat exchangers."""

from typing import Annotated

from pydantic import Field

from uie_cli.case.schema.base import Section, key, needed
from uie_cli.case.schema.quantity import CarrierName, Quantity

MOST_HOLES = 2000
"""The g-function of a field of this size takes some seconds."""
USUAL_DEPTH = 100.0

Degrees = Annotated[float, Quantity("degC", least=-20, most=100)]
Count = Annotated[int, Quantity(integer=True, least=1, most=MOST_HOLES)]
Position = Annotated[list[Annotated[float, Quantity("m")]], Field(min_length=2, max_length=2)]


class Borefield(Section):
    """Vertical boreholes. The technology's capacity is their total length in m, and its prices are per m."""

    carrier: CarrierName | None = key(
        "The loop that it exchanges heat with. Without it, it has a circuit of its own, which goes by its name"
    )
    conductivity: Annotated[float, Quantity("W per m and K", least=0.2, most=10)] = needed("Of the ground")
    ground_temperature: Degrees = needed("Of the undisturbed ground, as a mean over the depth")
    heat_capacity: Annotated[float, Quantity("MJ per m3 and K", least=0.5, most=5)] = key("Of the ground", 2.4)
    min_temperature: Degrees = key("The least mean temperature of the fluid", 0.0)
    max_temperature: Degrees = key("The greatest mean temperature of the fluid", 16.0)
    years: Annotated[int, Quantity("years", integer=True, least=1, most=100)] | None = key(
        "For how long the two limits hold. Without it, the technology's `lifetime`, up to 100"
    )
    peak_hours: Annotated[float, Quantity("h", least=1, most=168)] = key("How long a month's peak lasts", 6.0)
    resistance: Annotated[float, Quantity("m K per W", least=0.01, most=1)] = key(
        "Effective, between the fluid and the wall of a hole", 0.12
    )
    radius: Annotated[float, Quantity("m", least=0.02, most=0.3)] = key("Of a hole", 0.075)
    buried_depth: Annotated[float, Quantity("m", least=0, most=50)] = key("From the surface to the top of a hole", 1.0)
    spacing: Annotated[float, Quantity("m", least=1, most=100)] = key("Between neighbouring holes", 6.0)
    rows: Count | None = key("With `columns`: the holes are a given rectangle, and their depth is chosen")
    columns: Count | None = key("The holes in each row")
    holes: Annotated[list[Position], Field(min_length=1, max_length=MOST_HOLES)] | None = key(
        "For any other given layout: each hole as [x, y] in m"
    )
    max_depth: Annotated[float, Quantity("m", least=20, most=1000)] | None = key(
        "The most length of one hole. Without a given layout it is 100, and the field has the fewest holes that fit it"
    )
    extraction_temperature: Degrees | None = key(
        "Of its own circuit, for a heat pump's COP. Without it, halfway from the ground's to `min_temperature`"
    )
    injection_temperature: Degrees | None = key(
        "Of its own circuit, for a chiller's EER. Without it, halfway from the ground's to `max_temperature`"
    )

    @property
    def positions(self) -> list[tuple[float, float]]:
        """Return x and y of each hole of a given layout, and nothing if the number of holes is chosen."""
        if self.holes:
            return [(x, y) for x, y in self.holes]
        rows = range(self.rows or 0)
        columns = range(self.columns or 0)
        return [(self.spacing * column, self.spacing * row) for row in rows for column in columns]

    @property
    def deepest(self) -> float:
        """Return the most length of one hole, which is unlimited only in a given layout."""
        return self.max_depth or (float("inf") if self.positions else USUAL_DEPTH)

    @property
    def longest(self) -> float:
        """Return the most length of all holes together."""
        return self.deepest * (len(self.positions) or MOST_HOLES)

    @property
    def source_temperature(self) -> float:
        """Return the temperature at which a heat pump is taken to get heat from the field's own circuit."""
        if self.extraction_temperature is not None:
            return self.extraction_temperature
        return (self.ground_temperature + self.min_temperature) / 2

    @property
    def sink_temperature(self) -> float:
        """Return the temperature at which a chiller is taken to give heat to the field's own circuit."""
        if self.injection_temperature is not None:
            return self.injection_temperature
        return (self.ground_temperature + self.max_temperature) / 2
