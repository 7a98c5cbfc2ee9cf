"""Commands on a case that solve nothing."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from uie_cli.case.errors import file_error
from uie_cli.cli import flags
from uie_cli.cli.output import print_json, reporting_errors, say, warn
from uie_cli.cli.steps import watched
from uie_cli.solver.progress import Progress

TEMPLATES = (
    "heat_plan, raw_map, quarter, heat_plant, campus_microgrid, blackout, net_zero, "
    "north_china, dutch_city, shanghai_cchp, three_hubs or tianjin_office"
)


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where case.yaml is written.")],
    template: Annotated[str | None, typer.Option(metavar="NAME", help=f"Copy a shipped case: {TEMPLATES}.")] = None,
) -> None:
    """Write a small, commented case to start from. Nothing is overwritten."""
    with reporting_errors():
        from uie_cli.api.starter import write_starter

        file = write_starter(folder, template)
        say(f"Wrote {file}. Next: uie solve {file}")


def check(
    case: flags.CaseFile, json: flags.Json = False, variant: flags.Variant = None, settings: flags.Settings = None
) -> None:
    """Check a case and its variants without solving, and show what was understood.

    Given a table or a map's layer, show how it would be read and print a case that uses it.
    """
    with reporting_errors(json), watched(Progress()) as watcher:
        from uie_cli.case.preview.layer import kind_of_file, preview_layer
        from uie_cli.case.preview.table import is_table, preview

        if layer_kind := kind_of_file(case, settings or ()):
            from uie_cli.cli.layers import show_layer_preview

            if variant:
                raise file_error(case, "is no case, and has no variants", "Remove --variant.")
            facts = preview_layer(case, layer_kind, settings or ())
            warn(facts["warnings"])
            show_facts: Callable[[dict[str, Any]], None] = show_layer_preview
        elif is_table(case):
            from uie_cli.cli.readings import show_preview

            if variant:
                raise file_error(case, "is a table, and has no variants", "Remove --variant.")
            facts = preview(case, settings or ())
            warn(facts["warnings"])
            show_facts = show_preview
        else:
            from uie_cli import api
            from uie_cli.cli.summary import show_case

            facts = api.check(case, variant=variant, settings=settings)
            assert watcher.loaded is not None
            show_facts = partial(show_case, watcher.loaded)
        if json:
            print_json(facts)
        else:
            show_facts(facts)


def library(json: flags.Json = False) -> None:
    """List the technologies, stores and pipes that a case can pull in with 'use', and their sources."""
    with reporting_errors(json):
        from uie_cli.case.document.library import library_listing, terms_of

        if json:
            print_json({"entries": library_listing()})
            return
        for entry in library_listing():
            say(f"{entry['name']} ({entry['section']}): {entry['about']}", "bold")
            say("  " + str(entry["keys"])[1:-1].replace("'", ""))
            say(f"  {terms_of(entry)}")
