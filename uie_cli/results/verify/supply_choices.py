"""The check of a choice between supply temperatures."""

from uie_cli.results.audit import Independence, check
from uie_cli.results.dataset.claims import Status
from uie_cli.results.reading.view import Misses, View


@check("supply choices", order=15, independence=Independence.FULL)
def supply_choices(view: View) -> Misses:
    """Check that the design is that of the best choice, and that its bound is the least of theirs."""
    if not view.has("chosen_supply"):
        return
    is_chosen = view("supply_choice", "supply_choice") == view("chosen_supply").item()
    if not is_chosen.any():
        yield "chosen_supply is not one of the choices"
        return
    objectives = view("choice_objective", "supply_choice")
    if view("status").item() != Status.INVALID:
        yield from view.equal("the objective of the chosen supply", "", view("objective"), objectives[is_chosen][0])
        yield from view.at_most("no other supply is better", "", view("objective"), objectives.min(), 0)
    yield from view.equal("the bound over all supplies", "", view("bound"), view("choice_bound", "supply_choice").min())
