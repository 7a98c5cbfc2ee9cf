"""How each table was read, with the figures and small plots by which a planner can see a mistake."""

import sys
from typing import Any

from uie_cli.cli.output import say
from uie_cli.results.formatting import number

BARS = "▁▂▃▄▅▆▇█"
PLAIN_BARS = "_.-:=+*#"
"""For a terminal without Unicode."""
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
HOURS = "".join(f"{hour:<12}" for hour in ("0:00", "6:00", "12:00", "18:00"))


def show_readings(readings: list[dict[str, Any]]) -> None:
    """Print for each column how it was read and what came of it."""
    for reading in readings:
        key = f"{reading['key']}: " if reading["key"] else ""
        gaps = f" ({reading['gaps']} empty)" if reading["gaps"] else ""
        source = f"'{reading['column']}' of {reading['file']}"
        say(f"{key}{source}, {reading['rows']} rows{gaps}, sum {reading['sum']:.10g}")
        say(f"  {'; '.join(reading['how'])}")
        if reading["series"]:
            _show_series(reading["series"])


def show_preview(facts: dict[str, Any]) -> None:
    """Print how a table without a case would be read, and a case that uses it."""
    show_readings(facts["tables"])
    say()
    say("To use it, begin with this case. Its paths start at the folder of the case.", "bold")
    for line in facts["case"].splitlines():
        say(line)


def _show_series(series: dict[str, Any]) -> None:
    """Print the energy, the peak and the mean of a series, and small plots of it by month and by hour."""
    unit = f" {series['unit']}".rstrip()
    figures = f"peak {number(series['peak'])}{unit} at {series['peak_at']}"
    figures += f"; mean {number(series['mean'])}; lowest {number(series['lowest'])}"
    if series["energy"] is not None:
        power, per, area = series["unit"].partition(" per ")  # such as 'W per m2'
        figures = f"{number(series['energy'])} {power}h{per}{area} a year; {figures}"
    say(f"  {figures}")
    for title, means, width, axis in (("month", series["by_month"], 4, MONTHS), ("hour", series["by_hour"], 2, HOURS)):
        if means:
            known = [mean for mean in means if mean is not None]
            say(f"  by {title:<6}{_bars(means, width)}  means from {number(min(known))} to {number(max(known))}")
            say(f"  {'':<9}{axis.rstrip()}")


def _bars(means: list[float | None], width: int) -> str:
    """Return a bar of so many characters for each mean, measured from 0 or from the lowest if that is below 0."""
    has_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    symbols = BARS if has_unicode else PLAIN_BARS
    known = [mean for mean in means if mean is not None]
    bottom = min(0, *known)
    span = max(known) - bottom or 1
    plot = ""
    for mean in means:
        symbol = " " if mean is None else symbols[round((mean - bottom) / span * (len(symbols) - 1))]
        plot += symbol * width
    return plot
