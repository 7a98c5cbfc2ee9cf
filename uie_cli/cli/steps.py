"""The steps that the solving commands share."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from uie_cli.cli.live import showing_times, stopping_on_interrupt, watching
from uie_cli.cli.output import (
    BAD_INPUT,
    FAILED,
    NO_DESIGN_EXISTS,
    NO_DESIGN_FOUND,
    fail,
    print_json,
    reporting_errors,
    say,
    warn,
)
from uie_cli.registry import has, has_attribute
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.progress import Progress

if TYPE_CHECKING:
    import xarray as xr

    from uie_cli.api import NoDesign
    from uie_cli.api.running import Watcher

NO_DESIGN: dict[str, tuple[int, str]] = {
    Status.INFEASIBLE: (NO_DESIGN_EXISTS, "No design meets the case: it is infeasible."),
    Status.UNBOUNDED: (NO_DESIGN_EXISTS, "The case is unbounded."),
    Status.NO_SOLUTION: (NO_DESIGN_FOUND, "The run ended before it found a design. Allow more time with --time-limit."),
    Status.ERROR: (FAILED, "No run gave a design."),
}
"""The exit code and the message for each status without a design."""
SEARCHED_IN_VAIN = "The search ended without a design, and more time would not help."
NOT_RUN: dict[str, str] = {
    Status.INFEASIBLE: "The design cannot be run through the case.",
    Status.NO_SOLUTION: "The run ended before its last window. Allow more time with --time-limit.",
}
"""The messages of a dispatch, which is given its design."""
LISTS = {"pareto": "points", "sweep": "runs", "alternatives": "alternatives"}
"""The key under which the JSON of each study with many designs lists them."""


def result_path(out: Path | None, case: Path, *parts: str | None, suffix: str = ".nc") -> Path:
    """Return `out`, or else a path named after the case, or after its folder if the file is case.yaml.

    The `parts` that are given, such as a variant, are added to the name with hyphens.
    """
    if out:
        return out
    if case.is_dir():
        name = case.resolve().name
    elif case.stem == "case":
        name = case.parent.resolve().name
    else:
        name = case.stem
    safe_parts = [re.sub(r"\W", "_", part) for part in parts if part]
    return Path("-".join([name or "case", *safe_parts]) + suffix)


@contextmanager
def watched(progress: Progress) -> "Iterator[Watcher]":
    """Have the API report its progress and its warnings to the terminal."""
    from uie_cli.api.running import Watcher, watcher

    terminal = Watcher(progress, lambda warning: warn([warning]))
    token = watcher.set(terminal)
    try:
        yield terminal
    finally:
        watcher.reset(token)


def run_study(
    name: str, case: Path, as_json: bool, arguments: Callable[[], dict[str, Any]], verbose: bool = False
) -> None:
    """Call the API's function of this name, print what comes of it, and end the command with its exit code.

    `arguments` returns the function's keywords. It is called here, so that its errors are reported like all others.
    """
    progress = Progress("reading the case")
    with reporting_errors(as_json), stopping_on_interrupt(progress):
        keywords = arguments()
        out = result_path(keywords["out"], case, keywords["variant"], None if name == "solve" else name)
        keywords["out"] = out
        from uie_cli import api
        from uie_cli.api.storing import NotStored

        try:
            with watched(progress) as watcher, showing_times(progress, verbose), watching(progress):
                result = getattr(api, name)(case, **keywords)
        except NotStored as failure:
            rescued = str(failure.file) if failure.file else None
            print_result(failure.result, as_json, {"file": rescued, "errors": [str(failure)]})
            fail([str(failure)], BAD_INPUT)
        except api.NoDesign as failure:
            _end_without_design(name, failure, out, progress.elapsed, as_json)
        if verbose:
            say(f"Design: {result['found_by'].item()}. Bound: {result['proved_by'].item()}.", stderr=True)
        for error in watcher.errors:
            say(f"error: a run failed: {error}", "red", stderr=True)
        is_invalid = has(result, "status") and bool((result["status"] == Status.INVALID).any())
        facts: dict[str, Any] = {"file": str(out)}
        if name in LISTS:
            facts |= {"seconds": progress.elapsed, **watcher.counts}
        if watcher.errors:
            facts["errors"] = watcher.errors
        print_result(result, as_json, facts)
        if not as_json:
            _say_where(result, out, watcher, is_invalid)
        raise typer.Exit(FAILED if watcher.errors or is_invalid else 0)


def _end_without_design(study: str, failure: "NoDesign", out: Path, seconds: float, as_json: bool) -> NoReturn:
    """Say why a study has no design, and end the command with the exit code for that."""
    from uie_cli.presentation.json_summary import no_design_summary

    code, message = NO_DESIGN[failure.status]
    if study == "dispatch":
        message = NOT_RUN.get(failure.status, message)
    if failure.status == Status.NO_SOLUTION and failure.is_final:
        message = SEARCHED_IN_VAIN
    say(message, "red", stderr=True)
    for reason in failure.reasons:
        say(reason, stderr=True)
    if out.exists():
        say(f"{out} is from an earlier run, and unchanged.", stderr=True)
    if as_json:
        summary = no_design_summary(failure.status, seconds, failure.bound)
        summary["reasons"] = failure.reasons
        if study in LISTS:
            summary[LISTS[study]] = []
        print_json(summary)
    raise typer.Exit(code) from None


def _say_where(result: "xr.Dataset", out: Path, watcher: "Watcher", is_invalid: bool) -> None:
    """Close a study's output with how its audit went, where its result is, and what to do next."""
    from uie_cli.results.audit import audit

    if counts := watcher.counts:
        reused = f"; {counts['reused']} taken from saved runs" if counts["reused"] else ""
        say(f"{counts['solves']} solves in {watcher.progress.elapsed:.0f} s{reused}.")
        if result.attrs["study_status"] != Status.OPTIMAL:
            say("Some runs ended early. The same command with more time goes on from here.", "yellow")
        say(f"Every design passed its audit. They are in {out}; 'uie extract' takes one out.")
    elif is_invalid:
        for failure in audit(result):
            say(f"failed {failure}", "red")
        say(f"The audit FAILED. The result is in {out}, marked as invalid.", "red")
    else:
        say(f"The audit passed. The result is in {out}")
    say(f"Next: uie report {out}")


def print_result(result: "xr.Dataset", as_json: bool, facts: dict[str, Any]) -> None:
    """Print a result of any kind after its warnings: as sentences and tables, or as JSON with the keys in `facts`."""
    from uie_cli.cli.comparison import show_study
    from uie_cli.cli.summary import show_design, show_evaluation
    from uie_cli.presentation.findings.cautions import cautions
    from uie_cli.presentation.json_summary import design_summary, evaluation_summary, study_summary
    from uie_cli.results.dataset.stack import members

    for label, design in members(result).items():
        prefix = f"{label}: " if label else ""
        warn(prefix + caution.text for caution in cautions(design, is_alternative="alternative" in result.dims))
    if has_attribute(result, "members"):
        if as_json:
            print_json({"status": result.attrs["study_status"], **facts, **study_summary(result)})
        else:
            show_study(result)
    elif "sample" in result.dims:
        if as_json:
            print_json(evaluation_summary(result) | facts)
        else:
            show_evaluation(result)
    elif as_json:
        print_json(design_summary(result) | facts)
    else:
        show_design(result)
