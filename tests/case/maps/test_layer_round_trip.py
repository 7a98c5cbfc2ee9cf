"""One known town, written in random mixes of forms, comes back or is refused. It never comes back as another."""

import csv
import io
import json
import random
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers import at, load, merged, values
from pyogrio import raw
from pyproj import Transformer

from uie_cli.case.errors import InputError

CASE = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
map: {sites: {file: site.csv, crs: "EPSG:25832"}}
carriers: {heat: }
imports: {waste: {carrier: heat, price: 0.02, regions: sites}}
networks:
  pipe: {carrier: heat, links: streets, lifetime: 30, pipes: {supply: 80, return: 50}}
"""
X, Y = 500_000, 5_500_000
NAMES = ["Büro Süd", "007", "Mühle, alt"]
POINTS = [(X + 100.25 * k, Y) for k in (1, 2, 3)]
SIZES = [25, 50, 100]
ENERGIES = {"kWh": 1, "MWh": 1000, "GJ": 1000 / 3.6}
LENGTHS = {"m": 1, "km": 1000, "ft": 0.3048}
COSTS = {"EUR/m": 1, "€/m": 1, "EUR/km": 1e-3, "EUR/ft": 1 / 0.3048}
LOSSES = {"W/m": 1, "kW/m": 1000, "kW/km": 1}
BORES = {"mm": 1, "m": 1000}
TO_DEGREES = Transformer.from_crs("EPSG:25832", "EPSG:4326", always_xy=True)


def column(rng, words, units, figures):
    """Return a heading that names a unit, and the figures in that unit."""
    unit = rng.choice(list(units))
    word = rng.choice(words)
    joined = f"{word}_{unit.replace('/', '_per_')}"
    heading = rng.choice([f"{word} ({unit})", f"{word} [{unit}]", f"{word} in {unit}", joined, joined.lower()])
    return heading, [figure / units[unit] for figure in figures]


def zipped(members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(f"export/{name}", data)
    return saved.getvalue()


def as_table(rng, stem, columns):
    """Return a table's file, and the keys that a case gives it."""
    separator, decimal = rng.choice([(",", "point"), (";", "comma"), (";", "point"), ("\t", "comma")])
    grouping = rng.choice(["", "", ","])
    marks = str.maketrans(",.", ".," if decimal == "comma" else ",.")

    def text(cell):
        return f"{cell:{grouping}.12g}".translate(marks) if isinstance(cell, float) else cell

    headings = rng.sample(list(columns), len(columns))
    rows = [[text(cell) for cell in row] for row in zip(*(columns[heading] for heading in headings), strict=True)]
    title = [["Survey of the old town"], []] * (rng.random() < 0.3)
    writer = csv.writer(written := io.StringIO(), delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"]))
    writer.writerows([*title, headings, *rows])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    data = written.getvalue().encode(encoding)
    keys = {"decimal": decimal} if rng.random() < 0.4 else {}
    if encoding == "cp1252":
        keys["encoding"] = encoding
    if rng.random() < 0.2:
        return {f"{stem}.zip": zipped({f"{stem}.csv": data})}, keys | {"file": f"{stem}.zip"}
    return {f"{stem}.csv": data}, keys | {"file": f"{stem}.csv"}


def by_gdal(name, heading, figures, encoding):
    """Return the files of a layer that GDAL writes."""
    columns = [np.array(NAMES, dtype=object), np.array(figures)]
    with tempfile.TemporaryDirectory() as folder:
        shapes = shapely.to_wkb(shapely.points(POINTS))
        options = {"geometry_type": "Point", "crs": "EPSG:25832", "encoding": encoding}
        raw.write(Path(folder, name), shapes, columns, ["name", heading], **options)
        return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def as_buildings(rng, form, heading, figures):
    rows = list(zip(NAMES, figures, (TO_DEGREES.transform(*point) for point in POINTS), strict=True))
    if form == "geojson":
        features = [
            {
                "properties": {"name": name, heading: rng.choice([figure, f"{figure:.6f}"])},
                "geometry": {"type": "Point", "coordinates": point},
            }
            for name, figure, point in rows
        ]
        return {"b.geojson": json.dumps({"type": "FeatureCollection", "features": features})}, {"file": "b.geojson"}
    if form == "kml":
        marks = "".join(
            f'<Placemark><name>{name}</name><ExtendedData><Data name="{heading}"><value>{figure:.6f}</value></Data>'
            f"</ExtendedData><Point><coordinates>{east},{north},0</coordinates></Point></Placemark>"
            for name, figure, (east, north) in rows
        )
        kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
        name, data = rng.choice([("b.kml", kml), ("b.kmz", zipped({"doc.kml": kml}))])
        return {name: data}, {"file": name}
    if form == "gpkg":
        return by_gdal("b.gpkg", heading, figures, "UTF-8"), {"file": "b.gpkg"}
    if form == "shp":
        files = by_gdal("b.shp", heading, figures, rng.choice(["UTF-8", "CP1252"]))
        if rng.random() < 0.5:
            del files["b.cpg"]
        return rng.choice([(files, {"file": "b.shp"}), ({"b.zip": zipped(files)}, {"file": "b.zip"})])
    east, north = rng.choice([("x", "y"), ("Easting", "Northing"), ("UTM_X", "UTM_Y")])
    positions = {east: [x for x, _ in POINTS], north: [y for _, y in POINTS]}
    if rng.random() < 0.3:
        positions = {"WKT": [f"POINT ({x} {y})" for x, y in POINTS]}
    files, keys = as_table(rng, "b", {"name": NAMES, heading: figures, **positions})
    return files, keys | {"crs": "EPSG:25832"}


def written(rng):
    """Return a case, its files, and the kWh, metres and figures of pipes that they hold."""
    energies = [rng.randrange(50, 4000) * 100.0 for _ in NAMES]
    lengths = [rng.randrange(440, 1600) / 4 for _ in NAMES]
    costs = [500.0 + size * rng.randrange(6, 9) for size in SIZES]
    losses = [8 + size / 8 for size in SIZES]
    bores = [size + 3.5 for size in SIZES]
    form = rng.choice(["geojson", "kml", "gpkg", "shp", "table", "table"])
    heading, figures = column(rng, ["q"] if form == "shp" else ["heat", "Wärmebedarf"], ENERGIES, energies)
    files, buildings = as_buildings(rng, form, heading, figures)
    start, end = rng.choice([("from", "to"), ("From node", "To node"), ("von", "nach")])
    ends = {start: ["works", *NAMES[:-1]], end: NAMES}
    street_files, streets = as_table(rng, "s", ends | dict([column(rng, ["length", "Länge"], LENGTHS, lengths)]))
    catalogue = [
        ("DN", [rng.choice([size, f"DN {size}"]) for size in SIZES]),
        column(rng, ["cost", "Kosten"], COSTS, costs),
        column(rng, ["Heat loss", "losses"], LOSSES, losses),
        column(rng, ["bore", "Inner diameter"], BORES, bores),
    ]
    pipe_files, pipes = as_table(rng, "p", dict(catalogue))
    case = merged(
        CASE,
        {"map": {"buildings": buildings, "streets": streets}},
        at("demand.heat.load", {"energy": {"attribute": heading}, "profile": 1}),
        at("networks.pipe.pipes.diameters", pipes),
    )
    files = files | street_files | pipe_files | {"site.csv": f"id,x,y\nworks,{X},{Y}\n"}
    return case, files, [*energies, *lengths, *costs, *losses, *bores]


def figures_of(loaded):
    network = loaded.case.networks["pipe"]
    energies = [8760 * kilowatts for kilowatts in values(loaded.inputs["demand"], region=NAMES)]
    lengths = {frozenset((link.start, link.end)): 1000 * link.length for link in network.links}
    sizes = [network.pipes.diameters[size] for size in SIZES]
    return [
        *energies,
        *(lengths[frozenset(ends)] for ends in zip(["works", *NAMES], NAMES, strict=False)),
        *(getattr(size, figure) for figure in ("cost", "loss", "bore") for size in sizes),
    ]


def test_a_town_comes_back_or_is_refused():
    rng = random.Random(0)
    refused = 0
    for trial in range(30):
        case, files, expected = written(rng)
        try:
            loaded = load(case, files)
        except InputError as error:
            assert "may be a decimal or in the thousands" in str(error), trial
            refused += 1
        else:
            assert figures_of(loaded) == pytest.approx(expected, rel=1e-6), trial
    assert refused < 4
