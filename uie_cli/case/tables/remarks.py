"""What a file says about itself above and under its table."""

import re
from collections.abc import Iterator

from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Table

LONGEST = 1000
"""Characters of a remark that are looked at."""


def remark_lines(table: Table) -> list[str]:
    """Return each remark as one line of text."""
    return [", ".join(filter(None, map(text_of, row[:50])))[:LONGEST].lstrip("#/ ") for row in table.remarks]


def labelled(table: Table, label: str, column: int | None = None) -> Iterator[str]:
    """Yield what may be given under a label: after its colon, in the cell beside it, or in the cell under it.

    `label` is a regular expression. In a row that is as wide as the table and begins with the label, the cell above
    `column` is the one that counts.
    """
    label_and_value = re.compile(rf"(?i)[#/\s]*(?:{label})\s*(?:[:=]\s*(.*))?")
    for number, row in enumerate(table.remarks):
        for k, cell in enumerate(row[:200]):
            match = label_and_value.fullmatch(text_of(cell)[:LONGEST])
            if not match:
                continue
            is_full_row = len(row) == len(table.header) and len(row) - row.count("") > 2
            if match[1]:
                yield match[1].strip()
            elif k == 0 and column and is_full_row:
                yield text_of(row[column])
            else:
                beside = row[k + 1 : k + 2]
                below = table.remarks[number + 1][k : k + 1] if number + 1 < len(table.remarks) else []
                yield from filter(None, map(text_of, beside + below))
