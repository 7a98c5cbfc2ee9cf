"""A design typed in YAML: what is built, where and when."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.values import size_label
from uie_cli.case.document.tree import Document, read_document
from uie_cli.case.errors import Key, suggest
from uie_cli.case.features import uses
from uie_cli.case.schema.quantity import NUMBER_FIX
from uie_cli.case.text import describe
from uie_cli.case.units.convert import Converter, UnitError
from uie_cli.case.values.measures import LABELS

SECTIONS = ("built", "built_energy", "gates")


def empty_design(inputs: xr.Dataset) -> xr.Dataset:
    """Return a design that builds nothing, and leaves its connection points open to choose."""
    return xr.Dataset(
        {
            "built": xr.DataArray(0.0, [inputs.indexes[dim] for dim in ("asset", "place", "year")]),
            "built_energy": xr.DataArray(0.0, [inputs.indexes[dim] for dim in ("store", "region", "year")]),
            "gate": xr.DataArray(np.nan, [inputs.indexes[dim] for dim in ("imports", "region")]),
        }
    )


def read_design(file: Path, inputs: xr.Dataset) -> xr.Dataset:
    """Read a design from a YAML file, and lay it on the axes of the inputs. Raises InputError."""
    document = read_document(file)
    for name in document.root.keys() - set(SECTIONS):
        document.error(
            (name,), "is not a known key", "Write 'built: {boiler: 3, pv: {north: 2}, chp: {north: {2030: 1}}}'."
        )
    design = empty_design(inputs)
    reader = _Reader(document, inputs)
    for section, unit in (("built", "power"), ("built_energy", "energy")):
        for name, raw in reader.mapping((section,), document.root.get(section, {})).items():
            reader.asset(design[section], (section, name), raw, unit)
    for name, raw in reader.mapping(("gates",), document.root.get("gates", {})).items():
        regions = raw if isinstance(raw, list) else [raw]
        if reader.is_known(("gates", name), name, inputs["imports"]) and all(
            reader.is_known(("gates", name), r, inputs["region"]) for r in regions
        ):
            design["gate"].loc[name] = np.isin(inputs["region"], regions)
    for name in inputs["imports"].values[inputs["gates"] < inputs["import_allowed"].sum("region")]:
        if design["gate"].loc[name].isnull().any():
            document.error(("gates",), f"leaves out '{name}'", f"Say where it is connected: 'gates: {{{name}: [..]}}'.")
    document.raise_errors()
    return design


class _Reader:
    def __init__(self, document: Document, inputs: xr.Dataset) -> None:
        self.document, self.inputs = document, inputs
        self.converter = Converter({name: inputs.attrs[f"{name}_unit"] for name in LABELS})
        self.catalogues = set(inputs["catalogue"].values) - {""} if uses(inputs).catalogues else set()

    def mapping(self, key: Key, raw: Any) -> dict[str, Any]:
        if not isinstance(raw, dict):
            self.document.error(key, f"needs a mapping, but has {describe(raw)}", "Write 'name: value' lines under it.")
        return raw if isinstance(raw, dict) else {}

    def is_known(self, key: Key, name: Any, labels: Any) -> bool:
        known = [str(label) for label in np.asarray(labels)]
        if name not in known:
            self.document.error(key, f"{describe(name)} is not in the case", suggest(str(name), known))
        return name in known

    def asset(self, built: xr.DataArray, key: Key, raw: Any, unit: str) -> None:
        """Read what is built of one asset. A plain number counts in each allowed place, and in the first year."""
        name, (things, places, years) = str(key[1]), (built[dim].values for dim in built.dims)
        is_catalogue = name in self.catalogues and unit == "power"
        if not is_catalogue and not self.is_known(key, name, things):
            return
        first = things[self.inputs["catalogue"].values == name][0] if is_catalogue else name
        allowed = self.inputs["place"].values[self.inputs["allowed"].sel(asset=first)]
        for place, by_year in raw.items() if isinstance(raw, dict) else ((place, raw) for place in allowed):
            for year, amount in by_year.items() if isinstance(by_year, dict) else [(str(years[0]), by_year)]:
                try:
                    size = self.converter.number(amount, unit)
                except UnitError as error:
                    return self.document.error((*key, place), error.message, error.fix)
                if size is None or size < 0:
                    return self.document.error((*key, place), f"needs a size, but has {describe(amount)}", NUMBER_FIX)
                label = size_label(name, size) if is_catalogue else name
                known = (place, places), (year, years), (label, things)
                if size and all(self.is_known((*key, place), *pair) for pair in known):
                    built.loc[label, place, int(year)] = size
