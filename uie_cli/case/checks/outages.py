"""Checks of outages: what a case leaves unsaid about stores and exports while something is out."""

from uie_cli.case.checks.rules.keys import needs
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed, suggest
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.trade import Import

OWN = "own"


def fallible_entries(case: Case) -> dict[tuple[str, str], AnyAsset | Import]:
    """Return all that may have an outage rate, by section and name."""
    return {**case.assets(), **{("imports", name): entry for name, entry in case.imports.items()}}


def check_outages(case: Case, document: Document) -> None:
    """Warn where a store or an export meets an outage, and the case does not say how."""
    for key, entry in fallible_entries(case).items():
        needs(document, key, "outage_duration", "outage_rate", "the share of the time")
        if entry.outage_rate and not entry.outage_duration and case.storage.keys() - {key[1]} and key[0] != "storage":
            fix = "Add 'outage_duration', such as 4 h."
            document.warn((*key, "outage_rate"), "has no duration, so no store can bridge it with what it holds", fix)
        elif entry.outage_rate and not entry.outage_duration and (case.fleets or case.flexible):
            fix = "Add 'outage_duration', such as 4 h."
            document.warn((*key, "outage_rate"), "has no duration, so no fleet or flexible demand can wait it out", fix)
    for name, sale in case.exports.items():
        key = ("exports", name)
        same = [own for own, entry in case.imports.items() if entry.carrier == sale.carrier]
        if sale.connection not in (None, OWN, *same):
            document.error(
                (*key, "connection"), f"is no import of {sale.carrier}", suggest(str(sale.connection), [*same, OWN])
            )
        elif not (sale.connection or sale.net_metering or sale.net_billing):
            failing = [own for own in same if case.imports[own].outage_rate]
            if failing:
                fix = f"If it shares that connection, add 'connection: {failing[0]}'; if not, 'connection: {OWN}'."
                document.warn(key, f"goes on while {listed(failing)} is out", fix)
