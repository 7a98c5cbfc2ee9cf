"""The steps that the solving commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.progress import Progress

if TYPE_CHECKING:
    import xarray as xr

    from uie_cli.api.running import Watcher

NO_DESIGN: dict[str, tuple[int, str]] = {
    Status.INFEASIBLE: (NO_DESIGN_EXISTS, "No design meets the case: it is infeasible."),
    Status.UNBOUNDED: (NO_DESIGN_EXISTS, "The case is unbounded."),
    Status.NO_SOLUTION: (NO_DESIGN_FOUND, "The run ended before it found a design. Allow more time with --time-limit."),
    Status.ERROR: (FAILED, "No run gave a design."),
}
NOT_RUN: dict[str, str] = {
    Status.INFEASIBLE: "The design cannot be run through the case.",
    Status.NO_SOLUTION: "The run ended before its last window. Allow more time with --time-limit.",
}
LISTS = {"pareto": "points", "sweep": "runs", "alternatives": "alternatives"}


def result_path(out: Path | None, case: Path, *parts: str | None, suffix: str = ".nc") -> Path:
    """Return `out`, or else a path named after the case, or after its folder if the file is case.yaml."""
    folder = case if case.is_dir() else case.parent if case.stem == "case" else None
    name = (folder.resolve().name if folder else case.stem) or "case"
    plain = ("".join(c if c.isalnum() else "_" for c in part) for part in parts if part)
    return out or Path("-".join([name, *plain]) + suffix)


@contextmanager
def watched(progress: Progress) -> "Iterator[Watcher]":
    """Have the API report its progress and its warnings to the terminal."""
    from uie_cli.api.running import Watcher, watcher

    token = watcher.set(own := Watcher(progress, lambda finding: warn([finding])))
    try:
        yield own
    finally:
        watcher.reset(token)


def run_study(
    name: str, case: Path, as_json: bool, arguments: Callable[[], dict[str, Any]], verbose: bool = False
) -> None:
    """Call the API's function of this name, and print what comes of it."""
    progress = Progress("reading the case")
    with reporting_errors(as_json), stopping_on_interrupt(progress):
        given = arguments()
        out = given["out"] = result_path(given["out"], case, given["variant"], None if name == "solve" else name)
        from uie_cli import api
        from uie_cli.api.storing import NotStored
        from uie_cli.results.metrics.headline import no_figures

        try:
            with watched(progress) as watcher, showing_times(progress, verbose), watching(progress):
                result = getattr(api, name)(case, **given)
        except NotStored as failure:
            print_result(
                failure.result, as_json, {"file": failure.file and str(failure.file), "errors": [str(failure)]}
            )
            fail([str(failure)], BAD_INPUT)
        except api.NoDesign as failure:
            code, message = NO_DESIGN[failure.status]
            say(NOT_RUN.get(failure.status, message) if name == "dispatch" else message, "red", stderr=True)
            for reason in failure.reasons:
                say(reason, stderr=True)
            if out.exists():
                say(f"{out} is from an earlier run, and unchanged.", stderr=True)
            if as_json:
                more: dict[str, Any] = {"reasons": failure.reasons} | ({LISTS[name]: []} if name in LISTS else {})
                print_json(no_figures(failure.status, progress.elapsed, failure.bound) | more)
            raise typer.Exit(code) from None
        if verbose:
            say(f"Design: {result['found_by'].item()}. Bound: {result['proved_by'].item()}.", stderr=True)
        for error in watcher.errors:
            say(f"error: a run failed: {error}", "red", stderr=True)
        is_invalid = "status" in result and bool((result["status"] == Status.INVALID).any())
        facts: dict[str, Any] = {"file": str(out)}
        if name in LISTS:
            facts |= {"seconds": progress.elapsed, **watcher.counts}
        if watcher.errors:
            facts["errors"] = watcher.errors
        print_result(result, as_json, facts)
        if not as_json:
            _say_where(result, out, watcher, is_invalid)
        raise typer.Exit(FAILED if watcher.errors or is_invalid else 0)


def _say_where(result: "xr.Dataset", out: Path, watcher: "Watcher", is_invalid: bool) -> None:
    from uie_cli.results.audit import audit

    if counts := watcher.counts:
        reused = f"; {counts['reused']} taken from saved runs" * bool(counts["reused"])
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


def print_result(result: "xr.Dataset", as_json: bool, more: dict[str, Any]) -> None:
    """Print a result of any kind, as tables or as JSON with the keys in `more`."""
    from uie_cli.cli.comparison import show_many
    from uie_cli.cli.summary import details, show_result, show_samples
    from uie_cli.presentation.findings.cautions import cautions
    from uie_cli.results.dataset.stack import members
    from uie_cli.results.metrics.headline import figures, figures_of_many
    from uie_cli.results.metrics.heat_plan import heat_plans
    from uie_cli.results.metrics.within_gaps import close_runs

    warn(
        f"{label}: {text}" if label else text
        for label, one in members(result).items()
        for text in cautions(one, "alternative" in result.dims)
    )
    if "members" not in result.attrs and as_json:
        print_json(figures(result) | ({} if "sample" in result.dims else details(result)) | more)
    elif "members" not in result.attrs:
        (show_samples if "sample" in result.dims else show_result)(result)
    elif as_json:
        many = figures_of_many(result, f"{result.attrs['members']}s")
        dim, designs = result.attrs["members"], members(result)
        for entry in many[f"{dim}s"]:
            if str(entry[dim]) in designs and (plans := heat_plans(designs[str(entry[dim])])):
                entry["networks"] = plans
        if "runs" in many:
            for run, is_close in zip(many["runs"], close_runs(result), strict=True):
                run["within_gaps_of"] = (is_close.nonzero()[0] + 1).tolist()
        print_json({"status": result.attrs["study_status"], **more, **many})
    else:
        show_many(result)
