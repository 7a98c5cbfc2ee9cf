"""The inputs of imports and exports."""

from math import inf

from uie_cli.registry.entry import WHERE, Entry, Trait

ENTRIES = {
    "import_allowed": Entry("imports region", "", "Where an import may be connected", dtype=bool),
    "import_carrier": Entry("imports", "", "What is bought", dtype=str, traits=Trait.HOLDS_NAMES),
    "import_simultaneous": Entry("imports", "", "Whether its carrier may be bought and sold in one step", dtype=bool),
    "import_price": Entry(
        "imports",
        "currency per energy",
        "The price, with that of any tariff",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE | Trait.PER_IMPORT,
    ),
    "import_max": Entry(
        "imports", "power", "The highest flow in a region", varies=WHERE, default=inf, traits=Trait.SUPPLY
    ),
    "import_co2": Entry(
        "imports", "co2 per energy", "Emitted for what is bought", varies=WHERE, default=0.0, traits=Trait.PER_IMPORT
    ),
    "import_primary_energy": Entry(
        "imports", "factor", "The primary energy for what is bought", varies=WHERE, default=0.0, traits=Trait.PER_IMPORT
    ),
    "import_water": Entry(
        "imports", "water per energy", "Consumed for what is bought", varies=WHERE, default=0.0, traits=Trait.PER_IMPORT
    ),
    "import_carbon_price": Entry(
        "imports",
        "currency per co2",
        "The price of an import's CO2",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "peak_price": Entry(
        "imports",
        "currency per power and year",
        "Paid on each region's highest flow of the year",
        varies="region year scenario",
        default=0.0,
        traits=Trait.RUNNING_PRICE | Trait.DESIGN_PRICE,
    ),
    "connection_cost": Entry(
        "imports",
        "currency per year",
        "Paid by each region that is connected",
        varies="region year scenario",
        default=0.0,
        traits=Trait.RUNNING_PRICE | Trait.DESIGN_PRICE,
    ),
    "gates": Entry("imports", "regions", "The most regions that get a connection", default=inf),
    "limits_raised": Entry("", "", "The factor on the limits that are assumed for trade without a `max`", default=1.0),
    "export_allowed": Entry("exports region", "", "Where an export may be connected", dtype=bool),
    "export_carrier": Entry("exports", "", "What is sold", dtype=str, traits=Trait.HOLDS_NAMES),
    "export_simultaneous": Entry("exports", "", "Whether its carrier may be bought and sold in one step", dtype=bool),
    "export_price": Entry(
        "exports",
        "currency per energy",
        "The price that is earned",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "export_max": Entry("exports", "power", "The highest flow in a region", varies=WHERE, default=inf),
}
