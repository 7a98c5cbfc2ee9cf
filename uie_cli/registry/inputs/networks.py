"""The inputs of networks, of their physics, and of the linear form that the model has of those."""

from math import nan

from uie_cli.registry.entry import STEPS, WHERE, Entry, Trait

ENTRIES = {
    "network_carrier": Entry("network", "", "What a network carries", dtype=str, traits=Trait.HOLDS_NAMES),
    "network_simultaneous": Entry("network", "", "Whether a link may send both ways in one step", dtype=bool),
    "link_from": Entry("link", "", "A link's first region", dtype=str, traits=Trait.HOLDS_NAMES),
    "link_to": Entry("link", "", "Its second region", dtype=str, traits=Trait.HOLDS_NAMES),
    "network_efficiency": Entry("network", "share", "What arrives of what is sent", varies=STEPS, traits=Trait.SUPPLY),
    "loss_per_km": Entry("network", "share per km", "What is lost beyond that", varies=STEPS, default=0.0),
    "fixed_loss": Entry(
        "asset", "power per km", "Lost in every step while a link has any capacity", varies=STEPS, default=0.0
    ),
    "capacity_loss": Entry(
        "asset", "per km", "The share of its capacity that a link loses in every step", varies=STEPS, default=0.0
    ),
    # Networks that carry water
    "rated_supply": Entry(
        "network", "degC", "Of pipes that follow their carrier: the supply at which a capacity is stated", default=nan
    ),
    "rated_return": Entry("network", "degC", "The return at which it is stated", default=nan),
    "carried_share": Entry(
        "network",
        "share",
        "The share of its capacity that a pipe carries at a step's spread",
        varies=STEPS,
        default=1.0,
    ),
    "has_pump": Entry("network region", "", "Whether a pump drives what a region sends", default=False, dtype=bool),
    "pump_input": Entry("network", "", "What drives the pumps", dtype=str, traits=Trait.HOLDS_NAMES),
    "pump_share": Entry("network", "share", "What they take for each unit that they send", varies=STEPS, default=0.0),
    # All networks with physics
    "physics": Entry("network", "", "`transport`, `dc`, `ac` or `gas`", default="transport", dtype=str),
    "network_source": Entry(
        "network",
        "",
        "The region that makes up for what a network takes and loses",
        dtype=str,
        traits=Trait.HOLDS_NAMES,
    ),
    "network_grid": Entry(
        "network", "", "The first of the networks that form one grid with it", dtype=str, traits=Trait.HOLDS_NAMES
    ),
    "reactance": Entry("network link", "per power", "A link's reactance"),
    # AC networks
    "resistance": Entry("network link", "per power", "A link's resistance"),
    "charging": Entry(
        "network link", "power", "The reactive power that a line gives at its nominal voltage", default=0.0
    ),
    "tap_ratio": Entry("network link", "", "A transformer's ratio", default=1.0),
    "iron_loss": Entry(
        "network link", "", "The share of its capacity that a transformer loses in every step", default=0.0
    ),
    "rates_current": Entry(
        "network",
        "",
        "Whether a link's capacity limits its current, and not its apparent power",
        default=False,
        dtype=bool,
    ),
    "reactive_ratio": Entry("network", "", "The reactive power per active power of what is drawn from a grid"),
    "demand_reactive_ratio": Entry(
        "carrier", "", "The same of a demand. NaN stands for the grid's", varies=WHERE, default=nan
    ),
    "plant_reactive_ratio": Entry("technology", "", "The same of a technology. NaN stands for the grid's", default=nan),
    "source_voltage": Entry("network", "per unit", "The voltage that is held at the source"),
    "min_voltage": Entry("network", "per unit", "The least voltage"),
    "max_voltage": Entry("network", "per unit", "The highest voltage"),
    "held_voltage": Entry(
        "network region", "per unit", "The voltage that is held at a bus. It is 0 where none is", default=0.0
    ),
    "is_further_source": Entry("network region", "", "Whether a bus is a source too", default=False, dtype=bool),
    "shunt": Entry(
        "network region", "power", "The reactive power that a bus's shunt gives at its nominal voltage", default=0.0
    ),
    # Gas networks
    "pipe_factor": Entry("network link", "power per kPa", "The factor in Weymouth's equation"),
    "compressor_min_ratio": Entry(
        "network link", "", "A compressor's least ratio of pressures. It is 0 without a compressor", default=0.0
    ),
    "compressor_max_ratio": Entry("network link", "", "Its highest ratio. It is 0 without a compressor", default=0.0),
    "compressor_gas_use": Entry(
        "network link", "", "The share of the flow that it burns for each kPa of lift", default=0.0
    ),
    "source_pressure": Entry("network", "kPa", "The pressure that is held at the source"),
    "min_pressure": Entry("network", "kPa", "The least pressure"),
    "max_pressure": Entry("network", "kPa", "The highest pressure"),
    # The linear form, which each round of refinement takes from the true flows of the round before
    "typical_flow": Entry("", "power", "The flow at which the first round's linear form is taken"),
    "line_loading": Entry(
        f"network link {STEPS}", "power", "An AC line's squared current per flow, in the round before"
    ),
    "line_angle": Entry(f"network link {STEPS}", "rad", "The angle of its complex power, in the round before"),
    "line_voltage": Entry(
        f"network link {STEPS}", "per unit", "The voltage at which its current is rated, in the round before"
    ),
    "last_flow": Entry(f"network link {STEPS}", "power", "A pipe's flow in the round before"),
    "last_inlet": Entry(f"network link {STEPS}", "kPa", "Its inlet pressure in the round before"),
    "last_ratio": Entry(f"network link {STEPS}", "", "Its compressor's ratio in the round before"),
    "low_margin": Entry(
        f"network {WHERE}",
        "",
        "How far the model keeps above the least voltage or pressure",
        default=0.0,
        traits=Trait.MIXED_UNITS,
    ),
    "high_margin": Entry(
        f"network {WHERE}", "", "How far the model keeps below the highest", default=0.0, traits=Trait.MIXED_UNITS
    ),
    "flow_margin": Entry(
        f"network link {STEPS}", "power", "How far the model keeps below a link's capacity", default=0.0
    ),
}
