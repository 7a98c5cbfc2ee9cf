"""The inputs of the years, the seasons and their steps."""

from uie_cli.registry.entry import Entry

ENTRIES = {
    "year_span": Entry("year", "years", "The number of calendar years that a model year stands for"),
    "repeats": Entry(
        "season", "per year", "How often a season comes in a calendar year, times its probability", varies="year"
    ),
    "step_hours": Entry("", "h", "The length of a step"),
    "visit_season": Entry("visit", "", "With `carry`: the season whose turn it is", varies="scenario", dtype=str),
    "visit_repeats": Entry("visit", "", "How often the season comes in that turn"),
    "typical_days": Entry("", "", "How many typical days are asked for"),
    "levels_asked": Entry("", "", "How many load levels are asked for"),
    "load_levels": Entry("", "", "How many load levels the seasons are"),
    "step_level": Entry("step", "", "The load level of each step of the year, from 1", dtype=int),
    "levels_are_exact": Entry("", "", "Whether each level holds only steps that are alike", dtype=bool),
    "levels_are_means": Entry(
        "",
        "",
        "Whether the flows of each level are the means of a run through all its steps",
        default=False,
        dtype=bool,
    ),
    "levels_sum_peaks": Entry("", "", "Whether the peaks of the regions are taken to come at once", dtype=bool),
}
