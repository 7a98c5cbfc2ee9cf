"""What a case says for its readers alone: labels, the sources of library entries, and the date of the first step."""

import json

from uie_cli.case.axes.clock import step_starts
from uie_cli.case.axes.grid import Grid
from uie_cli.case.document.library import library_listing
from uie_cli.case.schema import Case


def wording(case: Case, grid: Grid, used: dict[str, str]) -> dict[str, str]:
    """Return the attributes, each as JSON, and none that would be empty. `used` gives the assets' library entries."""
    assets = {name: asset for (_, name), asset in case.assets().items()}
    sections = (case.regions, case.carriers, case.imports, case.exports, assets)
    labels = {name: entry.label for section in sections for name, entry in section.items() if entry.label}
    known = {entry["name"]: entry["source"] for entry in library_listing()} if used else {}
    found = {"labels": labels, "sources": {name: known[use] for name, use in used.items()}, "dates": _dates(grid)}
    return {name: json.dumps(value) for name, value in found.items() if value}


def _dates(grid: Grid) -> list[list[int]]:
    """Return [step, seconds since 1970 by the clock on the wall] for the first step, and for each after a jump."""
    if grid.time.start is None or grid.time.load_levels:
        return []
    starts = step_starts(grid.time, grid.skips_leap_day).tolist()
    length = 3600 * grid.time.step_hours
    return [[k, start] for k, start in enumerate(starts) if not k or abs(start - starts[k - 1] - length) > 1]
