"""What scenarios add to a result, and what an evaluation on samples stores."""

from uie_cli.registry.accounts import TOTAL_UNITS, TOTALS
from uie_cli.registry.entry import Entry, Trait

UNCERTAIN = {
    **{f"scenario_{name}": Entry("scenario", TOTAL_UNITS[name], f"`{name}` in each scenario") for name in TOTALS},
    **{
        f"scenario_annual_{name}": Entry("scenario year", f"{TOTAL_UNITS[name]} per year", "The same per year")
        for name in TOTALS
    },
    "cvar": Entry("", "currency", "The mean cost of the most expensive scenarios, beyond `risk_level`"),
    "deterministic_capacity": Entry("asset place year", "power", "The design for the values as written"),
    "deterministic_objective": Entry("", "", "Its objective for those values", traits=Trait.OBJECTIVE_UNIT),
    "deterministic_unserved": Entry("scenario", "energy", "What it leaves unserved over the horizon"),
    "deterministic_fails": Entry("", "", "The probability that it cannot serve demand that must be met"),
    "deterministic_expected": Entry(
        "", "", "Its objective under uncertainty. Infinity if it fails or breaks a limit", traits=Trait.OBJECTIVE_UNIT
    ),
    "value_of_stochastic_solution": Entry("", "", "That, less this design's objective", traits=Trait.OBJECTIVE_UNIT),
    "scenario_best_objective": Entry(
        "scenario", "", "The objective with a design for that scenario alone", traits=Trait.OBJECTIVE_UNIT
    ),
    "scenario_area_supply": Entry(
        "scenario area", "", "Each area's supply in the last model year of that design, or nothing", dtype=str
    ),
    "value_of_perfect_information": Entry(
        "", "", "This design's objective, less that with a design per scenario", traits=Trait.OBJECTIVE_UNIT
    ),
    "value_error": Entry(
        "", "", "How far the gaps of their solves leave the two values open", traits=Trait.OBJECTIVE_UNIT
    ),
}
SAMPLED = {
    "drawn": Entry("factor sample", "", "A factor's draw, averaged if it has many; else the number of its outcome"),
    **{f"sample_{name}": Entry("sample", TOTAL_UNITS[name], f"`{name}` in each sample") for name in TOTALS},
    "sample_npv": Entry("sample", "currency", "Revenue less cost"),
    "sample_saving": Entry("sample", "", "Against the reference system under the same draws"),
    "sample_unserved": Entry("sample", "energy", "Over the horizon, of all carriers"),
    "sample_gap": Entry("sample", "", "How far its operation may be from the best"),
    "is_served": Entry("sample", "", "Whether all demand without `lost_load` is met", dtype=bool),
    "keeps_limits": Entry("sample", "", "Whether the operation could keep the case's `limits`", dtype=bool),
    "fails": Entry(
        "sample", "", "Not served, beyond the target, or over a limit that holds in every scenario", dtype=bool
    ),
    "target": Entry("", "", "The figure that is judged", dtype=str),
    "target_value": Entry("", "", "Its most; for `npv` and `saving`, its least. NaN for none"),
    "failure_probability": Entry("", "", "The share of the samples that fail"),
    "failure_interval": Entry("end", "", "Its 95 % confidence interval, by Wilson's method"),
    "information": Entry("factor", "bit", "By how much knowing a factor lowers the entropy of pass and fail"),
    "rank_correlation": Entry("factor", "", "Spearman's, between a factor and the target figure"),
    "start_capacity": Entry("asset place year", "power", "For `uie robust`: the design that it started from"),
    "start_fails": Entry("sample", "", "Whether that design fails, in the same fresh samples", dtype=bool),
    "start_failure_probability": Entry("", "", "The share of them in which it does"),
    "search_failure_probability": Entry("", "", "The found design's on the samples of the search, which flatter it"),
    "designs_tried": Entry("", "", "In the search"),
}
"""What `uie evaluate` and `uie robust` store beside the inputs and the design."""
