"""Commands on a stored result."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from uie_cli.case.errors import file_error
from uie_cli.cli import flags
from uie_cli.cli.output import FAILED, fail, print_json, reporting_errors, say, warn
from uie_cli.cli.steps import print_result, result_path, watched
from uie_cli.registry import has_attribute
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

        dataset = read_result(result)
        failures = verification.verify(dataset)
        corrections = corrections_since(dataset)
        kinds = verification.check_kinds(dataset)
        if json:
            warn(corrections)
            print_json(
                {
                    "valid": not failures,
                    "failures": [vars(failure) for failure in failures],
                    "corrected_rules": [{"rule": rule.name, "change": rule.change} for rule in corrections],
                    "checks": kinds,
                }
            )
            raise typer.Exit(FAILED if failures else 0)
        for correction in corrections:
            say(str(correction), "yellow")
        if failures:
            for failure in failures:
                say(f"failed {failure}", "red")
            say(f"{result} is NOT valid.", "bold")
            raise typer.Exit(FAILED)
        say(f"{result} is valid. It passes every check.")
        for kind in verification.Independence:
            if names := [name for name in kinds if kinds[name] == kind]:
                say(f"{kind.capitalize()}: {', '.join(names)}.")


def show(result: flags.ResultFile, json: flags.Json = False) -> None:
    """Print a stored result."""
    with reporting_errors(json):
        from uie_cli import api

        dataset = api.open_result(result)
        is_invalid = _warn_if_invalid(result, dataset)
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
        from uie_cli.registry.units import BASE_QUANTITIES
        from uie_cli.results.metrics.differences import differences

        first_result = api.open_result(first)
        second_result = api.open_result(second)
        files_and_results = [(first, first_result), (second, second_result)]
        for file, result in files_and_results:
            if has_attribute(result, "members") or "sample" in result.dims:
                fix = "Take one out with 'uie extract', or use 'uie show'."
                raise file_error(file, "is not one solved design", fix)
        units = [f"{quantity}_unit" for quantity in BASE_QUANTITIES]
        if any(first_result.attrs[name] != second_result.attrs[name] for name in units):
            raise file_error(second, f"has other units than {first}", "Solve both in the same units.")
        invalid = [_warn_if_invalid(file, result) for file, result in files_and_results]
        comparison = differences(first_result, second_result)
        if json:
            print_json(comparison)
        else:
            show_differences(comparison, [first.stem, second.stem])
        raise typer.Exit(FAILED if any(invalid) else 0)


def report(
    result: flags.ResultFile,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Default: the result's name, here.")] = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Turn a result into one HTML file that works offline."""
    with reporting_errors():
        from uie_cli import api

        out = out or Path(f"{result.stem}.html")
        api.report(result, out, overwrite=overwrite)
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
        is_model_file = out.suffix.lower() in (".lp", ".mps")
        changes_a_result = not is_case and (variant or settings)
        if is_case != is_model_file or changes_a_result:
            fix = "A case gives .lp or .mps; a result, tables."
            raise file_error(source, f"cannot be exported to {out} like this", fix)
        if is_case:
            warn(export_model(source, out, variant, settings, overwrite))
            files = [out]
            is_invalid = False
        else:
            dataset = api.open_result(source)
            is_invalid = _warn_if_invalid(source, dataset)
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

        design = api.extract(result, which)
        out = result_path(out, result, which)
        if _warn_if_invalid(result, design):
            fail([f"Nothing is taken out of {result}, since that design is not valid."], FAILED, json)
        api.save(design, out, overwrite=overwrite)
        print_result(design, json, {"file": str(out)})
        if not json:
            say(f"The result is in {out}")
