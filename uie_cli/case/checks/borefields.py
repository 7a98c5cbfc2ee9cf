"""The check that a borefield suits the temperatures of its loop."""

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.ground.shorthand import borefields_of
from uie_cli.case.schema import Case
from uie_cli.case.values.temperatures import temperatures_of


def check_loops(case: Case, values: dict[Key, Array], document: Document) -> None:
    """Report a borefield on a carrier that is too warm or too cold for it, or that is cooling and not heat."""
    for name, field in borefields_of(case).items():
        key = ("technologies", name, "borefield", "carrier")
        if not field.carrier or not document.is_sound(key[:3]) or not document.is_sound(("carriers", field.carrier)):
            continue
        loop = temperatures_of(values, field.carrier)
        if loop is None:
            continue
        fix = f"Remove 'carrier', and give a heat pump, a chiller or an exchanger 'source: {name}'."
        if loop.is_cooling:
            document.error(key, f"'{field.carrier}' is cooling, and a loop has its supply above its return", fix)
        elif (loop.mean < field.min_temperature).any() or (loop.mean > field.max_temperature).any():
            limits = f"{field.min_temperature:g} to {field.max_temperature:g} °C"
            document.error(key, f"'{field.carrier}' is not always within the fluid's limits of {limits}", fix)
