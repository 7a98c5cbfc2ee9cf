"""Blocks of rows under headings of their own, as where each day has one of energy taken and one of energy fed in."""

from collections import Counter
from itertools import pairwise

from uie_cli.case.tables.sheet import TOP, Cell, Sheet, is_comment, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Holds, has_number, kind_of

Block = dict[tuple[Cell, int], int]
"""The row for each time, and for how often that time has come before."""


def from_blocks(sheet: Sheet, source: Source) -> Sheet | None:
    """Return a row for each time, with the blocks of different headings side by side and without their titles."""
    rows = sheet.rows
    is_timed = [text_of(row[0])[:1].isdigit() for row in rows]
    tops = [k - 1 for k in range(1, len(rows)) if is_timed[k] and not is_timed[k - 1]]
    if len(tops) < 2 or tops[0] > TOP or not all(_heads_times(rows[top], rows[top + 1]) for top in tops):
        return None
    first_heading = rows[tops[0]]
    between = [rows[k] for k in range(tops[0], tops[-1]) if not is_timed[k] and not is_comment(rows[k])]
    if any(has_number(row) for row in between) or all(row == first_heading for row in between):
        return None
    blocks = _blocks_by_heading(rows, tops, is_timed)
    if blocks is None:
        return None
    # The blocks are taken backwards, so that a time keeps its row in the first block that has it.
    row_of_time = {time: k for block in reversed(blocks.values()) for time, k in block.items()}
    if any(len(block) <= len(row_of_time) / 2 for block in blocks.values()):
        return None  # tables of different periods, such as a summary above the readings
    has_column_of_clocks = any(kind_of(cell) == Holds.TIME for cell in rows[tops[0] + 1][1:])
    if len(blocks) > 1 and has_column_of_clocks and not _agree(rows, blocks):
        return None

    header = [first_heading[0], *(name for heading in blocks for name in heading[1:])]
    numbered = []
    for time, first in sorted(row_of_time.items(), key=lambda entry: entry[1]):
        cells = [time[0]]
        for heading, block in blocks.items():
            cells += rows[block[time]][1:] if time in block else [""] * (len(heading) - 1)
        numbered.append((sheet.lines[first], cells))
    fact = f"blocks under {len(blocks)} headings set side by side" if len(blocks) > 1 else "blocks joined"
    return sheet.rearranged(tops[0], header, numbered, fact)


def _blocks_by_heading(
    rows: list[list[Cell]], tops: list[int], is_timed: list[bool]
) -> dict[tuple[Cell, ...], Block] | None:
    """Gather the rows with times under each different heading. Return None if one is not as wide as its heading.

    `tops` are the rows of the headings, and `is_timed` tells for each row whether it begins with a time.
    """
    blocks: dict[tuple[Cell, ...], Block] = {}
    seen: Counter[tuple[tuple[Cell, ...], Cell]] = Counter()
    for top, end in pairwise([*tops, len(rows)]):
        heading = tuple(rows[top])
        for k in range(top + 1, end):
            if not is_timed[k]:
                continue
            if len(rows[k]) != len(heading):
                return None
            time = rows[k][0]
            blocks.setdefault(heading, {})[time, seen[heading, time]] = k
            seen[heading, time] += 1
    return blocks


def _heads_times(heading: list[Cell], row: list[Cell]) -> bool:
    """Tell whether `heading` is a row of names, and the `row` under it begins with a date or a time."""
    kinds = [kind_of(cell) for cell in heading]
    return (
        kinds.count(Holds.TEXT) > 1
        and Holds.NUMBER not in kinds
        and not is_comment(heading)
        and kind_of(row[0]) == Holds.TIME
    )


def _agree(rows: list[list[Cell]], blocks: dict[tuple[Cell, ...], Block]) -> bool:
    """Tell whether the rows that come side by side have the same time of day, where that has a column of its own."""
    first, *others = blocks.values()
    clocks = [k for k, cell in enumerate(rows[min(first.values())]) if kind_of(cell) == Holds.TIME]
    pairs = ((rows[first[time]], rows[block[time]]) for block in others for time in block.keys() & first.keys())
    return all(left[k : k + 1] == right[k : k + 1] for left, right in pairs for k in clocks)
