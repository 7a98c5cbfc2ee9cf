"""What is uncertain, and how it is sampled."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from uie_cli.case.schema.base import Names, Section, key, needed, one_as_list
from uie_cli.case.schema.quantity import Quantity

AS_TARGET = "as the target"
Axis = Literal["region", "year", "season", "hour"]
Amount = Annotated[float, Quantity(AS_TARGET)]


class Outcome(Section):
    """One thing that may happen. With a probability alone, the values are as written."""

    probability: Annotated[float, Quantity("share", above=0, most=1)] = needed("A factor's probabilities add up to 1")
    name: str | None = key("For labels. Without it, its number")
    scale: Any = key("A value that multiplies the target")
    offset: Any = key("A value that is added to it")
    value: Any = key("A value that takes its place")
    values: dict[str, Any] = key("Dotted path to the value that takes its place, such as a weather year's series", {})


class Distribution(Section):
    """How an amount is spread."""

    distribution: Literal["uniform", "normal", "lognormal", "triangular"] = needed("Its shape")
    min: Amount | None = key("The least. `uniform` and `triangular` need it; the others are cut off there")
    max: Amount | None = key("The most, likewise")
    mean: Amount | None = key("For `normal` and `lognormal`: of the amount itself, before it is cut off")
    sd: Annotated[float, Quantity(AS_TARGET, above=0)] | None = key("Its standard deviation, likewise")
    mode: Amount | None = key("For `triangular`: the likeliest")


class Uncertainty(Section):
    """An uncertain factor. It has `outcomes`, or a distribution under one of `scale`, `offset` and `value`."""

    target: Names | None = key("Dotted path of the key that it changes, or a list of them")
    outcomes: Annotated[list[Outcome], Field(min_length=1)] | None = key("What may happen")
    scale: Distribution | None = key("Multiplies the target")
    offset: Distribution | None = key("Is added to it")
    value: Distribution | None = key("Takes its place")
    per: Annotated[list[Axis], BeforeValidator(one_as_list, json_schema_input_type=Axis | list[Axis])] = key(
        "Drawn anew in each `year`, `season`, `region` or `hour`, or a list of these. Without it, drawn once", []
    )
    correlation: dict[str, Annotated[float, Quantity("factor", least=-1, most=1)]] = key(
        "Another factor with the same `per`, to the correlation of their normal scores", {}
    )


class Sampling(Section):
    """How outcomes are drawn."""

    samples: Annotated[int, Quantity(integer=True, least=1, most=100_000)] = key(
        "How many. Without it, `uie stochastic` lists every combination of discrete outcomes", 1000
    )
    scenarios: Annotated[int, Quantity(integer=True, least=1)] = key("What `uie stochastic` reduces them to", 20)
    seed: Annotated[int, Quantity(integer=True, least=0)] = key("The same seed gives the same samples", 0)
    method: Literal["latin_hypercube", "sobol"] = key("How they are spread", "latin_hypercube")


class Risk(Section):
    """`uie stochastic` minimises (1 - weight) times the expected cost, plus weight times its CVaR."""

    weight: Annotated[float, Quantity("share", least=0, most=1)] = key("Of the CVaR", 0.0)
    level: Annotated[float, Quantity("share", least=0, below=1)] = key(
        "At 0.9, CVaR is the mean of the worst 10 %", 0.9
    )
