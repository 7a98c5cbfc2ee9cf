"""Inputs of the carriers and their demand."""

from uie_cli.case.inputs.builder import Builder


def add_carriers(builder: Builder) -> None:
    """Add each carrier's CO2, its prices, whether it may be dumped, and its demand."""
    builder.label(carrier=builder.case.carriers)
    builder.copy("carrier_co2", "co2")
    builder.copy("lost_load")
    builder.copy_if_used("sale_price")
    builder.copy_fixed("dump")
    if any(source.is_metered for source in builder.case.sources.values()):
        builder.add("is_source", [name in builder.case.sources for name in builder.case.carriers])
    builder.add_varying("demand", [builder.value(("demand", name)) for name in builder.case.carriers])
