"""Where the table lies in a sheet: its header, and its rows without titles, comments and footers."""

import re
from collections import Counter

from uie_cli.case.schema.quantity import AXES
from uie_cli.case.tables.cells.months import read_month
from uie_cli.case.tables.cells.numbers import is_missing
from uie_cli.case.tables.cells.unit_words import DEGREES, PHRASE
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, is_comment, text_of
from uie_cli.case.tables.table import Table, kind_of, unit_in_cell, without_unit
from uie_cli.case.tables.totals import is_sum_of
from uie_cli.case.text import plain
from uie_cli.case.units.convert import is_unit

HEADER_ROWS = 6
MOST_FOOTER_FIGURES = 3
"""Rows with numbers, other than totals, that a footer may have without a warning."""
LIKE_A_DATE = re.compile(r"\D{0,12}\d+(?:[-./]\w+[-./]|:)\d|\d\d? \w+ \d{4}")
RULE = re.compile(r"[-=*_~+ ]*")
TOTAL = re.compile(
    r"(grand |annual |year(ly)? )?(totals?|sum|summe|gesamt|mean|average|mittelwert|max(imum)?|min(imum)?|合计|总计)\W*"
)


def table_in(sheet: Sheet, names: list[str]) -> Table:
    """Return the table whose header has one of `names`, or else the sheet's main one."""
    top = _header_by_name(sheet, names) if sheet.top is None else sheet.top
    top, first = _by_shape(sheet) if top is None else (top, top + 1)
    if (top, first) not in sheet.cache:
        sheet.cache[top, first] = _cut_out(sheet, top, first)
    return sheet.cache[top, first]


def _heading(row: list[Cell]) -> list[str]:
    return [re.sub(r"^(#+|//) *(?=\S)", "", text_of(cell)) if k == 0 else text_of(cell) for k, cell in enumerate(row)]


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _header_by_name(sheet: Sheet, names: list[str]) -> int | None:
    if "names" not in sheet.cache:
        sheet.cache["names"] = [
            {spelling(cell) for cell in _heading(row) if kind_of(cell) == "t" for spelling in (plain, without_unit)}
            for row in sheet.rows[:TOP]
        ]
    wanted = {plain(name) for name in names}
    found = [k for k, own in enumerate(sheet.cache["names"]) if own & wanted and "region" not in wanted & own]
    if len(names) > 1:  # regions: they head columns, and are no cells of a long table
        found = [k for k in found if len(sheet.cache["names"][k] & wanted) > 1]
    found = [k for k in found if "n" not in map(kind_of, sheet.rows[k])] or found

    def rank(k: int) -> tuple[int, bool, bool]:
        is_above_numbers = any("n" in map(kind_of, row) for row in sheet.rows[k + 1 : k + 2])
        return _filled(sheet.rows[k]), not is_comment(sheet.rows[k]), is_above_numbers

    return max(found, key=rank, default=None)


def _by_shape(sheet: Sheet) -> tuple[int | None, int]:
    """Return the header, if there is one, and the first row whose kinds of cell are those of most rows."""
    shapes = ["" if is_comment(row) else "".join(map(kind_of, row)) for row in sheet.rows[: 2 * TOP]]
    common = Counter(shape for shape in shapes if "n" in shape).most_common()
    if not common:  # a meter may have begun to record long after its file does
        late = next((row for row in sheet.rows[2 * TOP :] if "n" in map(kind_of, row) and not is_comment(row)), [])
        common = [("".join(map(kind_of, late)), 1)] if "d" in map(kind_of, late) else []
        common = [entry for entry in common if entry[0].replace("n", " ") in shapes]
    if not common:
        raise sheet.refuse("has no rows of numbers", "Write the column names first, then a row per step.")
    usual = max(common, key=lambda entry: (entry[1], entry[0].count("n")))[0]

    def fits(shape: str) -> bool:
        pairs = [own for own, wanted in zip(shape, usual, strict=False) if wanted in "nd"]
        return len(shape) == len(usual) and "t" not in pairs and bool("".join(pairs).strip())

    first = next(k for k, shape in enumerate(shapes) if fits(shape))
    enough = max(len(usual.rstrip()) - 1, min(2, len(usual.rstrip())))
    # A preamble may have a lone number above the column of values, and then the header.
    full = shapes.index(usual) if usual in shapes else first
    for k in range(first + 1, full):
        if shapes[k].count("t") >= enough and "n" not in shapes[k] and not fits(shapes[k]):
            if all(_filled(row) < enough and "d" not in map(kind_of, row) for row in sheet.rows[first:k]):
                first = next(later for later in range(k, full + 1) if fits(shapes[later]))
            break
    is_under_names = first > 1 and shapes[first - 2].count("t") >= enough and "n" not in shapes[first - 2]
    if is_under_names and is_sum_of(sheet.rows[first - 1], sheet.rows[first:]):
        return first - 2, first - 1
    if (names := _names_above_units(sheet, first, enough)) is not None:
        return names, names + 1
    if first > 1 and all(RULE.fullmatch(text_of(cell)) for cell in sheet.rows[first - 1]):
        names_row = sheet.rows[first - 2]
        if _filled(sheet.rows[first - 1]) < enough <= _filled(names_row) and "n" not in map(kind_of, names_row):
            return first - 2, first  # a line of stars or dashes under the header
    above = [k for k in (first - 1, first - 2) if k >= 0 and _filled(sheet.rows[k]) >= enough]
    if above[:1] != [first - 1]:
        return None, first
    is_units = len(above) == 2 and any(re.search(r"Wh?\b|%|°", text_of(cell)) for cell in sheet.rows[first - 1])
    is_units = is_units and any(
        is_unit(text_of(cell).strip("[]").removeprefix("in ")) for cell in sheet.rows[first - 1]
    )
    is_units = is_units and "n" not in map(kind_of, sheet.rows[above[-1]])
    top = above[-1] if is_units and all(len(text_of(cell)) < 12 for cell in sheet.rows[first - 1][1:]) else above[0]
    return top, top + 1


def _names_above_units(sheet: Sheet, first: int, enough: int) -> int | None:
    """Return the row of names in a header of several rows, of which a later one holds the units."""
    has_units = False
    for k in range(first - 1, max(first - 1 - HEADER_ROWS, -1), -1):
        row = sheet.rows[k]
        if {"n", "d"} & set(map(kind_of, row)) or len(row) < enough:
            return None
        cells = [cell for cell in row[1:] if not is_missing(cell)]
        is_described = _filled(row) < enough and any(PHRASE.search(text_of(cell)) for cell in cells)
        if is_described or sum(bool(unit_in_cell(cell)) for cell in cells) > len(cells) / 2:
            has_units = True
        elif _filled(row) >= enough and len(set(cells)) > 0.8 * len(cells):
            # Names and units alone are told apart by stricter rules, since a column may be called kW.
            is_plain = k == first - 2 and _filled(sheet.rows[first - 1]) >= enough
            return k if has_units and not is_plain and not is_comment(row) else None
    return None


def _unit_among(cells: list[str]) -> str:
    """Return the one among the cells under a heading that names a unit, or else all of them."""
    units = [cell for cell in cells if PHRASE.search(cell) or DEGREES.search(cell)]
    units.sort(key=lambda cell: not unit_in_cell(cell))
    units += [cell for cell in cells if unit_in_cell(cell)]
    return units[0] if units else " ".join(filter(None, cells))


def _cut_out(sheet: Sheet, top: int | None, first: int) -> Table:
    header = [""] * len(sheet.rows[first]) if top is None else _heading(sheet.rows[top])
    kept = [
        k
        for k in range(first, len(sheet.rows))
        if not is_comment(row := sheet.rows[k]) and (top is None or row != sheet.rows[top])
    ]
    under: list[list[Cell]] = []
    while kept and not {"n", "d"} & set(map(kind_of, row := sheet.rows[kept[0]])) and "t" in map(kind_of, row):
        under.append(sheet.rows[kept.pop(0)])
    units = [_unit_among([text_of(row[k]) for row in under[:TOP] if k < len(row)]) for k in range(len(header))]
    if len(kept) > 1 and all(map(is_missing, sheet.rows[kept[0]])) and _labels_rows(header, sheet.rows[kept[1]]):
        kept.pop(0)  # dashes for units: a gap would have its time or its name
    if not kept:
        raise sheet.refuse("has no rows under a header", "Write the column names first, then a row per step.")
    model = sheet.rows[kept[0]]
    footer: list[int] = []
    while len(kept) > 1 and _is_footer(sheet.rows[kept[-1]], model, plain(header[0]) in ("region", "season")):
        footer.insert(0, kept.pop())
    _warn_of_figures(sheet, footer, model)
    rows, lines = [sheet.rows[k] for k in kept], [sheet.lines[k] for k in kept]
    named = max((k + 1 for k, name in enumerate(header) if name), default=len(header))
    if len(rows) > 1 and {len(row) for row in rows} == {named - 1} and named > 3:
        named -= 1  # ENTSO-E ends its header with the name of the zone
    for row, line in zip(rows, lines, strict=True):
        if len(row) != len(header) and (len(row) < named or _filled(row[named:])):
            fix = "Give each row the same cells. A number with a comma needs quotes, or another 'separator'."
            if top is not None and "n" not in map(kind_of, row):
                _refuse_further_table(sheet, top, line)
            raise sheet.refuse(
                f"has {len(row)} cells, but the {'first row' if top is None else 'header'} has {named}", fix, line
            )
    width = min(len(header), *map(len, rows))
    facts = ["no header" if top is None else f"header on line {sheet.lines[top]}"] * bool(sheet.lines[0])
    facts += [f"footer from line {lines[-1] + 1} left out"] if footer else []
    remarks = sheet.rows[: first if top is None else top][-TOP:] + sheet.rows[kept[-1] + 1 :][:TOP]
    remarks += [row for row in sheet.rows[first : kept[0]][:TOP] if is_comment(row)]
    return Table(sheet, header[:width], units[:width], rows, lines, facts, remarks)


def _refuse_further_table(sheet: Sheet, top: int, line: int) -> None:
    """Refuse a sheet in which the header comes again after a title on `line`."""
    for row, again in zip(sheet.rows, sheet.lines, strict=True):
        if again > line and len(row) > 1 and row[0] == sheet.rows[top][0] != "" and "n" not in map(kind_of, row):
            message = f"holds several tables: another begins with the header on line {again}"
            fix = "Keep the one that you need. If they continue one series, delete the titles between them."
            raise sheet.refuse(message, fix, line)


def _labels_rows(header: list[str], row: list[Cell]) -> bool:
    """Tell whether a table says of each row when or where it belongs."""
    return bool(
        {"d", "t"} & set(map(kind_of, row)) or {*AXES, "month", "step", "time"} & set(map(without_unit, header))
    )


def _is_total(row: list[Cell]) -> bool:
    return any(kind_of(cell) == "t" and TOTAL.fullmatch(plain(cell)) for cell in row[:2])


def _has_figures(row: list[Cell], model: list[Cell]) -> bool:
    """Tell whether a row has a number in a column in which the table has numbers."""
    return any(kind_of(cell) == "n" and kind_of(usual) in "n " for cell, usual in zip(row, model, strict=False))


def _warn_of_figures(sheet: Sheet, footer: list[int], model: list[Cell]) -> None:
    """Warn of a footer that may be data: one with many numbers, or with several that have no label."""
    figures = [k for k in footer if _has_figures(sheet.rows[k], model) and not _is_total(sheet.rows[k])]
    unlabelled = [k for k in figures if "t" not in map(kind_of, sheet.rows[k])]
    if len(figures) > MOST_FOOTER_FIGURES or len(unlabelled) > 1:
        message = f"{len(figures)} rows with numbers from line {sheet.lines[figures[0]]} on are left out as a footer"
        note = (message, "If they are data, write them like the rows above. If not, delete them.")
        if note not in sheet.warnings:
            sheet.warnings.append(note)


def _is_footer(row: list[Cell], model: list[Cell], is_named: bool) -> bool:
    own, usual = "".join(map(kind_of, row)), "".join(map(kind_of, model))
    if _is_total(row):
        is_month = read_month(model[0]) is not None and not is_named
        return is_month or usual[0] != "t" or own.count("n") + own.count("t") < usual.count("n") + usual.count("t")
    if "d" in usual:
        column = usual.index("d")
        # A time that is not understood does not make its row a footer.
        is_data = _has_figures(row, model) and column < len(row) and LIKE_A_DATE.match(text_of(row[column]))
        return own[column:][:1] != "d" and not is_data
    return ("n" not in own and "t" in own) or (usual[0] == "n" and own[0] == "t" and len(own) > 1 and not is_named)
