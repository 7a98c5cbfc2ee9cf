"""The charts of a study: a front, runs side by side, or the samples of an evaluation."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.labels import labels_of
from uie_cli.presentation.ranges import ranges
from uie_cli.presentation.words import TITLES
from uie_cli.report.blocks import GREY, INK, RED, SLATE, Block, Palette, axis, chart, numbers, table, text, texts
from uie_cli.report.changes import change_block
from uie_cli.results.dataset.claims import BoundScope, Status, bound_scope
from uie_cli.results.finance.ledger.sums import investments
from uie_cli.results.formatting import number, percent, rounded
from uie_cli.results.metrics.headline import asset_names, figures_of_samples, mean_capacities
from uie_cli.results.metrics.heat_plan import plan_tables
from uie_cli.results.metrics.within_gaps import close_runs_in_words

RULES = {"knee": "since it lies at the bend of the curve, where each further gain begins to cost more"}


def _title(dataset: xr.Dataset, name: str, prefix: str = "") -> str:
    unit = dataset[prefix + name].attrs["units"]
    return f"{TITLES[name]} ({'share' if unit == '1' else unit})"


def lead_of_many(dataset: xr.Dataset, results: dict[str, xr.Dataset]) -> tuple[list[str], int]:
    """Return sentences on what the study found, and the position of the design to open with."""
    dim, cost, co2 = dataset.attrs["members"], dataset["cost"], dataset["co2"]
    gap, digits = float(dataset["gap"].max()), min(own.attrs["digits"] for own in results.values())

    def span(own: xr.DataArray) -> str:
        low, high = (rounded(float(end), digits) for end in (own.min(), own.max()))
        return f"from {low} to {high} {own.units}" if low != high else f"{low} {own.units}"

    spans = f"They cost {span(cost)}" + f", and emit {span(co2)} of CO2" * bool(co2.max() > 0) + "."
    proof = (
        "Not all have a proven bound." if not np.isfinite(gap) else f"Each is proven within {percent(gap)} of its best."
    )
    proof = f"Each is proven the best{' for its limit' * (dim == 'point')}." if gap <= 1e-6 else proof
    if np.isfinite(gap) and any(bound_scope(result) is BoundScope.LOAD_LEVELS for result in results.values()):
        proof += " That proof is for the load levels, and none for the year."
    if dim == "point":
        chosen, rule = int(dataset["is_compromise"].values.argmax()), dataset.attrs["compromise"]
        return [
            f"{len(results)} designs make the trade-off. {spans} {proof}",
            f"Point {chosen + 1} is suggested, {RULES.get(rule.partition(':')[0], f'by {rule}')}.",
        ], chosen
    if dim == "alternative":
        labels, needed = labels_of(dataset), dataset["asset"].values[dataset["least_capacity_bound"].values > 0]
        musts = ", ".join(labels[name] for name in needed) or "nothing"
        return [
            f"{len(results)} designs lie near the least cost. {spans}",
            f"Proven to be needed within that cost: {musts}.",
        ], 0
    lead = [f"{len(results)} of {dataset.sizes[dim]} runs have a design. {spans} {proof}"]
    if sentence := close_runs_in_words(dataset, [f"'{label}'" for label in dataset[dim].values]):
        lead.append(sentence)
    return lead, 0


def many_blocks(dataset: xr.Dataset, results: dict[str, xr.Dataset], palette: Palette) -> Iterator[Block]:
    """Chart the designs of a front, a sweep or alternatives side by side."""
    dim, labels = dataset.attrs["members"], list(results)
    each = {
        name: np.array([result[name].item() for result in results.values()])
        for name in ("cost", "co2", "water", "bill", "primary_energy")
    }
    names = axis("" if dim == "run" else dim.capitalize(), type="category", autorange="reversed")
    height = max(340, 130 + 26 * len(labels))
    if dim == "point":
        first, second, *_ = dataset.attrs["objectives"].split(",")
        sizes = 12 + 30 * np.sqrt(each["water"] / (each["water"].max() or 1))
        notes = [
            text(f"Point {label}: {number(water)} {dataset['water'].units} of water") * bool(water)
            for label, water in zip(labels, each["water"], strict=True)
        ]
        marker = {
            "size": numbers(sizes),
            "color": [RED if is_it else SLATE for is_it in dataset["is_compromise"].values],
            "opacity": 0.55,
        }
        points = {
            "x": numbers(each[second]),
            "y": numbers(each[first]),
            "mode": "markers+text",
            "text": labels,
            "textposition": "top center",
            "hovertext": notes,
            "marker": marker,
            "name": "",
            "cliponaxis": False,
        }
        note = "A larger bubble uses more water. " * bool(each["water"].any())
        note += "The red point is suggested. Choose a point to see its design below."
        yield chart(
            "The trade-off",
            [points],
            axis(_title(dataset, second)),
            axis(_title(dataset, first)),
            picks=True,
            note=note,
            showlegend=False,
            hovermode="closest",
        )
    else:
        for name in (name for name in ("cost", "co2") if each[name].any()):
            bars = {
                "type": "bar",
                "orientation": "h",
                "y": texts(labels),
                "x": numbers(each[name]),
                "marker": {"color": SLATE},
                "name": "",
            }
            yield chart(TITLES[name], [bars], axis(_title(dataset, name)), names, picks=True, height=height)
    sizes_of: dict[str, np.ndarray] = {}
    for k, result in enumerate(results.values()):
        for name, size in zip(asset_names(result), mean_capacities(result), strict=True):
            if size and name not in result["network"].values:
                sizes_of.setdefault(name, np.zeros(len(labels)))[k] += size
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "name": text(name),
            "y": texts(labels),
            "x": numbers(own),
            "marker": palette.marker(name),
        }
        for name, own in sizes_of.items()
    ]
    title = f"Capacity{', averaged over the years' * (dataset.sizes['year'] > 1)} ({dataset.attrs['power_unit']})"
    yield chart(
        "Plants and stores side by side",
        data,
        axis(title),
        names,
        barmode="stack",
        picks=True,
        wide=dim != "point",
        height=height + 60,
        showlegend=True,
    )
    shown = [name for name, values in each.items() if values.any()]
    header = [dim.capitalize(), f"Investment ({dataset.attrs['currency_unit']})", *(_title(dataset, n) for n in shown)]
    rows = []
    for label, status in zip(map(str, dataset[dim].values), dataset["status"].values, strict=True):
        if (own := results.get(label)) is None:
            rows.append([label, *["-"] * (len(header) - 1), f"No design: {status}"])
            continue
        values = [investments(own).sum(), *(own[name].item() for name in shown)]
        proof = "NOT VALID" if status == Status.INVALID else percent(own["gap"].item())
        rows.append([label, *(rounded(value, own.attrs["digits"], in_words=False) for value in values), proof])
    last = "The cheapest saves at most" if dim == "alternative" else "Proven within"
    block = table("The figures", [*header, last], rows, wide=True)
    block["table"]["numeric"] = [False] + [True] * len(header)
    yield block
    for network, (titles, plans) in plan_tables(results).items():
        yield table(f"The network: {network}", titles, plans, wide=True)
    if dim == "run" and len(results) > 1:
        yield change_block(results)
    if dim == "alternative":
        shown_as, unit = labels_of(dataset), dataset.attrs["power_unit"]
        header = ["Asset", "It is", f"Least found ({unit})", f"Most found ({unit})", f"Proven range ({unit})"]
        sizes_within = [[shown_as[str(name)], *rest] for name, *rest in ranges(dataset)]
        block = table("Musts and choices within that cost", header, sizes_within, wide=True)
        block["table"]["numeric"][-1] = True
        yield block


def sample_blocks(result: xr.Dataset) -> Iterator[Block]:
    """Chart which factors decide an evaluation, and each figure over its samples."""
    found, fails = figures_of_samples(result), result["fails"].values
    ranking = found["ranking"]
    names = axis("", type="category", autorange="reversed")
    for key, title, unit in (
        ("information", "What decides between pass and fail", "Information (bit)"),
        ("rank_correlation", f"What moves the {TITLES[found['target']].lower()}", "Rank correlation (-1 to 1)"),
    ):
        bars = {
            "type": "bar",
            "orientation": "h",
            "y": texts(row["factor"] for row in ranking),
            "x": [row[key] for row in ranking],
            "marker": {"color": GREY},
            "name": "",
        }
        yield chart(title, [bars], axis(unit), names)
    for name in dict.fromkeys([found["target"], "cost", "co2", "water", "unserved"]):
        values = result[f"sample_{name}"].values
        if np.nan_to_num(values).any():
            edges = np.histogram_bin_edges(values[np.isfinite(values)], 30)
            data = [
                {
                    "type": "bar",
                    "name": label,
                    "x": numbers((edges[1:] + edges[:-1]) / 2),
                    "y": numbers(np.histogram(values[own & np.isfinite(values)], edges)[0]),
                    "marker": {"color": colour},
                }
                for label, own, colour in (("Passes", ~fails, SLATE), ("Fails", fails, RED))
            ]
            target = found["target_value"] if name == found["target"] else None
            line = (
                []
                if target is None
                else [
                    {
                        "type": "line",
                        "x0": target,
                        "x1": target,
                        "y0": 0,
                        "y1": 1,
                        "yref": "paper",
                        "line": {"color": INK, "dash": "dash"},
                    }
                ]
            )
            note = "The dashed line is the target." * bool(line)
            yield chart(
                f"{TITLES[name]} over the samples",
                data,
                axis(_title(result, name, "sample_")),
                axis("Samples (count)"),
                barmode="stack",
                bargap=0.05,
                shapes=line,
                note=note,
            )
