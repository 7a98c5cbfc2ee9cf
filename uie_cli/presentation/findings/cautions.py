"""The warnings that come with a result, where a convention makes a figure say less than it seems to."""

import xarray as xr

from uie_cli.presentation.finding import Finding
from uie_cli.presentation.findings import (
    borefields,
    dispatch,
    limits,
    money,
    networks,
    reference,
    storage,
    typical_days,
)
from uie_cli.presentation.findings.obstacles import obstacles


def cautions(result: xr.Dataset, is_alternative: bool = False) -> list[Finding]:
    """Return the warnings for one design. An alternative is meant to cost more than the least, so its gap is none."""
    if "sample" in result.dims:
        return []
    warnings = [
        *reference.reference_warning(result),
        *dispatch.reopened_windows(result),
        *money.large_exports(result),
        *typical_days.untypical_year(result),
        *limits.near_assumed_limits(result),
        *networks.overloaded_pipes(result),
        *storage.untypical_volumes(result),
        *borefields.doubtful_fields(result),
        *limits.shares_that_rest_on_losses(result),
    ]
    if not is_alternative:
        warnings += obstacles(result)
    return warnings
