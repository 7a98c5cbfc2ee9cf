"""Why a case is infeasible, in its own words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.derived.grids import growing_lines
from uie_cli.case.derived.load_levels import in_operated_levels
from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.case.seasons.outages import with_outages
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.model.core.pairs import Pairs
from uie_cli.planning.diagnosis.clock import Clock, Unfinished
from uie_cli.planning.diagnosis.no_solution import explain_no_solution
from uie_cli.planning.diagnosis.unbounded import explain_unbounded
from uie_cli.planning.formulation.elastic import Excess, elastic, rows_of, shortfall_weights, slack_columns
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal, Hook, Request
from uie_cli.registry.units import unit_text
from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.solve import Solution, solve

MOST_LINES = 8
LIMIT_KEYS = {
    "import_max_energy": "max_energy",
    "technology_max_energy": "max_energy",
    "max_starts": "max_starts",
    "unserved_limit": "limits.unserved",
}
LIMIT_KEYS |= {f"group_{name}": f"the group's {name}" for name in ("max_energy", "min_share", "max_share")}
RULES = {
    "space": "the space", "gates": "the number of gates", "catalogue": "max_units", "min_level": "min_level",
    "year_start": "initial_level", "replacement": "what can be replaced", "no_surplus": "follow",
    "whole_units": "unit_size",
    "rating": "the rating", "rating_back": "the rating",
    "choose": "the group's choose",
    "group_min_capacity": "the group's min_capacity", "group_max_capacity": "the group's max_capacity",
    "group_max_build": "the group's max_build", "capacity": "min_capacity", "balance": "the balance",
}  # fmt: skip
BOUNDS = {
    "imported": "is at its max", "capacity": "is at its max_capacity", "new_units": "is at its max_capacity",
    "built": "cannot be built, or no more of it", "built_energy": "can get no more energy capacity",
    "voltage_rise": "is at a voltage limit", "pressure_rise": "is at a pressure limit",
    "present": "is at its max_capacity", "installed": "is at its max_capacity", "gate": "is at its max",
}  # fmt: skip
UNITS = dict.fromkeys(("capacity", "whole_units", "balance", "rating", "rating_back", "no_surplus"), "power")
UNITS |= dict.fromkeys(("min_level", "year_start", "group_min_share", "group_max_share"), "energy")
"""Of the rules that have no input of their name, or that count in another unit than it."""

TRANSITIONS = {
    "min_up": ["min_up"], "min_down": ["min_down"], "ramp": ["ramp_up", "ramp_down", "unit_ramp_up", "unit_ramp_down"],
}  # fmt: skip
USED_UP = {"space", "gates", "catalogue", "choose", "replacement", "group_max_capacity", "group_max_build"}


def explain(request: Request, status: str) -> list[str]:
    """Return sentences that say why a request has no design, or none for a status that needs none."""
    inputs, goal, progress, hook = request.inputs, request.goal, request.progress, request.hook
    if status == "no_solution":
        return explain_no_solution(request)
    if status not in ("infeasible", "unbounded"):
        return []
    progress.begin("finding out why")
    clock = Clock(progress)
    if clock.is_over():
        return [clock.excuse]
    if status == "unbounded":
        lines = explain_unbounded(Formulation(with_outages(inputs), hook), goal, clock.is_over)
        return [clock.excuse] if not lines and clock.is_over() else lines
    lines = ["Your own constraints hold in all that follows, and may be the cause."] if hook else []
    try:
        lines.extend(_Diagnosis(with_outages(in_operated_levels(inputs)), goal, clock, hook).causes())
    except Unfinished:
        lines.append(clock.excuse)
    if names := growing_lines(inputs):
        lines.append(
            f"More capacity in {listed(names)} leaves its impedance as it is, and so mends no voltage "
            "and moves no flow. Offer a parallel circuit as a network of its own."
        )
    return lines


class _Diagnosis:
    def __init__(self, inputs: xr.Dataset, goal: Goal, clock: Clock, hook: Hook | None) -> None:
        self.inputs, self.clock, study = inputs, clock, Formulation(elastic(inputs), hook)
        self.matrix, self.system, self.problem = (
            study.matrix,
            study.matrix.model.system,
            study.problem(replace(goal, caps={})),
        )
        # A cut would stand in for the rules that it follows from, and hide them as the cause.
        self.problem = self.without(replace(self.problem, graph=None), self.system.cuts)
        self.short = shortfall_weights(self.matrix)
        self.limits = [name for name in self.system.rows if name in constraint_names(Role.FLOW_LIMIT)]
        self.tiny = 1e-6 * float(inputs["demand"].mean())

    def best(self, problem: Problem, cost: Floats) -> Solution:
        self.clock.check()
        options = Options(1e-4, self.clock.seconds, "direct", prices=False)
        found = solve(replace(problem, cost=cost), options, self.clock.progress)
        if found.status not in ("optimal", "infeasible"):
            raise Unfinished
        return found

    def without(self, problem: Problem, names: list[str]) -> Problem:
        return Excess(rows_of(self.matrix, names)).freed(problem)

    def without_floors(self, problem: Problem, names: list[str]) -> Problem:
        lower = problem.row_lower.copy()
        lower[rows_of(self.matrix, names)] = -np.inf
        return replace(problem, row_lower=lower)

    def is_short(self, found: Solution) -> bool:
        return found.x is None or bool((found.x[self.short > 0] > self.tiny).any())

    def causes(self) -> Iterator[str]:
        free = self.without(self.problem, self.limits)
        found = self.best(free, self.short)
        if found.x is None:
            usual = self.without_floors(free, ["critical_load"])
            if uses(self.inputs).blackout and self.best(usual, self.short).x is not None:
                yield from self.blackout(free)
            else:
                yield from self.missed(usual, [name for name in RULES if name in self.system.rows], "cannot be kept")
        elif self.is_short(found):
            yield from self.shortfalls(found.x)
            yield from self.held_back(free, found.x)
        else:
            strict = self.problem.with_bounds(self.short > 0, upper=0)
            alone = [(self.without(strict, [n for n in self.limits if n != name]), [name]) for name in self.limits]
            lines = [line for problem, names in alone for line in self.missed(problem, names, "cannot be met")]
            yield from lines or self.missed(strict, self.limits, "cannot be met together with the other limits")

    def shortfalls(self, x: Floats) -> Iterator[str]:
        pairs, inputs = self.system.decisions["unserved"].pairs, self.system.inputs
        columns = self.matrix.columns(self.system["unserved"])
        short = x[columns] * (self.short[columns] > 0) * (x[columns] > self.tiny)
        places = sorted(map(tuple, np.argwhere(short.any(axis=3))), key=lambda at: -short[at].max())
        for pair, year, season in places[:MOST_LINES]:
            power, when = (
                short[pair, year, season],
                self.when(inputs["year"].values[year], inputs["season"].values[season]),
            )
            yield (
                f"{pairs.names('carrier')[pair]} in {pairs.names('region')[pair]} is short by up to {power.max():.4g} "
                f"{unit_text(inputs.attrs, 'power')}{when}, in hour{'s' * bool(np.count_nonzero(power) > 1)} "
                f"{_runs(np.flatnonzero(power))}."
            )
        if len(places) > MOST_LINES:
            yield f"So are {len(places) - MOST_LINES} more pairs of a place and a season."
        least = _figure(float(self.short @ x))
        yield f"At least {least} {unit_text(inputs.attrs, 'energy')} go unserved over the horizon."

    def blackout(self, problem: Problem) -> Iterator[str]:
        """Name the fuel that is short in a blackout or, if no amount of it would do, the load and the plants."""
        if len(fuel_rows := rows_of(self.matrix, ["blackout_fuel"])):
            _, extra = self.loosened(problem, fuel_rows)
            if extra is not None:
                yield from self.short_of_fuel(extra)
                return
        load_rows = rows_of(self.matrix, ["critical_load"])
        loose, short = self.loosened(self.without(problem, ["blackout_fuel"]), load_rows)
        if short is None:
            return
        yield from self.short_in_blackout(_by_row(self.matrix.rows("critical_load"), short))
        if causes := self.priced(loose):
            yield _holding_back(causes)

    def loosened(self, problem: Problem, rows: Ints) -> tuple[Problem, Floats | None]:
        """Return the problem of letting these rows give way by the least, and by how much each then does."""
        slack = slack_columns(problem, rows)
        loose = problem.with_columns(sp.hstack([-slack, slack]), sized=True)
        loose = replace(loose, cost=np.r_[np.zeros(problem.size), np.ones(2 * len(rows))])
        x = self.best(loose, loose.cost).x
        if x is None:
            return loose, None
        reached = (problem.matrix @ x[: problem.size])[rows]
        return loose, np.maximum(reached - problem.row_upper[rows], problem.row_lower[rows] - reached).clip(min=0)

    def short_of_fuel(self, extra: Floats) -> Iterator[str]:
        buys, unit = self.system.decisions["imported"].pairs, unit_text(self.inputs.attrs, "energy")
        lacking = _by_row(self.matrix.rows("blackout_fuel"), extra).reshape(len(buys), -1).max(axis=1)
        for name in dict.fromkeys(buys.names("imports")[lacking > self.tiny]):
            held = float(self.inputs["blackout_fuel"].sel(imports=name))
            needed = _rounded_up(held + lacking[buys.names("imports") == name].max())
            yield (
                f"The blackout needs {needed:,.10g} {unit} of fuel from {name}, but blackout.fuel gives it "
                f"{held:,.10g} {unit}. Raise that, add a store or another plant, or lower 'critical_load'."
            )

    def short_in_blackout(self, short: Floats) -> Iterator[str]:
        """Describe the worst start for each carrier and place. `short` is over (node, year, season, start, step)."""
        nodes, inputs = self.system.rows["critical_load"], self.inputs
        assert nodes is not None
        worst = short.reshape(len(nodes), -1).max(axis=1)
        places = [node for node in np.argsort(-worst) if worst[node] > self.tiny]
        for node in places[:MOST_LINES]:
            year, season, start, _ = np.unravel_index(short[node].argmax(), short.shape[1:])
            hour = inputs["start"].values[start] * float(inputs["step_hours"])
            when = self.when(inputs["year"].values[year], inputs["season"].values[season])
            yield (
                f"In a blackout from hour {hour:g}{when}, {_label(nodes, node)} is short of its critical load "
                f"by up to {worst[node]:.4g} {unit_text(inputs.attrs, 'power')}."
            )
        if len(places) > MOST_LINES:
            yield f"So are {len(places) - MOST_LINES} more places."

    def when(self, year: int, season: str) -> str:
        return f" in {year}" * (int(self.inputs["year"][0]) > 1) + f", season {season}" * (season != "all")

    def held_back(self, problem: Problem, x: Floats) -> Iterator[str]:
        """Name the kind of whole number that stands in the way; else the bounds that have a price."""
        if rules := self.transitions_at_fault(problem):
            yield f"How fast plants may change is the cause: their {' and '.join(rules)}."
            return
        choices, units = problem.integer & problem.design, problem.integer & ~problem.design
        if "new_units" in self.system.decisions:  # their own bounds are whole too
            problem = problem.with_bounds(self.matrix.columns(self.system["new_units"]).ravel(), upper=np.inf)
        for freed, cause in (
            (units, "Whole running units are the cause: their min_load, or one mode to a unit."),
            (choices & np.isinf(problem.priority), "The number of gates is the cause."),
            (choices, "Whole units are the cause: unit_size does not fit max_capacity or the space."),
            (problem.integer, "Whole units and their min_load together are the cause."),
        ):
            if freed.any() and not self.is_short(
                self.best(replace(problem, integer=problem.integer & ~freed), self.short)
            ):
                yield cause
                return
        if not self.is_short(self.best(self.without(problem, ["balance"]), self.short)):
            yield "A surplus that can go nowhere is the cause. Try 'dump: true' on its carrier."
            return
        if len(problem.exclusive) and not self.is_short(self.best(problem.without_exclusions(), self.short)):
            yield "The one-way rule, or 'follow', is the cause."
            return
        if causes := self.priced(replace(problem, cost=self.short)) + self.unavailable(x):
            yield _holding_back(causes)

    def priced(self, problem: Problem) -> list[str]:
        """Name the bounds and the rules that have a price when the problem's cost is minimised."""
        lp = Highs(scale(problem)[0], self.clock.is_over)
        if lp.run() is not End.OPTIMAL:
            self.clock.check()
            return []
        has_price, causes = abs(lp.reduced_costs) > 1e-7, []
        for name in BOUNDS.keys() & self.system.decisions.keys():
            columns = self.matrix.columns(self.system[name])
            binds = has_price[columns] & (lp.reduced_costs[columns] < 0 if "rise" not in name else True)
            pairs = self.system.decisions[name].pairs
            causes += [
                f"{_label(pairs, k)} {BOUNDS[name]}" for k in np.flatnonzero(binds.reshape(len(pairs), -1).any(axis=1))
            ]
        for name in USED_UP & self.system.rows.keys():
            rows = self.matrix.rows(name)
            binds = ((abs(lp.duals[rows]) > 1e-7) & (rows >= 0)).reshape(len(rows), -1).max(axis=1)
            causes += [
                f"{RULES[name]} of {_label(self.system.rows[name], k)} is used up" for k in np.flatnonzero(binds)
            ]
        if "blackout_imported" in self.system.decisions:
            buys = self.system.decisions["imported"].pairs
            columns = self.matrix.columns(self.system["blackout_imported"])
            is_wanted = lp.reduced_costs[columns].reshape(len(buys), -1).min(axis=1) < -1e-7
            for name in buys.names("imports")[is_wanted]:
                is_cut = self.inputs["blackout_fuel"].sel(imports=name) == 0
                cut = "gives nothing in a blackout, since it is in neither blackout.fuel nor blackout.remaining"
                causes.append(f"{name} {cut if is_cut else BOUNDS['imported']}")
        return causes

    def transitions_at_fault(self, problem: Problem) -> list[str]:
        """Return the first of the minimum times and ramps without which all demand is met, or all of them together."""
        present = [key for key, names in TRANSITIONS.items() if len(rows_of(self.matrix, names))]
        for keys in [[key] for key in present] + [present] * (len(present) > 1):
            freed = self.without_floors(problem, [name for key in keys for name in TRANSITIONS[key]])
            if not self.is_short(self.best(freed, self.short)):
                return keys
        return []

    def unavailable(self, x: Floats) -> list[str]:
        """Name the plants that give a carrier, but cannot run when it is short."""
        inputs, pairs = self.inputs, self.system.decisions["unserved"].pairs
        short = pairs.spread(self.matrix.values("unserved", x * (self.short > 0))) > self.tiny
        gives = (inputs["efficiency"] > 0) & short.reindex_like(inputs[["carrier", "region", "season"]])
        idle = gives & (inputs["availability"].sel(technology=inputs["process_technology"]) == 0)
        names = inputs["process_technology"].values[idle.any([dim for dim in idle.dims if dim != "process"]).values]
        return [f"{name} has an availability of 0 then" for name in names]

    def missed(self, problem: Problem, names: list[str], verb: str) -> Iterator[str]:
        """Say the least by which these constraints must give way."""
        rows = rows_of(self.matrix, names)
        if not len(rows):
            return
        slack = slack_columns(problem, rows)
        loose = problem.with_columns(sp.hstack([-slack, slack]), sized=True)
        found = self.best(loose, np.r_[np.zeros(problem.size), np.ones(2 * len(rows))])
        if found.x is None:
            yield "Its rules contradict each other whatever is built and whatever goes unserved."
            return
        reached, count = problem.matrix @ found.x[: problem.size], 0
        over = rows[found.x[problem.size :].reshape(2, -1).max(axis=0) > self.tiny]
        for name in names:
            own, key = (
                self.matrix.rows(name),
                LIMIT_KEYS.get(name) or RULES.get(name) or f"limits.{name.removesuffix('_limit')}",
            )
            for at in map(tuple, np.argwhere(np.isin(own, over))):
                if (count := count + 1) <= MOST_LINES:
                    row, where = own[at], self.place(name, at)
                    limit = problem.row_upper[row] if np.isfinite(problem.row_upper[row]) else problem.row_lower[row]
                    is_plain = name.endswith(("_limit", "_energy", "_capacity", "_build", "_starts")) or name in (
                        "space",
                        "gates",
                        "catalogue",
                    )
                    best = "the least that can be reached" if len(rows) == 1 else "the nearest design has"
                    how = f"it is {_figure(limit)}, and {best}{' is' * (len(rows) == 1)} {_figure(reached[row])}"
                    how = how if is_plain else f"it is missed by {abs(reached[row] - limit):.4g}"
                    yield f"{key}{where} {verb}: {how} {self.unit_of(name)}".rstrip() + "."
        if count > MOST_LINES:
            yield f"So it is in {count - MOST_LINES} more places or years."

    def unit_of(self, rule: str) -> str:
        if rule in UNITS:
            return unit_text(self.inputs.attrs, UNITS[rule])
        unit = self.inputs.data_vars[rule].attrs.get("units", "") if rule in self.inputs.data_vars else ""
        return "" if unit == "1" else unit

    def place(self, name: str, at: tuple[int, ...]) -> str:
        labels, pairs = self.system.lp.constraints[name].labels, self.system.rows[name]
        parts = [] if pairs is None else [f"of {_label(pairs, at[0])}"]
        position = dict(list(zip(labels.dims, at, strict=True))[pairs is not None :])
        if "within" in position:
            parts.append(f"in year {labels['year'].values[position.pop('year')] + position.pop('within')}")
        for dim, k in position.items():
            parts += [f"in {dim} {labels[dim].values[k]}"] * (labels.sizes[dim] > 1 and dim in self.inputs.dims)
        return "".join(f" {part}" for part in parts)


def _by_row(layout: Ints, values: Floats) -> Floats:
    """Return the values of a constraint's rows in the shape of its `layout`, with 0 where it has no row."""
    spread = np.zeros(layout.shape)
    spread[layout >= 0] = values
    return spread


def _holding_back(causes: list[str]) -> str:
    return f"What holds supply back: {'; '.join(sorted(set(causes))[: 2 * MOST_LINES])}."


def _rounded_up(value: float) -> float:
    """Round up to four digits, so that the figure is enough if it is typed in."""
    step = 10.0 ** (np.floor(np.log10(value)) - 3)
    return float(np.ceil(value / step - 1e-6) * step)


def _label(pairs: Pairs | None, position: int | np.integer) -> str:
    return " in ".join(pairs.label(position) if pairs else ())


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def _runs(hours: Ints) -> str:
    runs = np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1)
    return listed((f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs), 6)
