"""The part of the page that shows one design or one evaluation: what it says, and in which order."""

from typing import Any

import xarray as xr

from uie_cli.presentation.finding import Topic
from uie_cli.presentation.findings.cautions import cautions
from uie_cli.presentation.findings.design import design_findings
from uie_cli.presentation.findings.plan import what_to_build
from uie_cli.presentation.findings.proof import short_claim, verdict
from uie_cli.presentation.findings.samples import sample_findings
from uie_cli.presentation.findings.town import district_heat
from uie_cli.presentation.key_figures import design_key_figures, evaluation_key_figures
from uie_cli.presentation.tables.assumptions import buildable_assets, prices_and_rates
from uie_cli.presentation.tables.borefields import borefield_table
from uie_cli.presentation.tables.capacity import additions_table, asset_table, beside_other_design
from uie_cli.presentation.tables.costs import against_foresight
from uie_cli.presentation.tables.flexible_loads import load_tables
from uie_cli.presentation.tables.networks import network_tables
from uie_cli.presentation.tables.renovations import renovation_table
from uie_cli.presentation.tables.tariffs import bill_table, monthly_charges
from uie_cli.presentation.tables.town import grade_table, indicator_table, zone_table
from uie_cli.report.blackout import survival_chart
from uie_cli.report.blocks import (
    Block,
    Palette,
    table_block,
)
from uie_cli.report.borefields import temperature_charts
from uie_cli.report.capacity import capacity_charts
from uie_cli.report.flows import Series, series_of
from uie_cli.report.hourly import hourly_data
from uie_cli.report.limits import account_charts
from uie_cli.report.money import bill_chart, cash_flow_charts, cost_chart, scenario_cost_chart
from uie_cli.report.networks import region_map, voltage_and_pressure_charts
from uie_cli.report.periods import supply_charts
from uie_cli.report.samples import sample_charts
from uie_cli.report.sankey import sankey
from uie_cli.report.town.map import town_map
from uie_cli.results.metrics.town.grades import grades_of
from uie_cli.results.metrics.town.plan import TownPlan

METHOD_TOPICS = (Topic.METHOD, Topic.SAMPLING, Topic.LINEARISATION, Topic.OBSTACLES)
"""Findings on these topics stand in the closing section, and not on the first screen."""


def design_section(plan: TownPlan, palette: Palette, most_numbers: int, is_alternative: bool) -> dict[str, Any]:
    """Return what the page shows of a design. Its hourly series are cut down to about `most_numbers` values."""
    result = plan.result
    findings = [
        verdict(result),
        short_claim(result, is_alternative),
        *design_findings(result, has_headline=True),
        *cautions(result, is_alternative),
    ]
    answer, *further = [*district_heat(plan), what_to_build(result)]
    findings = further + findings
    all_series = series_of(result)
    assumptions = [table_block(table, wide=True) for table in (prices_and_rates(result), buildable_assets(result))]
    return {
        "answer": answer.text,
        "figures": [[key.title, key.value, key.comparison] for key in design_key_figures(result)],
        "lines": [finding.text for finding in findings if finding.topic not in METHOD_TOPICS],
        "blocks": _without_empty(_design_blocks(plan, all_series, palette)),
        "hourly": hourly_data(result, all_series, palette, most_numbers),
        "assumptions": _without_empty(assumptions),
        "method": " ".join(finding.text for finding in findings if finding.topic in METHOD_TOPICS),
    }


def _design_blocks(plan: TownPlan, all_series: list[Series], palette: Palette) -> list[Block]:
    """Return the tables and charts of a design, in the order of the page."""
    result = plan.result
    additions = additions_table(result)
    grades = grades_of(result)
    plan_tables = [*indicator_table(plan), *zone_table(plan), *grade_table(grades)]
    return [
        *town_map(plan, grades, palette),
        *(table_block(table, wide=True) for table in plan_tables),
        *map(table_block, against_foresight(result)),
        table_block(asset_table(result), wide=True),
        *(table_block(table, wide=True) for table in renovation_table(result)),
        *(table_block(table, wide=True) for table in borefield_table(result)),
        *temperature_charts(result),
        *(table_block(table, wide=True) for table in network_tables(result, plan.traces)),
        *capacity_charts(result, palette),
        cost_chart(result, palette),
        *cash_flow_charts(result),
        *scenario_cost_chart(result),
        *bill_chart(result),
        *map(table_block, bill_table(result)),
        *(table_block(table, folded=True, wide=True) for table in monthly_charges(result)),
        *survival_chart(result),
        *account_charts(result),
        *region_map(result, palette),
        *(table_block(table, wide=True) for table in load_tables(result)),
        *voltage_and_pressure_charts(result),
        *map(table_block, beside_other_design(result)),
        table_block(additions, note=additions.note, folded=True, wide=True),
        *supply_charts(result, all_series, palette),
        sankey(result, all_series, palette),
    ]


def _without_empty(blocks: list[Block]) -> list[Block]:
    """Leave out the tables without a row, and the charts without a trace."""
    return [block for block in blocks if "map" in block or _content(block)]


def _content(block: Block) -> list[Any]:
    """Return the rows of a table, or the traces of a chart."""
    return block["table"]["rows"] if "table" in block else block["figure"]["data"]


def evaluation_section(result: xr.Dataset, palette: Palette) -> dict[str, Any]:
    """Return what the page shows of a design that was run on samples."""
    findings = [what_to_build(result), *sample_findings(result)]
    return {
        "answer": " ".join(finding.text for finding in findings if finding.topic is Topic.TARGET),
        "figures": [[key.title, key.value] for key in evaluation_key_figures(result)],
        "lines": [finding.text for finding in findings if finding.topic not in (Topic.TARGET, *METHOD_TOPICS)],
        "method": " ".join(finding.text for finding in findings if finding.topic in METHOD_TOPICS),
        "blocks": [
            *sample_charts(result),
            *capacity_charts(result, palette),
            *map(table_block, beside_other_design(result)),
        ],
    }
