"""Commands on a stored result."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from uie_cli.case.errors import file_error
from uie_cli.cli import flags
from uie_cli.cli.output import FAILED, fail, print_json, reporting_errors, say, warn
from uie_cli.cli.steps import print_result, result_path, watched
from uie_cli.solver.progress import Progress

if TYPE_CHECKING:
    import xarray as xr


def _warn_if_invalid(file: Path, result: "xr.Dataset") -> bool:
    """Return whether the result is invalid. One that only predates a corrected rule gets a warning, and is used."""
    from uie_cli.results import verify as verification
    from uie_cli.results.dataset.corrections import corrections_since, unexplained

    corrections = corrections_since(result)
    warn(f"{file}: {correction}" for correction in corrections)
    failures = unexplained(verification.verify(result), corrections)
    if failures:
        warn([f"{file} is NOT valid: {failures[0]}"])
    return bool(failures)


def verify(result: flags.ResultFile, json: flags.Json = False) -> None:
    """Audit a result file against the inputs that it holds."""
    with reporting_errors(json):
        from uie_cli.results import verify as verification
        from uie_cli.results.dataset.corrections import corrections_since
        from uie_cli.results.dataset.files import read_result

        failures = verification.verify(dataset := read_result(result))
        corrections = corrections_since(dataset)
        kinds = verification.check_kinds(dataset)
        for correction in () if json else corrections:
            say(str(correction), "yellow")
        if json:
            warn(corrections)
            rules = [{"rule": correction.name, "change": correction.change} for correction in corrections]
            verdict = {"valid": not failures, "failures": [vars(f) for f in failures], "corrected_rules": rules}
            print_json(verdict | {"checks": kinds})
        elif failures:
            for failure in failures:
                say(f"failed {failure}", "red")
            say(f"{result} is NOT valid.", "bold")
        else:
            say(f"{result} is valid. It passes every check.")
            for kind in (verification.INDEPENDENT, verification.PARTLY, verification.REPEATED):
                if names := [name for name in kinds if kinds[name] == kind]:
                    say(f"{kind.capitalize()}: {', '.join(names)}.")
        raise typer.Exit(FAILED if failures else 0)


def show(result: flags.ResultFile, json: flags.Json = False) -> None:
    """Print a stored result."""
    with reporting_errors(json):
        from uie_cli import api

        is_invalid = _warn_if_invalid(result, dataset := api.open_result(result))
        print_result(dataset, json, {"file": str(result)})
        raise typer.Exit(FAILED if is_invalid else 0)


def compare(
    first: Annotated[Path, typer.Argument(metavar="FIRST.nc", help="A result of one design.")],
    second: Annotated[Path, typer.Argument(metavar="SECOND.nc", help="Another.")],
    json: flags.Json = False,
) -> None:
    """Print how two results differ: in their figures, their designs and their inputs."""
    with reporting_errors(json):
        from uie_cli import api
        from uie_cli.cli.comparison import show_differences
        from uie_cli.results.metrics.differences import differences

        results = [api.open_result(file) for file in (first, second)]
        for file, result in zip((first, second), results, strict=True):
            if "members" in result.attrs or "sample" in result.dims:
                raise file_error(
                    file, "is not one solved design", "Take one out with 'uie extract', or use 'uie show'."
                )
        if any(results[1].attrs[name] != unit for name, unit in results[0].attrs.items() if name.endswith("_unit")):
            raise file_error(second, f"has other units than {first}", "Solve both in the same units.")
        invalid = [_warn_if_invalid(file, result) for file, result in zip((first, second), results, strict=True)]
        found = differences(*results)
        print_json(found) if json else show_differences(found, first.stem, second.stem)
        raise typer.Exit(FAILED if any(invalid) else 0)


def report(
    result: flags.ResultFile,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Default: the result's name, here.")] = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Turn a result into one HTML file that works offline."""
    with reporting_errors():
        from uie_cli import api

        api.report(result, out := out or Path(f"{result.stem}.html"), overwrite=overwrite)
        say(f"Wrote {out}. Open it in a browser.")


def export(
    source: Annotated[
        Path, typer.Argument(metavar="RESULT.nc|CASE", help="A result for tables; a case for its model.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="FILE.xlsx (default), .geojson, .gpkg, or a folder for CSV; FILE.lp or .mps."
        ),
    ] = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
) -> None:
    """Write a result as tidy tables or as a map, or a case's model for another solver."""
    with reporting_errors(json), watched(Progress()):
        from uie_cli import api
        from uie_cli.api.results import export_model

        is_case = source.is_dir() or source.suffix.lower() in (".yaml", ".yml")
        out = result_path(out, source, suffix=".lp" if is_case else ".xlsx")
        if is_case != (out.suffix.lower() in (".lp", ".mps")) or (not is_case and (variant or settings)):
            raise file_error(
                source, f"cannot be exported to {out} like this", "A case gives .lp or .mps; a result, tables."
            )
        if is_case:
            warn(export_model(source, out, variant, settings, overwrite))
            return print_json({"files": [str(out)]}) if json else say(f"Wrote {out}")
        is_invalid = _warn_if_invalid(source, dataset := api.open_result(source))
        files = api.export(dataset, out, overwrite=overwrite)
        if json:
            print_json({"files": [str(file) for file in files]})
        else:
            say(f"Wrote {out}" if len(files) == 1 else f"Wrote {len(files)} tables into {out}")
        raise typer.Exit(FAILED if is_invalid else 0)


def extract(
    result: flags.ResultFile,
    which: Annotated[str, typer.Argument(help="The number of a point, run or alternative; or a run's name.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE.nc", help="Default: named after the two, here.")] = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
) -> None:
    """Take one design out of a front, a sweep or a set of alternatives, as an ordinary result."""
    with reporting_errors(json):
        from uie_cli import api

        one, out = api.extract(result, which), result_path(out, result, which)
        if _warn_if_invalid(result, one):
            fail([f"Nothing is taken out of {result}, since that design is not valid."], FAILED, json)
        api.save(one, out, overwrite=overwrite)
        print_result(one, json, {"file": str(out)})
        if not json:
            say(f"The result is in {out}")
