"""Findings are picked by their topic and level, and tables hold plain values."""

import pytest
from helpers import at, merged, solved

from uie_cli.presentation.finding import Level, Topic
from uie_cli.presentation.findings.design import design_findings
from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.presentation.tables.costs import cost_table
from uie_cli.report.blocks import table_block
from uie_cli.results.formatting import percent

CASE = """
time: {steps: 1, seasons: {all: 8760}}
carriers: {heat: {lost_load: 100}}
demand: {heat: 2}
imports: {supply: {carrier: heat, price: 10, max: 1}}
"""


@pytest.mark.parametrize(
    ("most", "level", "text"), [(2, Level.GOOD, "All demand is met."), (1, Level.WARNING, "Unserved heat: 8,760 MWh")]
)
def test_the_supply_is_found_by_its_topic_and_judged_by_its_level(most, level, text):
    result = solved(merged(CASE, at("imports.supply.max", most)))
    (supply,) = [finding for finding in design_findings(result) if finding.topic is Topic.SUPPLY]
    assert (supply.level, supply.text) == (level, text)


def test_a_table_holds_numbers_and_not_their_texts():
    rows = dict(cost_table(solved(CASE)).rows)
    assert rows == pytest.approx({"Imported energy": 87_600, "Unserved demand": 876_000, "Total": 963_600})


def test_the_report_writes_and_aligns_each_cell_by_its_column():
    columns = [text_column("Run"), number_column("Cost", "EUR"), number_column("Gap", write_float=percent)]
    block = table_block(Table("Runs", columns, [["a", 12345.6, 0.01], ["b", None, None]]))
    assert block["table"] == {
        "header": ["Run", "Cost (EUR)", "Gap"],
        "rows": [["a", "12,346", "1.00 %"], ["b", "-", "-"]],
        "numeric": [False, True, True],
    }
