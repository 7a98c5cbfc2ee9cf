"""The inputs of discounting, premiums, tax, inflation and a loan."""

from uie_cli.registry.entry import Entry, Trait

ENTRIES = {
    "discount_rate": Entry("", "per year", "The real rate at which payments are discounted"),
    "salvage": Entry(
        "", "", "It is there if the life that is left at the end of the horizon is paid back", default=False, dtype=bool
    ),
    "inflation": Entry("", "per year", "The rate of inflation", default=0.0),
    "loan_share": Entry("", "", "The share of the investment that is borrowed", default=0.0),
    "loan_rate": Entry("", "per year", "The loan's nominal interest"),
    "loan_years": Entry("", "years", "The loan's term"),
    "tax_rate": Entry("", "", "The tax on profit", default=0.0),
    "tax_relief": Entry("asset age", "", "The tax that an investment of 1 saves at the end of each later year"),
    "tax_credit": Entry("asset", "", "The part of that which is a credit, and not depreciation", default=0.0),
    "premium": Entry(
        "technology",
        "currency per energy",
        "Earned on rated output that is not dumped",
        varies="year",
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "first_premium_factor": Entry(
        "technology", "", "In a case of one year: the first year's premium, per `premium`", default=1.0
    ),
}
