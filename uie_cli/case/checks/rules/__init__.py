"""Checks across the keys of a case: what needs what, and what would have no effect."""

from uie_cli.case.checks.rules import assets, borefields, frame, load_levels, money, networks, operation
from uie_cli.case.document.tree import Document
from uie_cli.case.schema import Case


def check_rules(case: Case, document: Document) -> None:
    """Check the keys of a case against each other, and add what is wrong to the document's errors and warnings."""
    frame.check_frame(case, document)
    assets.check_assets(case, document)
    borefields.check_borefields(case, document)
    operation.check_operation(case, document)
    networks.check_networks(case, document)
    load_levels.check_load_levels(case, document)
    money.check_money(case, document)
