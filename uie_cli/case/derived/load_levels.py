"""A year of steps as load levels: its extreme steps as they are, and the means of groups of the others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.clusters import clustered, features_of
from uie_cli.case.derived.extreme_steps import regional_peaks, tightest_steps
from uie_cli.case.derived.year import Year, has_year, without_year
from uie_cli.case.features import uses
from uie_cli.case.values.shaped import Ints, Shaped

PEAK_VARIABLES = 60_000
"""The regions' own peaks are levels of their own while those add at most so many variables, or FEW_PEAKS levels."""
FEW_PEAKS = 2
OPERATED_VARIABLES, OPERATED_LEVELS = 10_000, 100
"""A design that is run many times gets up to so many levels, while the model of one run stays so small."""
BOUGHT = ("import_price", "import_co2", "import_primary_energy", "import_water")
"""The inputs whose means are weighted by the demand, since more is bought when that is high."""


@dataclass(frozen=True, eq=False)
class Levels:
    level_of_kind: Ints
    """For each kind of step of a year, its level. They are numbered from the peak down."""
    extremes: list[int]
    """The kinds of step that are a level each, whatever the number of levels."""
    sums_peaks: bool = False
    """Whether each region has its own peak in the step of its carrier's peak, though they do not all fall there."""

    def __len__(self) -> int:
        return int(self.level_of_kind.max()) + 1

    @property
    def is_exact(self) -> bool:
        """Whether each level holds only steps that are alike, so that the levels are the year itself."""
        return len(self) == len(self.level_of_kind) and not self.sums_peaks


def in_first_levels(inputs: xr.Dataset) -> xr.Dataset:
    """Return inputs that carry their year in as many levels as the case asks for, and those for further extremes."""
    year = Year(inputs)
    return in_levels(inputs, year, levels_of(year, int(inputs["levels_asked"]), for_design=True))


def in_operated_levels(inputs: xr.Dataset, runs: int = 1) -> xr.Dataset:
    """Return the inputs of so many runs of a held design, with any load levels as fine as such runs can afford."""
    if not has_year(inputs):
        return inputs
    year = Year(inputs)
    affordable = min(OPERATED_LEVELS, runs * OPERATED_VARIABLES // year.variables_per_level)
    levels = levels_of(year, max(affordable, int(inputs["levels_asked"])), for_design=False)
    return without_year(in_levels(inputs, year, levels))


def levels_of(
    year: Year, count: int, *, for_design: bool, added: Sequence[int] = (), features: Array | None = None
) -> Levels:
    """Return `count` levels, of which one is the peak, and one more for each further extreme or `added` kind of step.

    Pipes with a diversity factor are sized from sums of peaks, and so the levels of a design then have those.
    """
    extremes = tightest_steps(year)
    has_diversity = for_design and bool((year.inputs.get("diversity", xr.DataArray(1)) < 1).any())
    room = max(FEW_PEAKS, PEAK_VARIABLES // year.variables_per_level)
    if has_diversity:
        sums_peaks = _are_peaks_apart(year)
    else:
        peaks = regional_peaks(year, extremes, len(year) if count >= len(year) else max(room, count // 2))
        sums_peaks = peaks is None
        extremes += peaks or []
    if sums_peaks and not extremes:  # the regions take turns, so that their sum has no peak
        extremes = [0]
    extremes = list(dict.fromkeys([*extremes, *added]))
    others = np.setdiff1d(np.arange(len(year)), extremes)
    features = features_of(year) if features is None else features
    groups = [np.array([kind]) for kind in extremes]
    groups += clustered(features, year.counts, others, count - bool(extremes))
    load = sum(demand / (demand.max() or 1) for demand in year.demands if np.ptp(demand)) + np.zeros(len(year))
    level_of_kind = np.zeros(len(year), dtype=np.intp)
    for level, group in enumerate(sorted(groups, key=lambda group: (-load[group].mean(), group.min()))):
        level_of_kind[group] = level
    return Levels(level_of_kind, extremes, sums_peaks)


def _are_peaks_apart(year: Year) -> bool:
    """Return whether some region has its peak in another step than all regions have together."""
    for demand, total in zip(year.items("demand"), year.demands, strict=False):
        for batch in demand.profiles[0].batches():
            if (batch[:, total.argmax()] < batch.max(axis=1) * (1 - 1e-9)).any():
                return True
    return False


def in_levels(inputs: xr.Dataset, year: Year, levels: Levels) -> xr.Dataset:
    """Return the inputs in these levels, in place of those that they have. Each level of each block is a season."""
    blocks = inputs["steps_block"].values
    counts = np.bincount(levels.level_of_kind, year.counts)
    before = inputs.sizes["season"] // len(blocks)
    steps = year.counts.sum() if uses(inputs).load_levels else 1  # before any levels, a block repeats as a whole
    names = ["peak", *(f"level {k}" for k in range(2, len(levels) + 1))]
    labels = names if len(blocks) == 1 else [f"{block}, {name}" for block in blocks for name in names]
    laid = inputs.drop_vars(year.series).isel(season=np.repeat(before * np.arange(len(blocks)), len(levels)))
    laid = laid.assign_coords(season=np.array(labels, dtype=object))
    for name in {"repeats", "scenario_repeats"} & set(inputs):
        repeats = inputs[name].transpose(..., "season")
        by_block = repeats.values.reshape(*repeats.shape[:-1], len(blocks), before).sum(axis=-1, keepdims=True)
        laid[name] = (repeats.dims, (by_block / steps * counts).reshape(*repeats.shape[:-1], -1), repeats.attrs)
    for name, series in year.series.items():
        means = _means(name, year, levels)
        dims = [dim for dim in series.dims if dim != "season"]
        by_block = means if "season" in series.dims else np.repeat(means[..., None, :], len(blocks), axis=-2)
        laid[name] = ((*dims, "season"), by_block.reshape(*by_block.shape[:-2], -1), inputs[name].attrs)
    return laid.assign(
        load_levels=((), float(len(levels)), {"units": "1"}),
        levels_are_exact=levels.is_exact,
        levels_sum_peaks=levels.sums_peaks,
        step_level=("step", levels.level_of_kind[year.kind_of_step] + 1),
    ).assign_coords(step=np.arange(len(year.kind_of_step)))


def _means(name: str, year: Year, levels: Levels) -> Array:
    """Return an input's mean in each level, over its dimensions and then the levels."""
    values = year.series[name].values
    if name == "efficiency":
        weights = [_fuel_taken(year, process) for process in range(values.shape[0])]
        return np.array([_weighted(values[k], levels, year.counts * fuel) for k, fuel in enumerate(weights)])
    if name in BOUGHT:
        return _weighted(values, levels, year.counts * _positive(year.demands.sum(axis=0)))
    means = _weighted(values, levels, year.counts.astype(float))
    return _with_own_peaks(means, year, levels) if name == "demand" and levels.sums_peaks else means


def _weighted(values: Shaped, levels: Levels, weights: Array) -> Array:
    order = np.argsort(levels.level_of_kind, kind="stable")
    starts = np.searchsorted(levels.level_of_kind[order], np.arange(len(levels)))
    shapes = values.shapes[:, order]
    means = np.add.reduceat(shapes * weights[order], starts, axis=1) / np.add.reduceat(weights[order], starts)
    # Rounding must not take a mean beyond its steps, as it would an availability of 1.
    least, most = (extreme.reduceat(shapes, starts, axis=1) for extreme in (np.minimum, np.maximum))
    return values.through(means.clip(least, most))


def _fuel_taken(year: Year, process: int) -> Array:
    """Return what a process would take in each kind of step if it followed the demand.

    Weighted by that, a level's efficiency gives the same fuel for the same output as its steps do.
    """
    carrier = year.inputs.indexes["carrier"].get_indexer([year.inputs["rated_on"].values[process]])[0]
    demand = year.demands[carrier] if year.demands[carrier].any() else year.demands.sum(axis=0)
    efficiency = year.series["efficiency"].values[process, carrier].total()
    return _positive(demand) / _positive(efficiency)


def _positive(series: Array) -> Array:
    return series + (1e-9 * series.max() or 1)


def _with_own_peaks(means: Array, year: Year, levels: Levels) -> Array:
    """Raise each demand to its own peak in the level of its carrier's peak, and take that energy off the means."""
    counts = np.bincount(levels.level_of_kind, year.counts)
    is_mean = np.bincount(levels.level_of_kind) > 1
    peaks = year.series["demand"].values.extremes()[..., 1]
    for carrier, total in enumerate(year.demands):
        demand = means[carrier]
        level = levels.level_of_kind[max(levels.extremes, key=total.__getitem__)]
        added = (peaks[carrier] - demand[..., level]) * counts[level]
        rest = demand[..., is_mean] @ counts[is_mean]
        demand[..., is_mean] *= (1 - added / np.where(rest > 0, rest, 1)).clip(min=0)[..., None]
        demand[..., level] = peaks[carrier]
    return means
