"""A loaded case to the inputs of a study: with its reference system solved, and under its scenarios if asked."""

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase
from uie_cli.case.uncertain.scenarios import choose_scenarios, stochastic_inputs
from uie_cli.planning.reference.figures import with_reference
from uie_cli.results.physics.power_flow import require_pandapower
from uie_cli.solver.progress import Progress


def prepared(loaded: LoadedCase, progress: Progress, is_uncertain: bool = False) -> xr.Dataset:
    """Return the inputs that are to be solved, under the case's scenarios if `is_uncertain` is set.

    Raises InputError, also for an optional package that is missing, and NoDesign if the time runs out while the
    reference system is solved.
    """
    scenarios = choose_scenarios(loaded) if is_uncertain else None
    inputs = stochastic_inputs(loaded, scenarios) if scenarios else loaded.inputs
    if uses(inputs).ac_networks:
        require_pandapower()
    return with_reference(inputs, loaded, scenarios, progress)
