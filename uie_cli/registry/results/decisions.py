"""The design and its operation, which every result of a solve has."""

from uie_cli.registry.entry import STEPS, Entry, Trait

DECISIONS = {
    "capacity": Entry(
        "asset place year", "power", "Working capacity, existing included. A place is a region or a link"
    ),
    "built": Entry("asset place year", "power", "Capacity built in that year", traits=Trait.DESIGN),
    "energy_capacity": Entry("store region year", "energy", "Energy that a store can hold"),
    "built_energy": Entry("store region year", "energy", "The part of it built in that year", traits=Trait.DESIGN),
    "gate": Entry("imports region", "", "1 at each connection point of an import that is used", traits=Trait.DESIGN),
    "peak": Entry("imports region year", "power", "Highest flow of an import"),
    "output": Entry(f"process region {STEPS}", "power", "Rated output. A process is a technology, or technology/mode"),
    "flow": Entry(f"technology carrier region {STEPS}", "power", "What a technology gives (+) and takes (-)"),
    "running_units": Entry(f"process region {STEPS}", "", "NaN without minimum load, start cost or modes in units"),
    "charge": Entry(f"store region {STEPS}", "power", "Taken in by a store"),
    "discharge": Entry(f"store region {STEPS}", "power", "Given out by a store"),
    "level": Entry(f"store region {STEPS}", "energy", "Held at the end of the step"),
    "sent_forward": Entry(f"network link {STEPS}", "power", "Sent from the link's first region, before losses"),
    "sent_back": Entry(f"network link {STEPS}", "power", "Sent from its second region, before losses"),
    "imported": Entry(f"imports region {STEPS}", "power", "Bought"),
    "exported": Entry(f"exports region {STEPS}", "power", "Sold"),
    "unserved": Entry(f"carrier region {STEPS}", "power", "Demand that is not met"),
    "dumped": Entry(f"carrier region {STEPS}", "power", "Surplus that is let go"),
}
