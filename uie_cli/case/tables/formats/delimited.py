"""Text whose cells are parted by a separator, such as CSV."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from uie_cli.case.errors import file_error
from uie_cli.case.tables.sheet import MOST_CELLS, Cell, Sheet, is_comment, too_many_cells
from uie_cli.case.tables.source import Source
from uie_cli.case.text import Decoded

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\x1f"}
QUOTED_LINE = re.compile(r'(?m)^"((?:[^"\n]|"")*)"[;,]*[ \t]*$')
"""A line that is one cell in quotes, such as "2024-01-31;5";;."""
SPACED_NUMBERS = re.compile(r"\s*[-\d.eE+]+(\s+[-\d.eE+]+)+\s*")
"""A line of two or more numbers with blanks between them."""
NUMBER_WITH_COMMA = re.compile(r"[-+]?\d[\d. ]*(,\d{3})*,\d+(\.\d+)?")
"""A line that may be a single number, such as 1,5 or 1,234.5."""


def read_delimited(source: Source, decoded: Decoded) -> Sheet:
    """Split a text into cells, by the separator that the source names or that parts its lines evenly."""
    text = re.sub(r"\r\n?", "\n", decoded.text)
    # A quote in a comment would swallow the lines after it.
    text = re.sub(r"(?m)^(#|//).*$", lambda line: line[0].replace('"', ""), text)
    name = source.separator
    facts = [decoded.encoding]
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text = text[declared.end() - 1 :]
        name = name or next((known for known, sign in SEPARATORS.items() if sign == declared[1]), None)
    if name != "none" and _has_quoted_lines(text):
        text = QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)
        facts.append("whole lines in quotes")
    name = name or _separator(source, text)
    facts.append("one column" if name == "none" else f"separated by {name}s")
    rows, lines = split_rows(source.file, text, SEPARATORS[name])
    sheet = Sheet(source.file, rows, lines, facts, separator=name)
    if decoded.is_guess:
        fix = f"Settle it with 'encoding: {decoded.encoding}', or save it as UTF-8."
        sheet.warnings.append((f"is not UTF-8, and was read as {decoded.encoding}", fix))
    return sheet


def split_rows(file: Path, text: str, separator: str) -> tuple[list[list[Cell]], list[int]]:
    """Return the rows of a text that are not empty, and the line of each."""
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        raise too_many_cells(file)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[Cell]] = []
    lines = []
    try:
        for row in reader:
            if "".join(row).strip():
                rows.append([cell.strip() for cell in row])
                lines.append(reader.line_num)
    except csv.Error as error:
        raise file_error(file, f"is not a table ({error})", "Close each quote.", reader.line_num) from None
    return rows, lines


def _first_lines(text: str) -> list[str]:
    """Return a sample of a text's first lines, without empty ones and comments."""
    return [line for line in text[:200_000].split("\n")[:400] if line.strip() and not is_comment([line])]


def _has_quoted_lines(text: str) -> bool:
    """Tell whether a spreadsheet has saved each row as one cell. A lone number such as "1,234" is no such row."""
    lines = _first_lines(text)
    in_quotes = [match[1] for match in map(QUOTED_LINE.fullmatch, lines) if match]
    quoted = [line for line in in_quotes if re.search("[,;\t]", line)]
    rows = [line for line in quoted if not NUMBER_WITH_COMMA.fullmatch(line)]
    has_header = bool(rows) and lines[0].startswith(f'"{rows[0]}"') and not re.search(r"\d", rows[0])
    return len(rows) > len(lines) / 2 or (has_header and len(quoted) == len(lines) and ", " not in rows[0])


def _is_spaced(lines: list[str]) -> bool:
    """Tell whether blanks part the columns. A lone number such as 1 200 has a header of another length."""
    numeric = [k for k, line in enumerate(lines) if len(line) < 5000 and SPACED_NUMBERS.fullmatch(line)]
    if len(numeric) <= len(lines) / 2:
        return False
    width = len(lines[numeric[-1]].split())
    return len(lines[0].split()) == width or (width > 2 and len(lines[max(numeric[0] - 1, 0)].split()) == width)


def _separator(source: Source, text: str) -> str:
    """Work out the name of a text's separator. Raises InputError if its commas may as well be decimal marks."""
    lines = _first_lines(text)
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    fewest_lines = max(min(2, len(lines)), _evenly_parted(unquoted, ",") / 2)
    for name in ("tab", "semicolon", "bar"):
        if _evenly_parted(unquoted, SEPARATORS[name]) >= fewest_lines:
            return name
    with_commas = [line.strip() for line in unquoted if "," in line]
    if _is_spaced(lines) and not any(re.match(r"[-+]?\d", line) for line in with_commas):
        return "space"
    if not with_commas:
        return "none"
    if all(map(NUMBER_WITH_COMMA.fullmatch, with_commas)):
        if source.decimal == "comma" or len(with_commas) < len(lines):
            return "none"
        if source.decimal is None and not any("." in line or line.count(",") > 1 for line in with_commas):
            fix = "Settle it with 'decimal: comma' or 'separator: comma'."
            raise file_error(source.file, f"'{with_commas[0]}' may be one number or two", fix)
    return "comma"


def _evenly_parted(lines: list[str], separator: str) -> int:
    """Return the largest number of lines that have a separator, and all have it equally often."""
    lines_by_count = Counter(line.count(separator) for line in lines if separator in line)
    return max(lines_by_count.values(), default=0)
