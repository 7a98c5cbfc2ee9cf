"""Either-or choices: of a group's members, only so many stand in a place."""

import numpy as np

from uie_cli.case.derived.choices import is_contested
from uie_cli.case.features import uses
from uie_cli.model.core.expressions import part, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System


def add_choices(system: System) -> None:
    """sum of the members' present <= choose, in each place and year

    The sizes of a catalogue count as one member: present <= catalogue_present for each, and that is summed.
    """
    inputs = system.inputs
    if not uses(inputs).choices or "present" not in system.decisions:
        return
    choices = Pairs.where("contested", is_contested(inputs).transpose("group", "place"))
    sites = system.decisions["present"].pairs
    names = sites.take(inputs["catalogue"]).values if uses(inputs).catalogues else np.full(len(sites), "")
    plain = sites.subset("plain_site", names == "")
    switches = [(plain, part(system["present"], plain))]
    if len(sizes := sites.subset("chosen_size", names != "")):
        keys = np.c_[np.unique(names[names != ""], return_inverse=True)[1], sizes.at["place"]]
        _, first, owner = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        wholes = sizes.subset("chosen_catalogue", np.isin(np.arange(len(sizes)), first))
        whole = system.add("catalogue_present", wholes, YEAR, upper=1, whole=True)
        products = [(1, part(system["present"], sizes)), (-1, pick(whole, np.argsort(np.argsort(first))[owner], sizes))]
        system.require("catalogue_presence", sizes, products, "<=", 0, YEAR)
        switches.append((wholes, whole))
    products = []
    for group, is_member in enumerate(inputs["group_has_asset"].transpose("group", "asset").values):
        for pairs, switch in switches:
            row = choices.find(group=np.full(len(pairs), group), place=pairs.at["place"])
            if (row := np.where(is_member[pairs.at["asset"]], row, -1)).max(initial=-1) >= 0:
                products.append(total_by(1, switch, row, choices))
    if products:
        system.require("choose", choices, products, "<=", choices.take(inputs["group_choose"]), YEAR)
