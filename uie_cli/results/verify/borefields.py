"""The g-functions of a stored result, which the audit takes as given."""

from uie_cli.results.audit import Independence, check
from uie_cli.results.physics.ground import ground_figures
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same


@check("g_function", order=65, independence=Independence.NONE)
def g_function(view: View) -> Misses:
    """Work out each borefield's g-function again. That needs pygfunction."""
    if view.has("g_function"):
        yield from same(view, "g_function", ground_figures(view.result)["g_function"].values, 100)
