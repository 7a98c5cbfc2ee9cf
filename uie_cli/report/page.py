"""The page: its data as JSON, and the script that draws it, in one file."""

import html
import json
from pathlib import Path
from typing import Any

import xarray as xr

from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.audit import audit_outcome, audit_warnings
from uie_cli.presentation.findings.studies import study_overview
from uie_cli.presentation.labels import labelled
from uie_cli.presentation.tables.assumptions import resolved_inputs
from uie_cli.presentation.tables.audit import audit_table
from uie_cli.process import library
from uie_cli.registry import attribute, has_attribute
from uie_cli.report.blocks import Palette, table_block
from uie_cli.report.design import design_section, evaluation_section
from uie_cli.report.studies import study_blocks
from uie_cli.report.town.colours import supply_colours
from uie_cli.report.town.map import shared_grounds
from uie_cli.results.dataset.output import Kind, Output
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics.flexible_loads import load_names
from uie_cli.results.metrics.totals import asset_names
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.verify import verify

START = "<!DOCTYPE html><!-- uie report -->"
HOURLY_NUMBERS = 3_000_000
"""About how many values the hourly series of all designs may have together."""
MOST_DESIGNS = 60
POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"


def _is_report(file: Path) -> bool:
    with file.open("rb") as opened:
        return opened.read(len(START)) == START.encode()


REPORT = Kind("a report", _is_report)


def write_report(dataset: xr.Dataset, out: Output) -> None:
    """Write the page, with all that it needs to work offline."""
    get_plotlyjs = library("plotly.offline").get_plotlyjs
    script = "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("map.js", "page.js"))
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    # No text of the case can end the script element that holds it.
    data = json.dumps(content(dataset), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    page = (
        f'{START}\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}"><link rel="icon" href="data:,">\n'
        f"<title>{html.escape(dataset.attrs['name'])}</title><style>{style}</style></head>\n"
        f"<body><main></main><noscript>This report needs JavaScript.</noscript>\n<script "
        f'id="data" type="application/json">{data}</script>\n'
        f"<script>{get_plotlyjs()}</script>\n<script>{script}</script></body></html>\n"
    )
    out.write(lambda scratch: scratch.write_text(page, encoding="utf-8"))


def content(dataset: xr.Dataset) -> dict[str, Any]:
    """Return all that the page shows, as data for its script."""
    failures = verify(dataset)
    is_study = has_attribute(dataset, "members")
    are_alternatives = "alternative" in dataset.dims
    # An alternative's gap is what it is allowed to cost more, so the cheapest design's says how exact all are.
    gap = float(dataset["gap"][0]) if are_alternatives else None
    results = {label: labelled(result, gap) for label, result in members(dataset).items()}
    opens_with = int(dataset["is_compromise"].values.argmax()) if attribute(dataset, "members") == "point" else 0

    shown = list(results.items())[: max(MOST_DESIGNS, opens_with + 1)]
    plans = {label: TownPlan(result) for label, result in shown if "sample" not in result.dims}
    palette = _palette(list(results.values()), list(plans.values()))
    sections = []
    for label, result in shown:
        if label in plans:
            section = design_section(plans[label], palette, HOURLY_NUMBERS // len(shown), are_alternatives)
        else:
            section = evaluation_section(result, palette)
        sections.append({"label": label, **section})

    overview = list(study_blocks(dataset, results, palette)) if is_study else []
    grounds = shared_grounds([*overview, *(block for section in sections for block in section["blocks"])])
    case_file = next(iter(results.values())).attrs["case"]
    return {
        "title": dataset.attrs["name"],
        "warning": " ".join(texts_of(audit_warnings(dataset, has_failures=bool(failures)))),
        "lead": texts_of(study_overview(dataset, results)) if is_study else [],
        "overview": overview,
        "grounds": grounds,
        "kind": attribute(dataset, "members"),
        "chosen": opens_with,
        "designs": sections,
        "audit": audit_outcome(has_failures=bool(failures)).text,
        "closing": [
            table_block(audit_table(dataset, failures), folded=not failures, wide=True),
            table_block(resolved_inputs(dataset), folded=True, wide=True),
            {"title": "The case file", "code": case_file, "folded": True, "wide": True},
        ],
        "footer": f"Solved by uie {dataset.attrs['uie_version']} with HiGHS {dataset.attrs['highspy_version']}.",
    }


def _palette(results: list[xr.Dataset], plans: list[TownPlan]) -> Palette:
    """Give each name a colour. The supplies on a map get the clearest ones, and then what else is in use."""
    names: list[str] = []
    for result in results:
        names += asset_names(result)[result["capacity"].values.any(axis=(1, 2))].tolist()
    for result in results:
        names += [*result["imports"].values, *result["exports"].values, *load_names(result)]
    for result in results:
        names += list(result["carrier"].values)
    return Palette(names, supply_colours(plans))
