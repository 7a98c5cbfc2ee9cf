"""The baseline of `uie evaluate`: a model built, solved and audited for each sample. CASE DESIGN COUNT."""

import json
import sys
import time
from pathlib import Path

from uie_cli.case.load import load_case
from uie_cli.case.uncertain.draws import sample
from uie_cli.case.uncertain.scenarios import under
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Goal
from uie_cli.results.dataset.files import read_result
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

loaded, goal = load_case(Path(sys.argv[1])), Goal(design=design_of(read_result(Path(sys.argv[2]))))
draws, started = sample(loaded, int(sys.argv[3])), time.monotonic()
for k in range(len(draws)):
    inputs = under(loaded, draws.take([k]), merge=False).assign(risk_level=0.0)
    Formulation(inputs).solve(goal, Options(0.01, prices=False), Progress())
print(json.dumps({"seconds_each": (time.monotonic() - started) / len(draws)}))
