"""The charts of an evaluation."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.report.blocks import GREY, INK, RED, SLATE, Block, axis, chart, horizontal_bars, numbers, vertical_bars
from uie_cli.results.metrics.samples import factor_ranking

BINS = 30


def sample_charts(result: xr.Dataset) -> Iterator[Block]:
    """Chart which factors decide an evaluation, and how each figure that is not 0 spreads over the samples."""
    target = result["target"].item()
    ranking = factor_ranking(result)
    factors = [row["factor"] for row in ranking]
    for measure, title, axis_title in (
        ("information", "What decides between pass and fail", "Information (bit)"),
        ("rank_correlation", f"What moves the {ACCOUNT_TITLES[target].lower()}", "Rank correlation (-1 to 1)"),
    ):
        bars = horizontal_bars(factors, [row[measure] for row in ranking], {"color": GREY})
        yield chart(title, [bars], axis(axis_title), axis("", type="category", autorange="reversed"))
    for name in dict.fromkeys([target, "cost", "co2", "water", "unserved"]):
        if np.nan_to_num(result[f"sample_{name}"].values).any():
            yield _histogram(result, name)


def _histogram(result: xr.Dataset, name: str) -> Block:
    """Chart one figure of the samples that pass and of those that fail, with a line if the target is set on it."""
    values = result[f"sample_{name}"].values
    is_known = np.isfinite(values)
    fails = result["fails"].values
    edges = np.histogram_bin_edges(values[is_known], BINS)
    middles = numbers((edges[1:] + edges[:-1]) / 2)
    traces = []
    for label, is_counted, colour in (("Passes", ~fails, SLATE), ("Fails", fails, RED)):
        counts, _ = np.histogram(values[is_counted & is_known], edges)
        traces.append(vertical_bars(label, middles, counts, {"color": colour}))

    lines = []
    target = result["target_value"].item()
    if name == result["target"].item() and np.isfinite(target):
        style = {"color": INK, "dash": "dash"}
        lines.append({"type": "line", "x0": target, "x1": target, "y0": 0, "y1": 1, "yref": "paper", "line": style})
    unit = result[f"sample_{name}"].attrs["units"]
    return chart(
        f"{ACCOUNT_TITLES[name]} over the samples",
        traces,
        axis(f"{ACCOUNT_TITLES[name]} ({'share' if unit == '1' else unit})"),
        axis("Samples (count)"),
        barmode="stack",
        bargap=0.05,
        shapes=lines,
        note="The dashed line is the target." if lines else "",
    )
