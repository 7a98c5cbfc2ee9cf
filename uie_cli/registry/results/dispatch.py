"""What a run in rolling windows adds to a result."""

from uie_cli.registry.entry import Entry, Trait

DISPATCH = {
    "horizon": Entry("", "h", "How far each window looked ahead"),
    "window_step": Entry("", "h", "How much of each window was run"),
    "windows": Entry("", "", "How many there were"),
    "window_gap": Entry("", "", "The widest gap that a window was left with, relative to its share of the year"),
    "reopened_hours": Entry("", "h", "The length of the longest window that had to start earlier; 0 if none did"),
    "missed_windows": Entry("", "", "How many could not be served from the state that the short view had left"),
    "missed_note": Entry("", "", "The first few of those, with their dates and carriers", dtype=str),
    "seasonal_stores": Entry("", "", "The stores that followed given levels", dtype=str),
    "seasonal_levels": Entry("", "", "Whose levels those were: `the design` or `the year's plan`", dtype=str),
    "forecast": Entry("", "", "The name of the case that the windows were planned on", dtype=str),
    "recommitted_windows": Entry("", "", "In how many the units planned on the forecast could not be kept"),
    "foresight_bound": Entry(
        "", "", "Proven: no operation of this design has a lower objective", traits=Trait.OBJECTIVE_UNIT
    ),
    "foresight_cost": Entry("", "currency", "The cost of the best operation that was found with perfect foresight"),
    "foresight_costs": Entry("kind", "currency", "Its parts"),
    "extra_cost": Entry("", "currency", "`cost` less `foresight_cost`"),
}
