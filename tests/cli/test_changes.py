"""The table of a sweep's changes uses the words of the case."""

from helpers import merged, solved

from uie_cli.presentation.tables.changes import change_table

BASE = """
time: {seasons: {winter: 180, summer: 185}, steps: 1, step_hours: 24}
carriers: {heat: }
demand: {heat: 1}
imports: {supply: {carrier: heat, price: 20}}
"""
PIT = """time: {order: [winter, summer]}
imports: {supply: {price: 30}}
storage: {pit: {carrier: heat, capex: 1000, energy_capex: 50, lifetime: 30, carry: seasons}}"""


def test_no_inner_array_is_named():
    runs = {"base": BASE, "pit": merged(BASE, PIT)}
    table = change_table({name: solved(case) for name, case in runs.items()})
    assert table.rows == [["pit", "with pit, import price of supply is 30 in place of 20"]]
