"""Rules of the reference system, the limits and the groups."""

from uie_cli.case.checks.rules.keys import needs, only_with, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.limits import SELF_SUPPLY
from uie_cli.case.schema.plants import modes_of


def check_reference(case: Case, document: Document) -> None:
    """Check that the reference system names a variant and a model year, and is there if another key needs it."""
    reference = case.reference
    if reference and reference.variant not in case.variants:
        name = reference.variant
        document.error(("reference", "variant"), f"'{name}' is not one of the variants", suggest(name, case.variants))
    if reference and reference.year is not None and reference.year not in (case.time.years or ()):
        document.error(("reference", "year"), "is not a model year", suggest("", map(str, case.time.years or ())))
    if "reference" in document.root:
        return
    fix = "Add 'reference: {variant: NAME}', and that variant."
    if case.limits.below_reference:
        document.error(("limits", "below_reference"), "needs a reference system", fix)
    if case.objective == "saving":
        document.error(("objective",), "needs a reference system", fix)


def check_limits(case: Case, document: Document) -> None:
    """Check that a limit on self-supply has a plant to meet it, and that one on unserved energy has a price."""
    if document.is_sound(("technologies",)):
        supplies = _supplied_carriers(case)
        made = {carrier for name in (*case.technologies, *case.storage) for carrier in supplies.get(name, ())}
        never_made = case.carriers.keys() - made
        for kind in SELF_SUPPLY:
            for name in getattr(case.limits, kind).keys() & never_made:
                fix = "Add one, or remove the limit."
                document.error(("limits", kind, name), "no technology makes this carrier", fix)
    for name in case.limits.unserved:
        if name in case.carriers and case.carriers[name].lost_load is None:
            fix = "Give the carrier a 'lost_load' above the cost of serving it, or demand would be shed to save fuel."
            document.error(("limits", "unserved", name), "needs a price", fix)


def check_groups(case: Case, document: Document) -> None:
    """Check that each group's members are assets or imports, and that it limits something which they have."""
    assets = {name for _, name in case.assets()}
    known = []
    for section in ("technologies", "storage", "networks", "imports"):
        known += _written_names(document, section)
    for name, group in case.groups.items():
        key = ("groups", name)
        for member in group.members:
            if known.count(member) != 1:
                problem = "names both an asset and an import" if member in known else "is no asset or import"
                document.error((*key, "members"), f"'{member}' {problem}", suggest(member, known))
        written = written_keys(document, key)
        energy_limits = written & {"max_energy", "min_share", "max_share"}
        capacity_limits = written & {"min_capacity", "max_capacity", "max_build", "choose"}
        for field in sorted(energy_limits):
            needs(document, key, field, "carrier", "the one that is counted")
        if not energy_limits:
            only_with(document, key, ["carrier"], "'max_energy' or a share")
        if not energy_limits and not capacity_limits:
            document.error(key, "limits nothing", "Add 'max_capacity', 'min_share' or the like.")
        if capacity_limits and not assets & set(group.members):
            document.error((*key, "members"), "has no asset whose capacity could count", "Add one.")
        if energy_limits and group.carrier and document.is_sound(key):
            _check_group_energy(case, document, name, energy_limits)


def _supplied_carriers(case: Case) -> dict[str, list[str]]:
    """Return the carriers that each import and technology supplies, and each store that charges from another."""
    supplies = {name: [entry.carrier] for name, entry in case.imports.items()}
    for name, store in case.storage.items():
        if store.input not in (None, store.carrier):
            supplies[name] = [store.carrier]
    for name, plant in case.technologies.items():
        supplies[name] = [carrier for mode in modes_of("", plant).values() for carrier in mode.output or ()]
    return supplies


def _check_group_energy(case: Case, document: Document, name: str, energy_limits: set[str]) -> None:
    """Check that members of the group `name` supply its carrier, and that others do too if it limits their share.

    `energy_limits` are those of the keys `max_energy`, `min_share` and `max_share` that the group has.
    """
    group = case.groups[name]
    supplies = _supplied_carriers(case)
    suppliers = [supplier for supplier, carriers in supplies.items() if group.carrier in carriers]
    if not set(suppliers) & set(group.members):
        known = [carrier for member in group.members for carrier in supplies.get(member, ())]
        problem = "none of the members supplies it"
        document.error(("groups", name, "carrier"), problem, suggest(str(group.carrier), known))
    elif set(suppliers) <= set(group.members):
        first_supplier = min(suppliers, key=group.members.index)
        for field in sorted(energy_limits - {"max_energy"}):
            document.warn(
                ("groups", name, field),
                f"counts {listed(suppliers)}, and nothing else supplies {group.carrier}, so the share is always 100 %",
                f"Put the share into a group of its own, with only the members that it is for: "
                f"{{members: [{first_supplier}], carrier: {group.carrier}, {field}: ..}}.",
            )


def _written_names(document: Document, section: str) -> list[str]:
    """Return the names in a section as it is written, so with those of entries that have an error."""
    entries = document.root.get(section)
    return list(entries) if isinstance(entries, dict) else []
