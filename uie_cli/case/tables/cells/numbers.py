"""Cells to numbers, whichever marks they use for decimals and thousands."""

import re
from collections.abc import Iterable

import numpy as np

from uie_cli.case.tables.sheet import Cell, Shown
from uie_cli.case.text import LARGEST

MISSING = {"", "-", "--", "\u2013", "nan", "na", "n/a", "n/e", "n.a.", "null", "none", "#n/a", "#nv"}
MISSING |= {"---", "\u2014", "?", "n.v.", "k.a.", "missing"}
LOOKS = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
"""A number with nothing but digits, points and commas, which needs no tidying."""
BLANKS = re.compile(r"(?<=\d)[ '\u2019_](?=\d{3}(\D|$))")
"""What parts the thousands in 1 200, 1'200 or 1_200."""
MARKS = {"point": (".", ","), "comma": (",", ".")}
"""The decimal mark and the mark between thousands."""
FORMS = {
    name: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}(\{group}\d{{2,3}})*\{group}\d{{3}})(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?"
    )
    for name, (mark, group) in MARKS.items()
}
"""For each decimal mark, a number such as -1,200.5, 1,20,000, .5 or 1e3."""
SIGNS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": ""})
SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1B)}  # digits and signs in full width


def tidy(cell: str) -> str:
    """Remove the marks that cannot be mistaken: blanks between thousands, and brackets for a minus."""
    if LOOKS.fullmatch(cell):
        return cell
    cell = BLANKS.sub("", cell.translate(SIGNS).strip().removeprefix("'"))
    if negative := re.fullmatch(r"\((.+)\)|(.+)-", cell):
        return f"-{negative[1] or negative[2]}"
    return cell


def is_missing(cell: Cell) -> bool:
    """Tell whether a cell is empty, or has a usual word or sign for no value."""
    return isinstance(cell, str) and cell.lower() in MISSING


def is_percent(cell: Cell) -> bool:
    """Tell whether a cell is written or shown in percent, and so is read as a fraction already."""
    return cell.endswith("%") if isinstance(cell, str) else isinstance(cell, Shown) and cell.unit == "%"


def readings(cell: Cell) -> list[str]:
    """Return the decimal marks with which a cell is a number."""
    if isinstance(cell, float):
        return list(FORMS)
    text = tidy(cell.removesuffix("%").strip())
    return [name for name, form in FORMS.items() if form.fullmatch(text)] if text.isascii() else []


def evidence(cells: Iterable[Cell]) -> dict[str, Cell]:
    """Find for each decimal mark a cell that allows no other, and under '' one that reads differently with each."""
    examples: dict[str, Cell] = {}
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = readings(cell)
            if marks:
                examples.setdefault(marks[0] if len(marks) == 1 else "", cell)
    return examples


def to_float(cell: Cell, decimal: str) -> float:
    """Return a cell's number, NaN for a missing value, and infinity for anything else."""
    if isinstance(cell, str):
        text = tidy(cell.removesuffix("%").strip())
        mark, group = MARKS[decimal]
        if not FORMS[decimal].fullmatch(text):
            return np.nan if is_missing(cell) else np.inf
        cell = float(text.replace(group, "").replace(mark, ".")) / (100 if cell.endswith("%") else 1)
    return cell if abs(cell) < LARGEST else np.inf
