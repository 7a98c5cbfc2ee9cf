"""How much of a case's demand is measured, derived or assumed."""

from typing import Any

import xarray as xr

from uie_cli.case.values.origins import GRADES
from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import percent


def origin_tables(inputs: xr.Dataset, records: list[dict[str, Any]]) -> list[Table]:
    """Return a table for each typical load. `records` are the `demand_origins` in the JSON of `uie check`."""
    columns = [
        text_column("Figure"),
        number_column("Buildings"),
        number_column(unit_text(inputs.attrs, "energy a year")),
        number_column("Share", write_float=percent),
    ]
    tables = []
    for record in records:
        total = sum(record[grade]["energy"] for grade in GRADES)
        parts = {grade: record[grade] for grade in GRADES}
        parts |= {f"  its {name}": part for name, part in record["assumptions"].items()}
        rows = [
            (name, part["buildings"], part["energy"], part["energy"] / total if total else None)
            for name, part in parts.items()
        ]
        typical = record["typical"].replace("_", " ")
        name = typical if record["typical"] == record["carrier"] else f"{typical} in {record['carrier']}"
        tables.append(Table(f"Where the demand for {name} comes from", columns, rows, note=_note(record) or None))
    return tables


def _note(record: dict[str, Any]) -> str:
    """Say by how much a load was scaled to its totals, and name the sources of its figures."""
    sentences = []
    if scaled_by := record["scaled_by"]:
        factors = dict.fromkeys(f"{scaled_by[end]:.3g}" for end in ("least", "most"))
        sentences.append(f"To meet the total, figures without a meter are scaled by {' to '.join(factors)}.")
    if record["sources"]:
        sentences.append(f"Sources: {'; '.join(record['sources'])}.")
    return " ".join(sentences)
