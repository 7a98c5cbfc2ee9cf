"""The charts of one design."""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.words import PARTS, TITLES, amount, horizon, part_titles
from uie_cli.report.blocks import GREY, INK, RED, SLATE, Block, Palette, axis, chart, numbers, table, text, texts
from uie_cli.results.formatting import number
from uie_cli.results.metrics.headline import asset_names, capacities

MOST_ROWS = 400
MOST_REGIONS = 30


def foresight_blocks(result: xr.Dataset) -> Iterator[Block]:
    """Set the parts of a dispatch's cost beside those with perfect foresight."""
    if "horizon" in result:
        own, best = result["costs"].sum(["item", "year"]).values.tolist(), result["foresight_costs"].values.tolist()
        parts = [(PARTS[kind], a, b) for kind, a, b in zip(result["kind"].values, own, best, strict=True) if a or b]
        rows = [(name, a, b, round(a - b, 4)) for name, a, b in (*parts, ("Total", sum(own), sum(best)))]
        title = f"Against perfect foresight ({result.attrs['currency_unit']})"
        yield table(title, ["Part", "As dispatched", "With foresight", "Extra"], rows)


def capacity_blocks(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Chart the capacity of plants and stores, by region and by year."""
    names, power, years = asset_names(result), f"Capacity ({result.attrs['power_unit']})", result["year"].values
    standing, regions = result["capacity"].values, result.sizes["region"]
    plants = {
        name: own for name in dict.fromkeys(names) if (own := standing[names == name, :regions].sum(axis=0)).any()
    }

    def bars(labels: list[str], pick: Callable[[np.ndarray], np.ndarray]) -> list[dict]:
        return [
            {"type": "bar", "name": text(n), "x": labels, "y": numbers(pick(v)), "marker": palette.marker(n)}
            for n, v in plants.items()
        ]

    if plants and 1 < regions <= MOST_REGIONS:
        title = "Capacity by region" + f" in {years[-1]}" * (len(years) > 1)
        yield chart(
            title,
            bars(texts(result["region"].values), lambda v: v[:, -1]),
            axis("Region", type="category"),
            axis(power),
            barmode="stack",
            showlegend=True,
        )
    if plants and len(years) > 1:
        yield chart(
            "Capacity by year",
            bars(texts(years), lambda v: v.sum(axis=0)),
            axis("Model year", type="category"),
            axis(power),
            barmode="stack",
            showlegend=True,
        )
    elif plants and not 1 < regions <= MOST_REGIONS:
        data = [
            {
                "type": "bar",
                "orientation": "h",
                "y": [text(n)],
                "x": numbers(v.sum()),
                "marker": palette.marker(n),
                "name": text(n),
            }
            for n, v in plants.items()
        ]
        yield chart("Capacity", data, axis(power), axis("", type="category", autorange="reversed"), showlegend=False)


def build_table(result: xr.Dataset) -> Block:
    """List what is built, where and when."""
    built, years = result["built"].values, result["year"].values
    rows = [
        [result["asset"].values[a], result["place"].values[p], *[str(years[y])] * (len(years) > 1), built[a, p, y]]
        for y, a, p in np.argwhere(built.transpose(2, 0, 1) > 0)
    ]
    note = f"The first {MOST_ROWS} of {len(rows)} rows; 'uie export' has all." * (len(rows) > MOST_ROWS)
    header = ["Asset", "Where", *["Year"] * (len(years) > 1), f"Built ({result.attrs['power_unit']})"]
    return table("What is built, in detail", header, rows[:MOST_ROWS], note=note, folded=True, wide=True)


def beside(result: xr.Dataset, name: str, title: str) -> Iterator[Block]:
    """Set the design's capacities beside those in the variable `name`, if the result has it."""
    if name in result:
        own, other = (
            {a: list(years.values())[-1] for a, years in capacities(result, n).items()} for n in ("capacity", name)
        )
        rows = [(asset, size, other[asset]) for asset, size in own.items() if size or other[asset]]
        yield table(
            f"Beside {title} ({result.attrs['power_unit']})", ["Asset", "This design", title.capitalize()], rows
        )


def money_blocks(result: xr.Dataset, palette: Palette) -> Iterator[Block]:
    """Chart the cost by part, the cash flow, and the cost over the scenarios."""
    currency, costs = result.attrs["currency_unit"], result["costs"].sum("year")
    kinds = costs["kind"].values[abs(costs).sum("item").values > 0]
    titles = part_titles(result)
    owners = dict(zip(result["asset"].values, asset_names(result), strict=True))
    names, amounts = np.array([owners.get(item, item) for item in costs["item"].values]), costs.sel(kind=kinds).values
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "name": text(name),
            "y": [titles[kind] for kind in kinds],
            "x": numbers(own),
            "marker": palette.marker(name),
        }
        for name in dict.fromkeys(names)
        if (own := amounts[names == name].sum(axis=0)).any()
    ]
    yield chart(
        "Cost by part",
        data,
        axis(f"{'Discounted cost' if result['year_span'].sum() > 1 else 'Cost'}, {horizon(result)} ({currency})"),
        axis("", autorange="reversed"),
        barmode="relative",
        showlegend=True,
    )
    rate = (1 + result["discount_rate"].item()) ** -result["elapsed"].values.astype(float)
    for name, title in (
        ("cash_flow", "Cash flow"),
        ("cash_flow_over_reference", "Cash flow against the reference system"),
    ):
        is_idle = name == "cash_flow" and "cash_flow_over_reference" in result and not result["revenue"]
        if name in result and result.sizes["elapsed"] > 2 and not is_idle:
            flow, x = result[name].values, numbers(result["elapsed"])
            data = [{"type": "bar", "name": "In that year", "x": x, "y": numbers(flow), "marker": {"color": GREY}}]
            data.append(
                {"name": "Discounted, added up", "x": x, "y": numbers(np.cumsum(flow * rate)), "line": {"color": INK}}
            )
            yield chart(title, data, axis("Years from the start"), axis(f"Cash flow ({currency})"))
    if "scenario_cost" in result:
        order = np.argsort(result["scenario_cost"].values)
        x, y = (
            numbers(result["scenario_cost"].values[order]),
            numbers(100 * np.cumsum(result["probability"].values[order])),
        )
        line = {
            "x": x[:1] + x,
            "y": [0, *y],
            "mode": "lines",
            "line": {"shape": "hv", "color": SLATE},
            "name": "Scenarios",
        }
        yield chart(
            "Cost over the scenarios", [line], axis(f"Cost ({currency})"), axis("Probability of this or less (%)")
        )


def limit_blocks(result: xr.Dataset) -> Iterator[Block]:
    """Chart the CO2, and each account that has a limit, by year."""
    years = texts(result["year"].values) if result["year"][0] > 1 else ["Each year"]
    for name in ("co2", "water", "bill", "primary_energy"):
        used = result[f"annual_{name}"]
        limit, total = result[f"{name}_limit"].broadcast_like(used), result[f"total_{name}_limit"].item()
        if (name == "co2" and used.any() and len(years) > 1) or np.isfinite(limit).any() or np.isfinite(total):
            data = [{"type": "bar", "name": "This design", "x": years, "y": numbers(used), "marker": {"color": SLATE}}]
            if f"reference_annual_{name}" in result:
                data.append(
                    {
                        "type": "bar",
                        "name": "Reference",
                        "x": years,
                        "y": numbers(result[f"reference_annual_{name}"]),
                        "marker": {"color": GREY},
                    }
                )
            if np.isfinite(limit).any():
                mark = {"symbol": "line-ew", "size": 60 if len(years) == 1 else 14, "line": {"color": RED, "width": 3}}
                data.append({"name": "Limit", "x": years, "y": numbers(limit), "mode": "markers", "marker": mark})
            note = f"In all {amount(result, name)}, against a limit of {number(total)}." * bool(np.isfinite(total))
            title = f"{TITLES[name]} ({used.attrs['units']})"
            yield chart(
                f"{TITLES[name]} by year",
                data,
                axis("Model year", type="category"),
                axis(title, rangemode="tozero"),
                note=note,
                bargap=0.6 if len(years) == 1 else 0.2,
            )


def level_blocks(result: xr.Dataset) -> Iterator[Block]:
    """Chart each region's lowest and highest voltage or pressure against the limits."""
    for what, unit in (("voltage", "per unit"), ("pressure", "kPa")):
        for network in result["network"].values if what in result else ():
            level = result[what].sel(network=network).dropna("region", how="all")
            if level.size:
                low, high = (reduce(["year", "season", "hour"]).values for reduce in (level.min, level.max))
                x = texts(level["region"].values)
                data: list[dict] = [
                    {
                        "name": name,
                        "x": x,
                        "y": numbers(values),
                        "mode": "markers",
                        "marker": {"symbol": symbol, "size": 12, "color": SLATE},
                    }
                    for name, values, symbol in (("Highest", high, "triangle-up"), ("Lowest", low, "triangle-down"))
                ]
                limits = [result[f"{end}_{what}"].sel(network=network).item() for end in ("min", "max")]
                data += [
                    {
                        "name": "Limits",
                        "x": x,
                        "y": [limit] * len(x),
                        "mode": "lines",
                        "line": {"color": RED, "dash": "dash"},
                        "showlegend": not k,
                    }
                    for k, limit in enumerate(limits)
                ]
                yield chart(
                    f"True {what}s in {network}",
                    data,
                    axis("Region", type="category"),
                    axis(f"{what.capitalize()} ({unit})"),
                )
