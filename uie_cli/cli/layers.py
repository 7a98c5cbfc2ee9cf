"""How a map's layer or a table of pipes was read. The functions take parts of the JSON of `uie check`."""

from typing import Any

from uie_cli.cli.output import say, show
from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.results.formatting import number

LONGEST_NAME = 24
LONGEST_CRS = 49


def show_layer_preview(facts: dict[str, Any]) -> None:
    """Print how a file without a case would be read, and the lines of a case that use it."""
    if "pipes" in facts:
        _show_pipes(facts["pipes"])
    else:
        _show_layer(facts["layer"])
    if "streets" in facts:
        say()
        _show_layer(facts["streets"])
    say()
    say("To use it, begin with these lines. Their paths start at the folder of the case.", "bold")
    for line in facts["case"].splitlines():
        say(line)


def _show_pipes(pipes: dict[str, Any]) -> None:
    """Print how a table of pipes was read, and its diameters."""
    say(f"{pipes['file']}: {'; '.join(pipes['how'])}")
    columns = [text_column("DN"), *map(number_column, ["bore, mm", f"cost, {pipes['currency']}/m", "loss, W/m"])]
    rows = [[row["dn"], row["bore"], row["cost"], row["loss"]] for row in pipes["diameters"]]
    show(Table("Diameters", columns, rows))


def _show_layer(layer: dict[str, Any]) -> None:
    """Print what a layer holds, where it lies, and its attributes."""
    count = layer["features"]
    if layer["holds"] == "streets":
        noun = "street" if count == 1 else "streets"
    else:
        noun = "place" if count == 1 else "buildings, sites or junctions"
    length = f" of {number(layer['length'])} km" if "length" in layer else ""
    say(f"{layer['file']}: {count:,} {noun}{length}")
    say(f"  {'; '.join(layer['how'])}")
    if "extent" in layer:
        system = layer["crs"] or "none, so positions are taken as metres"
        say(f"  coordinate system: {system if len(system) <= LONGEST_CRS else 'as the file defines it'}")
        around = " around longitude {}, latitude {}".format(*layer["centre"]) if layer["centre"] else ""
        say(f"  {number(layer['extent'][0])} km from west to east and {number(layer['extent'][1])} km across{around}")
    if layer.get("parts", 1) > 1:
        say(f"  {layer['parts']:,} parts that do not meet; a case names those that matter, with the gaps between them")
    if "names" in layer:
        more = ", ..." if count > len(layer["names"]) else ""
        say(f"  names: {', '.join(layer['names'])}{more}")
    for fact in layer["facts"]:
        say(f"  {fact}")
    if layer["attributes"]:
        rows = [[attribute["name"], _content(attribute), attribute["gaps"] or ""] for attribute in layer["attributes"]]
        show(Table("Attributes", [text_column("name"), text_column("content"), number_column("empty")], rows))


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}..."


def _content(attribute: dict[str, Any]) -> str:
    """Describe an attribute of texts by its commonest values, and one of numbers by its range and its sum."""
    if "classes" in attribute:
        shown = [f"{_shortened(name)} ({count:,})" for name, count in attribute["commonest"].items()]
        more = attribute["classes"] - len(shown)
        return ", ".join(shown) + (f" and {more:,} more" if more else "")
    unit = f" {attribute['unit']}" if attribute["unit"] else ""
    content = f"{attribute['least']:.10g} to {attribute['most']:.10g}{unit}, sum {attribute['sum']:.13g}"
    if attribute["written_in"]:
        content += f"; written in {attribute['written_in']}"
    if attribute["decimal"] == "comma":
        content += "; decimal comma"
    return content
