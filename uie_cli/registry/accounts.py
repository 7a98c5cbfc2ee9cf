"""The accounts in which a design is counted, and the kinds of cost and of payment."""

ACCOUNT_UNITS = {"cost": "currency", "co2": "co2", "water": "water", "bill": "currency", "primary_energy": "energy"}
ACCOUNTS = tuple(ACCOUNT_UNITS)
"""The accounts that can be minimised or limited."""
ANNUAL_ACCOUNTS = ACCOUNTS[1:]
"""The accounts that can also be limited in each year, which are all but the cost."""
TOTAL_UNITS = ACCOUNT_UNITS | {"revenue": "currency"}
TOTALS = tuple(TOTAL_UNITS)
"""The figures that a result adds up over the horizon."""
