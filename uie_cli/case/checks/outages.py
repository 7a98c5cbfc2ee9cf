"""Checks of outages: what a case leaves unsaid about stores and exports while something is out."""

from uie_cli.case.checks.rules.keys import needs
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed, suggest
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.trade import Import

OWN_CONNECTION = "own"
"""The `connection` of an export that shares none with an import."""


def fallible_entries(case: Case) -> dict[tuple[str, str], AnyAsset | Import]:
    """Return all that may have an outage rate, by section and name."""
    return {**case.assets(), **{("imports", name): entry for name, entry in case.imports.items()}}


def check_outages(case: Case, document: Document) -> None:
    """Warn where a store or an export meets an outage, and the case does not say how."""
    _check_durations(case, document)
    _check_export_connections(case, document)


def _check_durations(case: Case, document: Document) -> None:
    """Warn of an outage without a duration, if a store or a flexible load could bridge one that has an end."""
    fix = "Add 'outage_duration', such as 4 h."
    for key, entry in fallible_entries(case).items():
        needs(document, key, "outage_duration", "outage_rate", "the share of the time")
        if not entry.outage_rate or entry.outage_duration:
            continue
        section, name = key
        if section != "storage" and case.storage.keys() - {name}:
            document.warn((*key, "outage_rate"), "has no duration, so no store can bridge it with what it holds", fix)
        elif case.fleets or case.flexible:
            document.warn((*key, "outage_rate"), "has no duration, so no fleet or flexible demand can wait it out", fix)


def _check_export_connections(case: Case, document: Document) -> None:
    """Check each export's `connection`, and ask for one where an import of its carrier may be out."""
    for name, export in case.exports.items():
        key = ("exports", name)
        imports = [import_name for import_name, entry in case.imports.items() if entry.carrier == export.carrier]
        if export.connection not in (None, OWN_CONNECTION, *imports):
            fix = suggest(str(export.connection), [*imports, OWN_CONNECTION])
            document.error((*key, "connection"), f"is no import of {export.carrier}", fix)
        elif not (export.connection or export.net_metering or export.net_billing):
            failing = [import_name for import_name in imports if case.imports[import_name].outage_rate]
            if failing:
                fix = f"If it shares that connection, add 'connection: {failing[0]}'; "
                fix += f"if not, 'connection: {OWN_CONNECTION}'."
                document.warn(key, f"goes on while {listed(failing)} is out", fix)
