"""A source with a limit or a price as the model sees it: a carrier that is imported, and that chillers export."""

from typing import Any

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.frame import Carrier
from uie_cli.case.schema.plants import modes_of
from uie_cli.case.schema.trade import Export, Import
from uie_cli.case.values.temperatures import temperatures_of


def rejection_name(source: str) -> str:
    """Return the name of the export by which chillers give their heat to a source."""
    return f"to {source}"


def with_metered_sources(case: Case, values: dict[Key, Array]) -> tuple[Case, dict[Key, Array]]:
    """Return the case and its values with a carrier and an import for each metered source, under its own name."""
    metered = {name: source for name, source in case.sources.items() if source.is_metered}
    if not metered:
        return case, values
    values = dict(values)
    changed: dict[str, Any] = {section: dict(getattr(case, section)) for section in ("carriers", "imports", "exports")}
    cooled_by = _sources_of_cooling(case, values)
    for name, source in metered.items():
        changed["carriers"][name] = Carrier.model_construct()
        values["carriers", name, "primary_energy"] = constant(0)
        changed["imports"][name] = Import.model_construct(carrier=name, regions=source.regions)
        for field in ("max", "max_energy", "price"):
            if ("sources", name, field) in values:
                values["imports", name, field] = values["sources", name, field]
        if name in cooled_by:
            changed["exports"][rejection_name(name)] = Export.model_construct(carrier=name, regions=source.regions)
            if ("sources", name, "max") in values:
                values["exports", rejection_name(name), "max"] = values["sources", name, "max"]
    if case.blackout:  # a river does not fail with the grid
        remaining = [*(case.blackout.remaining or ()), *metered]
        changed["blackout"] = case.blackout.model_copy(update={"remaining": remaining})
    return case.model_copy(update=changed), values


def _sources_of_cooling(case: Case, values: dict[Key, Array]) -> set[str | None]:
    """Return the sources of all modes that cool."""
    sources = set()
    for name, technology in case.technologies.items():
        for mode in modes_of(name, technology).values():
            outputs = [temperatures_of(values, carrier) for carrier in mode.output or ()]
            if any(temperatures and temperatures.is_cooling for temperatures in outputs):
                sources.add(mode.source)
    return sources
