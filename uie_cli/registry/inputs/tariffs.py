"""The inputs of tariffs."""

from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "has_tariff": Entry("imports", "", "Whether an import is billed under a tariff", default=False, dtype=bool),
    "net_metering": Entry(
        "exports",
        "",
        "The import whose meter an export runs backwards, if any",
        default="",
        dtype=str,
        traits=Trait.HOLDS_NAMES,
    ),
    "is_credited": Entry(
        "exports region", "", "Where what an export earns is credited on the bill", default=False, dtype=bool
    ),
    "step_month": Entry("hour", "", "The month of each step, from 1"),
    "tariff_index": Entry(
        "imports",
        "",
        "The factor by which a tariff's charges have escalated",
        varies="year",
        traits=Trait.RUNNING_PRICE,
    ),
    "tariff_fixed": Entry("imports month", "currency", "The standing charge"),
    "tariff_minimum": Entry("imports month", "currency", "The least bill of a month"),
    "tariff_annual_minimum": Entry("imports", "currency", "The least bill of a year"),
    "charge_import": Entry(
        "tariff_charge", "", "The import whose tariff has the charge", dtype=str, traits=Trait.HOLDS_NAMES
    ),
    "charge_kind": Entry(
        "tariff_charge", "", "What it is paid on: `demand`, `energy`, `energy_per_peak` or `energy_in_block`", dtype=str
    ),
    "charge_window": Entry("tariff_charge hour", "", "The steps that count for it", dtype=bool),
    "ratchet": Entry(
        "tariff_charge month other_month", "", "The share of the other month's peak that is billed at least"
    ),
    "block_hours": Entry(
        "tariff_charge month", "h", "For `energy_in_block`: the hours of the billed demand at which the block ends"
    ),
    "tier_end": Entry(
        "tariff_charge month tier",
        "",
        "Where a tier ends: a power, an energy, or hours of the billed demand",
        traits=Trait.MIXED_UNITS,
    ),
    "tier_price": Entry(
        "tariff_charge month tier", "", "The price in a tier, per power or per energy", traits=Trait.MIXED_UNITS
    ),
}
