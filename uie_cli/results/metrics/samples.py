"""The figures of an evaluation: how its samples spread, and which uncertain factors decide the outcome."""

from typing import Any

import xarray as xr

from uie_cli.registry import has
from uie_cli.registry.results import SAMPLED
from uie_cli.results.metrics.statistics import spread
from uie_cli.results.metrics.totals import finite


def sample_distributions(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return the mean and the quantiles of each figure that is stored for every sample, such as `sample_cost`."""
    variables = [name for name in SAMPLED if name.startswith("sample_") and name != "sample_gap"]
    return {name.removeprefix("sample_"): spread(result[name].values) for name in variables if has(result, name)}


def factor_ranking(result: xr.Dataset) -> list[dict[str, Any]]:
    """Return the uncertain factors, first those that tell most about failure, and then by their correlation."""
    columns = [result[name].values.tolist() for name in ("factor", "information", "rank_correlation")]
    ranking = [
        {"factor": factor, "information": bits, "rank_correlation": finite(correlation)}
        for factor, bits, correlation in zip(*columns, strict=True)
    ]
    return sorted(ranking, key=lambda row: (-round(row["information"], 9), -abs(row["rank_correlation"] or 0)))
