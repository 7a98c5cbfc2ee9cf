"""The accounts of a result, its ledger, its figures of finance and its prices."""

from dataclasses import replace

from uie_cli.registry.accounts import ACCOUNTS, ANNUAL_ACCOUNTS, TOTAL_UNITS
from uie_cli.registry.dimensions import PAYMENT
from uie_cli.registry.entry import STEPS, Entry

ACCOUNT_FIGURES = {
    "costs": Entry(
        "item year kind", "currency", "Discounted cost by asset, import, export or carrier; adds up to cost"
    ),
    "annual_co2": Entry("year", "co2 per year", "Emitted in each calendar year"),
    "annual_water": Entry("year", "water per year", "Consumed in each calendar year"),
    "annual_bill": Entry("year", "currency per year", "For imports and under tariffs, less credits; not discounted"),
    "annual_primary_energy": Entry("year", "energy per year", "Imports times their factors"),
    "cost": Entry("", "currency", "Discounted total"),
    "co2": Entry("", "co2", "Total over the horizon"),
    "water": Entry("", "water", "Total over the horizon"),
    "bill": Entry("", "currency", "Discounted total"),
    "primary_energy": Entry("", "energy", "Total over the horizon"),
    "annual_revenue": Entry("year", "currency per year", "Paid by customers, not discounted"),
    "revenue": Entry("", "currency", "Discounted total"),
}
LEDGER = {
    "payment_year": Entry(PAYMENT, "", "The calendar year", dtype=int),
    "payment_item": Entry(
        PAYMENT, "", "The asset, import, export or carrier, as a position on item, from 0", dtype=int
    ),
    "payment_place": Entry(PAYMENT, "", "The region or link, as a position on place, from 0", dtype=int),
    "payment_kind": Entry(PAYMENT, "", "A position in this variable's attribute flag_meanings, from 0", dtype=int),
    "payment_model_year": Entry(PAYMENT, "", "The model year that it counts in", dtype=int),
    "payment_due": Entry(PAYMENT, "", "Years since the start, for which it is discounted", dtype=int),
    "payment_amount": Entry(PAYMENT, "currency", "Paid (+) or received (-); not discounted"),
}
FINANCE = {
    "cash_flow": Entry("elapsed", "currency", "Revenue less all payments, by years since the start; not discounted"),
    "npv": Entry("", "currency", "Net present value: revenue less cost"),
    "irr": Entry("", "per year", "The return at which the cash flow is worth 0. NaN if there is not exactly one"),
    "irr_note": Entry("", "", "Why there is none", dtype=str),
    "payback": Entry(
        "", "years", "From when on the discounted balance is 0 or more. NaN for never, and under `annuity`"
    ),
    "levelised_cost": Entry("", "currency per energy", "The price for all energy served at which the NPV is 0"),
}
FINANCE |= {
    f"{name}_over_reference": replace(entry, meaning=f"`{name}`, of the difference from the reference system")
    for name, entry in FINANCE.items()
}
FINANCE["capital_flow"] = Entry("elapsed", "currency", "The part of `cash_flow` that is investment, renewal or salvage")
FINANCE["irr_timing"] = Entry(
    "", "", "When in a year the IRR takes payments to fall due, by `paid_at` and `invested_at`", dtype=str
)
FINANCE |= {
    "investment": Entry(
        "", "currency", "Paid for all that is `built` as a model year starts, less grants and subsidies; not discounted"
    ),
    "renewal_investment": Entry(
        "", "currency", "Under `upfront`: paid for renewals inside model years, which `investment` leaves out"
    ),
    "renewal_investment_over_reference": Entry("", "currency", "`renewal_investment`, less the reference system's"),
    "first_year_investment": Entry("", "currency", "The part of `investment` that is made in the first year"),
    "first_year_cost": Entry(
        "",
        "currency",
        "Running costs less revenue in the first calendar year, before tax. Fading output is at its mean",
    ),
    "investment_over_reference": Entry("", "currency", "`investment`, less that of the reference system"),
    "first_year_saving": Entry("", "currency", "The reference system's `first_year_cost`, less this one's"),
    "simple_payback": Entry(
        "", "years", "The first year's investment beyond the reference system's, per `first_year_saving`. NaN for none"
    ),
    "nominal_irr": Entry("", "per year", "With `inflation`: the IRR in each year's money, over any reference system"),
    "equity_cash_flow": Entry("elapsed", "currency", "With a `loan`: in each year's money, over any reference system"),
    "equity_irr": Entry("", "per year", "Its nominal IRR. NaN if there is not exactly one"),
}
FINANCE["saving"] = Entry("", "", "The weighted share of the reference system's accounts that is saved")
PRICES = {
    "marginal_price": Entry(
        f"carrier region {STEPS}", "currency per energy", "Cost of more demand, in its year's money"
    ),
    **{
        f"{account}_limit_price": Entry(
            "year", f"currency per {TOTAL_UNITS[account]}", "Saved by a looser limit, in its year's money"
        )
        for account in ANNUAL_ACCOUNTS
    },
    **{
        f"total_{account}_limit_price": Entry(
            "", f"currency per {TOTAL_UNITS[account]}", "Saved by a looser limit, discounted"
        )
        for account in ACCOUNTS
    },
}
