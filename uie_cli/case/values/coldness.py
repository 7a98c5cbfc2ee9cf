"""Where on the calendar a load without a shape belongs: its duration curve follows the cold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document, mappings_with
from uie_cli.case.errors import Key, dotted
from uie_cli.case.values.shaped import range_of

AIR_KEYS = (("outdoor_temperature",), ("derating", "temperature"), ("cop", "source"), ("temperature",))
"""The ends of the keys that can hold the air's temperature, the likeliest first."""
HEAT = re.compile("heat|hot|warm|steam", re.IGNORECASE)
FIX = "Give it an 'outdoor_temperature' or a 'profile'."


def has_load_without_shape(raw: Any) -> bool:
    """Tell whether a value holds, at any depth, a load with neither a profile nor an outdoor temperature."""
    loads = [node["load"] for _, node in mappings_with("load", raw)]
    return any(isinstance(load, dict) and not load.keys() & {"profile", "outdoor_temperature"} for load in loads)


@dataclass
class Coldness:
    """The temperatures that a case has given so far, and the loads that were laid out by them."""

    temperatures: dict[int, Array] = field(default_factory=dict)
    """The first series for each of AIR_KEYS."""
    is_paired: dict[Key, bool] = field(default_factory=dict)
    """For each load without a shape, whether there was a temperature to follow."""

    def note(self, key: Key, values: Any) -> None:
        """Keep the values at a key if they are a temperature that varies through the year."""
        for rank, end in enumerate(AIR_KEYS):
            if key[-len(end) :] == end and np.ptp(values, axis=-1).any():
                self.temperatures.setdefault(rank, values.mean(axis=(0, 1, 2)))

    def laid_out(self, falling: Array, key: Key) -> Array:
        """Return a duration curve on the steps in order of coldness, or as it is if the case has no temperature."""
        self.is_paired[key] = bool(self.temperatures)
        if not self.temperatures:
            return falling
        temperature = self.temperatures[min(self.temperatures)]
        rank_from_coldest = np.argsort(np.argsort(temperature, kind="stable"))
        return falling[..., rank_from_coldest]

    def warn(self, document: Document, values: Mapping[Key, Any]) -> None:
        """Warn of each load without a shape that meets another series in steps that may be the wrong ones."""
        for key, is_paired in self.is_paired.items():
            if is_paired and key[0] == "demand" and not HEAT.search(str(key[1])):
                document.warn(key, "has no shape, so it is taken as space heating, with its peak in the cold", FIX)
            elif not is_paired:
                other = self._other_series(values)
                if other:
                    message = f"has no shape, so nothing says in which of its steps '{dotted(other)}' is high or low"
                    document.warn(key, f"{message}. Its peak is put in the first step", FIX)

    def _other_series(self, values: Mapping[Key, Any]) -> Key | None:
        """Return a key that varies through the year, and holds no load without a shape."""
        for key, value in values.items():
            if value.shape[-1] > 1 and not any(load[: len(key)] == key for load in self.is_paired):
                series = range_of(value)
                if (series != series[..., :1]).any():
                    return key
        return None
