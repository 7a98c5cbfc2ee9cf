"""The kinds of payment that make up investment, capital, tax and running costs."""

from uie_cli.registry.results import PAYMENT_KINDS

INVESTMENT = frozenset({"capital", "installation", "subsidy"})
CAPITAL = INVESTMENT | {"borrowed", "renewal", "salvage"}
"""What is paid for capacity at one moment. Under `annuity` it adds up to nothing."""
TAX = frozenset({"tax", "tax_on_sales"})
RUNNING = frozenset(PAYMENT_KINDS) - CAPITAL - TAX - {"annuity"}
"""Running costs less revenue."""
