"""What a case says for its readers alone: labels, the sources of library entries, and the date of the first step."""

import json

from uie_cli.case.axes.clock import step_starts
from uie_cli.case.axes.grid import Grid
from uie_cli.case.document.library import citation_of, library_listing
from uie_cli.case.schema import Case

SECONDS_PER_HOUR = 3600


def wording(case: Case, grid: Grid, used: dict[str, str]) -> dict[str, str]:
    """Return the attributes `labels`, `sources` and `dates`, each as JSON, and none that would be empty.

    Args:
        case: The checked case.
        grid: Its axes.
        used: The name of the library's entry for each asset that uses one.
    """
    assets = {name: asset for (_, name), asset in case.assets().items()}
    sections = (case.regions, case.carriers, case.sources, case.imports, case.exports, case.renovations, assets)
    labels = {name: entry.label for section in sections for name, entry in section.items() if entry.label}
    source_of = {entry["name"]: citation_of(entry) for entry in library_listing()} if used else {}
    sources = {asset: source_of[entry] for asset, entry in used.items()}
    attributes = {"labels": labels, "sources": sources, "dates": _dates(grid)}
    return {name: json.dumps(value) for name, value in attributes.items() if value}


def _dates(grid: Grid) -> list[list[int]]:
    """Return [step, seconds since 1970 by the clock on the wall] for the first step, and for each after a jump."""
    if grid.time.start is None or grid.time.load_levels:
        return []
    starts = step_starts(grid.time, grid.skips_leap_day).tolist()
    step_seconds = SECONDS_PER_HOUR * grid.time.step_hours
    dates = [[0, starts[0]]]
    for step in range(1, len(starts)):
        if abs(starts[step] - starts[step - 1] - step_seconds) > 1:
            dates.append([step, starts[step]])
    return dates
