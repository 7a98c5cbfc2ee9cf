import re

from helpers import ROOT, load, merged

from uie_cli.case.features import uses

CASE = "carriers: {e: }\ndemand: {e: 1}\nimports: {grid: {carrier: e, price: 1}}"


def test_a_case_uses_only_the_features_that_it_names():
    plain = vars(uses(load(CASE).inputs))
    selling = vars(uses(load(merged(CASE, "carriers: {e: {sale_price: 2}}")).inputs))
    assert [[name for name, is_used in found.items() if is_used] for found in (plain, selling)] == [[], ["sales"]]


def test_no_other_module_asks_the_inputs_for_a_name():
    asks = re.compile(r'"\w+" (not )?in (\w+\.)?inputs\b(?![\[.])')
    assert [file.name for file in (ROOT / "uie_cli").rglob("*.py") if asks.search(file.read_text())] == []
