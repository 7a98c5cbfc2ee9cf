"""The inputs that come from solving the reference system."""

from math import inf

from uie_cli.registry.accounts import ACCOUNTS, TOTAL_UNITS
from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "reference_cash_flow": Entry("elapsed", "currency", "The reference system's `cash_flow`"),
    "reference_capital_flow": Entry("elapsed", "currency", "Its `capital_flow`"),
    "reference_levelised_cost": Entry("", "currency per energy", "Its `levelised_cost`"),
    "reference_investment": Entry("", "currency", "Its `investment`"),
    "reference_renewal_investment": Entry("", "currency", "Its `renewal_investment`"),
    "reference_first_year_investment": Entry("", "currency", "Its `first_year_investment`"),
    "reference_first_year_cost": Entry("", "currency", "Its `first_year_cost`"),
    "reference_monthly_bill": Entry("reference_line year month", "currency", "Its `monthly_bill`"),
    "reference_gap": Entry("", "", "Its `gap`", default=inf),
    "reference_is_overdue": Entry(
        "asset year",
        "",
        "Whether doing nothing keeps old plant beyond its life in a model year",
        default=False,
        dtype=bool,
    ),
    "reference_renewal_left_out": Entry(
        "", "currency", "What it would pay more to renew that plant on time. NaN if that is not known"
    ),
    "reference_built": Entry(
        "asset place year", "power", "Its `built`, which the solver tries as a first design", traits=Trait.WORKING
    ),
    "reference_built_energy": Entry("store region year", "energy", "Its `built_energy`", traits=Trait.WORKING),
    "reference_retired": Entry("asset place year", "power", "Its `retired`", traits=Trait.WORKING),
    "reference_renovated": Entry("renovation region year", "", "Its `renovated`", traits=Trait.WORKING),
    "reference_running_units": Entry(
        "process region year reference_step", "", "Its `running_units`", traits=Trait.WORKING
    ),
}
for total, unit in TOTAL_UNITS.items():
    ENTRIES[f"reference_{total}"] = Entry("", unit, f"The reference system's `{total}`")
    if total != "cost":
        ENTRIES[f"reference_annual_{total}"] = Entry("year", f"{unit} per year", f"Its `annual_{total}`")
for account in ACCOUNTS:
    ENTRIES[f"saving_weight_{account}"] = Entry("", "", f"The weight of `{account}` in the saving", default=0)
