"""Switch each technique of the solver off in turn: python bench/ablation.py [ROW ...] [--only TECHNIQUE ...].

A technique is tried only on the rows that call it, and a run is stopped at about twice the time of the row's first.
Run it with nothing else running. Each line is a row of a Markdown table.
"""

import argparse
import tempfile
from pathlib import Path

from field import FIELD_CASES, field_cases
from studies import CASES, engine_house, sampled_district
from techniques import SWITCHES
from timing import GAPS, HERE, make, row, timed, uie

SHIPPED = [case.parent.name for case in sorted(CASES.glob("*/case.yaml"))]
ROWS = [*(f"{name}-{seed}" for name in GAPS for seed in (1, 2)), "front-1", "campus_front-1", *SHIPPED]
ROWS += ["stochastic-1", "scenarios-1", "evaluate", *(f"{name}-1" for name in FIELD_CASES)]


def command(label, folder):
    """Return the command of a row. Its label may end with any seed."""
    name, _, seed = label.partition("-")
    if name in SHIPPED:
        return "solve", CASES / name, "--gap", 0.01 if name == "north_china" else 0.02
    if name == "evaluate":
        case, design = engine_house(folder), Path(folder, "design.nc")
        uie("solve", case, "--gap", 0.1, out=design)
        return "evaluate", case, "--design", design, "--samples", 5
    if name == "scenarios":
        return "stochastic", sampled_district(folder, seed), "--no-compare", "--scenarios", 20
    if name in FIELD_CASES:
        case = field_cases(folder, seed) / f"{name}.yaml"
        return ("stochastic", case, "--no-compare") if name == "weather" else ("solve", case)
    cases = make(folder, seed)
    if name in GAPS:
        return "solve", cases / f"{name}.yaml", "--gap", GAPS[name]
    return {
        "front": ("pareto", cases / "district.yaml", "--points", 9, "--gap", 0.01),
        "campus_front": ("pareto", cases / "campus.yaml", "--points", 5, "--gap", 0.01),
        "stochastic": ("stochastic", cases / "district.yaml", "--no-compare"),
    }[name]


def without(technique, arguments, seconds=None):
    limit = ["--time-limit", seconds] if seconds and arguments[0] != "evaluate" else []  # which has none
    with tempfile.TemporaryDirectory() as folder:
        return timed(HERE / "techniques.py", technique, *arguments, *limit, "--json", "--out", f"{folder}/result.nc")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", default=ROWS, help=f"some of: {', '.join(ROWS)}")
    parser.add_argument("--only", nargs="*", choices=SWITCHES, default=SWITCHES, metavar="TECHNIQUE")
    given = parser.parse_args()
    row("Row", "Without", "Seconds", "CPU seconds", "Status")
    row(*["---"] * 5)
    for label in given.rows:
        with tempfile.TemporaryDirectory() as folder:
            arguments = command(label, folder)
            base = without("", arguments)
            called = [name for name in given.only if any(f"called: {name}\n" in line for _, line in base.lines)]
            for name in ["", *called]:
                run = without(name, arguments, 2 * base.seconds) if name else base
                row(label, name or "-", f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", run.answer.get("status", "-"))


if __name__ == "__main__":
    main()
