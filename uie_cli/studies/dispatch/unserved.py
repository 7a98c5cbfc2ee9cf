"""Why a design cannot be run: which windows, and which carriers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from uie_cli.model.constraints import Role, constraint_names
from uie_cli.model.core.pairs import Pairs
from uie_cli.planning.diagnosis.clock import Clock, Unfinished
from uie_cli.planning.diagnosis.infeasible import MOST_LINES, explain
from uie_cli.planning.formulation.elastic import Excess, Shortfall, rows_of, shortfall_weights, slack_columns
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Request
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.options import Options
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.solve import solve
from uie_cli.studies.dispatch.timeline import Timeline, Window
from uie_cli.studies.dispatch.window_problem import WindowProblem

RUN_ON = "To run on and count what is not served, give the carrier a 'lost_load'."
GAP = 1e-3
"""The gap to which a shortfall or a surplus is minimised."""


@dataclass(frozen=True)
class Diagnosis:
    """Finds out why a design cannot be run. In the model of `matrix`, all demand may go unserved."""

    matrix: Matrix
    timeline: Timeline
    request: Request

    def of_the_year(self, problem: Problem) -> list[str]:
        """Say which windows a design cannot serve even with perfect foresight, or else which rule it cannot keep."""
        self.request.progress.begin("finding out why")
        limits = Excess(rows_of(self.matrix, constraint_names(Role.FLOW_LIMIT)))
        without_limits = limits.freed(problem)
        clock = Clock(self.request.progress)
        try:
            x = _least_shortfall(without_limits, shortfall_weights(self.matrix), clock)
        except Unfinished:
            return [clock.excuse]
        lines = [] if x is None else self._shortfall_lines(x)
        if not lines:
            return explain(self.request, Status.INFEASIBLE)
        return ["Even with perfect foresight, it leaves demand unserved.", *lines, RUN_ON]

    def of_a_window(self, window: Window, cut: WindowProblem) -> str:
        """Say what a window lacks or has too much of, after all that was run before it."""
        clock = Clock(self.request.progress)
        try:
            return f"In the window from {self._when(window.start)}: {' '.join(self._causes(cut, clock))}"
        except Unfinished:
            return f"The window from {self._when(window.start)} cannot be run. {clock.excuse}"

    def _causes(self, cut: WindowProblem, clock: Clock) -> list[str]:
        """Say which demand a window cannot serve. If shedding demand does not help, say what surplus it has."""
        weights = shortfall_weights(self.matrix)[cut.columns]
        solution = _least_shortfall(cut.in_isolation(), weights, clock)
        if solution is None:
            return self._surplus_lines(cut, clock)
        x = np.zeros(self.matrix.problem.size)
        x[cut.columns] = solution
        return self._shortfall_lines(x) or ["the limits cannot be kept, or the cycle cannot be closed."]

    def _surplus_lines(self, cut: WindowProblem, clock: Clock) -> list[str]:
        """Say what a window must dump at least, if its balances allow that."""
        # The model's valid inequalities hold only where the balances do.
        inequalities = rows_of(self.matrix, self.matrix.model.system.cuts)
        problem = Excess(np.flatnonzero(np.isin(cut.rows, inequalities))).freed(cut.in_isolation())
        balances = self.matrix.rows("balance")
        window_balances = np.flatnonzero(np.isin(cut.rows, balances))
        dumps = slack_columns(problem, window_balances)
        with_dumps = replace(problem, cost=np.zeros(problem.size)).with_columns(-dumps, cost=1.0, sized=True)
        solution = _minimise(with_dumps, clock)
        if solution is None:
            return ["a plant or store cannot keep its own rules from the state that it begins in."]
        surplus = np.zeros(self.matrix.problem.matrix.shape[0])
        surplus[cut.rows[window_balances]] = (dumps @ solution[problem.size :])[window_balances]
        return list(self._lines(self.matrix.model.nodes, surplus[balances], "has a surplus of"))

    def _when(self, position: int) -> str:
        return self.timeline.name(position, self.matrix.model.system.inputs)

    def _shortfall_lines(self, x: Floats) -> list[str]:
        """Say where and when a solution of the whole model leaves demand unserved that must be met."""
        system = self.matrix.model.system
        if "unserved" not in system.decisions:
            return []
        must_serve = shortfall_weights(self.matrix) > 0
        shortfall = np.where(must_serve, x, 0)[self.matrix.columns(system["unserved"])]
        return list(self._lines(system.decisions["unserved"].pairs, shortfall, "is short by"))

    def _lines(self, nodes: Pairs, power: Floats, verb: str) -> Iterator[str]:
        """Yield a line for each carrier and region in each of the first windows in which it has some `power`.

        `power` is by node and step, and `verb` says what it is, such as "is short by".
        """
        inputs = self.matrix.model.system.inputs
        power = power.reshape(len(nodes), -1)
        is_notable = power > TOLERANCE * float(inputs["demand"].mean())
        steps_of: dict[tuple[int, int], list[int]] = {}
        for position, node in np.argwhere(is_notable.T).tolist():
            window_start = position - (position % self.timeline.cycle) % self.timeline.step
            steps_of.setdefault((window_start, node), []).append(position)
        for (_, node), steps in list(steps_of.items())[:MOST_LINES]:
            noun = "steps" if len(steps) > 1 else "step"
            yield (
                f"{nodes.names('carrier')[node]} in {nodes.names('region')[node]} {verb} up to "
                f"{power[node, steps].max():.4g} {unit_text(inputs.attrs, 'power')} in {len(steps)} "
                f"{noun} from {self._when(steps[0])}."
            )
        if len(steps_of) > MOST_LINES:
            yield f"That is so in {len({window_start for window_start, _ in steps_of})} windows in all."


def _minimise(problem: Problem, clock: Clock) -> Floats | None:
    """Return a solution, or None if it is proven that there is none. Raises Unfinished."""
    clock.check()
    solution = solve(problem, Options(gap=GAP, time_limit=clock.seconds, prices=False, is_held=True), clock.progress)
    if solution.status == Status.NO_SOLUTION:
        raise Unfinished
    return solution.x


def _least_shortfall(problem: Problem, weights: Floats, clock: Clock) -> Floats | None:
    """Return the solution that leaves least unserved, if any. `weights` has the energy that each column leaves so."""
    shortfall = Shortfall(weights)
    return _minimise(shortfall.measured(problem) if shortfall else replace(problem, cost=weights), clock)
