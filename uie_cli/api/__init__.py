"""uie from Python. Each function does what the command of its name does; see docs/python.md.

Only the names in `__all__` are public.
"""

from uie_cli.api.designs import check, solve, stochastic
from uie_cli.api.many import alternatives, pareto, sweep
from uie_cli.api.operation import dispatch
from uie_cli.api.results import export, extract, open_result, report, save, verify
from uie_cli.api.running import CaseWarning
from uie_cli.api.sampled import evaluate, robust
from uie_cli.case.errors import InputError
from uie_cli.planning.formulation.user_constraints import Model
from uie_cli.planning.no_design import NoDesign

__all__ = [
    "CaseWarning", "InputError", "Model", "NoDesign", "alternatives", "check", "dispatch", "evaluate", "export",
    "extract", "open_result", "pareto", "report", "robust", "save", "solve", "stochastic", "sweep", "verify",
]  # fmt: skip
