"""One HiGHS instance, kept between runs so that each starts from the last basis."""

import math
import threading
from collections.abc import Callable
from enum import Enum
from typing import Any, Protocol

import highspy
import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.threads import Task
from uie_cli.solver.problem import Flags, Floats, Ints, Problem

Stop = Callable[[], bool]
"""It returns True once the work should end."""
Status = highspy.HighsModelStatus


class End(Enum):
    """How a solver's run ended."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    """The problem may also be infeasible, since a presolve or a mixed-integer run does not always tell which."""
    CUT_OFF = "cut off"
    """The optimum lies above the cutoff."""
    STOPPED = "stopped"


ENDS = {
    Status.kOptimal: End.OPTIMAL,
    Status.kInfeasible: End.INFEASIBLE,
    Status.kObjectiveBound: End.CUT_OFF,
    Status.kUnbounded: End.UNBOUNDED,
    Status.kUnboundedOrInfeasible: End.UNBOUNDED,
}
TROUBLE = (Status.kUnknown, Status.kSolveError, Status.kPostsolveError, Status.kNotset)
DEVEX: dict[str, Any] = {"simplex_dual_edge_weight_strategy": 1}
"""Devex pricing is cheaper to start than the default, which counts over many short runs."""
PRIMAL: dict[str, Any] = {"simplex_strategy": 4}
"""The primal simplex method, whose basis stays feasible when only the costs change."""
LEAN_MIP: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""HiGHS without the steps that are slow on these models and seldom find a design."""
_thread = threading.local()
"""It holds the thread count of the first run in each thread, since HiGHS refuses any other count there."""


class Relaxed(Protocol):
    """A linear problem that can be solved again and again under changing bounds."""

    lower: Floats
    upper: Floats

    def run(self, *, cutoff: float = math.inf) -> End: ...
    def save(self) -> Any: ...
    def restore(self, saved: Any) -> None: ...
    def reset_bounds(self, lower: Floats, upper: Floats) -> None: ...
    @property
    def x(self) -> Floats: ...
    @property
    def value(self) -> float: ...
    @property
    def bound(self) -> float: ...


class Highs:
    """A problem in HiGHS, without its exclusions.

    Args:
        stop: It is asked during a run whether to break off.
        integer: The columns that are integers. By default none is.
        interior_once: Whether the first run takes the interior-point method, and later ones the simplex method.
        options: Options of HiGHS, under its own names.
    """

    def __init__(
        self, problem: Problem, stop: Stop, integer: Flags | None = None, *, interior_once: bool = False, **options: Any
    ) -> None:
        self.stop = stop
        self._interior_once = interior_once
        if interior_once:
            options["solver"] = "ipx"
        self.is_mip = integer is not None and bool(integer.any())
        self.lower = problem.lower.copy()
        self.upper = problem.upper.copy()
        self._highs = highspy.Highs()
        self._threads = options.pop("threads", 1)
        self.set(output_flag=False, **options)
        self._pass_model(problem, integer)

        # The callback must not refer to `self`, or this instance would never be deleted in time.
        abandoned = threading.Event()
        self._abandoned = abandoned

        def interrupt(event: Any) -> None:
            event.interrupt(stop() or abandoned.is_set())

        for callback in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt, self._highs.cbMipInterrupt):
            callback.subscribe(interrupt)

    def __del__(self) -> None:
        # highspy's callbacks point back at the instance, so its memory would wait for the cycle collector.
        self._highs.clear()

    def _pass_model(self, problem: Problem, integer: Flags | None) -> None:
        matrix = problem.matrix
        minimise = 1
        integrality = np.zeros(problem.size, dtype=np.int32) if integer is None else integer.astype(np.int32)
        status = self._highs.passModel(
            problem.size, matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), minimise, problem.offset,
            problem.cost, problem.lower, problem.upper, problem.row_lower, problem.row_upper,
            matrix.indptr, matrix.indices, matrix.data, integrality,
        )  # fmt: skip
        self._check(status)

    def _check(self, status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused a model, a change or an option")

    def set(self, **options: Any) -> None:
        """Set options of HiGHS, under its own names."""
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value))

    def run(self, seconds: float = math.inf, *, cutoff: float = math.inf) -> End:
        """Solve, and return how that ended. A warm LP gives up as soon as its value is sure to exceed `cutoff`."""
        self.set(objective_bound=float(cutoff))
        if self.stop() or seconds <= 0:
            return End.STOPPED
        if not hasattr(_thread, "count"):
            _thread.count = self._threads
        self.set(threads=_thread.count)
        for _attempt in range(2):
            # An LP's limit counts all runs of the instance, and a MIP's only this one.
            already_spent = 0 if self.is_mip else self._highs.getRunTime()
            self.set(time_limit=float(seconds + already_spent))
            self._run_in_own_thread()
            status = self._highs.getModelStatus()
            if status not in TROUBLE or self.stop():
                break
            self._highs.clearSolver()  # A stale basis is the usual cause of trouble.
        if self._interior_once:
            self._interior_once = False
            self.set(solver="simplex")
        return ENDS.get(status, End.STOPPED)

    def _run_in_own_thread(self) -> None:
        """Run HiGHS in a thread of this package. In a caller's thread, its thread count could clash with theirs."""
        if isinstance(threading.current_thread(), Task):
            self._highs.run()
            return
        task = Task(lambda: self._highs.run())  # The lambda keeps this instance alive while HiGHS runs.
        try:
            task.wait_interruptibly()
        except KeyboardInterrupt:
            self._abandoned.set()
            raise

    @property
    def has_solution(self) -> bool:
        """Return whether `x` is feasible. After a limit, HiGHS hands out values either way."""
        return bool(self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

    @property
    def x(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    @property
    def value(self) -> float:
        return float(self._highs.getInfo().objective_function_value)

    @property
    def bound(self) -> float:
        """Return the lower bound that the last run proved for this instance's own problem."""
        status = self._highs.getModelStatus()
        if status == Status.kInfeasible:
            return math.inf
        if self.is_mip and status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit):
            return float(self._highs.getInfo().mip_dual_bound)
        return self.value if status == Status.kOptimal else -math.inf

    def save(self) -> Any:
        """Return the present basis, for `restore`."""
        return self._highs.getBasis()

    def restore(self, saved: Any) -> None:
        """Start the next run from a saved basis."""
        if saved.valid:
            self._check(self._highs.setBasis(saved))

    def set_bounds(self, columns: Ints, lower: Any, upper: Any) -> None:
        """Give some columns new bounds."""
        self.lower[columns] = lower
        self.upper[columns] = upper
        columns = np.unique(columns).astype(np.int32)
        self._check(self._highs.changeColsBounds(len(columns), columns, self.lower[columns], self.upper[columns]))

    def reset_bounds(self, lower: Floats, upper: Floats) -> None:
        """Give all columns these bounds. HiGHS hears only of those that change."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.set_bounds(changed, lower[changed], upper[changed])

    def set_integer(self, integer: Flags) -> None:
        """Make these columns integers, and all others continuous."""
        self.is_mip = bool(integer.any())
        columns = np.arange(len(integer), dtype=np.int32)
        self._check(self._highs.changeColsIntegrality(len(integer), columns, integer.astype(np.uint8)))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._check(self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper))

    def set_cost(self, cost: Floats) -> None:
        self._check(self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost))

    def add_rows(self, matrix: Any, lower: Floats, upper: Floats) -> None:
        rows = sp.csr_array(matrix)
        self._check(
            self._highs.addRows(rows.shape[0], lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        )

    def add_column(self, rows: Ints, factors: Floats) -> None:
        """Add a continuous column from 0 up, at no cost, with these factors in these rows."""
        is_there = factors != 0
        self._check(
            self._highs.addCol(0, 0, np.inf, is_there.sum(), rows[is_there].astype(np.int32), factors[is_there])
        )
        self.lower = np.r_[self.lower, 0]
        self.upper = np.r_[self.upper, np.inf]

    def delete_rows(self, rows: Ints) -> None:
        self._check(self._highs.deleteRows(len(rows), rows.astype(np.int32)))

    def write(self, file: object, columns: list[str], rows: list[str]) -> None:
        """Write the problem to a file, with these names for its columns and rows. The suffix picks the format."""
        for position, name in enumerate(columns):
            self._highs.passColName(position, name)
        for position, name in enumerate(rows):
            self._highs.passRowName(position, name)
        self._check(self._highs.writeModel(str(file)))

    def start_from(self, x: Floats) -> None:
        """Give the next mixed-integer run a start. It may hold only the first columns."""
        self._highs.setSolution(len(x), np.arange(len(x), dtype=np.int32), x)

    def watch(self, on_design: Callable[[Floats], object], on_bound: Callable[[float], object] | None = None) -> None:
        """Have a mixed-integer run pass each better solution to `on_design`, and its bound often to `on_bound`."""
        self._highs.cbMipImprovingSolution.subscribe(lambda event: on_design(np.array(event.data_out.mip_solution)))
        if on_bound:
            self._highs.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
