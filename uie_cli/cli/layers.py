"""How a map's layer or a table of pipes was read."""

from typing import Any

from uie_cli.cli.output import say, table
from uie_cli.results.formatting import number


def show_layer_preview(facts: dict[str, Any]) -> None:
    """Print how a file without a case would be read, and the lines of a case that use it."""
    if "pipes" in facts:
        _show_pipes(facts["pipes"])
    else:
        _show_layer(facts["layer"])
    say()
    say("To use it, begin with these lines. Their paths start at the folder of the case.", "bold")
    for line in facts["case"].splitlines():
        say(line)


def _show_pipes(pipes: dict[str, Any]) -> None:
    say(f"{pipes['file']}: {'; '.join(pipes['how'])}")
    rows = [[row["dn"], row["bore"], row["cost"], row["loss"]] for row in pipes["diameters"]]
    table("Diameters", ["DN", "bore, mm", f"cost, {pipes['currency']}/m", "loss, W/m"], rows)


def _show_layer(layer: dict[str, Any]) -> None:
    one, several = ("street", "streets") if layer["holds"] == "streets" else ("place", "buildings, sites or junctions")
    holds = one if layer["features"] == 1 else several
    length = f" of {number(layer['length'])} km" if "length" in layer else ""
    say(f"{layer['file']}: {layer['features']:,} {holds}{length}")
    say(f"  {'; '.join(layer['how'])}")
    if "extent" in layer:
        system = layer["crs"] or "none, so positions are taken as metres"
        say(f"  coordinate system: {system if len(system) < 50 else 'as the file defines it'}")
        around = " around longitude {}, latitude {}".format(*layer["centre"]) if layer["centre"] else ""
        say(f"  {number(layer['extent'][0])} km from west to east and {number(layer['extent'][1])} km across{around}")
    if layer.get("parts", 1) > 1:
        say(f"  {layer['parts']:,} parts that do not meet; a case names those that matter, with the gaps between them")
    if "names" in layer:
        say(f"  names: {', '.join(layer['names'])}{', ...' if layer['features'] > len(layer['names']) else ''}")
    if layer["attributes"]:
        rows = [[each["name"], _content(each), each["gaps"] or ""] for each in layer["attributes"]]
        table("Attributes", ["name", "content", "empty"], rows, names=2)


def _shortened(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:21]}..."


def _content(attribute: dict[str, Any]) -> str:
    if "classes" in attribute:
        shown = [f"{_shortened(name)} ({count:,})" for name, count in attribute["commonest"].items()]
        more = attribute["classes"] - len(shown)
        return ", ".join(shown) + (f" and {more:,} more" if more else "")
    unit = f" {attribute['unit']}" if attribute["unit"] else ""
    content = f"{attribute['least']:.10g} to {attribute['most']:.10g}{unit}, sum {attribute['sum']:.13g}"
    if attribute["written_in"]:
        content += f"; written in {attribute['written_in']}"
    return content + ("; decimal comma" if attribute["decimal"] == "comma" else "")
