"""The size of a case's model, estimated before any memory is spent on it."""

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case

MOST_VARIABLES = 30_000_000


def variables_per_step(case: Case) -> int:
    """Estimate how many variables the model has in each step."""
    plants = sum(
        len(t.modes or [t]) * len(t.sizes or [t]) * (8 if t.part_load else 1) for t in case.technologies.values()
    )
    stores = sum(3 * len(store.sizes or [store]) for store in case.storage.values())
    stores += 3 * (len(case.flexible) + len(case.fleets))
    regions = len(case.regions)
    links = sum(2 * (len(network.links) or regions * (regions - 1) // 2) for network in case.networks.values())
    return regions * (plants + stores + len(case.imports) + len(case.exports) + len(case.carriers)) + links


def check_model_size(case: Case, seasons: int, document: Document, key: Key, fix: str) -> None:
    """Estimate the number of variables, and raise InputError if the model would be too large."""
    years, places = len(case.time.years or [1]), len(case.regions)
    failing = [entry for entry in (*case.assets().values(), *case.imports.values()) if entry.outage_rate]
    states = 1 + sum(len(getattr(entry, "links", None) or entry.regions or range(places)) for entry in failing)
    each = variables_per_step(case)
    count = each * years * (seasons * states * (case.time.load_levels or case.time.steps) + years)
    if count > MOST_VARIABLES:
        document.error(
            key, f"gives a model of about {count:,} variables, and at most {MOST_VARIABLES:,} are built", fix
        )
        document.raise_errors()
