"""The inputs of scenarios."""

from uie_cli.registry.entry import Entry

ENTRIES = {
    "probability": Entry("scenario", "", "A scenario's probability"),
    "scenario_repeats": Entry(
        "scenario season", "per year", "How often a season comes in each scenario", varies="year"
    ),
    "every_scenario": Entry(
        "", "", "Whether the limits hold in every scenario, and not only on average", default=False, dtype=bool
    ),
    "risk_weight": Entry("", "", "The weight of the CVaR in the objective", default=0.0),
    "risk_level": Entry("", "", "The probability beyond which a scenario counts in the CVaR", default=0.0),
    "reduction_distance": Entry("", "", "How far the scenarios that were kept are from all that were drawn"),
}
