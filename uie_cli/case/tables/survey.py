"""What a tariff with weekdays needs to know of a case's tables, before any one of them is read."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from uie_cli.case.axes.clock import as_index
from uie_cli.case.document.tree import Document, mappings_with
from uie_cli.case.errors import InputError, Key
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.columns import open_table
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.source import source_of
from uie_cli.case.tables.times.bills import are_bills
from uie_cli.case.tables.times.stamps import Stamps, stamps_of


@dataclass(frozen=True)
class Calendar:
    """What the dates of a case's tables have in common."""

    skips_leap_day: bool
    """Whether a table lays its days on the calendar, so that a year of 8760 hours has no 29 February."""
    load_years: frozenset[int]
    """The years from which the loads come."""

    def moves(self, key: Key, target: str, stamps: Stamps | None) -> bool:
        """Tell whether a series is to keep its weekdays. Weather has none, but stays with a load of its own year."""
        return stamps is not None and (_is_load(key) or "currency" in target or _year_of(stamps) in self.load_years)


def survey(document: Document, files: Files, time: Time) -> Calendar:
    """Look at the dates of each table in a case. Errors are left to be reported when the table is read."""
    scratch = Document(document.file, "", document.root)
    dated = []
    for key, raw in mappings_with("file", document.root):
        if key[-1] == "typology":  # its years are no dates
            continue
        if key[:1] == ("map",):  # a layer holds no series, and may be large
            continue
        with suppress(InputError):
            source = source_of(scratch, raw, key)
            stamps = stamps_of(open_table(files, source, []), source, time) if source else None
            if stamps and stamps.has_dates:
                dated.append((key, stamps))
    loads = [stamps for key, stamps in dated if _is_load(key) and stamps.has_years]
    years = frozenset(_year_of(stamps) for stamps in loads if not are_bills(stamps, np.arange(len(stamps.seconds))))
    return Calendar(any(len(stamps.seconds) >= 365 for _, stamps in dated), years)


def _is_load(key: Key) -> bool:
    """Tell whether a key gives a demand or a schedule, and not the weather that shapes one."""
    is_load = any(str(part).partition(".")[0] in ("demand", "schedule") for part in key)
    return is_load and "outdoor_temperature" not in key


def _year_of(stamps: Stamps) -> int:
    """Return the year of a table's middle time."""
    return int(as_index(np.array([int(np.median(stamps.seconds))])).year[0])
