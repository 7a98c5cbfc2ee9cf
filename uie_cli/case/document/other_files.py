"""Files that a case uses, given where the case itself is wanted."""

import re
from contextlib import suppress
from pathlib import Path

from uie_cli.case.errors import file_error
from uie_cli.case.text import as_yaml

SEE = "The command 'uie check FILE' shows how it is read, and a case that uses it."
LAYER = ("a layer of a map", f"Name it under 'map' in a case. {SEE}")
TABLE = ("a table", f"Name it as a 'file' in a case. {SEE}")
BY_SUFFIX = dict.fromkeys((".gpkg", ".shp", ".dbf", ".geojson", ".kml", ".kmz", ".osm", ".pbf"), LAYER)
BY_SUFFIX |= dict.fromkeys((".csv", ".tsv", ".xlsx", ".xlsm", ".epw", ".nc"), TABLE)
BY_JSON_KEY = {
    rb"(?i:energyratestructure|demandratestructure|flatdemandstructure|energyweekdayschedule)": (
        "a rate record of OpenEI",
        "Name it under an import of a case, as in 'tariff: {file: FILE}', and check that case.",
    ),
    rb"pandapowerNet": ("a network of pandapower", "Name it as the 'file' of a network in a case."),
    rb"FeatureCollection": LAYER,
}


def refuse_other_file(file: Path) -> None:
    """Raise InputError for a table, a layer or a record, and say where in a case it belongs."""
    start = b""
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                start = stream.read(100_000)
    if not start or re.search(rb'(?m)^(carriers|extends):|"(carriers|extends)"\s*:', start):
        return
    kind = BY_SUFFIX.get(file.suffix.lower())
    if file.suffix.lower() == ".json":
        kind = next((kind for key, kind in BY_JSON_KEY.items() if re.search(b'"%s"' % key, start)), None)
    if kind:
        what, fix = kind
        raise file_error(file, f"is {what}, and no case", fix.replace("FILE", as_yaml(str(file))))
