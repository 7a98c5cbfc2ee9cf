"""A borefield as a technology with two modes, one that takes heat out of the ground and one that puts it in.

A case states a borefield's sizes in metres. The model counts a metre as 1 kW of capacity, which is far more than it
can carry. So the general rules on building and paying hold for it, and only its temperatures limit its flows.
"""

import numpy as np
from pydantic import ValidationError

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.document.tree import Document, Map, marked
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.borefields import Borefield
from uie_cli.case.schema.plants import Technology
from uie_cli.case.units.convert import kilowatts_in

KEYS = (
    "borefield", "label", "regions", "capex", "lifetime", "lead_time", "install_cost", "annual_cost", "fixed_om",
    "variable_om", "grant", "subsidy", "max_subsidy", "tax_credit", "depreciation", "bonus_depreciation",
    "max_capacity", "min_capacity", "max_build", "first_year", "last_year", "space", "existing", "auxiliary",
)  # fmt: skip
"""The keys of a technology that a borefield can have."""
LENGTHS = ("max_capacity", "min_capacity", "max_build")
PER_LENGTH = ("capex", "fixed_om", "subsidy", "space")
CIRCUIT_SPREAD = 3.0
"""By how many K a heat pump cools the fluid of a field's own circuit."""


def write_out_borefields(document: Document) -> None:
    """Give each borefield its two modes and, unless it names a carrier, a carrier for its own circuit."""
    for name, entry in document.entries("technologies"):
        if "borefield" not in entry:
            continue
        key = ("technologies", name)
        mark = document.mark((*key, "borefield"))
        field = entry["borefield"] if isinstance(entry["borefield"], Map) else Map()
        _refuse_other_keys(document, name, entry)
        carrier = field.get("carrier")
        if carrier is None:
            _write_circuit(document, name, field)
        if not isinstance(carrier, str) or carrier not in _carriers(document):
            carrier = name  # A wrong name is reported once, at the user's own key.
            if name not in _carriers(document):
                document.put(("carriers", name), Map(), mark)
        pumping = {"auxiliary": entry["auxiliary"]} if "auxiliary" in entry else {}
        modes = {
            "extraction": {"output": carrier, **pumping},
            "injection": {"input": carrier, "output": {carrier: "0"}, "rated_on": carrier, **pumping},
        }
        kept = entry.without("auxiliary", *(other for other in entry if not document.is_sound((*key, other))))
        kept.put("borefield", entry["borefield"], mark)
        kept.put("modes", marked(modes, mark), mark)
        document.put(key, kept, document.mark(key))


def _carriers(document: Document) -> Map:
    carriers = document.root.get("carriers")
    return carriers if isinstance(carriers, Map) else Map()


def _refuse_other_keys(document: Document, name: str, entry: Map) -> None:
    """Report each key of a technology that has no meaning for a borefield. An unknown key is left to the schema."""

    for other in entry:
        if other in Technology.model_fields and other not in KEYS:
            fix = "Remove it. A borefield runs at any load that keeps its temperatures, and is sized in metres."
            document.error(("technologies", name, other), "cannot stand beside 'borefield'", fix)


def _write_circuit(document: Document, name: str, field: Map) -> None:
    """Write the carrier of a field's own circuit, at the temperature that its heat pumps are rated for."""
    key = ("technologies", name, "borefield")
    if name in _carriers(document):
        fix = f"To use that carrier, add 'carrier: {name}'. Otherwise rename one of the two."
        document.error(key, f"has a circuit of its own, but '{name}' is a carrier already", fix)
        return
    try:
        temperature = Borefield.model_validate(field).source_temperature
    except ValidationError:  # The schema reports what is wrong.
        temperature = 0.0
    circuit = {"supply": repr(temperature), "return": repr(temperature - CIRCUIT_SPREAD)}
    document.put(("carriers", name), marked(circuit, document.mark(key)), document.mark(key))


def borefields_of(case: Case) -> dict[str, Borefield]:
    """Return the case's borefields by the names of their technologies."""
    return {name: plant.borefield for name, plant in case.technologies.items() if plant.borefield}


def owner_of_circuit(case: Case, carrier: str | None) -> Borefield | None:
    """Return the borefield whose own circuit a carrier is, if it is one."""
    field = borefields_of(case).get(carrier or "")
    return field if field and not field.carrier else None


def metres_in(power_unit: str) -> float:
    """Return the metres of borehole that one unit of capacity stands for."""
    return kilowatts_in(power_unit)


def with_metres_as_capacity(case: Case, values: dict[Key, Array]) -> tuple[Case, dict[Key, Array]]:
    """Return the case and its values with the borefields' lengths, and what is per length, in the unit of power."""
    fields = borefields_of(case)
    if not fields:
        return case, values
    metres = metres_in(case.units.power)
    values = dict(values)
    technologies = dict(case.technologies)
    for name, field in fields.items():
        most = ("technologies", name, "max_capacity")
        values[most] = np.minimum(values.get(most, constant(np.inf)), field.longest)
        for key in [key for key in values if key[:2] == ("technologies", name)]:
            if key[2] in LENGTHS:
                values[key] = values[key] / metres
            elif key[2] in PER_LENGTH:
                values[key] = values[key] * metres
        existing = [old.model_copy(update={"capacity": old.capacity / metres}) for old in technologies[name].existing]
        technologies[name] = technologies[name].model_copy(update={"existing": existing})
    return case.model_copy(update={"technologies": technologies}), values
