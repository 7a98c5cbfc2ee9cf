"""A design typed in YAML: what is built, where and when."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.values import size_label
from uie_cli.case.document.tree import Document, read_document
from uie_cli.case.errors import Key, suggest
from uie_cli.case.features import uses
from uie_cli.case.ground.shorthand import metres_in
from uie_cli.case.schema.quantity import NUMBER_FIX
from uie_cli.case.text import describe
from uie_cli.case.units.convert import Converter, UnitError
from uie_cli.case.values.measures import LABELS

SECTIONS = ("built", "built_energy", "gates", "renovated")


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
        fix = "Write 'built: {boiler: 3, pv: {north: 2}, chp: {north: {2030: 1}}}'."
        document.error((name,), "is not a known key", fix)
    design = empty_design(inputs)
    reader = _DesignReader(document, inputs)
    for section, unit in (("built", "power"), ("built_energy", "energy")):
        for name, raw in reader.section(section).items():
            reader.read_asset(design[section], (section, name), raw, unit)
    reader.read_gates(design["gate"])
    if "renovated" in document.root:
        design["renovated"] = reader.read_renovations()
    document.raise_errors()
    return design


class _DesignReader:
    """Reads the parts of a design's document against a case's inputs, and adds what is wrong to its errors."""

    def __init__(self, document: Document, inputs: xr.Dataset) -> None:
        self.document = document
        self.inputs = inputs
        self.converter = Converter({name: inputs.attrs[f"{name}_unit"] for name in LABELS})
        self.catalogues = set(inputs["catalogue"].values) - {""} if uses(inputs).catalogues else set()

    def section(self, name: str) -> dict[str, Any]:
        """Return the entries of a section. It has none if it is absent, or is no mapping, which is an error."""
        raw = self.document.root.get(name, {})
        if isinstance(raw, dict):
            return raw
        self.document.error((name,), f"needs a mapping, but has {describe(raw)}", "Write 'name: value' lines under it.")
        return {}

    def is_known(self, key: Key, name: Any, labels: Any) -> bool:
        """Tell whether a name is one of the case's `labels`, and report an error at `key` if it is not."""
        known = [str(label) for label in np.asarray(labels)]
        if name not in known:
            self.document.error(key, f"{describe(name)} is not in the case", suggest(str(name), known))
        return name in known

    def read_gates(self, gate: xr.DataArray) -> None:
        """Write into `gate`, over (imports, region), where each import is connected. Each choice must be made."""
        inputs = self.inputs
        for name, raw in self.section("gates").items():
            key = ("gates", name)
            regions = raw if isinstance(raw, list) else [raw]
            if not self.is_known(key, name, inputs["imports"]):
                continue
            if all(self.is_known(key, region, inputs["region"]) for region in regions):
                gate.loc[name] = np.isin(inputs["region"], regions)
        has_choice = inputs["gates"] < inputs["import_allowed"].sum("region")
        for name in inputs["imports"].values[has_choice]:
            if gate.loc[name].isnull().any():
                fix = f"Say where it is connected: 'gates: {{{name}: [..]}}'."
                self.document.error(("gates",), f"leaves out '{name}'", fix)

    def read_renovations(self) -> xr.DataArray:
        """Return what stands over (renovation, region, year), from the year in which each region gets each.

        A list of regions has it from the first year. A later renovation of a carrier takes the place of an earlier one.
        """
        inputs = self.inputs
        names = inputs["renovation"].values if uses(inputs).renovations else np.array([], dtype=object)
        years = inputs["year"].values
        renovated = xr.DataArray(0.0, [("renovation", names), inputs.indexes["region"], inputs.indexes["year"]])
        made = []
        for name, raw in self.section("renovated").items():
            key = ("renovated", name)
            regions = map(str, raw if isinstance(raw, list) else [raw])
            by_region = raw if isinstance(raw, dict) else dict.fromkeys(regions, str(years[0]))
            if not self.is_known(key, name, names):
                continue
            for region, year in by_region.items():
                if self.is_known(key, region, inputs["region"]) and self.is_known(key, year, years):
                    made.append((int(year), name, region))
        for year, name, region in sorted(made):
            is_alike = inputs["renovation_carrier"] == inputs["renovation_carrier"].sel(renovation=name, drop=True)
            stood_before = renovated.sel(region=region).isel(year=years < year).any("year")
            renovated.loc[(is_alike & stood_before).values, region, year:] = 0
            renovated.loc[name, region, year:] = 1
        return renovated

    def read_asset(self, built: xr.DataArray, key: Key, raw: Any, unit: str) -> None:
        """Write into `built`, over (asset, place, year), what the entry `raw` at `key` builds of one asset.

        `unit` is 'power' or 'energy'. A plain number counts in each allowed place, and in the first year. The size
        of a catalogue says which of its assets is built.
        """
        name = str(key[1])
        assets, places, years = (built[dim].values for dim in built.dims)
        is_catalogue = name in self.catalogues and unit == "power"
        if not is_catalogue and not self.is_known(key, name, assets):
            return
        by_place = raw
        if not isinstance(raw, dict):
            asset = assets[self.inputs["catalogue"].values == name][0] if is_catalogue else name
            by_place = dict.fromkeys(self.inputs["place"].values[self.inputs["allowed"].sel(asset=asset)], raw)
        for place, entry in by_place.items():
            at = (*key, place)
            by_year = entry if isinstance(entry, dict) else {str(years[0]): entry}
            for year, amount in by_year.items():
                size = self.read_size(at, amount, unit)
                if size is None:
                    return
                if size == 0:
                    continue
                label = size_label(name, size) if is_catalogue else name
                is_in_case = self.is_known(at, place, places) and self.is_known(at, year, years)
                if is_in_case and self.is_known(at, label, assets):
                    built.loc[label, place, int(year)] = size

    def read_size(self, key: Key, amount: Any, unit: str) -> float | None:
        """Return an amount in the case's unit of power or energy. If it is no size, report that and return None.

        A borefield's amount is written in metres.
        """
        is_length = unit == "power" and uses(self.inputs).borefields and key[1] in self.inputs["borefield"].values
        try:
            size = self.converter.number(amount, "m" if is_length else unit)
        except UnitError as error:
            self.document.error(key, error.message, error.fix)
            return None
        if size is None or size < 0:
            self.document.error(key, f"needs a size, but has {describe(amount)}", NUMBER_FIX)
            return None
        return size / metres_in(self.inputs.attrs["power_unit"]) if is_length else size
