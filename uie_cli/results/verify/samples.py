"""The statistics of an evaluation or a robust design, from the figures of its samples."""

import numpy as np

from uie_cli.results.audit import Independence, Subject, check
from uie_cli.results.metrics.statistics import information, rank_correlation, wilson_interval
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same


@check("gates", order=90, independence=Independence.NONE, subject=Subject.EVALUATION)
def connection_points(view: View) -> Misses:
    """Check that each connection point is used or not."""
    used = np.nan_to_num(view("gate", "imports region"))  # a design in YAML may leave them free
    yield from view.equal("a connection point is 0 or 1", "imports region", used, used > 0.5, 1)


@check("samples", order=100, independence=Independence.NONE, subject=Subject.EVALUATION)
def statistics(view: View) -> Misses:
    """Work out the interval, the rankings and each sample's NPV again."""
    fails = view("fails", "sample")
    drawn = view("drawn", "factor sample")
    judged = view(f"sample_{view('target').item()}", "sample")
    cost = view("sample_cost", "sample")
    yield from same(view, "end", ["low", "high"])
    yield from same(view, "failure_interval", wilson_interval(int(fails.sum()), len(fails)), 1e-3)
    yield from same(view, "information", [information(row, fails) for row in drawn], 1e-3)
    yield from same(view, "rank_correlation", [rank_correlation(row, judged) for row in drawn], 1e-3)
    yield from same(view, "sample_npv", view("sample_revenue", "sample") - cost, 1e-3 * abs(cost))
    if not view.has("typical_flow"):  # else a sample may also break a limit in its true flow
        is_short = view("sample_unserved", "sample") != 0
        yield from view.at_most("not served, but short of nothing", "sample", ~view("is_served", "sample"), is_short, 1)
    if view.has("start_fails"):
        yield from same(view, "start_failure_probability", view("start_fails", "sample").mean())
