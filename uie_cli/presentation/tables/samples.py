"""The figures of an evaluation over its samples."""

import xarray as xr

from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.results.metrics.samples import factor_ranking, sample_distributions

STATISTICS = {
    "mean": "Mean",
    "sd": "SD",
    "min": "Least",
    "p05": "5 %",
    "median": "Median",
    "p95": "95 %",
    "max": "Most",
}


def distribution_table(result: xr.Dataset) -> Table:
    """List how each figure spreads. One that is 0 throughout is left out, as is the NPV where there is no revenue."""
    rows = []
    for name, spread in sample_distributions(result).items():
        if not (spread["min"] or spread["max"]) or (name == "npv" and not result["sample_revenue"].any()):
            continue
        unit = result[f"sample_{name}"].attrs["units"]
        error_of_mean = spread["mean_interval"][1] - spread["mean"]
        rows.append([ACCOUNT_TITLES[name], unit, *(spread[key] for key in STATISTICS), error_of_mean])
    columns = [
        text_column(""),
        text_column("Unit"),
        *map(number_column, STATISTICS.values()),
        number_column("Mean +/-"),
    ]
    return Table("Over the samples", columns, rows)


def ranking_table(result: xr.Dataset) -> Table:
    """List the uncertain factors by how much they decide whether the target is met."""
    columns = [
        text_column("Factor"),
        number_column("Information", "bit", "{:.3f}".format),
        number_column(f"Rank correlation with {result['target'].item()}", "", "{:+.2f}".format),
    ]
    rows = [(row["factor"], row["information"], row["rank_correlation"]) for row in factor_ranking(result)]
    return Table("What decides it", columns, rows)
