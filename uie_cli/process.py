"""What uie shares with a program that calls it. Nothing here changes a setting for that program or its threads."""

import importlib
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

LABELLED_WORK = threading.RLock()
"""Neither pandas' indexes nor NetCDF may be used by two threads at once."""


class _InThread:
    """Stands in a warnings filter for the pattern of the message, and matches any that one thread issues."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        return self.thread == threading.get_ident()


@contextmanager
def without_warnings() -> Iterator[None]:
    """Ignore the warnings of this thread.

    `warnings.catch_warnings` would silence all threads, and two that overlap in it leave them silent for good.
    """
    pattern = _InThread()
    filters: Any = warnings.filters
    entry = ("ignore", pattern, Warning, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.thread = None
        filter_list: Any
        for filter_list in (filters, warnings.filters):  # another thread may have put a copy in place
            with suppress(ValueError):
                filter_list.remove(entry)


def library(name: str) -> Any:
    """Import a module that is needed late, and undo what it does to the warnings filters."""
    if name in sys.modules:
        return importlib.import_module(name)
    with LABELLED_WORK, warnings.catch_warnings(), without_warnings():
        return importlib.import_module(name)
