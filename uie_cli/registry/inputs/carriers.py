"""The inputs of the carriers and their demand."""

from math import inf

from uie_cli.registry.entry import WHERE, Entry, Trait

ENTRIES = {
    "demand": Entry("carrier", "power", "The demand, before any renovation", varies=WHERE, default=0.0),
    "carrier_co2": Entry(
        "carrier",
        "co2 per energy",
        "The CO2 in a carrier, of which a technology may capture a share",
        varies=WHERE,
        default=0.0,
    ),
    "lost_load": Entry(
        "carrier",
        "currency per energy",
        "The price of demand that is left unserved. It is infinite where demand must be met",
        varies=WHERE,
        default=inf,
        traits=Trait.RUNNING_PRICE,
    ),
    "sale_price": Entry(
        "carrier",
        "currency per energy",
        "What customers pay for the demand that is served",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "dump": Entry("carrier", "", "Whether a surplus may be let go", dtype=bool),
    "is_source": Entry(
        "carrier",
        "",
        "Whether it stands for one of `sources`, whose heat has a limit or a price",
        default=False,
        dtype=bool,
    ),
    "must_serve": Entry(
        "carrier",
        "",
        "Where demand must be met, while it may go unserved to show where it would",
        varies=WHERE,
        dtype=bool,
        traits=Trait.WORKING,
    ),
}
