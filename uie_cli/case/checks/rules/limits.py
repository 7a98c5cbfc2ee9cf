"""Rules of the reference system, the limits and the groups."""

from uie_cli.case.checks.rules.keys import needs, only_with, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed, suggest
from uie_cli.case.schema import Case
from uie_cli.case.schema.limits import SELF_SUPPLY
from uie_cli.case.schema.plants import modes_of


def check_limits(case: Case, document: Document) -> None:
    reference, has_reference = case.reference, "reference" in document.root
    if reference and reference.variant not in case.variants:
        name = reference.variant
        document.error(("reference", "variant"), f"'{name}' is not one of the variants", suggest(name, case.variants))
    if reference and reference.year is not None and reference.year not in (case.time.years or ()):
        document.error(("reference", "year"), "is not a model year", suggest("", map(str, case.time.years or ())))
    for key, is_used in (
        (("limits", "below_reference"), case.limits.below_reference),
        (("objective",), case.objective == "saving"),
    ):
        if is_used and not has_reference:
            document.error(key, "needs a reference system", "Add 'reference: {variant: NAME}', and that variant.")
    gives = _supplied_carriers(case)
    made = {carrier for name in (*case.technologies, *case.storage) for carrier in gives.get(name, ())}
    for kind in SELF_SUPPLY if document.is_sound(("technologies",)) else ():
        for name in getattr(case.limits, kind).keys() & case.carriers.keys() - made:
            document.error(("limits", kind, name), "no technology makes this carrier", "Add one, or remove the limit.")
    for name in case.limits.unserved:
        if name in case.carriers and case.carriers[name].lost_load is None:
            fix = "Give the carrier a 'lost_load' above the cost of serving it, or demand would be shed to save fuel."
            document.error(("limits", "unserved", name), "needs a price", fix)


def check_groups(case: Case, document: Document) -> None:
    assets = {name: asset for (_, name), asset in case.assets().items()}
    known = [
        name for section in ("technologies", "storage", "networks", "imports") for name in _names(document, section)
    ]
    for name, group in case.groups.items():
        key, written = ("groups", name), written_keys(document, ("groups", name))
        for member in group.members:
            if known.count(member) != 1:
                problem = "names both an asset and an import" if member in known else "is no asset or import"
                document.error((*key, "members"), f"'{member}' {problem}", suggest(member, known))
        of_energy = written & {"max_energy", "min_share", "max_share"}
        of_capacity = written & {"min_capacity", "max_capacity", "max_build", "choose"}
        for field in sorted(of_energy):
            needs(document, key, field, "carrier", "the one that is counted")
        if not of_energy:
            only_with(document, key, ["carrier"], "'max_energy' or a share")
        if not of_energy | of_capacity:
            document.error(key, "limits nothing", "Add 'max_capacity', 'min_share' or the like.")
        if of_capacity and not assets.keys() & set(group.members):
            document.error((*key, "members"), "has no asset whose capacity could count", "Add one.")
        if of_energy and group.carrier and document.is_sound(key):
            _group_energy(case, document, name, of_energy)


def _supplied_carriers(case: Case) -> dict[str, list[str]]:
    """Return what each import and technology supplies, and each store that charges from another carrier."""
    gives = {name: [entry.carrier] for name, entry in case.imports.items()}
    gives |= {name: [store.carrier] for name, store in case.storage.items() if store.input not in (None, store.carrier)}
    for name, plant in case.technologies.items():
        gives[name] = [carrier for mode in modes_of("", plant).values() for carrier in mode.output or ()]
    return gives


def _group_energy(case: Case, document: Document, name: str, fields: set[str]) -> None:
    """Check that a group's members supply its carrier, and that a share is not one of all there is."""
    group, gives = case.groups[name], _supplied_carriers(case)
    suppliers = [supplier for supplier, carriers in gives.items() if group.carrier in carriers]
    if not set(suppliers) & set(group.members):
        known = [carrier for member in group.members for carrier in gives.get(member, ())]
        problem = "none of the members supplies it"
        document.error(("groups", name, "carrier"), problem, suggest(str(group.carrier), known))
    elif set(suppliers) <= set(group.members):
        for field in sorted(fields - {"max_energy"}):
            document.warn(
                ("groups", name, field),
                f"counts {listed(suppliers)}, and nothing else supplies {group.carrier}, so the share is always 100 %",
                f"Put the share into a group of its own, with only the members that it is for: "
                f"{{members: [{min(suppliers, key=group.members.index)}], carrier: {group.carrier}, {field}: ..}}.",
            )


def _names(document: Document, section: str) -> list[str]:
    entries = document.root.get(section)
    return list(entries) if isinstance(entries, dict) else []
