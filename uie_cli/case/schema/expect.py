"""Known answers."""

from typing import Annotated, Literal

from pydantic import Field

from uie_cli.case.schema.base import Section, key, needed
from uie_cli.case.schema.limits import Account
from uie_cli.case.schema.quantity import Quantity


class Figures(Section):
    """Figures that a study must give."""

    status: Literal["optimal", "infeasible", "unbounded"] = key("How it ends", "optimal")
    cost: Annotated[float, Quantity("currency")] | None = key("Discounted total")
    co2: Annotated[float, Quantity("co2")] | None = key("Total over the horizon")
    water: Annotated[float, Quantity("water")] | None = key("Total over the horizon")
    bill: Annotated[float, Quantity("currency")] | None = key("Discounted total")
    primary_energy: Annotated[float, Quantity("energy")] | None = key("Total over the horizon")


class Front(Section):
    """A trade-off that `uie pareto` must find."""

    objectives: Annotated[list[Account], Field(min_length=2, max_length=3)] = needed("Two or three accounts")
    points: Annotated[int, Quantity(integer=True, least=2)] = needed("Values per limited objective")
    front: list[Figures] = needed("Every point, from the least of the first objective up")


class Expect(Section):
    """Known answers, which `uie batch` compares with. They never change a result."""

    tolerance: Annotated[float, Quantity("share", above=0, below=1)] = key("Relative difference allowed", 0.001)
    solve: Figures | None = key("For the values as written")
    stochastic: Figures | None = key("For the design under uncertainty")
    pareto: Front | None = key("For a trade-off")
    sweep: dict[str, Figures] = key("Variant to its figures", {})
