"""Running a whole command, and noting its time, memory and progress."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
GAPS = {"district": 0.01, "campus": 0.01, "pathway": 0.025, "hourly": 0.01}


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    answer: dict
    lines: list[tuple[float, str]]
    """What it wrote to standard error, and when."""

    @property
    def first_design(self) -> float:
        return next((when for when, line in self.lines if "best cost" in line), math.inf)

    def gap_at(self, seconds: float) -> str:
        gaps = [found[1] for when, line in self.lines if when <= seconds and (found := re.search(r"gap (\S+ %)", line))]
        return gaps[-1] if gaps else "no design"


def timed(*arguments: object, python: str = sys.executable) -> Run:
    """Run Python with these arguments. The last line that it prints is JSON."""
    with tempfile.TemporaryFile("w+") as out:
        started = time.monotonic()
        child = subprocess.Popen([python, *map(str, arguments)], stdout=out, stderr=subprocess.PIPE, text=True)
        lines = [(time.monotonic() - started, line) for line in child.stderr]
        usage = os.wait4(child.pid, 0)[2]
        seconds = time.monotonic() - started
        out.seek(0)
        printed = out.read().splitlines()
    if not printed or "errors" in (answer := json.loads(printed[-1])):
        sys.exit("".join(line for _, line in lines))
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(seconds, usage.ru_utime + usage.ru_stime, megabytes, answer, lines)


def uie(command: str, case: object, *options: object, out: object = None) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return timed("-m", "uie_cli", command, case, "--json", "--out", out or f"{folder}/result.nc", *options)


def first_design(case: object, time_limit: float) -> float:
    """Return the seconds until `uie solve` shows a design, and stop it there."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "uie_cli", "solve", case, "--out", f"{folder}/result.nc", "--time-limit", time_limit]
        started = time.monotonic()
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        with subprocess.Popen([sys.executable, *map(str, command)], text=True, **pipes) as child:
            has_design = any("best cost" in line for line in child.stderr)
            child.kill()
    return time.monotonic() - started if has_design else math.inf


def check_against_pypsa(case: object, python: str) -> None:
    """Stop unless both tools find the same cost on 48 hours, since only then do their times compare."""
    same = timed(HERE / "pypsa_hourly.py", case, 60, 48, python=python).answer
    if not math.isclose(same["cost"], same["uie_cost"], rel_tol=1e-5):
        sys.exit(f"the two models differ on 48 hours: {same}")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def met(target):
    return "met" if target else "MISSED"


def make(folder, seed, regions=6):
    target = Path(folder, f"{seed}-{regions}")
    subprocess.run(
        [sys.executable, HERE / "make_cases.py", target, f"--seed={seed}", f"--regions={regions}"], check=True
    )
    return target
