"""Keys that cannot go with a catalogue of sizes."""

import pytest

from uie_cli.case.checks.rules.assets import NOT_WITH_SIZES
from uie_cli.case.schema.plants import Technology
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.storage import Store

AMOUNTS = ("power", "energy", "energy per year", "start per year")


@pytest.mark.parametrize("section", [Technology, Store])
def test_every_key_that_is_an_amount_is_refused_with_sizes(section):
    amounts = {
        name
        for name, field in section.model_fields.items()
        if any(isinstance(mark, Quantity) and mark.unit in AMOUNTS for mark in field.metadata)
    }
    assert "max_capacity" in amounts
    assert amounts <= set(NOT_WITH_SIZES)
