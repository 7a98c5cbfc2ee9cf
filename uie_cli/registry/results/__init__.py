"""What a result holds beside its inputs. The order of each table is that of the reference page and of the JSON."""

from uie_cli.registry.accounts import COST_KINDS, PAYMENT_KINDS, TOTALS
from uie_cli.registry.dimensions import PAYMENT
from uie_cli.registry.entry import STEPS
from uie_cli.registry.results.decisions import DECISIONS
from uie_cli.registry.results.dispatch import DISPATCH
from uie_cli.registry.results.features import BLACKOUT, FEATURES
from uie_cli.registry.results.money import ACCOUNT_FIGURES, FINANCE, LEDGER, PRICES
from uie_cli.registry.results.proof import PROOF
from uie_cli.registry.results.studies import ORDERS, SAVED_RUN, STUDY
from uie_cli.registry.results.uncertainty import SAMPLED, UNCERTAIN

__all__ = [
    "ACCOUNT_FIGURES", "BLACKOUT", "COST_KINDS", "DECISIONS", "DISPATCH", "FEATURES", "FINANCE", "LAYOUT",
    "LEDGER", "OUTPUTS", "PAYMENT", "PAYMENT_KINDS", "PRICES", "PROOF", "RESULT_FORMAT", "SAMPLED", "STEPS", "STUDY",
    "TOTALS", "UNCERTAIN",
]  # fmt: skip

RESULT_FORMAT = 1
LAYOUT = DECISIONS | ACCOUNT_FIGURES | LEDGER | FINANCE | PRICES | PROOF | FEATURES | DISPATCH | UNCERTAIN
"""All that the result of one design can hold beside its inputs. Much of it is there only where it applies."""
OUTPUTS = LAYOUT | SAMPLED | STUDY | ORDERS | SAVED_RUN
