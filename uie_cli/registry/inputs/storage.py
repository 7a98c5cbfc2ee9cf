"""The inputs of stores."""

from math import inf

from uie_cli.registry.entry import WHERE, Entry, Trait

ENTRIES = {
    "store_carrier": Entry("store", "", "The carrier that a store gives", dtype=str, traits=Trait.HOLDS_NAMES),
    "store_input": Entry("store", "", "The carrier that it charges from", dtype=str, traits=Trait.HOLDS_NAMES),
    "store_simultaneous": Entry("store", "", "Whether it may charge and discharge in one step", dtype=bool),
    "duration": Entry(
        "store", "h", "The hours of its capacity that it holds. It is 0 where the energy is sized on its own"
    ),
    "energy_buildable": Entry("store", "", "Whether energy capacity may be built on its own", dtype=bool),
    "existing_energy": Entry("store", "energy", "The old energy capacity that still works", varies="region year"),
    "energy_capex": Entry(
        "store",
        "currency per energy",
        "The price of energy capacity",
        varies="region year scenario",
        default=0.0,
        traits=Trait.PURCHASE_PRICE | Trait.DESIGN_PRICE,
    ),
    "charge_efficiency": Entry("store", "stored per in", "What is stored of what it takes in", varies=WHERE),
    "discharge_efficiency": Entry("store", "share", "What it gives out of what it draws from the level", varies=WHERE),
    "standing_loss": Entry("store", "share per hour", "What it loses of its level", varies=WHERE, default=0.0),
    "store_variable_om": Entry(
        "store",
        "currency per energy",
        "The cost of what it gives out",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "min_level": Entry("store", "share", "The least level, of the energy capacity", varies=WHERE, default=0.0),
    "carrier_in": Entry(
        "store season",
        "",
        "The carrier that it holds in a season in place of its usual one, if any",
        default="",
        dtype=str,
        traits=Trait.HOLDS_NAMES,
    ),
    "charge_from_imports": Entry(
        "store", "", "Whether it may charge with more than the region's plants give", default=True, dtype=bool
    ),
    "carry": Entry(
        "store",
        "",
        "Whether it carries energy on between `seasons` or between `years`, if at all",
        default="",
        dtype=str,
    ),
    "initial_level": Entry(
        "store", "energy", "With `carry: years`: what it holds at the start", varies="region", default=0.0
    ),
    "volume_per_power": Entry(
        "store", "m3 per power", "The volume of its vessel for each unit of capacity. It is 0 without one", default=0.0
    ),
    "loss_volume": Entry("store", "m3", "The volume whose surface its losses are taken at", default=0.0),
    "vessel_supply": Entry("store", "degC", "The temperature of a full vessel", default=0.0),
    "vessel_return": Entry("store", "degC", "The temperature of an empty one", default=0.0),
    "vessel_loss": Entry(
        "store", "share", "The share of its capacity that even an empty vessel loses", varies=WHERE, default=0.0
    ),
    "kept_energy": Entry(
        "store region year",
        "energy",
        "The energy capacity that doing nothing keeps. It is infinite where that is not settled",
        default=inf,
    ),
}
