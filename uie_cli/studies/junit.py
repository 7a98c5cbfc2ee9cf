"""A batch's verdicts as JUnit XML."""

import re
from pathlib import Path
from xml.etree import ElementTree

from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.output import Kind, Output
from uie_cli.studies.batch import Verdict

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML cannot hold."""
SUITE = "uie batch"


def _is_verdicts(file: Path) -> bool:
    """Return whether a file is one that `write_junit` wrote, and so may be replaced."""
    root = ElementTree.parse(file).getroot()
    return root.tag == "testsuites" and [suite.get("name") for suite in root] == [SUITE]


JUNIT = Kind("a JUnit file", _is_verdicts)


def write_junit(verdicts: list[Verdict], out: Output) -> None:
    """Write one test suite, with a test case for each study."""
    errors = sum(verdict.status == Status.ERROR for verdict in verdicts)
    failures = sum(bool(verdict.problems) for verdict in verdicts) - errors
    root = ElementTree.Element("testsuites")
    suite = _add_element(root, "testsuite", name=SUITE, tests=len(verdicts), failures=failures, errors=errors)
    for verdict in verdicts:
        seconds = f"{verdict.seconds:.3f}"
        case = _add_element(suite, "testcase", classname=verdict.case, name=verdict.study, time=seconds)
        if verdict.problems:
            tag = "error" if verdict.status == Status.ERROR else "failure"
            _add_element(case, tag, message="; ".join(verdict.problems))
    out.write(lambda scratch: ElementTree.ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True))


def _add_element(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
    """Add a child and return it. Any character of an attribute that XML cannot hold becomes a question mark."""
    texts = {name: NOT_XML.sub("?", str(value)) for name, value in attributes.items()}
    return ElementTree.SubElement(parent, tag, texts)
