"""The linear form of a borefield's temperatures.

With its g-function given, a field's limits are linear in its loads and its length. But the g-function grows with the
field, so that each further metre yields less. A tangent therefore has the g-function of one size, and the first-order
effect of any other. The model keeps the limits in each of a few tangents, which planning/refinement/ moves.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.ground.g_function import HOURS, Field, fields_of
from uie_cli.case.ground.months import MONTHS
from uie_cli.case.ground.response import WATTS, first_year_of, wall_response
from uie_cli.case.ground.shorthand import metres_in
from uie_cli.registry import declared, entry_of, has
from uie_cli.registry.units import unit_text

Site = tuple[int, int]
"""The positions of a borefield and of a region."""
STEEPEST = 0.9
"""The effect of size takes at most this share of the room to a limit, so that more length always helps."""


@dataclass(frozen=True)
class Tangent:
    """A point at which a field's temperatures are linearised."""

    length: NDArray
    """In m, by model year. 0 stands for the smallest field."""
    load: NDArray
    """The mean net injection in the case's unit of power, over (model year, month)."""

    @classmethod
    def unloaded(cls, length: NDArray) -> "Tangent":
        """Return the tangent that has the g-function of these lengths, and no effect of size."""
        return cls(length, np.zeros((len(length), MONTHS)))

    def g_functions(self, field: Field) -> NDArray:
        """Return the g-function of each model year."""
        return np.array([field.g_function(length) for length in self.length])

    def size_effects(self, field: Field, bounds: NDArray, model_years: NDArray, metres: float) -> tuple[NDArray, ...]:
        """Return by how many K a further metre has less room to the upper limit, and to the lower one.

        Both are over (calendar year, month). Where growth would give more room, they are 0: a tangent would there
        forbid the smaller fields. `metres` are those that a unit of capacity stands for.
        """
        if not self.load.any():
            return tuple(np.zeros((2, len(model_years), MONTHS)))
        slopes = np.array([field.slope(length) if length else np.zeros(len(HOURS)) for length in self.length])
        warming = np.einsum("cmyj,yj->cm", wall_response(field, slopes, bounds, model_years), self.load)
        warming *= WATTS * metres / np.where(self.length > 0, self.length, np.inf)[model_years, None]
        return (
            warming.clip(0, STEEPEST * (field.max_temperature - field.ground_temperature)),
            (-warming).clip(0, STEEPEST * (field.ground_temperature - field.min_temperature)),
        )


@dataclass(frozen=True)
class LinearForm:
    """The tangents of one borefield in one region."""

    tangents: Sequence[Tangent]
    first_year: int
    """After how many calendar years the field is taken to be built, from when on its years count."""


def sites_of(inputs: xr.Dataset) -> list[Site]:
    """Return each borefield in each region in which it may stand."""
    allowed = inputs["allowed"].sel(asset=inputs["borefield"].values).values[:, : inputs.sizes["region"]]
    return [(field, region) for field, region in np.argwhere(allowed).tolist()]


def lengths_of(inputs: xr.Dataset, capacity: xr.DataArray) -> NDArray:
    """Return a capacity of the assets, which may lack the place or the year, in m over (borefield, region, year)."""
    labels = {"asset": inputs["borefield"].values, "place": inputs["region"].values, "year": inputs["year"].values}
    picked = capacity.reindex({dim: names for dim, names in labels.items() if dim in capacity.dims}).fillna(0)
    values = picked.variable.set_dims({dim: len(names) for dim, names in labels.items()}).values
    return metres_in(inputs.attrs["power_unit"]) * values.clip(min=0)


def forms_at(inputs: xr.Dataset, lengths: NDArray) -> dict[Site, LinearForm]:
    """Return the linear forms that are exact for fields of these lengths, over (borefield, region, year)."""
    spans = inputs["year_span"].values
    return {
        site: LinearForm([Tangent.unloaded(lengths[site])], first_year_of(lengths[site], spans))
        for site in sites_of(inputs)
    }


def forms_of(inputs: xr.Dataset) -> dict[Site, LinearForm]:
    """Return the linear forms that the inputs hold. Without any, each field is taken to be as small as it can be."""
    if not has(inputs, "tangent_length"):
        least = lengths_of(inputs, inputs["existing"])
        if has(inputs, "min_capacity"):
            least = np.maximum(least, lengths_of(inputs, inputs["min_capacity"]))
        return forms_at(inputs, least)
    lengths = inputs["tangent_length"].values
    loads = inputs["tangent_load"].values
    forms = {}
    for site in sites_of(inputs):
        points = zip(lengths[site], loads[site], strict=True)
        tangents = [Tangent(length, load) for length, load in points if not np.isnan(length).any()]
        forms[site] = LinearForm(tangents, int(inputs["tangent_first_year"].values[site]))
    return forms


def with_forms(inputs: xr.Dataset, forms: Mapping[Site, LinearForm]) -> xr.Dataset:
    """Return the inputs with these linear forms in place of any that they hold."""
    count = max((len(form.tangents) for form in forms.values()), default=1)
    shape = (len(fields_of(inputs)), inputs.sizes["region"], count, inputs.sizes["year"])
    arrays = {
        "tangent_length": np.full(shape, np.nan),
        "tangent_load": np.zeros((*shape, MONTHS)),
        "tangent_first_year": np.zeros(shape[:2]),
    }
    for site, form in forms.items():
        arrays["tangent_first_year"][site] = form.first_year
        for number, tangent in enumerate(form.tangents):
            arrays["tangent_length"][site][number] = tangent.length
            arrays["tangent_load"][site][number] = tangent.load
    variables = {
        declared(name): (entry_of(name).dims.split(), values, {"units": unit_text(inputs.attrs, entry_of(name).unit)})
        for name, values in arrays.items()
    }
    return inputs.drop_dims("tangent", errors="ignore").assign_coords(tangent=np.arange(count)).assign(variables)
