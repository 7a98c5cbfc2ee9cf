"""The inputs that technologies, stores and networks share: what stands, what may be built, and at what price."""

from math import inf

from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "allowed": Entry("asset place", "", "Where an asset may stand", dtype=bool),
    "buildable": Entry("asset", "", "Whether new capacity may be built", dtype=bool),
    "lifetime": Entry("asset", "years", "How long new capacity works"),
    "lead_time": Entry("asset", "years", "The wait between building and working"),
    "unit_size": Entry("asset", "power", "The size of one unit. It is 0 where sizes are continuous"),
    "length": Entry(
        "asset place", "km", "The length of a link, by which its prices and losses are multiplied. It is 1 in a region"
    ),
    "existing": Entry("asset", "power", "The old capacity that still works", varies="place year"),
    "capex": Entry(
        "asset",
        "currency per power",
        "The price of capacity",
        varies="place year scenario",
        default=0.0,
        traits=Trait.PURCHASE_PRICE | Trait.DESIGN_PRICE,
    ),
    "install_cost": Entry(
        "asset",
        "currency",
        "Paid once in each year and place where anything is built",
        varies="place year scenario",
        default=0.0,
        traits=Trait.PURCHASE_PRICE | Trait.DESIGN_PRICE,
    ),
    "fixed_om": Entry(
        "asset",
        "currency per power and year",
        "Paid on all capacity",
        varies="place year scenario",
        default=0.0,
        traits=Trait.RUNNING_PRICE | Trait.DESIGN_PRICE,
    ),
    "annual_cost": Entry(
        "asset",
        "currency per year",
        "Paid wherever there is any capacity",
        varies="place year scenario",
        default=0.0,
        traits=Trait.RUNNING_PRICE | Trait.DESIGN_PRICE,
    ),
    "max_capacity": Entry("asset", "power", "The most capacity, existing included", varies="place year", default=inf),
    "min_capacity": Entry("asset", "power", "The least capacity, existing included", varies="place year", default=0.0),
    "max_build": Entry("asset", "power", "The most that is built in one model year", varies="place year", default=inf),
    "grant": Entry(
        "asset",
        "share",
        "The share of a purchase that someone else pays",
        varies="place year",
        default=0.0,
        traits=Trait.PURCHASE_PRICE,
    ),
    "subsidy": Entry(
        "asset",
        "currency per power",
        "Received once for new capacity, and not for what replaces it",
        varies="place year",
        default=0.0,
        traits=Trait.PURCHASE_PRICE,
    ),
    "max_subsidy": Entry(
        "asset",
        "currency",
        "The most subsidy in a place and a model year",
        varies="place year",
        default=inf,
        traits=Trait.PURCHASE_PRICE,
    ),
    "retire_early": Entry("asset", "", "Whether capacity may close before its life ends", default=False, dtype=bool),
    "replaces": Entry(
        "asset replaced", "", "The capacity of another asset that closes for each unit of power built", default=0.0
    ),
    "catalogue": Entry(
        "asset",
        "",
        "The catalogue of which an asset is one size, if any",
        default="",
        dtype=str,
        traits=Trait.HOLDS_NAMES,
    ),
    "max_units": Entry("asset", "", "How many units of its catalogue may stand in a place", default=1.0),
    "space_available": Entry("space region", "space", "The space that a region offers", varies="year", default=inf),
    "space_use": Entry(
        "asset space", "space per power", "The space that capacity takes", varies="place year", default=0.0
    ),
}
