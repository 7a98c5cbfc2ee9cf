"""Why a run ended without a design, though there may be one: what was tried, and what would help."""

from uie_cli.planning.goal import Request
from uie_cli.presentation.findings.obstacles import obstacles_to_a_design

MOST_TRIED = 8
"""The most attempts that are named."""


def explain_no_solution(request: Request) -> list[str]:
    """Return sentences on how far the run came, what it tried, and which change to the case would help."""
    progress = request.progress
    ending = "It was stopped" if progress.stop.is_set() else "It ended"
    lines = [f"{ending} after {progress.elapsed:.0f} s, at the stage '{progress.stage}'."]
    tried = list(dict.fromkeys(progress.tried))
    if tried:
        lines.append(f"What was tried: {'; '.join(tried[:MOST_TRIED])}.")
    if request.goal.design is None:  # A design that is given has none of these choices left.
        lines += obstacles_to_a_design(request.inputs)
    return lines
