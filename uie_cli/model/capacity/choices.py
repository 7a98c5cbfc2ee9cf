"""Either-or choices: of a group's members, only so many stand in a place."""

import numpy as np

from uie_cli.case.derived.choices import is_contested
from uie_cli.case.features import uses
from uie_cli.model.capacity.catalogues import catalogues_of
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import Labels, for_subset, pick, sum_by
from uie_cli.model.core.pairs import NOWHERE, Pairs
from uie_cli.model.core.system import YEAR, System

CHOOSE = declare(
    "choose",
    Role.DESIGN,
    "No more of a group's members stand in a place than its choose allows.",
    Blame("the group's choose", can_be_used_up=True),
)
CATALOGUE_PRESENCE = declare("catalogue_presence", Role.DESIGN, "A catalogue stands wherever one of its sizes does.")


def add_choices(system: System) -> None:
    """Limit how many members of a group stand in each place and year.

    sum over the members of present <= choose

    `present` is 1 where an asset has any capacity. The sizes of a catalogue count as one member.
    """
    inputs = system.inputs
    if not uses(inputs).choices or "present" not in system.decisions:
        return
    choices = Pairs.where("contested", is_contested(inputs).transpose("group", "place"))
    switches = _member_switches(system)
    members_present = []
    for group, is_member in enumerate(inputs["group_has_asset"].transpose("group", "asset").values):
        for sites, present in switches:
            choice_of = choices.find(group=np.full(len(sites), group), place=sites.at["place"])
            choice_of = np.where(is_member[sites.at["asset"]], choice_of, NOWHERE)
            if (choice_of != NOWHERE).any():
                members_present.append(sum_by(1, present, choice_of, choices))
    if members_present:
        system.require(CHOOSE, choices, members_present, "<=", choices.take(inputs["group_choose"]), dims=YEAR)


def _member_switches(system: System) -> list[tuple[Pairs, Labels]]:
    """Return the switches that say whether a member stands, each with its pairs: for plain assets, and for catalogues.

    A catalogue gets a switch of its own, with present <= catalogue_present for each of its sizes.
    """
    inputs = system.inputs
    sites = system.pairs_of("present")
    is_size = np.zeros(len(sites), dtype=bool)
    if uses(inputs).catalogues:
        is_size = sites.any(inputs["catalogue"] != "")
    plain_sites = sites.subset("plain_site", ~is_size)
    switches = [(plain_sites, for_subset(system["present"], plain_sites))]

    sizes = sites.subset("chosen_size", is_size)
    if len(sizes):
        catalogues, catalogue_of = catalogues_of(inputs, sizes, "chosen_catalogue")
        catalogue_present = system.add_variable("catalogue_present", catalogues, YEAR, upper=1, integer=True)
        terms = [
            (1, for_subset(system["present"], sizes)),
            (-1, pick(catalogue_present, catalogue_of, sizes)),
        ]
        system.require(CATALOGUE_PRESENCE, sizes, terms, "<=", dims=YEAR)
        switches.append((catalogues, catalogue_present))
    return switches
