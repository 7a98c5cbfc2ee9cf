"""Sharing out a command's time. Every limit counts from the command's start, as `Progress.elapsed` does."""

from uie_cli.planning.goal import Request
from uie_cli.solver.progress import Progress


def seconds_left(progress: Progress) -> float:
    """Return what is left of the time that the user allows the whole command. Nothing is left after Ctrl-C."""
    return 0.0 if progress.stop.is_set() else max(progress.time_limit - progress.elapsed, 0.0)


def with_share_of_time(request: Request, share: float) -> Request:
    """Return the request with a limit that leaves it this share of the time that it has left."""
    limit = request.options.time_limit
    spent = min(request.progress.elapsed, limit)
    return request.with_options(time_limit=spent + share * (limit - spent))


def keeping_back(request: Request, share: float) -> Request:
    """Return the request for a design, with this share of its time kept back for the studies that need that design.

    Those are of no use without a design, so a search that has none by then goes on.
    """
    return request.with_options(settle_after=with_share_of_time(request, 1 - share).options.time_limit)
