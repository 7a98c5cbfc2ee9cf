"""Time and memory of reading and building a case, without the imports: python build_only.py CASE."""

import json
import sys
import time
import tracemalloc
from pathlib import Path

from uie_cli.case.load import load_case
from uie_cli.planning.formulation.formulation import Formulation

case = Path(sys.argv[1])
started = time.monotonic()
inputs = load_case(case).inputs
read = time.monotonic()
Formulation(inputs).account("cost")
built = time.monotonic()
tracemalloc.start()
Formulation(load_case(case).inputs).account("cost")
peak = tracemalloc.get_traced_memory()[1] / 2**20
print(json.dumps({"read_seconds": read - started, "build_seconds": built - read, "megabytes": peak}))
