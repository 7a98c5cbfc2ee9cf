"""The inputs that go with another input, and whose entries follow from its entry."""

from uie_cli.registry.entry import Entry, Trait

STEP_TABLES = {
    "steps_shapes": Entry("steps_shape step", "", "The shapes that all series are sums of", traits=Trait.WORKING),
    "steps_block": Entry("block", "", "The season that a block was", dtype=str, traits=Trait.WORKING),
}
"""What the series of a case with load levels share, while they are carried along in a compact form."""


def companions_of(inputs: dict[str, Entry]) -> dict[str, Entry]:
    """Return the inputs that give these inputs by calendar year, or that carry their steps beside load levels."""
    companions = dict(STEP_TABLES)
    for name, entry in inputs.items():
        if Trait.RUNNING_PRICE in entry.traits:
            companions[f"{name}_growth"] = _by_calendar_year(entry, "", f"Each year's factor on `{name}`", default=1.0)
        if Trait.PURCHASE_PRICE in entry.traits:
            companions[f"renewal_{name}"] = _by_calendar_year(entry, entry.unit, f"`{name}` in each calendar year")
        if "hour" in entry.varies.split():
            companions[f"steps_weight_{name}"] = _by_term(entry, entry.unit, f"The weight of each shape in `{name}`")
            companions[f"steps_index_{name}"] = _by_term(entry, "", f"The shapes that `{name}` is a sum of", int)
    return companions


def _by_calendar_year(entry: Entry, unit: str, meaning: str, default: float | None = None) -> Entry:
    """Return the entry of an array that gives an input in each calendar year of each model year."""
    other_dims = " ".join(dim for dim in entry.all_dims if dim != "year")
    return Entry("year within", unit, meaning, varies=other_dims, default=default)


def _by_term(entry: Entry, unit: str, meaning: str, dtype: type = float) -> Entry:
    """Return the entry of an array that has a value for each term of the sum of shapes that an input's series is."""
    dims = f"{entry.dims} steps_term"
    return Entry(dims, unit, meaning, varies="region year block", dtype=dtype, traits=Trait.WORKING)
