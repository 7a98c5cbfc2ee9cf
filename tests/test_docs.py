"""The docs and the schema stay true."""

import json
import re
import runpy
import shlex
import subprocess

import jsonschema
import pytest
import typer.main
import yaml
from helpers import ROOT, near, solved, uie

from uie_cli import __version__
from uie_cli.case.document.tree import read_document
from uie_cli.case.text import to_number
from uie_cli.cli.app import app

CASES = [*ROOT.glob("cases/**/*.yaml"), ROOT / "uie_cli" / "case" / "starter" / "starter.yaml"]
QUICK = "heat_plant"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("cases/*/README.md"))]


def test_generated_files_are_fresh():
    for file, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["generated"]().items():
        assert file.read_text(encoding="utf-8") == text, f"{file.name} is stale: run `make docs`"


def as_an_editor_reads(node):
    if isinstance(node, dict):
        return {name: as_an_editor_reads(value) for name, value in node.items()}
    if isinstance(node, list):
        return [as_an_editor_reads(item) for item in node]
    return {"true": True, "false": False}.get(node, node) if to_number(node) is None else to_number(node)


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(json.loads((ROOT / "schemas" / "case.schema.json").read_text()))


@pytest.mark.parametrize("file", CASES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_the_schema_accepts_the_shipped_cases(validator, file):
    assert [error.message for error in validator.iter_errors(as_an_editor_reads(read_document(file).root))] == []


@pytest.mark.parametrize(
    "text",
    [
        "limit: {}",
        "demand: {e: -1}",
        "demand: {e: {hours: [1]}}",
        "time: {steps: 1.5}",
        "storage: {tank: {capex: 1}}",
        "extends: base.yaml\nlimit: {}",
    ],
)
def test_the_schema_refuses_mistakes(validator, text):
    assert not validator.is_valid({"carriers": {"e": None}} | yaml.safe_load(text))


def test_the_schema_asks_for_no_carrier_that_the_library_gives(validator):
    assert validator.is_valid({"carriers": {"heat": None}, "storage": {"tank": {"use": "hot_tank"}}})


def test_the_readmes_case():
    text = re.search(r"```yaml\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    annuity = 0.05 / (1 - 1.05**-20)
    # The heat pump's dearer capacity pays for the 1 MW that runs all year, not for the 2 MW of the winter.
    running = 8760 * 90 / 3 + 2 * 90 * 24 * 45 / 0.9
    assert solved(text)["cost"].item() == near((700_000 + 2 * 90_000) * annuity + running)


def test_the_changelog_and_the_citation_have_this_version():
    latest = re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.MULTILINE)[1]
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"]
    assert latest == cited == __version__


def test_links_between_pages_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def try_command(line, is_own=False):
    """On the page of a case that is quick, `is_own`, every command is run."""
    words = shlex.split(line, comments=True)
    if words[0] in ("mkdir", "cp"):
        subprocess.run(words, check=True)
    elif words[:3] == ["uie", "batch", "cases/small"]:
        # `.ci/run` runs this one itself.
        typer.main.get_command(app).commands["batch"].make_context("batch", words[2:])
    elif words[0] == "uie" and not is_own and words[2:] and words[2].startswith(QUICK):
        typer.main.get_command(app).commands[words[1]].make_context(words[1], words[2:])  # its own page runs it
    elif words[0] == "uie" and not is_own and re.match(r"cases/(?!small)", " ".join(words[2:])):
        # The shipped cases take minutes, so their commands are parsed and their cases checked.
        given = typer.main.get_command(app).commands[words[1]].make_context(words[1], words[2:]).params
        changes = ["--variant", given["variant"]] if given["variant"] else []
        changes += [word for setting in given["settings"] or () for word in ("--set", setting)]
        assert uie("check", given["case"], *changes).exit_code == 0, line
    elif words[0] == "uie":
        ran = uie(*words[1:])
        assert ran.exit_code == 0, f"{line}\n{ran.stderr}"


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_work(here, validator, page):
    """A YAML block that begins with a file's name is saved under it; any other must fit the schema."""
    text, names = page.read_text(encoding="utf-8"), {}
    for folder in ("cases", "docs"):
        (here / folder).symlink_to(ROOT / folder)
    if "\nuie init town" not in text:
        assert uie("init", "town").exit_code == 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "yaml" and (file := re.match(r"# (\S+\.yaml)\n", block)):
            (here / file[1]).write_text(block, encoding="utf-8")
        elif language == "yaml":
            (here / "part.yaml").write_text(block, encoding="utf-8")
            part = {"carriers": {"e": None}} | as_an_editor_reads(read_document(here / "part.yaml").root)
            assert [error.message for error in validator.iter_errors(part)] == []
        elif language == "python":
            exec(block, names)
        elif language == "sh":
            for line in block.replace("\\\n", " ").splitlines():
                try_command(line, page.parent.name == QUICK)
