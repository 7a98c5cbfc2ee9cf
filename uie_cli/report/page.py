"""The page: its data as JSON, and the script that draws it, in one file."""

import html
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.presentation.findings.cautions import cautions
from uie_cli.presentation.findings.obstacles import obstacles
from uie_cli.presentation.labels import labelled
from uie_cli.presentation.words import findings, linearisation_errors, sample_findings, sampling, verdict
from uie_cli.process import library
from uie_cli.report import design, flows, headline, periods, studies
from uie_cli.report.assumptions import assumption_blocks
from uie_cli.report.bills import bill_blocks
from uie_cli.report.blocks import Block, Palette, table
from uie_cli.report.loads import load_blocks
from uie_cli.report.town import plan_blocks
from uie_cli.results.dataset.corrections import corrections_since
from uie_cli.results.dataset.output import Kind, Output
from uie_cli.results.dataset.stack import members
from uie_cli.results.formatting import number
from uie_cli.results.metrics.flexible_loads import load_names
from uie_cli.results.metrics.headline import asset_names
from uie_cli.results.verify import check_kinds, verify

START = "<!DOCTYPE html><!-- uie report -->"
HOURLY_NUMBERS = 3_000_000
MOST_DESIGNS = 60
POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"


def _is_report(file: Path) -> bool:
    with file.open("rb") as opened:
        return opened.read(len(START)) == START.encode()


REPORT = Kind("a report", _is_report)


def write_report(dataset: xr.Dataset, out: Output) -> None:
    """Write the page, with all that it needs to work offline."""
    get_plotlyjs = library("plotly.offline").get_plotlyjs
    script, style = (Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("page.js", "page.css"))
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
    # An alternative's gap is what it is allowed to cost more, so the cheapest design's says how exact all are.
    are_alternatives, failures = "alternative" in dataset.dims, verify(dataset)
    gap = float(dataset["gap"][0]) if are_alternatives else None
    results = {label: labelled(own, gap) for label, own in members(dataset).items()}
    palette, lead, chosen = _palette(list(results.values())), list[str](), 0
    overview: list[Block] = []
    if "members" in dataset.attrs:
        lead, chosen = studies.lead_of_many(dataset, results)
        overview = list(studies.many_blocks(dataset, results, palette))
    shown = dict(list(results.items())[: max(MOST_DESIGNS, chosen + 1)])
    checks = [
        [name, "; ".join(f.message for f in failures if f.check == name) or "passed", kind]
        for name, kind in check_kinds(dataset).items()
    ]
    return {
        "title": dataset.attrs["name"],
        "warning": " ".join(
            ["This result FAILS its audit. Do not rely on it."] * bool(failures)
            + [str(correction) for correction in corrections_since(dataset)]
        ),
        "lead": lead,
        "overview": overview,
        "kind": dataset.attrs.get("members", ""),
        "chosen": chosen,
        "designs": [
            _design(label, result, palette, HOURLY_NUMBERS // len(shown), are_alternatives)
            for label, result in shown.items()
        ],
        "audit": f"The audit of the stored figures found {'these faults' if failures else 'no fault'}. It works the "
        "balances, the limits and the money out again with code of its own. The table says which of its checks only "
        "notice a changed file.",
        "closing": [
            table("The audit's checks", ["Check", "Verdict", "Kind"], checks, folded=not failures, wide=True),
            table(
                "The inputs as they were resolved",
                ["Input", "Varies by", "Least", "Most", "Unit"],
                _inputs(dataset),
                folded=True,
                wide=True,
            ),
            {
                "title": "The case file",
                "code": next(iter(results.values())).attrs["case"],
                "folded": True,
                "wide": True,
            },
        ],
        "footer": f"Solved by uie {dataset.attrs['uie_version']} with HiGHS {dataset.attrs['highspy_version']}.",
    }


def _design(label: str, result: xr.Dataset, palette: Palette, room: int, is_alternative: bool) -> dict[str, Any]:
    blocks = list(design.capacity_blocks(result, palette))
    if "sample" in result.dims:
        first, *rest = sample_findings(result)
        blocks = [*studies.sample_blocks(result), *blocks, *design.beside(result, "start_capacity", "the first design")]
        figures = [
            ["Probability of failure", f"{100 * result['failure_probability'].item():.1f} %"],
            ["Samples", f"{result.sizes['sample']:,}"],
        ]
        return {
            "label": label,
            "answer": first,
            "figures": figures,
            "lines": [headline.what_to_build(result), *rest[:-1]],
            "method": rest[-1],
            "blocks": blocks,
        }
    every = flows.series_of(result)
    lines = [*findings(result, has_headline=True), *cautions(result, is_alternative)]
    technical = {*sampling(result), *linearisation_errors(result), *obstacles(result)}
    plan = [
        *design.foresight_blocks(result),
        headline.asset_block(result),
        *plan_blocks(result, palette),
        *blocks,
        *design.money_blocks(result, palette),
        *bill_blocks(result),
        *periods.survival_blocks(result),
        *design.limit_blocks(result),
        *flows.region_map(result, palette),
        *load_blocks(result),
        *design.level_blocks(result),
        *design.beside(result, "deterministic_capacity", "the deterministic design"),
        design.build_table(result),
        *periods.period_blocks(result, every, palette),
        flows.sankey(result, every, palette),
    ]
    return {
        "label": label,
        "answer": headline.what_to_build(result),
        "figures": headline.headline(result),
        "lines": [headline.assurance(result, is_alternative), *(line for line in lines if line not in technical)],
        "blocks": _filled(plan),
        "hourly": flows.hourly(result, every, palette, room),
        "assumptions": _filled(assumption_blocks(result)),
        "method": " ".join([verdict(result), *(line for line in lines if line in technical)]),
    }


def _filled(blocks: Iterable[Block]) -> list[Block]:
    """Leave out the tables without a row, and the charts without a trace."""
    return [block for block in blocks if (block["table"]["rows"] if "table" in block else block["figure"]["data"])]


def _palette(results: list[xr.Dataset]) -> Palette:
    """Give each name a colour. What is in use comes first, and so gets the clearest ones."""
    names: list[str] = []
    for result in results:
        names += asset_names(result)[result["capacity"].values.any(axis=(1, 2))].tolist()
    for result in results:
        names += [*result["imports"].values, *result["exports"].values, *load_names(result)]
    return Palette([*names, *(name for result in results for name in result["carrier"].values)])


def _inputs(dataset: xr.Dataset) -> list[list[str]]:
    rows = []
    for name, array in dataset.data_vars.items():
        if (
            array.attrs.get("role") == "input"
            and array.dtype.kind == "f"
            and (values := array.values[np.isfinite(array.values)]).any()
        ):
            rows.append(
                [
                    str(name),
                    ", ".join(map(str, array.dims)),
                    number(values.min()),
                    number(values.max()),
                    array.attrs.get("units", ""),
                ]
            )
    return rows
