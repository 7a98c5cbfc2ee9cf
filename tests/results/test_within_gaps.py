"""When two results differ by less than their gaps."""

import math

import pytest
import xarray as xr
from helpers import SMALL, answer, uie

from uie_cli import api
from uie_cli.presentation.findings.studies import runs_within_gaps
from uie_cli.results.metrics.within_gaps import are_within_gaps

NONE = -math.inf


def result(objective, bound, gap, minimize="cost", weight=1.0):
    return xr.Dataset({"objective": objective, "bound": bound, "gap": gap, "minimize": minimize, "weights": weight})


@pytest.mark.parametrize(
    ("first", "second", "is_within"),
    [
        ((100, 100, 0), (101, 99, 2 / 101), True),
        ((100, 90, 0.1), (101, 101, 0), False),  # the dearer is proven to be dearer
        ((100, 99, 0.01), (103, 101, 2 / 103), False),
        ((100, 100, 0), (100, 99, 0.01), True),
        ((100, 100, 0), (100, 100, 0), False),
        ((100, NONE, 0.02), (101, NONE, 0.02), True),  # a gap without a bound
        ((100, NONE, 0.002), (101, NONE, 0.002), False),
        ((100, 99, 0.01), (100.5, NONE, math.inf), False),  # a dispatch
        ((-101, -101, 0, "-npv"), (-100, -102, 0.02, "-npv"), True),
        ((-1, -1, 0, "-npv"), (0, -2, math.inf, "-npv"), True),
        ((100, 90, 0.1, "co2"), (100, 90, 0.1), False),
        ((1, 0.9, 0.1, "weighted", 0.3), (1, 0.9, 0.1, "weighted", 0.7), False),
    ],
)
def test_the_worse_must_be_behind_by_less_than_its_gap(first, second, is_within):
    assert are_within_gaps(result(*first), result(*second)) is is_within
    assert are_within_gaps(result(*second), result(*first)) is is_within


def test_many_pairs_are_counted_and_not_listed():
    sweep = xr.concat([result(100, 99, 0.01)] * 100, "run")
    (finding,) = runs_within_gaps(sweep, [str(k) for k in range(1, 101)])
    assert finding.text.startswith("4,950 pairs of runs, such as 1 and 2; 1 and 3; 1 and 4, differ")


def test_a_sweep_says_so_in_the_terminal_the_json_and_the_report(here):
    sweep = api.sweep(SMALL / "boiler.yaml", scale={"demand.heat": [1.001, 2]})
    api.save(sweep, "exact.nc")
    assert "less than their gaps" not in uie("show", "exact.nc").stdout
    sweep["gap"].values[:] = 0.01
    sweep["gap_asked"].values[:] = 0.02
    sweep["bound"].values[:] = 0.99 * sweep["objective"].values
    api.save(sweep, "sweep.nc")
    assert "Runs 1 and 2 differ by less than their gaps" in uie("show", "sweep.nc").stdout
    assert [run["within_gaps_of"] for run in answer("show", "sweep.nc")["runs"]] == [[2], [1], []]
    api.report(sweep, "sweep.html")
    assert "differ by less than their gaps" in (here / "sweep.html").read_text()
