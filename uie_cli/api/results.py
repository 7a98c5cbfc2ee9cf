"""What can be done with a result."""

from pathlib import Path

import xarray as xr

from uie_cli.api.choosing import refuse_any_choice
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
    """Load a stored result whole.

    Args:
        result: A result's file. A dataset is returned as it is.

    Returns:
        The result in memory, with its file closed.

    Raises:
        InputError: The file cannot be read, is not a result, or is from a later version of uie.
    """
    return result if isinstance(result, xr.Dataset) else read_result(Path(result))


def save(result: xr.Dataset, out: File, *, overwrite: bool = False) -> None:
    """Store a result as NetCDF. An earlier result in its place is replaced in one step.

    Args:
        result: The result to store.
        out: The file to write.
        overwrite: Whether `out` may replace a file that is not a result, or the one that `result` was extracted from.

    Raises:
        InputError: The file cannot be written, or may not be replaced.
    """
    output = Output(Path(out), RESULT, overwrite, result.encoding.get("extracted_from", ()))
    output.check()
    write_result(result, output)


def verify(result: Result) -> list[str]:
    """Audit a result, and work out its derived figures again.

    Args:
        result: A result, or its file.

    Returns:
        What is wrong with the result, and then any corrected rule that explains that. It is empty for a valid result.

    Raises:
        InputError: The file cannot be read as a result.
    """
    dataset = open_result(result)
    failures = verification.verify(dataset)
    causes = [rule for rule in corrections_since(dataset) if unexplained(failures, [rule]) != failures]
    return [str(line) for line in (*failures, *causes)]


def extract(result: Result, which: int | str) -> xr.Dataset:
    """Take one design out of a front, a sweep or alternatives.

    Args:
        result: A result with many designs, or its file.
        which: The design's label, or its number from 1.

    Returns:
        That design, as a result of its own.

    Raises:
        InputError: The file cannot be read as a result, or the result holds only one design, or not that one.
    """
    dataset = open_result(result)
    file = Path("the result") if isinstance(result, xr.Dataset) else Path(result)
    designs = members(dataset)
    if "" in designs:  # the label of a result that is one design
        raise file_error(file, "holds one design already", "Give a file from pareto, sweep or alternatives.")
    labels = [str(label) for label in dataset[dataset.attrs["members"]].values]
    label_by_number = {str(number): label for number, label in enumerate(labels, 1)}
    label = str(which)
    if label not in labels:
        label = label_by_number.get(label, label)
    if label not in designs:
        raise file_error(file, f"holds no design '{which}'", suggest(str(which), designs))
    design = designs[label]
    design.encoding["extracted_from"] = files_of(result)
    return design


def report(result: Result, out: File, *, overwrite: bool = False) -> None:
    """Write a report as one HTML file that works offline.

    Args:
        result: A result, or its file.
        out: The file to write.
        overwrite: Whether `out` may replace a file that is not a report.

    Raises:
        InputError: The result cannot be read, or the report cannot be written or may not replace what is there.
    """
    output = Output(Path(out), REPORT, overwrite, files_of(result))
    output.check()
    write_report(open_result(result), output)


def export(result: Result, out: File, *, overwrite: bool = False) -> list[Path]:
    """Write a result as tidy tables, or as a map.

    Args:
        result: A result, or its file.
        out: An .xlsx file for one workbook, a .geojson or .gpkg file for the map, or a folder for CSV files.
        overwrite: Whether `out` may replace a file that is not an earlier export.

    Returns:
        The files that were written.

    Raises:
        InputError: The result cannot be read, or the files cannot be written or may not replace what is there.
    """
    return export_tables(open_result(result), Path(out), overwrite, files_of(result))


def export_model(case: File, out: Path, variant: str | None, settings: list[str] | None, overwrite: bool) -> list[str]:
    """Write the first model that a solve would build, as an LP or MPS file.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        out: The file to write. Its suffix picks the format.
        variant: The variant of the case to use.
        settings: Changes to the case, each as "PATH=VALUE".
        overwrite: Whether `out` may replace an input, or a file that is not such a model.

    Returns:
        Sentences on how that model differs from the problem that uie solves.

    Raises:
        InputError: The case is wrong, or the file cannot be written or may not replace what is there.
    """
    run = Run(case, {"variant": variant, "settings": settings})
    refuse_any_choice(run, "each has a model of its own")
    output = Output(out, MODEL, overwrite, files_named(run.loaded.document))
    output.check()
    inputs = prepared(run.loaded, run.progress)
    formulation = Formulation(first_inputs(inputs))
    lacks_one_way_rule = write_model(formulation, goal_named(inputs.attrs["goal"], inputs), output)
    notes = []
    if lacks_one_way_rule:
        notes.append(ONE_WAY)
    if uses(inputs).refinement:
        notes.append("This is the first of the models that a solve refines.")
    return notes
