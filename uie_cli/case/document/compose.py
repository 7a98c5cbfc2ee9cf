"""One document from a file, the files it extends, a variant, and changes from the command line."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_origin

from uie_cli.case.document.library import library_entries
from uie_cli.case.document.supply_choices import RIVALS, settle_supply
from uie_cli.case.document.tree import REMOVE, Document, Items, Map, marked, parse_value, read_document
from uie_cli.case.errors import Finding, InputError, Key, Mark, file_error, suggest
from uie_cli.case.schema import ASSET_SECTIONS
from uie_cli.case.schema.paths import NoSuchPath, find_key, find_quantity, written_at
from uie_cli.case.schema.plants import Curve
from uie_cli.case.schema.uncertainty import Distribution
from uie_cli.case.schema.walk import fields, is_section, kind_at
from uie_cli.case.units.convert import split_measure

MOST_FILES = 50
DO_NOTHING = "do_nothing"
EXEMPTING = {section: {"max_build", "min_capacity"} for section in ASSET_SECTIONS} | {"imports": {"regions"}}
"""The keys with which the variant `do_nothing` says for itself what is built or connected."""
PACE = ("max_trench", "max_connections")
NOT_THERE = "is not there to remove"
NOT_INHERITED = ("name", "expect", "extends")
REPLACED_WHOLE = (("time", "years"), ("time", "seasons"), ("reference", "saving"))
"""Mappings whose entries only make sense together."""


@dataclass(frozen=True)
class Changes:
    """What a command or a study changes in a case before it is read."""

    variant: str | None = None
    settings: tuple[str, ...] = ()
    """Each PATH=VALUE."""
    scales: tuple[tuple[str, float], ...] = ()
    """Each a path and a factor."""
    reference: bool = False
    """Whether the reference system is wanted, under the same changes."""
    choice: str = ""
    """The label of the supply temperatures to take from the case's lists. Without one, the first are taken."""

    def __str__(self) -> str:
        scales = (f"{path} x {factor:g}" for path, factor in self.scales)
        settings = [setting for setting in self.settings if not setting.startswith("sampling.")]  # the method says it
        variant = [self.variant] if self.variant else []
        return ", ".join([*variant, *settings, *scales])


def compose(file: Path, changes: Changes) -> Document:
    """Read a case with the files that it extends, and apply its variant and the other changes."""
    document = _with_bases(file, (), [])
    _write_out_doing_nothing(document)
    variant_is_reference = is_reference(document, replace(changes, reference=False))
    if changes.variant is not None and not variant_is_reference:
        _apply_variant(document, changes.variant)
    for setting in changes.settings:
        path, equals, text = setting.partition("=")
        source = Path("--set")
        if not equals:
            raise file_error(source, f"'{setting}' has no '='", "Write PATH=VALUE, such as imports.grid.price=45.")
        _set(document, path.strip(), parse_value(text, source), source)
    _write_out_doing_nothing(document)
    _apply_library(document)
    for path, factor in changes.scales:
        _scale_single_number(document, path, factor)
    if variant_is_reference and not is_reference(
        document, changes
    ):  # a setting has removed the reference, or named another
        _apply_variant(document, str(changes.variant))
        _apply_library(document)
    elif changes.reference or variant_is_reference:
        _become_reference(document)
    if is_reference(document, changes):  # it is the same whatever the design chooses
        settle_supply(document, "")
    else:
        document.choices = settle_supply(document, changes.choice)
    return document


def _scale_single_number(document: Document, path: str, factor: float) -> None:
    """Multiply the number at a path, or its default, by a factor. A value that may vary is scaled after it is read."""
    key, kind = _quantity(document, path)
    if kind.axes:
        return
    section = kind_at(key[:-1])
    default = fields(section)[str(key[-1])].default if is_section(section) else None
    number, unit = split_measure(written_at(document.root, key) or str(default))
    if number is None:
        raise file_error(Path("--scale"), f"'{path}' has no number to scale", "Give it one in the case.")
    _set(document, path, f"{number * factor:.12g} {unit}".strip(), Path("--scale"))


def varying_scales(document: Document, changes: Changes) -> list[tuple[Key, float]]:
    """Return the factors that can be applied only once the values are laid out."""
    scales = []
    for path, factor in changes.scales:
        with suppress(NoSuchPath):  # a reference system may lack it
            key, kind = find_quantity(document.root, path)
            if kind.axes:
                scales.append((key, factor))
    return scales


def bases_of(document: Document) -> list[Path]:
    """Return the files that a document names under `extends`."""
    names = document.root.get("extends")
    names = names if isinstance(names, list) else [names]
    return [document.file.parent / name for name in names if isinstance(name, str)]


def _quantity(document: Document, path: str) -> tuple[Key, Any]:
    """Return the key and the quantity that a path of --scale names. Raises InputError."""
    try:
        return find_quantity(document.root, path)
    except NoSuchPath as error:
        raise file_error(Path("--scale"), f"'{path}' is not a quantity of this case", str(error)) from None


def _with_bases(file: Path, chain: tuple[Path, ...], read: list[Path]) -> Document:
    """Read a file, merged over the files that it extends. Raises InputError.

    `chain` holds the files that led to this one, to detect a circle. `read` collects all files, to limit their number.
    """
    document = read_document(file)
    read.append(file)
    merged = None
    for base in bases_of(document):
        if not base.is_file():
            document.error(("extends",), f"{base} is not a file", "Give its path from this file's folder.")
        elif base.resolve() in (*chain, file.resolve()):
            document.error(("extends",), f"{base} leads back to this file", "Remove one 'extends' of the circle.")
        elif len(read) >= MOST_FILES:
            document.error(("extends",), f"more than {MOST_FILES} files are extended", "Join some of them.")
        else:
            other = _with_bases(base, (*chain, file.resolve()), read)
            document.errors += other.errors
            document.warnings += other.warnings
            inherited = other.root.without(*NOT_INHERITED)
            merged = inherited if merged is None else _merge(merged, inherited, (), document)
            continue
        document.raise_errors()
    if merged is not None:
        document.root = _merge(merged, document.root, (), document)
    return document


def _apply_variant(document: Document, name: str) -> None:
    """Merge the named variant into the document. Raises InputError if there is none."""
    variants = document.root.get("variants")
    variants = variants if isinstance(variants, Map) else Map()
    if name not in variants:
        raise file_error(document.file, f"has no variant '{name}'", suggest(name, variants))
    changes = variants[name]
    if isinstance(changes, Map):  # anything else is for the schema to refuse
        for section in ("extends", "variants", "expect"):
            if section in changes:
                document.error(("variants", name, section), "cannot stand in a variant", "Move it to the top level.")
        document.root = _merge(document.root, changes.without("extends", "variants", "expect"), (), document)


def _write_out_doing_nothing(document: Document) -> None:
    """Give `reference: do_nothing` its variant, which is empty unless the case has changes of its own for it."""
    reference = document.root.get("reference")
    variants = document.root.get("variants")
    if reference == DO_NOTHING:
        mark = document.mark(("reference",))
        document.put(("reference",), marked({"variant": DO_NOTHING}, mark), mark)
    elif not isinstance(reference, Map) or reference.get("variant") != DO_NOTHING:
        return
    if variants is None or (isinstance(variants, Map) and DO_NOTHING not in variants):
        document.put(("variants", DO_NOTHING), Map(), document.mark(("reference",)))


def _remove_new_assets(document: Document) -> None:
    """Take away the renovations, each asset that does not exist, and the keys that make the others grow or close."""
    for section in ASSET_SECTIONS:
        for name, entry in document.entries(section):
            exists = entry.get("existing") or "file" in entry  # the lines of a feeder's file all exist
            kept = entry.without("min_capacity", "max_build", "replaces", "retire_early", *PACE)
            document.put((section, name), kept if exists else REMOVE, document.mark((section, name)))
    for name, _ in document.entries("renovations"):
        document.put(("renovations", name), REMOVE, document.mark(("renovations", name)))


def does_nothing(document: Document, changes: Changes) -> bool:
    """Tell whether the site as it stands is wanted."""
    return is_reference(document, changes) and document.root["reference"]["variant"] == DO_NOTHING


def exempt_from_doing_nothing(document: Document) -> set[str]:
    """Return the assets that the variant `do_nothing` lets grow, and the imports whose connections it settles."""
    variant = document.root["variants"][DO_NOTHING]
    exempt = set()
    for section, keys in EXEMPTING.items():
        entries = variant.get(section) if isinstance(variant, Map) else None
        if not isinstance(entries, Map):
            continue
        for name, entry in entries.items():
            if isinstance(entry, Map) and entry.keys() & keys:
                exempt.add(name)
    return exempt


def _become_reference(document: Document) -> None:
    """Turn the case into its reference system: its variant, without the case's limits and objective.

    Of the case's groups, only those stay that the variant names. The rate of renovation stays, since it is no goal.
    """
    name = document.root["reference"]["variant"]
    if "limits" in document.root:  # the section stays, since the variant may remove from it
        limits = document.root["limits"] if isinstance(document.root["limits"], Map) else Map()
        goals = [key for key in limits if key != "renovation_rate"]
        document.put(("limits",), limits.without(*goals), document.mark(("limits",)))
    _keep_groups_named_by(document, name)
    if name == DO_NOTHING:
        _remove_new_assets(document)
    _apply_variant(document, name)
    document.errors = [error for error in document.errors if error.message != NOT_THERE]
    document.root = document.root.without("objective")
    if name == DO_NOTHING:
        document.root = document.root.without("blackout")
    _apply_library(document)
    _drop_idle_order(document)


def _keep_groups_named_by(document: Document, variant: str) -> None:
    """Take away the groups that a variant does not name. It changes the others key by key, as any variant does."""
    groups = document.root.get("groups")
    if not isinstance(groups, Map):
        return
    changes = dict(document.entries("variants")).get(variant, Map())
    named = changes.get("groups")
    others = [name for name in groups if not isinstance(named, Map) or name not in named]
    document.put(("groups",), groups.without(*others), document.mark(("groups",)))


def _drop_idle_order(document: Document) -> None:
    """Take away the order of the seasons from a reference system that has lost the stores which needed it."""
    time = document.root.get("time")
    has_seasonal_store = any("carry" in store for _, store in document.entries("storage"))
    if isinstance(time, Map) and not has_seasonal_store:
        document.put(("time",), time.without("order"), document.mark(("time",)))


def is_reference(document: Document, changes: Changes) -> bool:
    """Tell whether the reference system is wanted, be it by the name of its variant."""
    reference = document.root.get("reference")
    return changes.reference or (
        isinstance(reference, Map) and changes.variant is not None and reference.get("variant") == changes.variant
    )


def _apply_library(document: Document) -> None:
    """Merge each asset with `use` over that entry of the library. Raises InputError if there is no such entry."""
    for section in ASSET_SECTIONS:
        for name, entry in document.entries(section):
            used = entry.get("use")
            if not isinstance(used, str):
                continue
            known = library_entries(section)
            if used not in known:
                document.error((section, name, "use"), f"the library has no '{used}' here", suggest(used, known))
                document.raise_errors()
            document.from_library[name] = used
            merged = _merge(known[used], entry.without("use"), (section, name), document)
            document.put((section, name), merged, document.mark((section, name)))


def _merge(base: Any, change: Any, key: Key, document: Document) -> Any:
    """Merge a change into a base: sections and named entries key by key, while a value or a list is replaced."""
    kind = kind_at(key)
    if key == ("regions",) and isinstance(base, Items) and isinstance(change, Map):
        names = base
        base = Map()
        for position, name in enumerate(names):
            base.put(str(name), None, names.marks[position])
    is_mergeable = (
        (is_section(kind) or get_origin(kind) is dict)
        and key not in REPLACED_WHOLE
        and kind not in (Curve, Distribution)
    )
    if not is_mergeable or not isinstance(base, Map):
        return change
    if change is None:  # a name alone, such as 'heat:', changes nothing
        return base
    if not isinstance(change, Map):
        return change
    merged = base.without(*(_rival_of(key, name, value) for name, value in change.items()))
    for name, value in change.items():
        if key[:1] == ("variants",) or value != REMOVE:
            # A variant of the same name replaces the inherited one.
            merged_value = value if key == ("variants",) else _merge(base.get(name), value, (*key, name), document)
            if value is None and merged_value is not None:
                fix = "To take it away, write 'remove' after it."
                document.warnings.append(Finding(change.marks[name], (*key, name), "is empty and changes nothing", fix))
            merged.put(name, merged_value, change.marks[name])
        elif name in base:
            merged = merged.without(name)
        else:
            document.errors.append(Finding(change.marks[name], (*key, name), NOT_THERE, suggest(name, base)))
    return merged


def _rival_of(key: Key, name: str, value: Any) -> str:
    """Return the key of the entry at `key` that makes way when a change gives its key `name` a value, or else ""."""
    is_of_carrier = len(key) == 2 and key[0] == "carriers"
    return RIVALS.get(name, "") if is_of_carrier and value not in (None, REMOVE) else ""


def _set(document: Document, path: str, value: Any, source: Path) -> None:
    """Set the value at a dotted path. `source` is the option that errors name. Raises InputError."""
    try:
        key = find_key(document.root, path, may_be_new=value != REMOVE)
    except NoSuchPath as error:
        raise file_error(source, f"'{path}' is not a key of this case", str(error)) from None
    if key[0] in ("extends", "variants"):
        raise InputError(Finding(Mark(source), key, "cannot be set here", "Change it in the file."))
    document.put(key, value, Mark(source))
    if rival := _rival_of(key[:-1], str(key[-1]), value):
        document.put((*key[:-1], rival), REMOVE, Mark(source))
