"""The inputs of technologies, their modes and their part-load curves."""

from math import inf

from uie_cli.registry.entry import WHERE, Entry, Trait


def _cause(dims: str, unit: str, meaning: str, varies: str = WHERE) -> Entry:
    """Return the entry of a figure from which a plant's flows follow. The audit reads it, and the model does not."""
    return Entry(dims, unit, meaning, varies=varies, default=0.0, traits=Trait.OF_TRUE_STEPS)


def _named_cause(meaning: str) -> Entry:
    """Return the entry of a carrier's name that goes with such figures."""
    return Entry("process", "", meaning, default="", dtype=str, traits=Trait.OF_TRUE_STEPS | Trait.HOLDS_NAMES)


ENTRIES = {
    "availability": Entry(
        "technology", "share", "The share of the capacity that can run", varies=WHERE, traits=Trait.SUPPLY
    ),
    "variable_om": Entry(
        "technology",
        "currency per energy",
        "The cost of rated output",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "capture": Entry(
        "technology", "share", "The share of the CO2 in the fuel that is captured", varies=WHERE, default=0.0
    ),
    "min_load": Entry("technology", "share", "The least output of a running unit", varies=WHERE, default=0.0),
    "start_cost": Entry(
        "technology",
        "currency per start",
        "Paid for each unit that starts",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "stop_cost": Entry(
        "technology", "currency", "Paid for each unit that stops", varies=WHERE, default=0.0, traits=Trait.RUNNING_PRICE
    ),
    "technology_co2": Entry(
        "technology",
        "co2 per energy",
        "Emitted per rated output, beside the CO2 of the fuel",
        varies=WHERE,
        default=0.0,
    ),
    "technology_water": Entry("technology", "water per energy", "Consumed per rated output", varies=WHERE, default=0.0),
    "technology_carbon_price": Entry(
        "technology",
        "currency per co2",
        "The price of what a technology emits or captures",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "fuel_bonus": Entry(
        "technology",
        "currency per energy",
        "Earned on the input",
        varies=WHERE,
        default=0.0,
        traits=Trait.RUNNING_PRICE,
    ),
    "min_up": Entry("technology", "h", "How long a unit runs once it has started", default=0.0),
    "min_down": Entry("technology", "h", "How long a unit rests once it has stopped", default=0.0),
    "ramp": Entry("technology", "per h", "The share of the capacity by which output may rise or fall", default=inf),
    "follows": Entry(
        "technology",
        "",
        "The carrier whose demand a technology follows, if any",
        default="",
        dtype=str,
        traits=Trait.HOLDS_NAMES,
    ),
    "process_technology": Entry(
        "process", "", "The technology that a process belongs to", dtype=str, traits=Trait.HOLDS_NAMES
    ),
    "process_input": Entry("process", "", "The carrier that it takes, if any", dtype=str, traits=Trait.HOLDS_NAMES),
    "rated_on": Entry(
        "process", "", "The carrier in whose flow its capacity is measured", dtype=str, traits=Trait.HOLDS_NAMES
    ),
    "efficiency": Entry(
        "process carrier", "out per in", "What it gives of each carrier", varies=WHERE, traits=Trait.SUPPLY
    ),
    "auxiliary": Entry(
        "process carrier", "", "What it takes of further carriers, per rated output", varies=WHERE, default=0.0
    ),
    "is_boosted": Entry(
        "process", "", "Whether a booster lifts its own water, so that it tops up no other", default=False, dtype=bool
    ),
    "is_chiller": Entry("process", "", "Whether it cools, and gives that heat to a carrier", default=False, dtype=bool),
    "reach": Entry(
        "process",
        "share",
        "How far it brings its carrier from the return to the supply temperature",
        varies=WHERE,
        default=1.0,
        traits=Trait.SUPPLY,
    ),
    "process_renovation": Entry(
        "process", "", "The renovation without which it does not run", default="", dtype=str, traits=Trait.HOLDS_NAMES
    ),
    "is_unrenovated": Entry(
        "process", "", "Whether it runs only until a renovation lowers the temperatures", default=False, dtype=bool
    ),
    "process_supply": _cause("process", "degC", "The supply temperature of its output, where that matters"),
    "process_return": _cause("process", "degC", "The return temperature of its output"),
    "reached_temperature": _cause("process", "degC", "To which it brings its output, without a booster"),
    "source_temperature": _cause("process", "degC", "Of its source, after the approach"),
    "carnot": _cause("process", "share", "Its share of the ideal COP, or 0 if the case states its efficiency"),
    "min_lift": _cause("process", "K", "The least lift that counts in its COP", varies=""),
    "booster_efficiency": _cause("process", "out per in", "That of its booster"),
    "needs_topping_up": Entry(
        "process",
        "",
        "Whether other plants must give what lies beyond its reach, and neither a booster nor the ground",
        dtype=bool,
        traits=Trait.OF_TRUE_STEPS,
    ),
    "process_source": _named_cause("The carrier in which the heat of its source is counted, if any"),
    "process_drive": _named_cause("The `input` that the case gives it, if any"),
    "process_booster": _named_cause("The carrier that its booster takes, if any"),
    "collector_area": Entry("technology", "m2 per power", "The area of a solar collector's capacity", default=0.0),
    "collector_efficiency": _cause("technology", "share", "A collector's at the air's temperature", varies=""),
    "collector_linear_loss": _cause("technology", "W per m2 and K", "Per kelvin above the air", varies=""),
    "collector_quadratic_loss": _cause("technology", "W per m2 and K2", "Per kelvin squared", varies=""),
    "collector_irradiance": _cause("technology", "W per m2", "On a collector's plane"),
    "collector_above_air": _cause("technology", "K", "How much warmer than the air its fluid is on average"),
    "is_curved": Entry(
        "process", "", "Whether a process is one straight piece of a part-load curve", default=False, dtype=bool
    ),
    "load_from": Entry("process", "", "The load at which its piece starts", default=0.0),
    "load_to": Entry("process", "", "The load at which its piece ends", default=1.0),
    "input_slope": Entry("process", "", "On its piece: the factor on the rated output, in the input", default=1.0),
    "input_base": Entry("process", "", "On its piece: the factor on the capacity that runs, in the input", default=0.0),
    "output_slope": Entry(
        "process carrier", "", "On its piece: the factor on the rated output, in each output", default=1.0
    ),
    "output_base": Entry(
        "process carrier", "", "On its piece: the factor on the capacity that runs, in each output", default=0.0
    ),
    "part_load": Entry("process carrier load", "", "The true curve, as a factor on the efficiency"),
}
