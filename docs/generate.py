"""Write the files that follow from the source: `make docs`. A test fails when they are stale."""

import inspect
import json
from pathlib import Path

from uie_cli.case.schema import (
    Case,
    capacity,
    expect,
    frame,
    limits,
    networks,
    plants,
    sources,
    storage,
    trade,
    uncertainty,
)
from uie_cli.case.schema import map as town_map
from uie_cli.case.schema.borefields import Borefield
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import fields, unwrap
from uie_cli.case.starter.json_schema import json_schema
from uie_cli.registry import results as layout

ROOT = Path(__file__).parent.parent
MARK = "<!-- From here on, `make docs` writes this page. -->\n"
SECTIONS = {
    "Top level": Case,
    "`units`": frame.Units,
    "`economics`": frame.Economics,
    "`time`": frame.Time,
    "`carriers.NAME`": frame.Carrier,
    "`regions.NAME`": frame.Region,
    "`map`": town_map.TownMap,
    "`map.buildings`": town_map.Buildings,
    "`map.streets`": town_map.Lines,
    "`map.within`": town_map.Within,
    "`buildings.NAME`": frame.Building,
    "`imports.NAME`": trade.Import,
    "`exports.NAME`": trade.Export,
    "`sources.NAME`": sources.Source,
    "Every asset": capacity.Asset,
    "Every technology and store": capacity.Plant,
    "`technologies.NAME`": plants.Technology,
    "`technologies.NAME.modes.NAME`": plants.Mode,
    "`technologies.NAME.part_load.CARRIER`": plants.Curve,
    "`technologies.NAME.panels`": plants.Panels,
    "`technologies.NAME.collector`": plants.Collector,
    "`technologies.NAME.borefield`": Borefield,
    "`technologies.NAME.existing[]`": capacity.ExistingPlant,
    "`storage.NAME`": storage.Store,
    "`storage.NAME.vessel`": storage.Vessel,
    "`storage.NAME.existing[]`": storage.ExistingStore,
    "`networks.NAME`": networks.Network,
    "`networks.NAME.links[]`": networks.Link,
    "`networks.NAME.links[].compressor`": networks.Compressor,
    "`networks.NAME.pumping`": networks.Pumping,
    "`networks.NAME.existing[]`": networks.ExistingLink,
    "`limits`": limits.Limits,
    "`groups.NAME`": limits.Group,
    "`reference`": limits.Reference,
    "`uncertainty.NAME`": uncertainty.Uncertainty,
    "`uncertainty.NAME.outcomes[]`": uncertainty.Outcome,
    "`uncertainty.NAME.scale`, `.offset`, `.value`": uncertainty.Distribution,
    "`sampling`": uncertainty.Sampling,
    "`risk`": uncertainty.Risk,
    "`expect`": expect.Expect,
    "`expect.solve`, `expect.stochastic`, `expect.sweep.NAME`, `expect.pareto.front[]`": expect.Figures,
    "`expect.pareto`": expect.Front,
}
VARIABLES = {
    "Design and operation": layout.DECISIONS,
    "Accounts": layout.ACCOUNT_FIGURES,
    "The rows of the ledger": layout.LEDGER,
    "Prices": layout.PRICES,
    "Proof": layout.PROOF,
    "Finance": layout.FINANCE,
    "Where the case has the feature": layout.FEATURES,
    "Of a dispatch": layout.DISPATCH,
    "Under uncertainty": layout.UNCERTAIN,
    "Of an evaluation": layout.SAMPLED,
}


def table(header, rows):
    return "".join("| " + " | ".join(row) + " |\n" for row in (header, ["---"] * len(header), *rows))


def key_row(name, field):
    kind = unwrap(field)
    if getattr(kind, "__origin__", None) is dict:
        kind = unwrap(kind.__args__[1])
    kind = kind if isinstance(kind, Quantity) else Quantity()
    default = field.default
    shown = f"{default:g}" if isinstance(default, float) else str(default).lower() if isinstance(default, int) else ""
    shown = "required" if field.is_required() else default if isinstance(default, str) else shown
    return [f"`{name}`", field.description, kind.unit, kind.range, ", ".join(kind.axes), shown]


def case_keys():
    for title, section in SECTIONS.items():
        shared = {
            name for base in (capacity.Asset, capacity.Plant) if base in section.__mro__[1:] for name in fields(base)
        }
        rows = [key_row(name, field) for name, field in fields(section).items() if name not in shared]
        header = ["Key", "Meaning", "Unit", "Range", "Varies by", "Default"]
        yield f"\n## {title}\n\n{inspect.getdoc(section)}\n\n{table(header, rows)}"


def result_variables():
    for title, entries in VARIABLES.items():
        rows = [[f"`{name}`", ", ".join(e.dims.split()), e.unit, e.meaning] for name, e in entries.items()]
        yield f"\n## {title}\n\n{table(['Variable', 'Dimensions', 'Unit', 'Meaning'], rows)}"


def generated():
    files = {ROOT / "schemas" / "case.schema.json": json.dumps(json_schema(), indent=1) + "\n"}
    for name, parts in (("case-keys.md", case_keys()), ("result-file.md", result_variables())):
        page = ROOT / "docs" / name
        files[page] = page.read_text(encoding="utf-8").split(MARK)[0] + MARK + "".join(parts)
    return files


if __name__ == "__main__":
    for file, text in generated().items():
        file.write_text(text, encoding="utf-8")
