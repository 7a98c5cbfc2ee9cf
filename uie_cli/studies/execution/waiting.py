"""Waiting for work in short spells, so that Ctrl-C is heard.

A wait without an end is deaf to it on Windows, and wherever polars is loaded, as it is by linopy.
"""

from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

Answer = TypeVar("Answer")
SPELL_SECONDS = 0.1


def first_done(futures: Collection[Future[Answer]]) -> set[Future[Answer]]:
    """Wait until any of these futures is done, and return all that are. Without futures, return at once."""
    while futures:
        if done := wait(futures, SPELL_SECONDS, FIRST_COMPLETED).done:
            return done
    return set()


def awaited(future: Future[Answer]) -> Answer:
    """Wait for a future, and return its answer or raise its error."""
    return first_done([future]).pop().result()
