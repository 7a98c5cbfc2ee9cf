"""CBC and GLPK, which are programs of their own. Linopy can neither stop them nor read a run that hit a limit."""

import math
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from uie_cli.solver.backends.engine import Run
from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.backends.threads import POLL_SECONDS
from uie_cli.solver.problem import Problem

GUARD = """import os, subprocess, sys, threading
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
threading.Thread(target=lambda: (os.read(0, 1), child.kill()), daemon=True).start()
sys.exit(child.wait())"""
"""It runs a command until its own input closes. That happens however this process ends, so no solver outlives it."""
CBC_ROUNDING = 1e-3
"""CBC's log gives its bound to three decimals."""
GLPK_ROUNDING = 1e-9
"""GLPK's log gives its bound to ten digits."""
QUOTED_CHARACTERS = 200
"""How much of the end of a failed solver's log is quoted."""


def cbc(problem: Problem, gap: float, seconds: int, stop: Stop) -> Run:
    """Solve the problem with CBC, to a relative `gap` or until the `seconds` are up or `stop` says so."""
    limits = f"-ratioGap {gap} -timeMode elapsed -seconds {seconds}"
    log, files = _call(f"cbc model.mps {limits} -solve -solution text -saveSolution values", problem, stop)
    status = files["text"].decode().partition(" - ")[0].lower()
    if "infeasible" in status:
        return Run(End.INFEASIBLE, None, -math.inf)
    if "unbounded" in status:
        return Run(End.UNBOUNDED, None, -math.inf)
    # The text has too few digits. The other file ends with the columns' values and their reduced costs.
    x = np.frombuffer(files["values"])[-2 * problem.size : -problem.size]
    bound = _highest_in_log(r"^Lower bound: +(-?\d+\.\d+)", log) - CBC_ROUNDING + problem.offset
    if status.startswith("optimal"):
        return Run(End.OPTIMAL, x, bound)
    return Run(End.STOPPED, x if status == "stopped on time" else None, bound)


def glpk(problem: Problem, gap: float, seconds: int, stop: Stop) -> Run:
    """Solve the problem with GLPK, to a relative `gap` or until the `seconds` are up or `stop` says so."""
    log, files = _call(f"glpsol --freemps model.mps --mipgap {gap} --tmlim {seconds} --write text", problem, stop)
    if re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE", log):
        return Run(End.INFEASIBLE, None, math.inf)
    if re.search("HAS NO DUAL FEASIBLE|HAS UNBOUNDED", log):
        return Run(End.UNBOUNDED, None, -math.inf)
    # The line "s" has the statuses, in which "o" is optimal and "f" is feasible. Each line "j" has a column.
    lines = [line.split() for line in files["text"].decode().splitlines()]
    kind, _, _, primal, dual, *_ = next(line[1:] for line in lines if line[0] == "s")
    value_field = 2 if kind == "mip" else 3
    x = np.array([float(line[value_field]) for line in lines if line[0] == "j"])
    is_feasible = primal in ("o", "f")
    is_optimal = primal == "o" or primal == dual == "f" or "MIP GAP TOLERANCE REACHED" in log
    bound = _highest_in_log(r"^\+.* >= +(-?\d\S+)", log)
    bound += problem.offset - GLPK_ROUNDING * abs(bound)
    return Run(End.OPTIMAL if is_optimal else End.STOPPED, x if is_feasible else None, bound)


def _highest_in_log(pattern: str, log: str) -> float:
    """Return the highest number that the pattern captures in a line of the log, or minus infinity."""
    return max(map(float, re.findall(pattern, log, re.M)), default=-math.inf)


def _call(command: str, problem: Problem, stop: Stop) -> tuple[str, dict[str, bytes]]:
    """Run a command in a folder that holds the problem as model.mps. Return what it printed, and the files it wrote."""
    with tempfile.TemporaryDirectory(prefix="uie-") as folder, tempfile.TemporaryFile("w+") as log:
        Highs(replace(problem, offset=0.0), stop, problem.integer).write(Path(folder, "model.mps"), [], [])
        arguments = [sys.executable, "-ISc", GUARD, *command.split()]
        with subprocess.Popen(
            arguments, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log, process_group=0
        ) as run:
            while run.poll() is None and not stop():
                time.sleep(POLL_SECONDS)
        log.seek(0)
        if run.returncode or not Path(folder, "text").exists():
            last_words = " ".join(log.read().split())[-QUOTED_CHARACTERS:]
            raise RuntimeError(f"it ended with '{last_words}'")
        return log.read(), {file.name: file.read_bytes() for file in Path(folder).iterdir() if not file.suffix}


PROGRAMS = {"cbc": cbc, "glpk": glpk}
