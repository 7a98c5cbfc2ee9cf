"""Switches linopy to its v1 semantics, for our own models alone.

The legacy semantics guess at mismatched labels and turn NaN into 0.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import linopy

_is_ours = ContextVar("is_ours", default=False)
_get_option = linopy.options.get_value


def _option(name: str) -> Any:
    """Return a linopy option as it is set, except that the semantics are v1 while one of our models is built."""
    return "v1" if name == "semantics" and _is_ours.get() else _get_option(name)


# Linopy has one setting for the process. Changing it even for a moment would change the arithmetic of a model that
# the caller builds in another thread, so it is never set: it only reads differently inside `v1_semantics`.
linopy.options.get_value = _option  # type: ignore[method-assign]


@contextmanager
def v1_semantics() -> Iterator[None]:
    """Have linopy use its v1 semantics in this thread, until the block ends."""
    token = _is_ours.set(True)
    try:
        yield
    finally:
        _is_ours.reset(token)
