"""Each strategy against the whole model, on random small cases."""

import pytest
from helpers import load
from random_cases import random_case

from uie_cli.planning.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8, 9, 11, 14, 16, 18, 21])
def test_every_strategy_agrees_with_direct_and_never_overstates_its_bound(seed, monkeypatch):
    study = Formulation(load(random_case(seed)).inputs)
    exact = study.solve(Goal(), Options(gap=1e-5, strategy="direct"), Progress())
    assert exact.status == "optimal"
    least, most = exact.bound, exact.result["cost"].item()

    # Every bound on the way counts: a run may be stopped at any of them.
    claims, prove = [], Search.prove
    monkeypatch.setattr(Search, "prove", lambda self, bound: (claims.append(bound * self.unit), prove(self, bound)))
    for strategy in ("auto", "round", "decompose"):
        outcome = study.solve(Goal(), Options(gap=1e-3, strategy=strategy), Progress())
        assert outcome.status == "optimal"
        assert least * (1 - 1e-7) <= outcome.result["cost"].item() <= most / (1 - 1e-3)
        assert max(outcome.bound, *claims) <= most * (1 + 1e-7)
        assert strategy == "auto" or outcome.result["method"].item().startswith(strategy)
