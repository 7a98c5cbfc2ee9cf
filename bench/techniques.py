"""The solver's techniques, and how to switch each off. Run as a script, it is `uie` without some of them:

python bench/techniques.py "probing,totals" solve case.yaml
"""

import pkgutil
import sys
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from uie_cli.cli.app import main
from uie_cli.solver.strategies.rounding import Rounding

WIDE_BOX = 1e4
"""It is far above any capacity of a scaled problem."""


def nothing(*_, **__):
    return None


def unchanged(problem, *_):
    return problem


def no_steps(*_, **__):
    return iter(())


def without_trust_region(benders):
    """Solve the master for its next point in a box so wide that it only keeps the LP bounded."""
    benders.trusted.set_bounds(np.arange(len(benders.lower)), benders.lower, np.minimum(benders.upper, WIDE_BOX))
    return benders.trusted.run()


ROUNDING = "strategies.rounding"
SWITCHES = {
    "coarse model": (f"{ROUNDING}.Rounding._start_wide", Rounding._start_plain),
    "time aggregation": ("heuristics.coarse_model._step_length", lambda problem: 1),
    "likely assets": (f"{ROUNDING}.Rounding._likely_assets", nothing),
    "mean design": ("heuristics.coarse_model._mean_design", nothing),
    "second coarse model": (f"{ROUNDING}.design_carefully", nothing),
    "probing": ("heuristics.probing.Probing.refused", lambda self, columns, *_: np.zeros(len(columns), bool)),
    "early commitment": ("heuristics.relax_and_fix.fix_commitment", nothing),
    "limit margin": ("heuristics.relax_and_fix.tighten_limits", nothing),
    "joined blocks": ("heuristics.fix_and_solve.with_joined_blocks", unchanged),
    "free rounding": ("heuristics.diving._round_for_free", lambda problem, lp, x, wanted: x),
    "neighbourhood search": (f"{ROUNDING}.search_neighbourhoods", no_steps),
    "root node": (f"{ROUNDING}.Rounding._start_modest", Rounding._start_plain),
    "integer bounds": ("problem.relaxation.with_integer_bounds", unchanged),
    "totals": ("problem.relaxation.with_totals", unchanged),
    "row aggregation": (f"{ROUNDING}.AggregatedRelaxation", lambda *_: SimpleNamespace(lp=None, used=None)),
    "aggregated branching": ("bounds.aggregated_relaxation.AggregatedRelaxation.branch", nothing),
    "block aggregation": (f"{ROUNDING}.solve_mean", nothing),
    "branch and bound": (f"{ROUNDING}.branch", no_steps),
    "whole tree": ("heuristics.spanning_trees.TreeSearch.connect_all", nothing),
    "annealing": ("heuristics.edge_exchange.SpanningTree.anneal", nothing),
    "connectivity cuts": ("bounds.cutting_planes.connectivity_cuts", no_steps),
    "flow cover cuts": ("bounds.cutting_planes.flow_cover_cuts", no_steps),
    "plain designs": ("strategies.first_designs.try_plain_design", nothing),
    "design from reduced time": ("strategies.first_designs._from_reduced_time", nothing),
    "separate parts": ("solve._separate_parts", nothing),
    "priced limits": ("solve._joined_by_limits", nothing),
    "classes": ("solve.suits_classes", nothing),
    "priced windows": ("bounds.summed_steps.bound_of_windows", lambda *_: -np.inf),
    "sampled first point": ("benders.first_points.sampled_design", nothing),
    "first point in long steps": ("heuristics.long_steps._step_length", nothing),
    "trust region": ("benders.master.Benders._solve_trusted", without_trust_region),
    "variable bounds": ("benders.elastic_subproblem._is_variable_bound", lambda piece: np.zeros(len(piece.rows), bool)),
    "integer master": ("benders.master.Benders.enforce_integrality", nothing),
    "independent components": ("repeated_solves.small_components", nothing),
}
"""Where in uie_cli.solver each technique is called, and what is called in its place."""


def switched(name, *, is_off):
    """Return a patch that leaves a technique out, or else tells standard error when it is first called."""
    place, stand_in = SWITCHES[name]
    target = f"uie_cli.solver.{place}"
    original = pkgutil.resolve_name(target)
    was_called = False

    def noted(*arguments, **keywords):
        nonlocal was_called
        if not was_called:
            was_called = True
            sys.stderr.write(f"called: {name}\n")
        return original(*arguments, **keywords)

    return patch(target, stand_in if is_off else noted)


if __name__ == "__main__":
    off = set(filter(None, sys.argv.pop(1).split(",")))
    for name in {*SWITCHES, *off}:
        switched(name, is_off=name in off).start()
    main()
