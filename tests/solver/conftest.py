import pytest

from uie_cli.solver.search import Search


@pytest.fixture
def all_wide(monkeypatch):
    """Small problems take the way of wide ones."""
    monkeypatch.setattr("uie_cli.solver.problem.relaxation.WIDE_BLOCK", 1)
    monkeypatch.setattr("uie_cli.solver.heuristics.coarse_model.FEWEST_STEPS", 2)
    monkeypatch.setattr("uie_cli.solver.bounds.aggregated_relaxation.WORTHWHILE", 3)


@pytest.fixture
def claims(monkeypatch):
    """Every bound on the way, in money, with its technique. A run may be stopped at any of them."""
    found, prove = [], Search.prove

    def noted(search, bound):
        if search.parent is None:  # a plain design's own search bounds only that restriction
            found.append(bound._replace(value=bound.value * search.unit))
        prove(search, bound)

    monkeypatch.setattr(Search, "prove", noted)
    return found
