"""The command for continuous integration."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from uie_cli.case.errors import InputError
from uie_cli.cli import flags
from uie_cli.cli.live import stopping_on_interrupt, watching
from uie_cli.cli.output import BAD_INPUT, FAILED, fail, print_json, reporting_errors, say, show, warn
from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

if TYPE_CHECKING:
    from uie_cli.studies.batch import Verdict


def batch(
    folders: Annotated[list[Path], typer.Argument(metavar="FOLDER...", help="Folders to search for cases, or cases.")],
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE.xml", help="Also write the verdicts as JUnit XML.")
    ] = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    gap: Annotated[
        float | None,
        typer.Option(callback=flags.share, metavar="G", help="Default: fine enough for each case's tolerance."),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(callback=flags.seconds, metavar="S", help="Seconds for each study.")
    ] = 600,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Run every case under some folders, and compare with what it expects."""
    progress = Progress("finding the cases")
    with reporting_errors(json), stopping_on_interrupt(progress):
        from uie_cli.api.running import open_workers
        from uie_cli.case.document.compose import Changes
        from uie_cli.results.dataset.output import Output
        from uie_cli.studies.batch import run_batch
        from uie_cli.studies.case_files import find_cases
        from uie_cli.studies.junit import JUNIT, write_junit

        cases = find_cases(folders)
        changes = Changes(variant, tuple(settings or ()))
        out = Output(junit, JUNIT, overwrite, tuple(cases)) if junit else None
        if out:
            out.check()
        if not jobs and not scheduler:
            jobs = 1  # always in another process, so that a crash costs one case
        with watching(progress), open_workers(progress, jobs, scheduler) as workers:
            options = Options(gap, time_limit, strategy.value, solver)
            verdicts = run_batch(cases, changes, options, workers, progress, warn)
        errors = []
        try:
            if out:
                write_junit(verdicts, out)
        except InputError as error:  # the verdicts are still printed
            errors.append(str(error))
        if json:
            print_json(_summary(verdicts, errors))
        else:
            _show_verdicts(verdicts)
        if errors:
            fail(errors, BAD_INPUT)
        raise typer.Exit(FAILED if any(verdict.problems for verdict in verdicts) else 0)


def _summary(verdicts: "list[Verdict]", errors: list[str]) -> dict[str, Any]:
    """Return the JSON of a batch."""
    failed = sum(bool(verdict.problems) for verdict in verdicts)
    studies = [vars(verdict) | {"passed": not verdict.problems} for verdict in verdicts]
    summary = {"passed": len(verdicts) - failed, "failed": failed, "studies": studies}
    if errors:
        summary["errors"] = errors
    return summary


def _show_verdicts(verdicts: "list[Verdict]") -> None:
    """Print a row for each study, then each problem, and then how many passed."""
    rows = []
    for verdict in verdicts:
        cost = verdict.figures[0]["cost"] if verdict.figures else None
        rows.append([verdict.case, verdict.study, "FAILED" if verdict.problems else "passed", cost, verdict.seconds])
    columns = [
        *map(text_column, ("Case", "Study", "Verdict")),
        number_column("Cost"),
        number_column("Seconds", write_float="{:.1f}".format),
    ]
    show(Table("Studies", columns, rows))
    failed = [verdict for verdict in verdicts if verdict.problems]
    for verdict in failed:
        for problem in verdict.problems:
            say(f"{verdict.case}, {verdict.study}: {problem}", "red")
    say(f"{len(verdicts) - len(failed)} passed, {len(failed)} failed", "bold")
