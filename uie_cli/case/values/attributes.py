"""The attributes of a map's layers, and which entry of the form {attribute: NAME} counts for a feature."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from uie_cli.case.axes.places import Places
from uie_cli.case.conditions import comparable, is_in_range, range_fix, range_of
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Finding, InputError, Key, Mark, file_error, listed, suggest
from uie_cli.case.tables.sheet import Cell, Note, text_of
from uie_cli.case.tables.source import Source, source_of
from uie_cli.case.tables.table import Holds, Table, kind_of, without_unit
from uie_cli.case.text import describe, plain, to_number
from uie_cli.case.values.columns import Asked, Measured, is_gap, read_column

CELL_KEYS = ("decimal", "missing")
"""The keys of a layer that one attribute may also have for itself."""
ATTRIBUTE_KEYS = ("values", "default", *CELL_KEYS)
NAMES_A_KEY = re.compile(r"'(decimal|encoding|separator|missing)[:']")


@dataclass
class FeatureTable(Table):
    """The attributes of a drawn layer. In place of lines, it has the number of each feature, counted from 1."""

    key: str = ""
    """The column by which messages name a feature, where its number would not find it in the file."""

    def label(self, row: int) -> str:
        return text_of(self.rows[row][self.header.index(self.key)]) if self.key else str(self.lines[row])

    def refuse(self, message: str, fix: str, row: int | None = None, key: str = "") -> InputError:
        return self.sheet.refuse(message if row is None else f"feature {self.label(row)}: {message}", fix, 0, key)


@dataclass(frozen=True)
class Attributes:
    """The attributes of a layer's features. A feature is known by its position in `rows`."""

    table: Table
    source: Source
    rows: list[int]
    """Those of the table that the layer takes."""
    warnings: list[Finding]
    """Where its warnings go."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def file(self) -> Path:
        return self.source.file

    @property
    def is_table(self) -> bool:
        return not isinstance(self.table, FeatureTable)

    @property
    def names(self) -> list[str]:
        return [self.table.name(column) for column in range(len(self.table.header))]

    def only(self, features: Iterable[int]) -> "Attributes":
        """Return the attributes of the features at these positions."""
        return replace(self, rows=[self.rows[k] for k in features])

    def with_columns(self, columns: dict[str, list[Any]]) -> "Attributes":
        """Return the attributes with further ones, each with a text or a number for every feature. NaN is a gap."""
        table = self.table
        width = len(table.header)
        added: list[list[Cell]] = [[""] * len(columns)] * len(table.rows)
        for feature, row in enumerate(self.rows):
            cells = (column[feature] for column in columns.values())
            added[row] = ["" if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
        rows = [[*row[:width], *more] for row, more in zip(table.rows, added, strict=True)]
        units = [*table.units, *[""] * len(columns)]
        return replace(self, table=replace(table, header=[*table.header, *columns], units=units, rows=rows, cache={}))

    def find(self, name: str) -> int | None:
        """Return the column of an attribute, which may be named in any letter case or without its unit."""
        names = self.names
        for spelling, wanted in ((str, name), (plain, plain(name))):
            columns = [k for k, heading in enumerate(names) if spelling(heading) == wanted]
            if columns:
                return columns[0]
        columns = [k for k, heading in enumerate(names) if without_unit(heading) == plain(name)]
        return columns[0] if len(columns) == 1 else None

    def column(self, name: str) -> int:
        """Return the column of an attribute. Raises InputError if there is none."""
        column = self.find(name)
        if column is None:
            fix = suggest(name, self.names) if self.names else "Add it to the file."
            raise file_error(self.file, f"has no attribute '{name}'", fix)
        return column

    def texts(self, column: int) -> list[str]:
        """Return a column as names or classes, with '' for a gap. Names such as 007, 1.10 or NA stay as they are."""
        key = ("texts", column, self.source.decimal, self.source.missing)
        if key not in self.table.cache:
            self.table.cache[key] = self._all_texts(column)
        return [self.table.cache[key][row] for row in self.rows]

    def _all_texts(self, column: int) -> list[str]:
        """Return a column's text in every row of the table. Numbers with commas are respelled with a point."""
        cells = self.table.cells(column)
        texts = {cell: text_of(cell) for cell in cells}
        for cell, text in texts.items():
            # A GIS has a true null, so there 'none' is a class like any other.
            is_class = (not self.is_table or text.upper() == "NA") and not self._is_mark(text)
            if is_gap(cell, self.source) and not is_class:
                texts[cell] = ""
        is_numeric = all(kind_of(text) in (Holds.NUMBER, Holds.NOTHING) for text in texts.values())
        if (self.is_table or self.source.decimal) and is_numeric and any("," in text for text in texts.values()):
            with suppress(InputError):  # they are refused where they are read as numbers
                marks = self.source.missing or ()
                numbers, _ = self.table.numbers(column, self.source.decimal, gaps=True, marks=marks)
                return ["" if np.isnan(number) else f"{number:.15g}" for number in numbers]
        return [texts[cell] for cell in cells]

    def _is_mark(self, text: str) -> bool:
        """Tell whether the layer's `missing` lists a text as the mark of a gap."""
        return any(comparable(text) == comparable(mark) for mark in self.source.missing or ())

    def measured(self, column: int, asked: Asked, features: Sequence[int] | None = None) -> Measured:
        """Return a column's numbers for some features, or for all. The caller decides on their warnings."""
        rows = self.rows if features is None else [self.rows[k] for k in features]
        try:
            return read_column(self.table, column, rows, self.source, asked)
        except InputError as error:
            raise with_place_of_keys(error) from None

    def with_keys_of(self, document: Document, form: dict[str, Any], key: Key) -> "Attributes":
        """Return the attributes as one form reads them, with its own decimal mark and marks for gaps."""
        given = {name: form[name] for name in CELL_KEYS if name in form}
        source = source_of(document, given | {"file": ""}, key) if given else None
        if source is None:
            return self
        return replace(self, source=replace(self.source, **{name: getattr(source, name) for name in given}))

    def label(self, feature: int) -> str:
        """Return a feature's line, number or key."""
        row = self.rows[feature]
        return self.table.label(row) if isinstance(self.table, FeatureTable) else str(self.table.lines[row])

    def which(self, features: Sequence[int]) -> str:
        """Name some features as a user finds them in the file."""
        word = "line" if self.is_table else "feature"
        numbers = listed(map(self.label, features), 8)
        return f"{word}s {numbers}" if len(features) > 1 else f"{word} {numbers}"

    def refuse(self, feature: int, message: str, fix: str) -> InputError:
        """Return an error that names the line or the number of the feature at a position."""
        return self.table.refuse(message, fix, self.rows[feature])

    def warn(self, *notes: Note) -> None:
        """Add warnings about this layer's file, each given as its message and its advice."""
        self.warnings.extend(Finding(Mark(self.file), (), message, fix) for message, fix in notes)


@dataclass(frozen=True)
class MappedPlaces(Places):
    """Places with the attributes of their layers."""

    attributes: dict[str, Attributes]
    """Of the buildings and of the sites, each in the order of its regions."""

    @property
    def attribute_names(self) -> list[str]:
        return list(dict.fromkeys(name for layer in self.attributes.values() for name in layer.names))

    def texts(self, name: str) -> dict[str, str]:
        """Return an attribute's text for each region whose layer has it."""
        texts: dict[str, str] = {}
        for layer, attributes in self.attributes.items():
            column = attributes.find(name)
            if column is not None:
                texts |= zip(self.layers[layer], attributes.texts(column), strict=True)
        return texts


def with_place_of_keys(error: InputError) -> InputError:
    """Reword the advice that the reader of tables gives, so that it holds for a layer."""
    findings = []
    for finding in error.findings:
        fix = finding.fix.replace("'sheet'", "'layer'")
        if NAMES_A_KEY.search(fix) and "beside" not in fix:
            fix += " That key goes beside the layer's 'file'."
        findings.append(replace(finding, fix=fix))
    return InputError(*findings)


def is_set(text: str) -> bool:
    """Tell whether a feature has an attribute in the sense of `having`: its text is not empty, 0, false or no."""
    return not re.fullmatch(r"|[-+]?0*[.,]?0*( \D.*)?|false|falsch|no|nein", text.strip().lower())


def entry_for(form: dict[str, Any], text: str) -> tuple[tuple[str, ...], Any]:
    """Return the key within the form that counts for a class or a gap, and the value there, or None without one.

    A class of that name wins over the ranges, of which the first that holds it counts.
    """
    classes = form.get("values")
    if isinstance(classes, dict):
        matches = [name for name in classes if text.strip() and comparable(name) == comparable(text)]
        number = to_number(text)
        ranges = [name for name in classes if is_in_range(number, name)]
        for name in (*matches, *ranges, "default"):
            if name in classes:
                return ("values", name), classes[name]
    return ("default",), form.get("default")


def absent_classes(attribute: str, classes: Iterable[str], texts: Iterable[str]) -> list[Note]:
    """Return a warning for the classes that no feature has, since the features that were meant get something else."""
    present = {comparable(text): text for text in dict.fromkeys(texts) if text.strip()}
    unmatched = [name for name in classes if comparable(name) not in present]
    # A range may well be empty, as a class of age is in a young town.
    ranges = [name for name in unmatched if range_of(name) and not range_fix(name)]
    absent = [name for name in unmatched if name not in ranges]
    notes = _note_of_texts_among_numbers(attribute, classes, present) if ranges else []
    if not absent:
        return notes
    named = set(map(comparable, classes))
    others = [text for spelling, text in present.items() if spelling not in named]
    fix = "Remove what the map does not have."
    if others:
        hint = suggest(absent[0], others)
        fix = hint if hint.startswith("Did") else f"Mend or remove it. Its other classes are: {listed(others, 8)}."
    message = f"no feature has the {attribute} {listed(map(describe, absent), 5)}"
    return [*notes, (message, range_fix(absent[0]) or fix)]


def _note_of_texts_among_numbers(attribute: str, classes: Iterable[str], present: dict[str, str]) -> list[Note]:
    """Return a warning for the texts that ranges pass over. `present` has each by the form in which it is compared."""
    named = set(map(comparable, classes))
    odd = [describe(text) for spelling, text in present.items() if spelling not in named and to_number(text) is None]
    if not odd:
        return []
    message = f"the {attribute} {listed(odd, 5)} is no plain number, and so lies in no range"
    return [(message, "Mend it, name it as a class beside the ranges, or list it under 'missing'.")]


def warn_of_absent_classes(document: Document, form: dict[str, Any], key: Key, texts: Iterable[str]) -> None:
    """Warn of the classes under a form's `values` that are among none of the features' `texts`."""
    classes = [name for name in form["values"] if name != "default"]
    for message, fix in absent_classes(str(form["attribute"]), classes, texts):
        document.warn((*key, "values"), message, fix)
