"""Every key of a case, with its meaning, unit, range and default.

schemas/case.schema.json and docs/case-keys.md are generated from these models (`make docs`).
"""

from collections import Counter
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from uie_cli.case.schema.base import Names, Section, key, needed
from uie_cli.case.schema.blackout import Blackout
from uie_cli.case.schema.expect import Expect
from uie_cli.case.schema.flexible_loads import Fleet, Flexible
from uie_cli.case.schema.frame import Building, Carrier, Economics, Region, Time, Units
from uie_cli.case.schema.limits import Group, Limits, Reference
from uie_cli.case.schema.map import TownMap
from uie_cli.case.schema.networks import Network
from uie_cli.case.schema.plants import Technology
from uie_cli.case.schema.quantity import AXES, CarrierName, Quantity, RegionName, refuse
from uie_cli.case.schema.renovations import Renovation
from uie_cli.case.schema.sources import Source
from uie_cli.case.schema.storage import Store
from uie_cli.case.schema.trade import Export, Import
from uie_cli.case.schema.uncertainty import Risk, Sampling, Uncertainty

FORMAT = 1
ASSET_SECTIONS = ("technologies", "storage", "networks")
AnyAsset = Technology | Store | Network


def _empty_as_mapping(raw: Any) -> Any:
    """Let a name without a value, such as `heat:`, stand for an entry with no keys."""
    return {} if raw is None else raw


def _names_as_regions(raw: Any) -> Any:
    """Let a list of names stand for regions with no keys."""
    if not isinstance(raw, list):
        return raw
    if not all(isinstance(name, str) and name.strip() for name in raw):
        raise refuse("a list of regions holds names only", "To give space, write 'name: {space: ..}' without dashes.")
    if repeated := [name for name, count in Counter(raw).items() if count > 1]:
        raise refuse(f"'{repeated[0]}' is listed twice", "Keep one of the two.")
    return {name: {} for name in raw}


class Case(Section):
    """A district, and what could be built in it."""

    format: Annotated[int, Quantity(integer=True, least=1)] = key("Version of the case format", FORMAT)
    name: str | None = key("Title. Without it, the file's name")
    extends: Names | None = key("A file, or a list of files, whose keys this one starts from")
    units: Units = key("Units of the numbers", Units.model_construct())
    economics: Economics = key("Discounting and capital", Economics.model_construct())
    time: Time = key("Years, seasons and steps", Time.model_construct())
    carriers: Annotated[
        dict[str, Annotated[Carrier, BeforeValidator(_empty_as_mapping, json_schema_input_type=Carrier | None)]],
        Field(min_length=1),
    ] = needed("Forms of energy")
    regions: Annotated[
        dict[str, Annotated[Region, BeforeValidator(_empty_as_mapping)]],
        Field(min_length=1),
        BeforeValidator(_names_as_regions, json_schema_input_type=list[RegionName] | dict[str, Region | None]),
    ] = key("A list of names, or name to region", {"site": Region.model_construct()})
    map: TownMap | None = key("Files from which the regions and links are made, in place of `regions`")
    demand: dict[CarrierName, Annotated[Any, Quantity("power", AXES, least=0)]] = key(
        "Carrier to the power wanted. A plain number counts in every region", {}
    )
    buildings: dict[str, Building] = key("Demand that is worked out from floor area and weather", {})
    renovations: dict[str, Renovation] = key("Measures that lower a demand", {})
    flexible: dict[str, Flexible] = key("Shares of the demand that may move in time", {})
    fleets: dict[str, Fleet] = key("Vehicles that charge while they are plugged in", {})
    imports: dict[str, Import] = key("What can be bought", {})
    exports: dict[str, Export] = key("What can be sold", {})
    sources: dict[str, Source] = key("Heat in the surroundings, for heat pumps, chillers and heat exchangers", {})
    technologies: dict[str, Technology] = key("Plants", {})
    storage: dict[str, Store] = key("Stores", {})
    networks: dict[str, Network] = key("Networks", {})
    limits: Limits = key("Caps on CO2, water and the bill", Limits.model_construct())
    groups: dict[str, Group] = key("Limits on several assets together", {})
    blackout: Blackout | None = key("A blackout that the design must ride through")
    reference: (
        Annotated[
            Reference, BeforeValidator(_empty_as_mapping, json_schema_input_type=Reference | Literal["do_nothing"])
        ]
        | None
    ) = key("The system to compare with; `do_nothing` for the site as it stands")
    objective: Literal["cost", "co2", "water", "bill", "primary_energy", "npv", "saving"] = key(
        "What a design is best in, unless the command says otherwise. `npv` and `saving` are maximised", "cost"
    )
    uncertainty: dict[str, Uncertainty] = key("Uncertain factors. `uie solve` uses the values as written", {})
    sampling: Sampling = key("How they are drawn", Sampling.model_construct())
    risk: Risk = key("How much the most expensive scenarios count", Risk.model_construct())
    variants: dict[str, dict[str, Any]] = key("Name to the keys that it changes", {})
    expect: Expect = key("Known answers", Expect.model_construct())

    def assets(self) -> dict[tuple[str, str], AnyAsset]:
        """Return every asset, by section and name."""
        return {(section, name): asset for section in ASSET_SECTIONS for name, asset in getattr(self, section).items()}
