"""A batch's verdicts as JUnit XML."""

import re
from pathlib import Path
from xml.etree import ElementTree

from uie_cli.results.dataset.output import Kind, Output
from uie_cli.studies.batch import Verdict

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
SUITE = "uie batch"


def _is_verdicts(file: Path) -> bool:
    root = ElementTree.parse(file).getroot()
    return root.tag == "testsuites" and [suite.get("name") for suite in root] == [SUITE]


JUNIT = Kind("a JUnit file", _is_verdicts)


def write_junit(verdicts: list[Verdict], out: Output) -> None:
    """Write one test suite, with a test case for each study."""

    def add(parent: ElementTree.Element, tag: str, **attributes: object) -> ElementTree.Element:
        return ElementTree.SubElement(parent, tag, {name: NOT_XML.sub("?", str(v)) for name, v in attributes.items()})

    errors = sum(verdict.status == "error" for verdict in verdicts)
    failures = sum(bool(verdict.problems) for verdict in verdicts) - errors
    root = ElementTree.Element("testsuites")
    suite = add(root, "testsuite", name=SUITE, tests=len(verdicts), failures=failures, errors=errors)
    for verdict in verdicts:
        case = add(suite, "testcase", classname=verdict.case, name=verdict.study, time=f"{verdict.seconds:.3f}")
        if verdict.problems:
            add(case, "error" if verdict.status == "error" else "failure", message="; ".join(verdict.problems))
    out.write(lambda scratch: ElementTree.ElementTree(root).write(scratch, encoding="utf-8", xml_declaration=True))
