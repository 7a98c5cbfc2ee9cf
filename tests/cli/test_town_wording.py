"""What the terminal says of a town's search."""

import pytest
from block_town import CASE, FILES
from helpers import merged, uie, written

from uie_cli import api
from uie_cli.cli.live import status_line
from uie_cli.cli.steps import watched
from uie_cli.planning.goal import Outcome
from uie_cli.presentation.findings.obstacles import obstacles
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import TO_ITS_END, Status
from uie_cli.solver.progress import Progress

TOWN = merged(
    CASE,
    """
    carriers: {electricity: {co2: 0.001}}
    technologies: {station: {lifetime: 2}, heat_pump: {lifetime: 2}}
    groups: {heating: {members: [station, heat_pump], choose: 1}}
    """,
)


@pytest.mark.parametrize("is_finished", [False, True])
def test_more_time_is_advised_only_if_the_search_was_cut_short(here, monkeypatch, is_finished):
    outcome = Outcome(Status.NO_SOLUTION, 1.0, is_finished=is_finished)
    monkeypatch.setattr("uie_cli.api.designs.find_design", lambda _: outcome)
    ran = uie("solve", written(here, TOWN, FILES))
    assert ran.exit_code == 4
    assert ("--time-limit" in ran.stderr) is not is_finished
    assert ("more time would not help" in ran.stderr) is is_finished


def test_the_progress_names_what_is_minimised(here):
    progress = Progress()
    with watched(progress):
        api.solve(written(here, TOWN, FILES), minimize="co2", strategy="town")
    assert "best co2 " in status_line(progress)


def test_a_gap_that_stays_is_blamed_on_neither_the_design_nor_the_bound_alone(here):
    result = api.solve(written(here, TOWN, FILES), strategy="town")
    result = extended(result, status=Status.FEASIBLE, gap=0.5, method="town" + TO_ITS_END)
    (warning,) = obstacles(result)
    assert warning.text.endswith("more time would not help. A better design may exist, or the bound may be weak.")
