"""The inputs of a heat plan's rules: its zones, the pace at which a network grows, and the mains of a gas grid."""

from math import inf

from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "area_group": Entry("", "", "The group of whose members each area takes one", dtype=str),
    "is_network_supply": Entry("asset", "", "Whether a member of that group draws on a network", dtype=bool),
    "follows_area": Entry("region", "", "Whether a building is bound by the kind of its area", dtype=bool),
    "is_offered": Entry("asset region", "", "Whether a member of the group is allowed in such a building", dtype=bool),
    "is_taker": Entry("region", "", "Whether a building joins the network if its area does", dtype=bool),
    "max_trench": Entry("network", "km per year", "The most trench that is dug", varies="year", default=inf),
    "max_connections": Entry(
        "network", "buildings per year", "The most buildings that are connected", varies="year", default=inf
    ),
    "main_upkeep": Entry(
        "imports",
        "currency per km and year",
        "Paid for a street until its last building gives the import up",
        varies="year scenario",
        default=0.0,
        traits=Trait.RUNNING_PRICE | Trait.DESIGN_PRICE,
    ),
}
