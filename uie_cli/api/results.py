"""What can be done with a result."""

from pathlib import Path

import xarray as xr

from uie_cli.api.running import File, Run, files_of
from uie_cli.case.document.files import files_named
from uie_cli.case.errors import file_error, suggest
from uie_cli.case.features import uses
from uie_cli.planning.design import first_inputs
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.model_file import MODEL, ONE_WAY, write_model
from uie_cli.planning.goal import goal_named
from uie_cli.planning.prepare import prepared
from uie_cli.presentation.export import export_tables
from uie_cli.report.page import REPORT, write_report
from uie_cli.results import verify as verification
from uie_cli.results.dataset.corrections import corrections_since, unexplained
from uie_cli.results.dataset.files import RESULT, read_result, write_result
from uie_cli.results.dataset.output import Output
from uie_cli.results.dataset.stack import members

Result = File | xr.Dataset


def open_result(result: Result) -> xr.Dataset:
    """Load a stored result whole. Raises InputError for any other file."""
    return result if isinstance(result, xr.Dataset) else read_result(Path(result))


def save(result: xr.Dataset, out: File, *, overwrite: bool = False) -> None:
    """Store a result. An earlier result there is replaced in one step.

    Any other file, and the one that `result` was extracted from, is refused unless `overwrite` is set.
    """
    output = Output(Path(out), RESULT, overwrite, result.encoding.get("extracted_from", ()))
    output.check()
    write_result(result, output)


def verify(result: Result) -> list[str]:
    """Audit a result, and return what is wrong with it and any corrected rule that explains that.

    The list is empty for a valid result.
    """
    failures = verification.verify(dataset := open_result(result))
    causes = [rule for rule in corrections_since(dataset) if unexplained(failures, [rule]) != failures]
    return [str(found) for found in (*failures, *causes)]


def extract(result: Result, which: int | str) -> xr.Dataset:
    """Take one design out of a front, a sweep or alternatives, by its label or by its number from 1."""
    dataset, file = open_result(result), Path("the result") if isinstance(result, xr.Dataset) else Path(result)
    if "" in (found := members(dataset)):
        raise file_error(file, "holds one design already", "Give a file from pareto, sweep or alternatives.")
    labels = {str(k): str(label) for k, label in enumerate(dataset[dataset.attrs["members"]].values, 1)}
    label = str(which) if str(which) in labels.values() else labels.get(str(which), str(which))
    if label not in found:
        raise file_error(file, f"holds no design '{which}'", suggest(str(which), found))
    found[label].encoding["extracted_from"] = files_of(result)
    return found[label]


def report(result: Result, out: File, *, overwrite: bool = False) -> None:
    """Write one HTML file that works offline. Only with `overwrite` does it replace a file that is not a report."""
    output = Output(Path(out), REPORT, overwrite, files_of(result))
    output.check()
    write_report(open_result(result), output)


def export(result: Result, out: File, *, overwrite: bool = False) -> list[Path]:
    """Write tidy tables into one .xlsx file, or as CSV files into a folder, and return the files.

    A .geojson or .gpkg file gets the map.

    Only with `overwrite` does it replace a file that is not an earlier export.
    """
    return export_tables(open_result(result), Path(out), overwrite, files_of(result))


def export_model(case: File, out: Path, variant: str | None, settings: list[str] | None, overwrite: bool) -> list[str]:
    """Write the first model that a solve would build. Returns what a user must know of it."""
    run = Run(case, {"variant": variant, "settings": settings})
    output = Output(out, MODEL, overwrite, files_named(run.loaded.document))
    output.check()
    inputs = prepared(run.loaded, run.progress)
    lacks_rule = write_model(Formulation(first_inputs(inputs)), goal_named(inputs.attrs["goal"], inputs), output)
    return [ONE_WAY] * lacks_rule + ["This is the first of the models that a solve refines."] * uses(inputs).refinement
