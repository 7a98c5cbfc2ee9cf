"""What was minimised, what is proven of it, and how."""

from uie_cli.registry.entry import Entry, Trait

PROOF = {
    "status": Entry(
        "",
        "",
        (
            "`optimal` (within the gap asked for) or `feasible` (valid, not proven so "
            "far); `invalid` if a true flow breaks a limit"
        ),
        dtype=str,
    ),
    "minimize": Entry("", "", "The account that was minimised, `weighted`, `-npv` or `1 - saving`", dtype=str),
    "weights": Entry("account", "", "What one unit of each account counts in the objective"),
    "objective": Entry("", "", "The accounts times their weights", traits=Trait.OBJECTIVE_UNIT),
    "bound": Entry(
        "", "", "Proven: no design has a lower objective. -inf if none is known", traits=Trait.OBJECTIVE_UNIT
    ),
    "bound_for": Entry("", "", "Which problem the bound belongs to", dtype=str),
    "gap": Entry("", "", "(objective - bound) / abs(objective); with `levels_bound`, the same of the load levels"),
    "gap_asked": Entry("", "", "The gap at which the run was to stop"),
    "baseline": Entry(
        "", "", "What a saving is counted from, if any: `the reference system` or `building nothing`", dtype=str
    ),
    "baseline_objective": Entry(
        "", "", "Its objective. No design saves more than this less `bound`", traits=Trait.OBJECTIVE_UNIT
    ),
    "baseline_bound": Entry(
        "",
        "",
        "Proven for its operation. This design saves at least this less `objective`",
        traits=Trait.OBJECTIVE_UNIT,
    ),
    "tie_break_gap": Entry("", "", "With another objective than cost: the gap of the cost among designs as good"),
    "design_held": Entry(
        "", "", "Whether the design was given, so that the bound is for its operation alone", dtype=bool
    ),
    "method": Entry("", "", "The strategy and solver that gave it", dtype=str),
    "found_by": Entry("", "", "The heuristic that found the design. Results of the first release lack it", dtype=str),
    "proved_by": Entry(
        "", "", "The technique that proved the bound, or `none`. Results of the first release lack it", dtype=str
    ),
    "price_method": Entry("", "", "What was held fixed for the marginal prices, or why they are NaN", dtype=str),
    "seconds": Entry("", "s", "Time from the start of the run"),
}
