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
from uie_cli.solver.problem import Problem

GUARD = """import os, subprocess, sys, threading
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
threading.Thread(target=lambda: (os.read(0, 1), child.kill()), daemon=True).start()
sys.exit(child.wait())"""
"""Runs a command until its own input closes. That happens however this process ends, so no solver outlives it."""


def cbc(problem: Problem, gap: float, seconds: int, stop: Stop) -> Run:
    limits = f"-ratioGap {gap} -timeMode elapsed -seconds {seconds}"
    log, files = _call(f"cbc model.mps {limits} -solve -solution text -saveSolution values", problem, stop)
    status = files["text"].decode().partition(" - ")[0].lower()
    if "infeasible" in status or "unbounded" in status:
        return Run(End.INFEASIBLE if "infeasible" in status else End.UNBOUNDED, None, -math.inf)
    # The text has too few digits. The other file ends with the columns' values and their reduced costs.
    x = np.frombuffer(files["values"])[-2 * problem.size : -problem.size]
    bound = max(map(float, re.findall(r"^Lower bound: +(-?\d+\.\d+)", log, re.M)), default=-math.inf) - 1e-3
    end = End.OPTIMAL if status.startswith("optimal") else End.STOPPED
    return Run(end, x if end is End.OPTIMAL or status == "stopped on time" else None, bound + problem.offset)


def glpk(problem: Problem, gap: float, seconds: int, stop: Stop) -> Run:
    log, files = _call(f"glpsol --freemps model.mps --mipgap {gap} --tmlim {seconds} --write text", problem, stop)
    if re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE", log):
        return Run(End.INFEASIBLE, None, math.inf)
    if re.search("HAS NO DUAL FEASIBLE|HAS UNBOUNDED", log):
        return Run(End.UNBOUNDED, None, -math.inf)
    lines = [line.split() for line in files["text"].decode().splitlines()]
    kind, _, _, primal, dual, *_ = next(line[1:] for line in lines if line[0] == "s")
    x = np.array([float(line[2 if kind == "mip" else 3]) for line in lines if line[0] == "j"])
    is_optimal = primal == "o" or primal == dual == "f" or "MIP GAP TOLERANCE REACHED" in log
    bound = max(map(float, re.findall(r"^\+.* >= +(-?\d\S+)", log, re.M)), default=-math.inf)
    bound += problem.offset - 1e-9 * abs(bound)  # the log has ten digits
    return Run(End.OPTIMAL if is_optimal else End.STOPPED, x if primal in "of" else None, bound)


def _call(command: str, problem: Problem, stop: Stop) -> tuple[str, dict[str, bytes]]:
    """Run a command in a folder that holds the problem as model.mps. Return what it printed, and the files it wrote."""
    with tempfile.TemporaryDirectory(prefix="uie-") as folder, tempfile.TemporaryFile("w+") as log:
        Highs(replace(problem, offset=0.0), stop, problem.integer).write(Path(folder, "model.mps"), [], [])
        arguments = [sys.executable, "-ISc", GUARD, *command.split()]
        with subprocess.Popen(
            arguments, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log, process_group=0
        ) as run:
            while run.poll() is None and not stop():
                time.sleep(0.02)
        log.seek(0)
        if run.returncode or not Path(folder, "text").exists():
            raise RuntimeError(f"it ended with '{' '.join(log.read().split())[-200:]}'")
        return log.read(), {file.name: file.read_bytes() for file in Path(folder).iterdir() if not file.suffix}


PROGRAMS = {"cbc": cbc, "glpk": glpk}
