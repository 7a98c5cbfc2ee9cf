"""The inputs of a blackout."""

from uie_cli.registry.entry import WHERE, Entry

ENTRIES = {
    "critical_share": Entry(
        "carrier", "", "The share of the demand that must be met in a blackout", varies=WHERE, default=0.0
    ),
    "blackout_fuel": Entry("imports", "energy", "What an import can still give in one blackout, in each region"),
}
