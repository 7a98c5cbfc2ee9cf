"""What a result has only where its case uses a feature."""

from uie_cli.registry.entry import STEPS, Entry, Trait
from uie_cli.registry.results.decisions import DECISIONS

FIELD_MONTHS = "borefield region field_year field_month"
FEATURES = {
    "monthly_bill": Entry("line year month", "currency", "With a tariff: in a model year's first calendar year"),
    "retired": Entry(
        "asset place year",
        "power",
        "Closed early or replaced, of what would still work",
        default=0.0,
        traits=Trait.DESIGN,
    ),
    "renewed": Entry(
        "asset place year", "power", "Of `built`, what is bought again when its life ends inside a model year"
    ),
    "renovated": Entry("renovation region year", "", "1 while a region has a renovation", traits=Trait.DESIGN),
    "main_kept": Entry("imports street year", "", "With `main_upkeep`: 1 while a street's main is paid for"),
    "stored_at_start": Entry("store region year scenario", "energy", "In a store with `carry`, as a model year begins"),
    "stored_at_end": Entry("store region year scenario", "energy", "The same as its last calendar year ends"),
    "borefield_length": Entry("borefield region year", "m", "Of all holes together. `capacity` counts a metre as 1 kW"),
    "borefield_holes": Entry("borefield region year", "", "The number of holes"),
    "g_function": Entry("borefield region year g_hours", "", "That of a borefield as it stands"),
    "field_month_end": Entry("field_month", "h", "When in a year of 8760 hours each month ends"),
    "wall_temperature": Entry(FIELD_MONTHS, "degC", "At the wall of the holes as a month ends, in expectation"),
    "highest_temperature": Entry(FIELD_MONTHS, "degC", "Of the fluid after the month's peak, in the worst scenario"),
    "lowest_temperature": Entry(FIELD_MONTHS, "degC", "The same after the peak of extraction"),
    "moved_demand": Entry(
        f"store region {STEPS}", "power", "By how much a flexible demand raises (+) or lowers (-) the load", default=0.0
    ),
    "fleet_charging": Entry(f"store region {STEPS}", "power", "What a fleet draws (+) or feeds back (-)"),
    "missed_driving": Entry(
        f"store region {STEPS}", "power", "The part of `unserved` that a fleet departs without", default=0.0
    ),
    "unpaid_output": Entry(
        f"process region {STEPS}", "power", "The part of `output` that is dumped, and earns no premium", default=0.0
    ),
    "curve_error": Entry("", "", "The largest share by which a plant's fuel or output is off its true curve"),
    "angle": Entry(f"network region {STEPS}", "power", "For `dc`: differences are flows times relative reactances"),
    "voltage": Entry(f"network region {STEPS}", "per unit", "From the true AC flow"),
    "voltage_angle": Entry(f"network region {STEPS}", "rad", "From the true AC flow"),
    "model_voltage": Entry(f"network region {STEPS}", "per unit", "As the linear form has it"),
    "voltage_error": Entry("", "per unit", "The largest difference between the two"),
    "pressure": Entry(f"network region {STEPS}", "kPa", "From the true gas flow"),
    "model_pressure": Entry(f"network region {STEPS}", "kPa", "As the linear form has it"),
    "pressure_error": Entry("", "", "The largest difference between the two, as a share"),
    "true_flow": Entry(f"network link {STEPS}", "power", "Sent into a link by the true flow; negative if backwards"),
    "loss_error": Entry("", "", "What the sources must give more or less in the true flows, per energy drawn"),
    "compressor_ratio": Entry(f"network link {STEPS}", "", "Outlet per inlet pressure", default=1.0),
    "unfed_loss": Entry(
        f"network link {STEPS}", "power", "Of a link's standing loss, what an outage leaves unfed", default=0.0
    ),
    "compressor_gas": Entry(f"network link {STEPS}", "power", "Burnt by a compressor", default=0.0),
    "energy_not_supplied": Entry("carrier year", "energy per year", "Expected over the outage states"),
    "probability_left_out": Entry("year", "", "Of the states with several outages that are not run"),
    "typical_objective": Entry("", "", "The objective on the typical days", traits=Trait.OBJECTIVE_UNIT),
    "typical_bound": Entry("", "", "Proven for the typical days alone", traits=Trait.OBJECTIVE_UNIT),
    "days_used": Entry("", "", "How many typical, peak and added days the design was made on"),
    "levels_objective": Entry(
        "", "", "The least objective that was found on the load levels of the design", traits=Trait.OBJECTIVE_UNIT
    ),
    "levels_bound": Entry(
        "", "", "Proven for those levels alone. `gap` and `status` are then theirs too", traits=Trait.OBJECTIVE_UNIT
    ),
    "levels_cost": Entry("", "currency", "The cost on those levels"),
    "levels_used": Entry("", "", "How many they were"),
    "chosen_supply": Entry("", "", "With `supply_choices`: the one that the design is for", dtype=str),
    "choice_status": Entry("supply_choice", "", "How the solve of each ended", dtype=str),
    "choice_objective": Entry(
        "supply_choice", "", "The objective of its best design, or inf without one", traits=Trait.OBJECTIVE_UNIT
    ),
    "choice_bound": Entry(
        "supply_choice", "", "Proven for it alone. `bound` is the least of these", traits=Trait.OBJECTIVE_UNIT
    ),
    "demand_peak": Entry(
        "region year", "power", "Beside means: the highest sum of the demands that a map shows", default=0.0
    ),
    "area_power_peak": Entry(
        "area year", "power", "Beside means: the most electricity that an area's buildings take in a step", default=0.0
    ),
    "area_power_before": Entry(
        "area", "power", "The same for their own demand and their existing plant in the first year", default=0.0
    ),
    "foresight": Entry("", "years", "How far each period's planning looked ahead"),
    "foresight_objective": Entry("", "", "The objective with perfect foresight", traits=Trait.OBJECTIVE_UNIT),
}
BLACKOUT = {
    f"blackout_{name}": Entry(
        DECISIONS[name].dims.replace("hour", "start dark"), "power", f"`{name}` in each step of each blackout"
    )
    for name in ("output", "charge", "discharge", "sent_forward", "sent_back", "imported")
}
FEATURES |= BLACKOUT | {
    "survival": Entry("blackout_hours", "", "Of blackouts that start in any hour of the first year, the share survived")
}
