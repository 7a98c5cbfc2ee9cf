"""The inputs of renovations."""

from math import inf

from uie_cli.registry.entry import WHERE, Entry, Trait

ENTRIES = {
    "renovation_carrier": Entry("renovation", "", "Whose demand it lowers", dtype=str, traits=Trait.HOLDS_NAMES),
    "renovation_saves": Entry(
        "renovation region", "", "The share that it saves of `demand` less `hot_water`. It is 0 where it is not offered"
    ),
    "renovation_lifetime": Entry("renovation", "years", "How long it lasts before it is paid for again"),
    "renovation_cost": Entry(
        "renovation",
        "currency",
        "Its price for a whole region",
        varies="region year scenario",
        traits=Trait.PURCHASE_PRICE | Trait.DESIGN_PRICE,
    ),
    "renovation_grant": Entry(
        "renovation",
        "",
        "The share of that which someone else pays",
        varies="region year",
        default=0.0,
        traits=Trait.PURCHASE_PRICE,
    ),
    "renovation_tax_relief": Entry("renovation age", "", "As `tax_relief`, in a straight line over its lifetime"),
    "max_renovations": Entry("year", "", "How many `renovation_rate` allows in a whole model year", default=inf),
    "hot_water": Entry("carrier", "power", "The part of `demand` that no renovation lowers", varies=WHERE, default=0.0),
}
