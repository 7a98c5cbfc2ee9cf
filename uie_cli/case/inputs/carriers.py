"""Inputs of the carriers and their demand."""

from uie_cli.case.inputs.builder import Builder


def add_carriers(builder: Builder) -> None:
    """Add each carrier's CO2, its prices, whether it may be dumped, and its demand."""
    builder.label(carrier=builder.case.carriers)
    builder.copy("carrier_co2", "co2")
    builder.copy("lost_load")
    builder.copy_if_used("sale_price")
    builder.copy_fixed("dump")
    builder.add_varying("demand", [builder.value(("demand", name)) for name in builder.case.carriers])
