"""Waiting for work in short spells, so that Ctrl-C is heard.

A wait without an end is deaf to it on Windows, and wherever polars is loaded, as it is by linopy.
"""

from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

Answer = TypeVar("Answer")


def first_done(futures: Collection[Future[Answer]]) -> set[Future[Answer]]:
    while futures:
        if done := wait(futures, 0.1, FIRST_COMPLETED).done:
            return done
    return set()


def awaited(future: Future[Answer]) -> Answer:
    return first_done([future]).pop().result()
