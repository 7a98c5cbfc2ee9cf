"""The accounts in which a design is counted, and the kinds of cost and of payment."""

ACCOUNT_UNITS = {"cost": "currency", "co2": "co2", "water": "water", "bill": "currency", "primary_energy": "energy"}
ACCOUNTS = tuple(ACCOUNT_UNITS)
"""The accounts that can be minimised or limited."""
ANNUAL_ACCOUNTS = ACCOUNTS[1:]
"""The accounts that can also be limited in each year, which are all but the cost."""
TOTAL_UNITS = ACCOUNT_UNITS | {"revenue": "currency"}
TOTALS = tuple(TOTAL_UNITS)
"""The figures that a result adds up over the horizon."""

COST_KINDS = (
    "capital", "installation", "fixed_om", "variable_om", "starts", "imports", "peak_charges", "exports", "lost_load",
    "annual", "connections", "carbon", "bonus", "salvage", "renewal", "tax", "mains",
)  # fmt: skip
"""The labels of the dimension `kind`, by which `costs` is split."""
PAYMENT_KINDS = (
    "capital", "installation", "fixed_om", "variable_om", "starts", "imports", "peak_charges", "exports", "lost_load",
    "annual", "connections", "carbon", "bonus", "salvage", "renewal", "tax",
    "subsidy", "borrowed", "annuity", "demand_charges", "standing_charges", "credits", "sales", "tax_on_sales",
    "mains",
)  # fmt: skip
"""The kinds of payment in the ledger. Stored ledgers hold positions in this list, so a new kind goes at its end."""
