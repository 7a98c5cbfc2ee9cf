"""Rules of the pipes and the pumps of a network that carries water."""

from uie_cli.case.checks.rules.keys import excludes, written_keys
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import Network


def check_water(case: Case, document: Document, key: Key, network: Network) -> None:
    """Check that the pipes and the pumps of the network at `key` have the temperatures that they need."""
    if network.carrier not in case.carriers or not document.is_sound(("carriers", network.carrier)):
        return
    has_temperatures = case.carriers[network.carrier].supply is not None
    state_them = f"Give the carrier '{network.carrier}' a 'supply' and a 'return'"
    if network.pipes and network.pipes.follows_carrier and not has_temperatures:
        document.error((*key, "pipes"), "has no temperatures", f"{state_them}.")
    if network.pumping is None:
        return
    key = (*key, "pumping")
    written = written_keys(document, key)
    excludes(document, key, "share", ("pressure", "efficiency"))
    if not written & {"pressure", "share"}:
        document.error(key, "does not say what the pumps take", "Add a 'pressure', such as 3 bar, or a 'share'.")
    if "pressure" in written and not has_temperatures and not network.pipes:
        fix = f"{state_them}, or give the pumps a 'share' in its place."
        document.error((*key, "pressure"), "needs temperatures, from which the flow of water follows", fix)
    if network.pumping.input == network.carrier:
        document.error((*key, "input"), "is what the network carries", "Name what drives the pumps, as electricity.")
