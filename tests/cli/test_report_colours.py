"""The colours of the supplies in the report of a town."""

from block_town import CASE, FILES
from helpers import run

from uie_cli.report.blocks import Palette
from uie_cli.report.page import content


def luminance(colour):
    """Return the relative luminance as the WCAG define it, for channels that are not nearly black."""
    red, green, blue = (((part / 255 + 0.055) / 1.055) ** 2.4 for part in bytes.fromhex(colour[1:]))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def test_the_network_is_much_darker_than_the_own_supply_and_the_charts_agree_with_the_map():
    blocks = content(run(CASE, files=FILES).result)["designs"][0]["blocks"]
    legend = dict(blocks[0]["map"]["views"][0]["legend"])
    assert (luminance(legend["heat pump"]) + 0.05) / (luminance(legend["pipe"]) + 0.05) > 2.5
    traces = [trace for block in blocks if "figure" in block for trace in block["figure"]["data"]]
    bars = {(trace["name"], trace["marker"]["color"]) for trace in traces if trace.get("type") == "bar"}
    assert {bar for bar in bars if bar[0] in legend} == set(legend.items())


def test_a_fixed_colour_goes_to_no_other_name():
    palette = Palette(["boiler", "pipe"], {"pipe": "#0072B2"})
    assert palette.colour("pipe") == "#0072B2" != palette.colour("boiler")
