"""The inputs of outages: what may fail, and the states in which it has, each of which is a season."""

from math import inf

from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "outage_rate": Entry(
        "asset", "", "The share of the time for which one unit fails", default=0.0, traits=Trait.OUTAGE_SETTING
    ),
    "outage_duration": Entry(
        "asset",
        "h",
        "How long that lasts. It is infinite where no store can bridge it",
        default=inf,
        traits=Trait.OUTAGE_SETTING,
    ),
    "import_outage_rate": Entry(
        "imports",
        "",
        "The share of the time for which a region's connection fails",
        default=0.0,
        traits=Trait.OUTAGE_SETTING,
    ),
    "import_outage_duration": Entry("imports", "h", "How long that lasts", default=inf, traits=Trait.OUTAGE_SETTING),
    "export_connection": Entry(
        "exports",
        "",
        "The import whose connection an export shares, if any",
        default="",
        dtype=str,
        traits=Trait.OUTAGE_SETTING | Trait.HOLDS_NAMES,
    ),
    "is_out": Entry("asset place season", "", "Whether any unit of an asset has failed", default=False, dtype=bool),
    "units_out": Entry("asset place season", "", "How many have, where that can be more than one"),
    "import_is_out": Entry("imports region season", "", "Whether a connection has failed", default=False, dtype=bool),
    "outage_share": Entry("season year", "", "The probability of a season's state"),
    "outage_hours": Entry(
        "season", "h", "How long its outage lasts. It is 0 where there is none, or none that ends", default=0.0
    ),
    "calm_season": Entry("season", "", "The same season without an outage", dtype=str),
    "unserved_reserve": Entry(
        "carrier year",
        "energy per year",
        "The part of `unserved_limit` that is kept for the states that are not run",
        default=0.0,
    ),
    "unfed_price": Entry(
        "network season",
        "currency per energy",
        "The price of a standing loss that an outage leaves unfed",
        varies="year",
    ),
}
