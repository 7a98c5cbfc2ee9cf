"""Where the table lies in a sheet: its header, and its rows without titles, comments and footers."""

import re
from collections import Counter

from uie_cli.case.schema.quantity import AXES
from uie_cli.case.tables.cells.months import read_month
from uie_cli.case.tables.cells.numbers import is_missing
from uie_cli.case.tables.cells.unit_words import DEGREES, PHRASE
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, is_comment, text_of
from uie_cli.case.tables.table import Holds, Table, has_number, kind_of, unit_in_cell, without_unit
from uie_cli.case.tables.totals import is_sum_of
from uie_cli.case.text import plain
from uie_cli.case.units.convert import is_unit

HEADER_ROWS = 6
MOST_FOOTER_FIGURES = 3
"""Rows with numbers, other than totals, that a footer may have without a warning."""
LIKE_A_DATE = re.compile(r"\D{0,12}\d+(?:[-./]\w+[-./]|:)\d|\d\d? \w+ \d{4}")
"""How a cell begins that is meant as a time, such as 31.Foo.2024, Mo 13:00 or 3 Foo 2024."""
RULE = re.compile(r"[-=*_~+ ]*")
"""A cell of a line that is drawn under a header."""
COMMENT_SIGN = re.compile(r"^(#+|//) *(?=\S)")
TOTAL = re.compile(
    r"(grand |annual |year(ly)? )?(totals?|sum|summe|gesamt|mean|average|mittelwert|max(imum)?|min(imum)?|合计|总计)\W*"
)


def table_in(sheet: Sheet, names: list[str]) -> Table:
    """Return the table whose header has one of `names`, or else the sheet's main one."""
    top = _header_by_name(sheet, names) if sheet.top is None else sheet.top
    if top is None:
        top, first = _by_shape(sheet)
    else:
        first = top + 1
    if (top, first) not in sheet.cache:
        sheet.cache[top, first] = _cut_out(sheet, top, first)
    return sheet.cache[top, first]


def _heading(row: list[Cell]) -> list[str]:
    """Return a row as the names of columns, without the sign of a comment before the first."""
    names = [text_of(cell) for cell in row]
    if names:
        names[0] = COMMENT_SIGN.sub("", names[0])
    return names


def _shape(row: list[Cell]) -> str:
    """Return what each cell of a row holds, as a word with one character of `Holds` for each."""
    return "".join(map(kind_of, row))


def _filled(row: list[Cell]) -> int:
    """Count the cells of a row that are not empty."""
    return sum(cell != "" for cell in row)


def _header_by_name(sheet: Sheet, names: list[str]) -> int | None:
    """Return the row that is likeliest to be the header among those that have one of `names`, if any has."""
    if "names" not in sheet.cache:
        sheet.cache["names"] = [
            {
                spelling(cell)
                for cell in _heading(row)
                if kind_of(cell) == Holds.TEXT
                for spelling in (plain, without_unit)
            }
            for row in sheet.rows[:TOP]
        ]
    wanted = {plain(name) for name in names}
    # Several names are those of regions. They head columns, and are no cells of a long table.
    fewest = 2 if len(names) > 1 else 1
    matches_by_row = [texts & wanted for texts in sheet.cache["names"]]
    candidates = [k for k, matches in enumerate(matches_by_row) if len(matches) >= fewest and "region" not in matches]
    without_numbers = [k for k in candidates if not has_number(sheet.rows[k])]

    def rank(k: int) -> tuple[int, bool, bool]:
        """Rank row `k` by its width, then by being no comment, then by standing above numbers."""
        is_above_numbers = any(map(has_number, sheet.rows[k + 1 : k + 2]))
        return _filled(sheet.rows[k]), not is_comment(sheet.rows[k]), is_above_numbers

    return max(without_numbers or candidates, key=rank, default=None)


def _by_shape(sheet: Sheet) -> tuple[int | None, int]:
    """Return the header, if there is one, and the first row whose kinds of cell are those of most rows."""
    rows = sheet.rows
    shapes = ["" if is_comment(row) else _shape(row) for row in rows[: 2 * TOP]]
    usual = _usual_shape(sheet, shapes)
    width = len(usual.rstrip())
    fewest_names = max(width - 1, min(2, width))  # a header may leave one column unnamed
    first = _first_data_row(sheet, shapes, usual, fewest_names)

    if first > 1 and _may_be_names(shapes[first - 2], fewest_names) and is_sum_of(rows[first - 1], rows[first:]):
        return first - 2, first - 1  # a total stands between the header and the data
    names_row = _names_above_units(sheet, first, fewest_names)
    if names_row is not None:
        return names_row, names_row + 1
    if first == 0:
        return None, first
    has_names_two_above = first > 1 and _filled(rows[first - 2]) >= fewest_names and not has_number(rows[first - 2])
    if _filled(rows[first - 1]) < fewest_names:
        is_rule = all(RULE.fullmatch(text_of(cell)) for cell in rows[first - 1])
        return (first - 2 if is_rule and has_names_two_above else None), first
    if has_names_two_above and _is_row_of_units(rows[first - 1]):
        return first - 2, first - 1
    return first - 1, first


def _usual_shape(sheet: Sheet, shapes: list[str]) -> str:
    """Return the commonest of the first rows' `shapes` that has a number. Raises InputError if there is none."""
    counts = Counter(shape for shape in shapes if Holds.NUMBER in shape)
    if counts:
        return max(counts, key=lambda shape: (counts[shape], shape.count(Holds.NUMBER)))
    # A meter may have begun to record long after its file does.
    late_row = next((row for row in sheet.rows[2 * TOP :] if has_number(row) and not is_comment(row)), [])
    late_shape = _shape(late_row)
    if Holds.TIME in late_shape and late_shape.replace(Holds.NUMBER, Holds.NOTHING) in shapes:
        return late_shape
    raise sheet.refuse("has no rows of numbers", "Write the column names first, then a row per step.")


def _fits(shape: str, usual: str) -> bool:
    """Tell whether a row's shape has no text, and not only gaps, where the `usual` one has numbers and dates."""
    if len(shape) != len(usual):
        return False
    pairs = zip(shape, usual, strict=True)
    kinds = {kind for kind, usual_kind in pairs if usual_kind in (Holds.NUMBER, Holds.TIME)}
    return Holds.TEXT not in kinds and bool(kinds - {Holds.NOTHING})


def _may_be_names(shape: str, fewest_names: int) -> bool:
    """Tell whether a row's shape has enough texts for a header, and no number."""
    return shape.count(Holds.TEXT) >= fewest_names and Holds.NUMBER not in shape


def _first_data_row(sheet: Sheet, shapes: list[str], usual: str, fewest_names: int) -> int:
    """Return the first row whose shape fits the `usual` one. A header has at least `fewest_names` names."""
    first = next(k for k, shape in enumerate(shapes) if _fits(shape, usual))
    # A preamble may have a lone number above the column of values, and then the header.
    first_full = shapes.index(usual) if usual in shapes else first
    for k in range(first + 1, first_full):
        if _may_be_names(shapes[k], fewest_names) and not _fits(shapes[k], usual):
            is_preamble = all(
                _filled(row) < fewest_names and Holds.TIME not in _shape(row) for row in sheet.rows[first:k]
            )
            if is_preamble:
                return next(later for later in range(k, first_full + 1) if _fits(shapes[later], usual))
            break
    return first


def _is_row_of_units(row: list[Cell]) -> bool:
    """Tell whether a row has a unit of power, energy, share or temperature, and only short cells after its first."""
    texts = [text_of(cell) for cell in row]
    return (
        any(re.search(r"Wh?\b|%|°", text) for text in texts)
        and any(is_unit(text.strip("[]").removeprefix("in ")) for text in texts)
        and all(len(text) < 12 for text in texts[1:])
    )


def _names_above_units(sheet: Sheet, first: int, fewest_names: int) -> int | None:
    """Return the row of names in a header of several rows, of which a later one holds the units.

    `first` is the first row of data, and a header has at least `fewest_names` names.
    """
    has_units = False
    for k in range(first - 1, max(first - 1 - HEADER_ROWS, -1), -1):
        row = sheet.rows[k]
        if {Holds.NUMBER, Holds.TIME} & set(map(kind_of, row)) or len(row) < fewest_names:
            return None
        cells = [cell for cell in row[1:] if not is_missing(cell)]
        is_described = _filled(row) < fewest_names and any(PHRASE.search(text_of(cell)) for cell in cells)
        if is_described or sum(bool(unit_in_cell(cell)) for cell in cells) > len(cells) / 2:
            has_units = True
        elif _filled(row) >= fewest_names and len(set(cells)) > 0.8 * len(cells):
            # Names and units alone are told apart by stricter rules, since a column may be called kW.
            is_plain = k == first - 2 and _filled(sheet.rows[first - 1]) >= fewest_names
            return k if has_units and not is_plain and not is_comment(row) else None
    return None


def _unit_among(cells: list[str]) -> str:
    """Return the one among the cells under a heading that names a unit, or else all of them."""
    units = [cell for cell in cells if PHRASE.search(cell) or DEGREES.search(cell)]
    units.sort(key=lambda cell: not unit_in_cell(cell))
    units += [cell for cell in cells if unit_in_cell(cell)]
    return units[0] if units else " ".join(filter(None, cells))


def _cut_out(sheet: Sheet, top: int | None, first: int) -> Table:
    """Return the table whose header is in row `top`, if it has one, and whose other rows begin with row `first`."""
    header_row = None if top is None else sheet.rows[top]
    header = [""] * len(sheet.rows[first]) if header_row is None else _heading(header_row)
    kept = [k for k, row in enumerate(sheet.rows[first:], first) if not is_comment(row) and row != header_row]
    units, kept = _without_units(sheet, header, kept)
    if not kept:
        raise sheet.refuse("has no rows under a header", "Write the column names first, then a row per step.")

    first_row = sheet.rows[kept[0]]
    are_rows_named = plain(header[0]) in ("region", "season")
    footer: list[int] = []
    while len(kept) > 1 and _is_footer(sheet.rows[kept[-1]], first_row, are_rows_named):
        footer.insert(0, kept.pop())
    _warn_of_figures(sheet, footer, first_row)

    rows = [sheet.rows[k] for k in kept]
    lines = [sheet.lines[k] for k in kept]
    _refuse_uneven_rows(sheet, top, header, rows, lines)
    facts = []
    if sheet.lines[0]:  # a format without lines, such as NetCDF, begins with 0
        facts.append("no header" if top is None else f"header on line {sheet.lines[top]}")
    if footer:
        facts.append(f"footer from line {lines[-1] + 1} left out")
    above = sheet.rows[: first if top is None else top][-TOP:]
    below = sheet.rows[kept[-1] + 1 :][:TOP]
    comments = [row for row in sheet.rows[first : kept[0]][:TOP] if is_comment(row)]
    width = min(len(header), *map(len, rows))
    return Table(sheet, header[:width], units[:width], rows, lines, facts, above + below + comments)


def _without_units(sheet: Sheet, header: list[str], body: list[int]) -> tuple[list[str], list[int]]:
    """Return each column's unit from the rows of text with which the rows `body` begin, and the rest of those rows."""
    text_rows = []
    for k in body:
        if set(_shape(sheet.rows[k])) - {Holds.NOTHING} != {Holds.TEXT}:
            break
        text_rows.append(sheet.rows[k])
    units = [
        _unit_among([text_of(row[column]) for row in text_rows[:TOP] if column < len(row)])
        for column in range(len(header))
    ]
    rest = body[len(text_rows) :]
    if len(rest) > 1 and all(map(is_missing, sheet.rows[rest[0]])) and _labels_rows(header, sheet.rows[rest[1]]):
        rest = rest[1:]  # dashes for units: a gap would have its time or its name
    return units, rest


def _refuse_uneven_rows(
    sheet: Sheet, top: int | None, header: list[str], rows: list[list[Cell]], lines: list[int]
) -> None:
    """Refuse a row with fewer or more cells than the header has names. `top` is the header's row, if there is one."""
    named = max((column + 1 for column, name in enumerate(header) if name), default=len(header))
    if len(rows) > 1 and {len(row) for row in rows} == {named - 1} and named > 3:
        named -= 1  # ENTSO-E ends its header with the name of the zone
    for row, line in zip(rows, lines, strict=True):
        if len(row) != len(header) and (len(row) < named or _filled(row[named:])):
            if top is not None and not has_number(row):
                _refuse_further_table(sheet, top, line)
            message = f"has {len(row)} cells, but the {'first row' if top is None else 'header'} has {named}"
            fix = "Give each row the same cells. A number with a comma needs quotes, or another 'separator'."
            raise sheet.refuse(message, fix, line)


def _refuse_further_table(sheet: Sheet, top: int, line: int) -> None:
    """Refuse a sheet in which the header comes again after a title on `line`."""
    for row, later_line in zip(sheet.rows, sheet.lines, strict=True):
        if later_line > line and len(row) > 1 and row[0] == sheet.rows[top][0] != "" and not has_number(row):
            message = f"holds several tables: another begins with the header on line {later_line}"
            fix = "Keep the one that you need. If they continue one series, delete the titles between them."
            raise sheet.refuse(message, fix, line)


def _labels_rows(header: list[str], row: list[Cell]) -> bool:
    """Tell whether a table with this header and such a `row` says of each row when or where it belongs."""
    has_label = {Holds.TIME, Holds.TEXT} & set(_shape(row))
    has_key_column = {*AXES, "month", "step", "time"} & set(map(without_unit, header))
    return bool(has_label or has_key_column)


def _is_total(row: list[Cell]) -> bool:
    """Tell whether one of a row's first two cells is a word such as 'Total' or 'Mean'."""
    return any(kind_of(cell) == Holds.TEXT and TOTAL.fullmatch(plain(cell)) for cell in row[:2])


def _has_figures(row: list[Cell], first_row: list[Cell]) -> bool:
    """Tell whether a row has a number in a column in which the table has numbers."""
    return any(
        kind_of(cell) == Holds.NUMBER and kind_of(usual) in (Holds.NUMBER, Holds.NOTHING)
        for cell, usual in zip(row, first_row, strict=False)
    )


def _warn_of_figures(sheet: Sheet, footer: list[int], first_row: list[Cell]) -> None:
    """Warn of a footer that may be data: one with many numbers, or with several that have no label."""
    figures = [k for k in footer if _has_figures(sheet.rows[k], first_row) and not _is_total(sheet.rows[k])]
    unlabelled = [k for k in figures if Holds.TEXT not in map(kind_of, sheet.rows[k])]
    if len(figures) > MOST_FOOTER_FIGURES or len(unlabelled) > 1:
        message = f"{len(figures)} rows with numbers from line {sheet.lines[figures[0]]} on are left out as a footer"
        note = (message, "If they are data, write them like the rows above. If not, delete them.")
        if note not in sheet.warnings:
            sheet.warnings.append(note)


def _is_footer(row: list[Cell], first_row: list[Cell], are_rows_named: bool) -> bool:
    """Tell whether a row at the end of a table is no data, by comparing it with the table's first row.

    With `are_rows_named`, the first column holds names of regions or seasons, which may be any word.
    """
    shape = _shape(row)
    usual = _shape(first_row)
    if _is_total(row):
        rows_are_months = read_month(first_row[0]) is not None and not are_rows_named
        cell_count = shape.count(Holds.NUMBER) + shape.count(Holds.TEXT)
        usual_count = usual.count(Holds.NUMBER) + usual.count(Holds.TEXT)
        has_fewer_cells = cell_count < usual_count
        return rows_are_months or usual[0] != Holds.TEXT or has_fewer_cells
    if Holds.TIME in usual:
        column = usual.index(Holds.TIME)
        if column >= len(row):
            return True
        # A time that is not understood does not make its row a footer.
        has_unread_time = _has_figures(row, first_row) and LIKE_A_DATE.match(text_of(row[column]))
        return shape[column] != Holds.TIME and not has_unread_time
    is_only_text = Holds.NUMBER not in shape and Holds.TEXT in shape
    has_label_for_number = usual[0] == Holds.NUMBER and shape[0] == Holds.TEXT and len(shape) > 1
    return is_only_text or (has_label_for_number and not are_rows_named)
