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
from uie_cli.solver.options import Options
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.solve import solve
from uie_cli.studies.dispatch.rolling import alone
from uie_cli.studies.dispatch.timeline import Timeline, Window
from uie_cli.studies.dispatch.window_problem import Cut

RUN_ON = "To run on and count what is not served, give the carrier a 'lost_load'."


@dataclass(frozen=True)
class Diagnosis:
    """`matrix` is that of the elastic inputs."""

    matrix: Matrix
    line: Timeline
    request: Request

    def of_the_year(self, problem: Problem) -> list[str]:
        """Say which windows a design cannot serve even with perfect foresight, or else which rule it cannot keep."""
        self.request.progress.begin("finding out why")
        free, clock = (
            Excess(rows_of(self.matrix, constraint_names(Role.FLOW_LIMIT))).freed(problem),
            Clock(self.request.progress),
        )
        try:
            x = _least_short(free, shortfall_weights(self.matrix), clock)
        except Unfinished:
            return [clock.excuse]
        if x is None or not (lines := self._shortfalls(x)):
            return explain(self.request, "infeasible")
        return ["Even with perfect foresight, it leaves demand unserved.", *lines, RUN_ON]

    def of_a_window(self, window: Window, cut: Cut) -> str:
        """Say what a window lacks or has too much of, after all that was run before it."""
        clock = Clock(self.request.progress)
        try:
            return f"In the window from {self._name(window.start)}: {' '.join(self._causes(cut, clock))}"
        except Unfinished:
            return f"The window from {self._name(window.start)} cannot be run. {clock.excuse}"

    def _causes(self, cut: Cut, clock: Clock) -> list[str]:
        weights, problem = shortfall_weights(self.matrix)[cut.columns], alone(cut)
        if (found := _least_short(problem, weights, clock)) is not None:
            x = np.zeros(self.matrix.problem.size)
            x[cut.columns] = found
            return self._shortfalls(x) or ["the limits cannot be kept, or the cycle cannot be closed."]
        cuts = rows_of(self.matrix, self.matrix.model.system.cuts)  # they hold only where the balances do
        problem = Excess(np.flatnonzero(np.isin(cut.rows, cuts))).freed(problem)
        balances = self.matrix.rows("balance")
        rows = np.flatnonzero(np.isin(cut.rows, balances))
        slack = slack_columns(problem, rows)
        loose = replace(problem, cost=np.zeros(problem.size)).with_columns(-slack, cost=1.0, sized=True)
        if (found := _minimise(loose, clock)) is None:
            return ["a plant or store cannot keep its own rules from the state that it begins in."]
        surplus = np.zeros(self.matrix.problem.matrix.shape[0])
        surplus[cut.rows[rows]] = (slack @ found[problem.size :])[rows]
        return list(self._lines(self.matrix.model.nodes, surplus[balances], "has a surplus of"))

    def _name(self, position: int) -> str:
        return self.line.name(position, self.matrix.model.system.inputs)

    def _shortfalls(self, x: Floats) -> list[str]:
        system = self.matrix.model.system
        if "unserved" not in system.decisions:
            return []
        short = (x * (shortfall_weights(self.matrix) > 0))[self.matrix.columns(system["unserved"])]
        return list(self._lines(system.decisions["unserved"].pairs, short, "is short by"))

    def _lines(self, nodes: Pairs, power: Floats, how: str) -> Iterator[str]:
        """Yield a line for each carrier and region in each of the first windows in which it has some of `power`."""
        inputs, power = self.matrix.model.system.inputs, power.reshape(len(nodes), -1)
        found: dict[tuple[int, int], list[int]] = {}
        for position, node in np.argwhere(TOLERANCE * float(inputs["demand"].mean()) < power.T).tolist():
            found.setdefault((position - position % self.line.cycle % self.line.step, node), []).append(position)
        for (_, node), steps in list(found.items())[:MOST_LINES]:
            yield (
                f"{nodes.names('carrier')[node]} in {nodes.names('region')[node]} {how} up to "
                f"{power[node, steps].max():.4g} {unit_text(inputs.attrs, 'power')} in {len(steps)} "
                f"step{'s' * (len(steps) > 1)} from {self._name(steps[0])}."
            )
        if len(found) > MOST_LINES:
            yield f"That is so in {len({start for start, _ in found})} windows in all."


def _minimise(problem: Problem, clock: Clock) -> Floats | None:
    """Return a solution, or None if it is proven that there is none. Raises Unfinished."""
    clock.check()
    solution = solve(problem, Options(1e-3, clock.seconds, prices=False, is_held=True), clock.progress)
    if solution.status == "no_solution":
        raise Unfinished
    return solution.x


def _least_short(problem: Problem, weights: Floats, clock: Clock) -> Floats | None:
    short = Shortfall(weights)
    return _minimise(short.measured(problem) if short else replace(problem, cost=weights), clock)
