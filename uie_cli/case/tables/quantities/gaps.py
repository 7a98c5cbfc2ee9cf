"""Numbers that stand for a gap, and how gaps are filled."""

import re
from difflib import SequenceMatcher

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.table import Holds, Table, kind_of
from uie_cli.case.text import to_number

FILL_FIX = "Mend the rows, or say how to fill gaps: 'fill: linear', 'previous', 'previous_day' or a number."
REGISTER_FIX = "If these are two registers of a meter, give each 'fill: 0', and take their 'sum' for the whole."
NIGHT_FIX = "It lacks the same hours of each day. If nothing flows then, as with PV at night, give 'fill: 0'."
MUCH_FIX = "See with 'uie check' whether its dates are read as they are meant."
MUCH = 0.25
"""The share of a series from which on filling gets a warning."""
MARK = re.compile(r"-99|-?(9{3,}(\.9+)?|9{2}\.9+)|-(9900|7999|8888|888|6999|32767|32768)")
"""The numbers that loggers write for a gap, such as -99, 999.9, -9999 or -32768."""


def gap_marks(numbers: NDArray, given: tuple[str, ...] | None, is_price: bool, is_measured: bool) -> list[float]:
    """Return the numbers in a column that mark a gap: those `given`, or else -999 and its kin far outside the rest.

    A typed table may use 9999 for 'no limit', and a price may really be -99, so these count only in measurements.
    """
    if given is not None:
        given_numbers = [to_number(text.replace(",", ".")) for text in given]
        return [number for number in given_numbers if number is not None]
    large = np.unique(numbers[abs(numbers) >= 99])
    # The last two digits rule out most numbers faster than the pattern does.
    candidates = large[np.isin(np.trunc(abs(large)) % 100, (0, 67, 68, 88, 99))]
    marks = [float(number) for number in candidates if MARK.fullmatch(f"{number:.10g}")]
    rest = numbers[~np.isin(numbers, marks) & ~np.isnan(numbers)]
    if not marks or not len(rest):
        return [mark for mark in marks if mark <= -999]
    low = [mark for mark in marks if mark < min(1.5 * rest.min(), -998 if is_price else 0)]
    high = [mark for mark in marks if mark > max(2 * rest.max(), 0) and (mark >= 999 or rest.min() < 0)]
    return low + (high if is_measured and not is_price and rest.any() else [])


def register_fix(table: Table, column: int, numbers: NDArray) -> str:
    """Return advice for a column that takes turns with another, as a meter's day rate does with its night rate."""
    is_gap = np.isnan(numbers)
    if not 0.05 < is_gap.mean() < 0.95:
        return ""
    likeness = [SequenceMatcher(None, name[:80], table.header[column][:80]).ratio() for name in table.header]
    for other in sorted(range(len(likeness)), key=lambda k: -likeness[k]):
        has_number = np.array([kind_of(cell) == Holds.NUMBER for cell in table.cells(other)])
        if (has_number == is_gap).mean() > 0.98:
            return f"It is empty where '{table.name(other)}' has values. {REGISTER_FIX}"
    return ""


def lacks_nights(is_gap: NDArray, per_day: int) -> bool:
    """Tell whether a series with `per_day` values a day has one long gap a day, as a log of daylight alone has."""
    day_count = len(is_gap) // per_day if per_day > 1 else 0
    if day_count < 3:
        return False
    share_of_days = is_gap[: day_count * per_day].reshape(day_count, per_day).mean(axis=0)
    gap_count = (np.diff(is_gap.astype(int)) == 1).sum()
    # An eighth of the day rules out a single hour that each day lacks, which is no night.
    always_lacking = (share_of_days > 0.9).mean()
    return bool(always_lacking >= 1 / 8 and share_of_days.min() < 0.2 and gap_count < 2 * day_count)


def filled(values: NDArray, how: str, per_day: int) -> NDArray:
    """Fill the gaps of a series with `per_day` values a day, as the key `fill` says in `how`.

    A gap at either end takes the nearest value.
    """
    series = pd.Series(values)
    if how == "previous_day":
        by_time = series.groupby(np.arange(len(values)) % per_day)
        series = by_time.ffill().fillna(by_time.bfill())
    elif how == "previous":
        series = series.ffill()
    elif how != "linear":
        series = series.fillna(float(how))
    return series.interpolate(limit_direction="both").to_numpy()


def note_of_filling(share: float) -> list[Note]:
    """Return a warning if so much of a series is filled in that the table may have been misread."""
    return [(f"{share * 100:.0f} % of the series is filled in", MUCH_FIX)] if share > MUCH else []


def sparse_energy_note(name: str, unit: str, numbers: NDArray) -> list[Note]:
    """Return a warning for energy that stands in every second or further row only, and may be that of all of them."""
    distances = np.diff(np.flatnonzero(~np.isnan(numbers)))
    every = int(np.median(distances)) if len(distances) > 5 else 1
    if every == 1 or (distances == every).mean() < 0.9:
        return []
    message = f"'{name}' has a value in one of each {every} rows, and each is taken for the energy of its own row alone"
    fix = f"If it is that of all {every}, give 'fill: previous', 'unit: {unit}' and 'scale: {1 / every:.9g}'."
    return [(message, fix)]
