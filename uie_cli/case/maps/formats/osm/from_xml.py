"""The XML of OpenStreetMap. GDAL needs its nodes first and in order, which Overpass and JOSM do not keep to."""

import re
from pathlib import Path
from xml.parsers import expat

from uie_cli.case.errors import file_error
from uie_cli.case.maps.formats.osm.elements import FETCH, Course, Elements, position
from uie_cli.case.tables.source import Source
from uie_cli.case.text import decode


def elements_in_xml(source: Source, data: bytes) -> Elements:
    """Return the elements in the bytes of an .osm file. Raises InputError."""
    declared = re.match(rb"<\?xml[^<>]*encoding=[\"']((?!utf)[\w-]+)", data[:200], re.IGNORECASE)
    encoding = source.encoding or (declared[1].decode() if declared else "utf-8")
    text = decode(source.file, data, encoding).text
    if "<!ENTITY" in text:
        raise file_error(source.file, "defines entities, which an extract does not have", FETCH)
    content = text.lstrip()
    return _Reader(source.file, text.count("\n", 0, len(text) - len(content))).read(content)


class _Reader:
    """Collects elements as the parser meets them. `skipped` is the number of empty lines before the text."""

    def __init__(self, file: Path, skipped: int) -> None:
        self.file = file
        self.skipped = skipped
        self.elements = Elements()
        self.parser = expat.ParserCreate()
        self.key = ""
        """Of the way or relation that is open, if one is."""
        self.course: Course = []
        self.member = ""

    def read(self, text: str) -> Elements:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            message = f"is not valid XML ({expat.ErrorString(error.code)})"
            raise file_error(self.file, message, FETCH, error.lineno + self.skipped) from None
        return self.elements

    def _start(self, name: str, given: dict[str, str]) -> None:
        try:
            if name in ("node", "way", "relation"):
                self._open(name, given)
            elif name == "remark":
                self.parser.CharacterDataHandler = self._remark
            elif self.key:
                self._add(name, given)
        except (KeyError, ValueError):
            line = self.parser.CurrentLineNumber + self.skipped
            raise file_error(self.file, f"has a <{name}> that cannot be read", f"Mend it. Or: {FETCH}", line) from None

    def _open(self, name: str, given: dict[str, str]) -> None:
        self.key = ""
        # An editor keeps what was deleted in the file until it is uploaded.
        if given.get("action") == "delete" or given.get("visible") == "false":
            return
        if name == "node":
            if "lon" in given:
                self.elements.nodes[given["id"]] = position(given["lon"], given["lat"])
            return
        self.key = f"{name}/{given['id']}"
        self.course = []
        if name == "relation":
            self.elements.members[given["id"]] = []

    def _add(self, name: str, given: dict[str, str]) -> None:
        """Add a tag, a node or a member to the way or relation that is open."""
        if name == "tag":
            self.elements.tags.setdefault(self.key, {})[given["k"]] = given["v"]
        elif name == "nd":
            self.course.append(position(given["lon"], given["lat"]) if "lon" in given else given.get("ref", ""))
        elif name == "member":
            self.course = []
            self.member = given["ref"] if given["type"] == "way" else ""
            if self.member:
                self.elements.members[self.key.partition("/")[2]].append(self.member)

    def _end(self, name: str) -> None:
        if name == "way" and self.key and self.course:
            self.elements.ways[self.key.partition("/")[2]] = self.course
        elif name == "member" and self.key and self.member and self.course:
            self.elements.ways.setdefault(self.member, self.course)
        elif name == "remark":
            self.parser.CharacterDataHandler = None

    def _remark(self, text: str) -> None:
        self.elements.remark += text
