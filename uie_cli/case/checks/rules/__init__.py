"""Checks across the keys of a case: what needs what, and what would have no effect."""

from uie_cli.case.checks.rules import assets, frame, load_levels, money, networks, operation
from uie_cli.case.document.tree import Document
from uie_cli.case.schema import Case


def check_rules(case: Case, document: Document) -> None:
    for check in (frame.check_frame, assets.check_assets, operation.check_operation, networks.check_networks):
        check(case, document)
    load_levels.check_load_levels(case, document)
    money.check_money(case, document)
