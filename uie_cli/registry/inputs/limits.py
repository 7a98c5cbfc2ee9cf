"""The inputs of the limits on the accounts, on a year's energy, and on groups."""

from math import inf

from uie_cli.registry.accounts import ACCOUNT_UNITS, ANNUAL_ACCOUNTS
from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "import_max_energy": Entry(
        "imports",
        "energy per year",
        "The most that each region buys",
        varies="region year",
        default=inf,
        traits=Trait.ENERGY_LIMIT,
    ),
    "technology_max_energy": Entry(
        "technology",
        "energy per year",
        "The most rated output in each region",
        varies="region year",
        default=inf,
        traits=Trait.ENERGY_LIMIT,
    ),
    "unserved_limit": Entry(
        "carrier",
        "energy per year",
        "The most demand that goes unserved",
        varies="year",
        default=inf,
        traits=Trait.ENERGY_LIMIT,
    ),
    "max_starts": Entry(
        "technology", "start per year", "The most starts in each region", varies="region year", default=inf
    ),
    "group_has_asset": Entry("group asset", "", "Whether an asset is a member of a group", dtype=bool),
    "group_has_imports": Entry("group imports", "", "Whether an import is a member", dtype=bool),
    "group_carrier": Entry(
        "group", "", "The carrier whose supply a group limits, if any", dtype=str, traits=Trait.HOLDS_NAMES
    ),
    "group_kind": Entry(
        "group",
        "",
        "`self_sufficiency` or `self_consumption`, where a group stands for such a limit",
        default="",
        dtype=str,
    ),
    "group_choose": Entry("group", "", "The most members that have capacity in a place", default=inf),
    "group_min_capacity": Entry("group", "power", "The least capacity of the members", varies="year", default=0.0),
    "group_max_capacity": Entry("group", "power", "Their most capacity", varies="year", default=inf),
    "group_max_build": Entry(
        "group", "power", "The most that is built of them in a model year", varies="year", default=inf
    ),
    "group_max_energy": Entry(
        "group", "energy per year", "The most that they supply", varies="year", default=inf, traits=Trait.ENERGY_LIMIT
    ),
    "group_min_share": Entry(
        "group", "share", "Their least share of what the district uses", varies="year", default=0.0
    ),
    "group_max_share": Entry("group", "share", "Their highest share of it", varies="year", default=1.0),
    "group_min_share_allowance": Entry(
        "group year",
        "energy per year",
        "By how much a scenario that is solved alone may miss the least share",
        default=0.0,
    ),
    "group_max_share_allowance": Entry(
        "group year", "energy per year", "By how much it may miss the highest share", default=0.0
    ),
}
for account in ANNUAL_ACCOUNTS:
    ENTRIES[f"{account}_limit"] = Entry(
        "",
        f"{ACCOUNT_UNITS[account]} per year",
        f"The most `{account}` in a calendar year",
        varies="year",
        default=inf,
        traits=Trait.RUNNING_PRICE if account == "bill" else Trait.NONE,
    )
    ENTRIES[f"{account}_below_reference"] = Entry(
        "", "", f"The share by which `{account}` must lie below the reference system's", varies="year"
    )
for account, unit in ACCOUNT_UNITS.items():
    ENTRIES[f"total_{account}_limit"] = Entry("", unit, f"The most `{account}` over the horizon", default=inf)
    ENTRIES[f"expected_{account}_limit"] = Entry(
        "", unit, f"A study's cap on the mean `{account}`, where other limits hold in every scenario", default=inf
    )
