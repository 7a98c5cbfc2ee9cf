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
from uie_cli.registry import get_or

PEAK_VARIABLES = 60_000
"""The regions' own peaks are levels of their own while those add at most so many variables, or FEW_PEAKS levels."""
FEW_PEAKS = 2
OPERATED_VARIABLES = 10_000
OPERATED_LEVELS = 100
"""A design that is run many times gets up to so many levels, while the model of one run stays so small."""
BOUGHT = ("import_price", "import_co2", "import_primary_energy", "import_water")
"""The inputs whose means are weighted by the demand, since more is bought when that is high."""


@dataclass(frozen=True, eq=False)
class Levels:
    """How the kinds of step of a year are grouped into load levels."""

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
    return in_levels_alone(inputs, year, levels)


def in_levels_alone(inputs: xr.Dataset, year: Year, levels: Levels) -> xr.Dataset:
    """Return the inputs in these levels, without the steps of their year."""
    return without_year(in_levels(inputs, year, levels))


def levels_of(
    year: Year, count: int, *, for_design: bool, added: Sequence[int] = (), features: Array | None = None
) -> Levels:
    """Return `count` levels, of which one is the peak, and one more for each further extreme or `added` kind of step.

    `for_design` says whether capacities are chosen on the levels. Pipes with a diversity factor are sized from sums
    of peaks, which the levels must then have. The other steps are grouped by `features`, over (kind of step,
    feature), or by default by all that varies.
    """
    extremes, sums_peaks = _extremes(year, count, for_design=for_design)
    extremes = list(dict.fromkeys([*extremes, *added]))
    others = np.setdiff1d(np.arange(len(year)), extremes)
    if features is None:
        features = features_of(year)
    groups = [np.array([kind]) for kind in extremes]
    groups += clustered(features, year.counts, others, count - 1 if extremes else count)

    load = np.zeros(len(year))
    for demand in year.demands:
        if np.ptp(demand):
            load += demand / (demand.max() or 1)
    groups.sort(key=lambda group: (-load[group].mean(), group.min()))
    level_of_kind = np.zeros(len(year), dtype=np.intp)
    for level, group in enumerate(groups):
        level_of_kind[group] = level
    return Levels(level_of_kind, extremes, sums_peaks)


def _extremes(year: Year, count: int, *, for_design: bool) -> tuple[list[int], bool]:
    """Return the kinds of step that are levels of their own beside `count` levels, and whether peaks are summed.

    The regions' own peaks are summed in one level if they are too many for a level each, or if a design has pipes
    with a diversity factor.
    """
    extremes = tightest_steps(year)
    if for_design and (get_or(year.inputs, "diversity", xr.DataArray(1)) < 1).any():
        sums_peaks = _are_peaks_apart(year)
    else:
        most_peaks = len(year)
        if count < len(year):
            most_peaks = max(FEW_PEAKS, PEAK_VARIABLES // year.variables_per_level, count // 2)
        peaks = regional_peaks(year, extremes, most_peaks)
        sums_peaks = peaks is None
        extremes += peaks or []
    if sums_peaks and not extremes:  # the regions take turns, so that their sum has no peak
        extremes = [0]
    return extremes, sums_peaks


def _are_peaks_apart(year: Year) -> bool:
    """Return whether some region has its peak in another step than all regions have together."""
    for demand, total in zip(year.items("demand"), year.demands, strict=False):
        profiles, _, _ = demand.profiles
        for batch in profiles.batches():
            if (batch[:, total.argmax()] < batch.max(axis=1) * (1 - 1e-9)).any():
                return True
    return False


def in_levels(inputs: xr.Dataset, year: Year, levels: Levels) -> xr.Dataset:
    """Return the inputs in these levels of their `year`, in place of any levels that they have.

    A block is a season of the case, of which there are several only under scenarios. Each level of each block
    becomes a season of one step.
    """
    blocks = inputs["steps_block"].values
    old_levels = inputs.sizes["season"] // len(blocks)
    first_season_of_block = old_levels * np.arange(len(blocks))
    levelled = inputs.drop_vars(year.series).isel(season=np.repeat(first_season_of_block, len(levels)))
    levelled = levelled.assign_coords(season=np.array(_season_labels(blocks, len(levels)), dtype=object))

    steps_in_level = np.bincount(levels.level_of_kind, year.counts)
    # The repeats of levels count steps. Before there are any, they count whole blocks.
    repeats_per_block = year.counts.sum() if uses(inputs).load_levels else 1
    for name in {"repeats", "scenario_repeats"} & set(inputs):
        repeats = inputs[name].transpose(..., "season")
        leading_shape = repeats.shape[:-1]
        by_block = repeats.values.reshape(*leading_shape, len(blocks), old_levels).sum(axis=-1, keepdims=True)
        by_level = by_block / repeats_per_block * steps_in_level
        levelled[name] = (repeats.dims, by_level.reshape(*leading_shape, -1), repeats.attrs)

    for name, series in year.series.items():
        means = _means(name, year, levels)
        if "season" not in series.dims:
            means = np.repeat(means[..., None, :], len(blocks), axis=-2)
        dims = [dim for dim in series.dims if dim != "season"]
        levelled[name] = ((*dims, "season"), means.reshape(*means.shape[:-2], -1), inputs[name].attrs)
    return levelled.assign(
        load_levels=((), float(len(levels)), {"units": "1"}),
        levels_are_exact=levels.is_exact,
        levels_sum_peaks=levels.sums_peaks,
        step_level=("step", levels.level_of_kind[year.kind_of_step] + 1),
    ).assign_coords(step=np.arange(len(year.kind_of_step)))


def _season_labels(blocks: np.ndarray, count: int) -> list[str]:
    """Return the labels of `count` levels in each block. They name the block only if there are several."""
    names = ["peak", *(f"level {number}" for number in range(2, count + 1))]
    if len(blocks) == 1:
        return names
    return [f"{block}, {name}" for block in blocks for name in names]


def _means(name: str, year: Year, levels: Levels) -> Array:
    """Return the mean of the input `name` in each level, over its dimensions and then the levels."""
    values = year.series[name].values
    if name == "efficiency":
        by_process = []
        for process in range(values.shape[0]):
            by_process.append(_weighted_means(values[process], levels, year.counts * _fuel_taken(year, process)))
        return np.array(by_process)
    if name in BOUGHT:
        return _weighted_means(values, levels, year.counts * _positive(year.demands.sum(axis=0)))
    means = _weighted_means(values, levels, year.counts.astype(float))
    if name == "demand" and levels.sums_peaks:
        return _with_regional_peaks(means, year, levels)
    return means


def _weighted_means(values: Shaped, levels: Levels, weights: Array) -> Array:
    """Return values with their last axis, the kinds of step, replaced by their means in each level by `weights`."""
    order = np.argsort(levels.level_of_kind, kind="stable")
    starts = np.searchsorted(levels.level_of_kind[order], np.arange(len(levels)))
    shapes = values.shapes[:, order]
    means = np.add.reduceat(shapes * weights[order], starts, axis=1) / np.add.reduceat(weights[order], starts)
    # Rounding must not take a mean beyond its steps, as it would an availability of 1.
    least = np.minimum.reduceat(shapes, starts, axis=1)
    most = np.maximum.reduceat(shapes, starts, axis=1)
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
    """Return a series raised by a trifle, so that it can serve as a weight or a divisor where it is 0."""
    return series + (1e-9 * series.max() or 1)


def _with_regional_peaks(means: Array, year: Year, levels: Levels) -> Array:
    """Raise each region's demand to its own peak in the level of its carrier's peak, and keep its annual energy.

    `means` has the demands with the carriers first and the levels last, and is changed in place. The energy that is
    added comes off the levels that are means of several kinds of step.
    """
    steps_in_level = np.bincount(levels.level_of_kind, year.counts)
    is_mean = np.bincount(levels.level_of_kind) > 1
    peaks = year.series["demand"].values.extremes()[..., 1]
    for carrier, total in enumerate(year.demands):
        demand = means[carrier]
        peak_kind = levels.extremes[total[levels.extremes].argmax()]
        peak_level = levels.level_of_kind[peak_kind]
        added_energy = (peaks[carrier] - demand[..., peak_level]) * steps_in_level[peak_level]
        energy_of_means = demand[..., is_mean] @ steps_in_level[is_mean]
        kept_share = 1 - added_energy / np.where(energy_of_means > 0, energy_of_means, 1)
        demand[..., is_mean] *= kept_share.clip(min=0)[..., None]
        demand[..., peak_level] = peaks[carrier]
    return means
