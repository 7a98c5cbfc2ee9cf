"""The inputs of flexible demands and fleets, each of which is a store."""

from math import inf

from uie_cli.registry.entry import WHERE, Entry

ENTRIES = {
    "store_kind": Entry(
        "store", "", "Whether a store stands for a `flexible` demand or a `fleet`, if for either", default="", dtype=str
    ),
    "max_charge": Entry(
        "store",
        "power",
        "The most by which the load may rise, or that a fleet may charge with",
        varies=WHERE,
        default=inf,
    ),
    "max_discharge": Entry(
        "store",
        "power",
        "The most by which the load may fall, or that a fleet may feed back",
        varies=WHERE,
        default=inf,
    ),
    "lowest_level": Entry(
        "store", "energy", "The least level. Below 0 it is demand that may be overdue", varies=WHERE, default=0.0
    ),
    "highest_level": Entry("store", "energy", "The highest level", varies=WHERE, default=inf),
    "driving": Entry("store", "power", "What a fleet takes from its batteries to drive", varies=WHERE, default=0.0),
}
