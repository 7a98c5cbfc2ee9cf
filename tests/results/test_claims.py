"""The words that results store, and their typed meanings."""

from pathlib import Path

import pytest
import xarray as xr

from uie_cli.results.dataset import claims
from uie_cli.results.dataset.claims import BoundScope, Plain, Status
from uie_cli.results.dataset.files import read_result
from uie_cli.results.dataset.stack import members

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.mark.parametrize(
    ("phrase", "scope", "clause"),
    [
        ("the case as written", BoundScope.AS_WRITTEN, ""),
        ("the case with these scenarios (9 samples)", BoundScope.SCENARIOS, None),
        ("the case with the design held, these scenarios (9 samples)", BoundScope.CHANGED, None),
        ("the case on 8 load levels, with limits 1 % tighter", BoundScope.LOAD_LEVELS, None),
        ("the case with the design held, on 8 load levels", BoundScope.LOAD_LEVELS, None),
        ("none: a short view proves nothing", BoundScope.NO_PROBLEM, ": a short view proves nothing"),
        ("none, since it does not settle", BoundScope.NO_PROBLEM, ", since it does not settle"),
    ],
)
def test_each_stored_phrase_has_its_scope(phrase, scope, clause):
    result = xr.Dataset({"bound_for": phrase}, attrs={"scenarios": "9 samples"})
    assert claims.bound_scope(result) is scope
    assert claims.bound_clause(result) == (f", for {phrase}" if clause is None else clause)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("the case as written", "the case on 8 load levels, with limits 1 % tighter"),
        ("the case with the design held", "the case with the design held, on 8 load levels, with limits 1 % tighter"),
        ("none: a short view proves nothing", "none: a short view proves nothing"),
    ],
)
def test_load_levels_are_added_to_the_phrase(before, after):
    assert claims.bound_for_levels(xr.Dataset({"bound_for": before}), 8, margin=0.01) == after


def test_a_reason_in_place_of_a_method_means_no_prices():
    assert claims.has_prices(xr.Dataset({"price_method": "whole numbers fixed"}))
    assert not claims.has_prices(xr.Dataset({"price_method": claims.NO_PRICES_NOT_FOUND}))


def test_only_a_plain_design_is_named():
    assert claims.plain_design(xr.Dataset({"found_by": "building nothing"})) is Plain.NOTHING
    assert claims.plain_design(xr.Dataset({"found_by": "diving"})) is None
    assert claims.plain_design(xr.Dataset()) is None


@pytest.mark.parametrize("file", ["format1/result.nc", "corrected/result.nc", "corrected/sweep.nc"])
def test_results_of_earlier_releases_are_understood(file):
    for result in members(read_result(FIXTURES / file)).values():
        assert Status(result["status"].item()) is Status.OPTIMAL
        assert claims.bound_scope(result) is BoundScope.AS_WRITTEN
        assert claims.has_prices(result) == bool(result["marginal_price"].notnull().any())
