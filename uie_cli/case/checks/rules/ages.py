"""Rules of the keys that say when existing capacity wears out."""

from uie_cli.case.checks.rules.keys import excludes, only_with, written_keys
from uie_cli.case.derived.lives import key_of_end
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.capacity import Existing

LEAST_YEAR = 1000
"""A smaller number is an age, and a larger one a year."""


def check_ages(case: Case, document: Document, key: Key, asset: AnyAsset) -> None:
    """Check that the age of an asset's existing capacity has a lifetime to count against, and is within it."""
    if not document.is_sound((*key, "existing")) or not document.is_sound(("time",)):
        return
    has_lifetime = "lifetime" in written_keys(document, key)
    errors_before = len(document.errors)
    for position, old in enumerate(asset.existing):
        entry = (*key, "existing", position)
        _check_keys(case, document, entry, old, has_lifetime)
        if len(document.errors) > errors_before:  # a map may have written the same fault for each building
            return
        if old.wears_out and asset.lifetime:
            _warn_outside_life(sorted(case.time.years or ()), document, entry, old, asset.lifetime)


def _check_keys(case: Case, document: Document, entry: Key, old: Existing, has_lifetime: bool) -> None:
    """Check that the entry of `existing` at `entry` gives its end in one way, and has what that needs."""
    if not old.wears_out:
        if old.kept_until is not None:
            only_with(document, entry, ["kept_until"], "'age' or 'installed'")
        return
    key = (*entry, key_of_end(old))
    if old.retires is not None:
        excludes(document, entry, "retires", ["age", "installed"])
    elif old.age is not None and old.installed is not None:
        excludes(document, entry, "age", ["installed"])
    elif not has_lifetime:
        document.error(key, "needs the asset's 'lifetime'", "Add it, or use 'retires'.")
    elif old.age is not None and old.age >= LEAST_YEAR:
        document.error(key, f"is {old.age:g}, which looks like a year", "Write 'installed' in place of 'age'.")
    elif old.installed is not None and old.installed < LEAST_YEAR:
        fix = "For an age, write 'age' in place of 'installed'. If it marks a gap, list it under 'missing'."
        document.error(key, f"is {old.installed}, which is no year", fix)
    elif case.time.years is None:
        only_with(document, entry, ["installed", "kept_until"], "'time.years'")


def _warn_outside_life(years: list[int], document: Document, entry: Key, old: Existing, lifetime: float) -> None:
    """Warn of capacity that is worn out before the first of the model `years`, or is installed only after it."""
    key = (*entry, key_of_end(old))
    age = old.age if old.installed is None else years[0] - old.installed
    assert age is not None
    if age < 0:
        fix = "Mend it, or list it under 'missing' if it marks a gap."
        document.warn(key, f"is {old.installed}, but the plant counts as standing from {years[0]} on", fix)
    elif age >= lifetime and old.kept_until is None:
        fix = f"If it still runs, add 'kept_until: {years[1]}' beside it." if years[1:] else "Use 'retires'."
        document.warn(key, "is past the lifetime, so it does not count", fix)
