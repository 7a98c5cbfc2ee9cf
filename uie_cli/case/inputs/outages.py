"""Inputs of what may fail. A case has all of them if anything in it may fail, and else none."""

import numpy as np

from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema import Case


def add_connection_outages(builder: Builder) -> None:
    """Add how often and for how long each import's connection fails, and the exports that fail with it."""
    case = builder.case
    if not _may_fail(case):
        return
    builder.copy_fixed("import_outage_rate", "outage_rate")
    shared = [export.connection or export.net_metering or export.net_billing or "" for export in case.exports.values()]
    builder.add("export_connection", shared)
    builder.add("import_outage_duration", [entry.outage_duration or np.inf for entry in case.imports.values()])


def add_asset_outages(builder: Builder) -> None:
    """Add how often and for how long each asset fails."""
    if not _may_fail(builder.case):
        return
    assets = builder.case.assets().values()
    builder.add("outage_rate", [asset.outage_rate for asset in assets])
    builder.add("outage_duration", [asset.outage_duration or np.inf for asset in assets])


def _may_fail(case: Case) -> bool:
    return any(entry.outage_rate for entry in (*case.imports.values(), *case.assets().values()))
