"""A town of one block with footprints, in which a price decides who gets district heat."""

import json

X, Y = 500_000, 5_500_000
CASE = """
units: {power: kW}
time: {seasons: {all: 8760}, steps: 1, years: {2025: 1, 2026: 1}}
map: {buildings: buildings.geojson, streets: streets.geojson, sites: sites.geojson}
carriers: {water: , heat: , electricity: }
demand: {heat: {attribute: kw, default: 0}}
imports:
  waste: {carrier: water, price: 0.02, regions: sites}
  grid: {carrier: electricity, price: 0.3}
technologies:
  station: {input: water, output: {heat: 1}, capex: 0.01, lifetime: 1, regions: buildings}
  heat_pump: {input: electricity, output: {heat: 3}, capex: 0.01, lifetime: 1, regions: buildings}
networks:
  pipe:
    {carrier: water, links: streets, capex: 0.001, install_cost: 40 EUR/m, max_capacity: 500, lifetime: 1,
     first_year: 2026}
"""
"""The school saves 28,032 a year for some 70 m of pipe. The barn would save 701 for 170 m."""
STREET = "</script><img src=x onerror=window.hacked=1> Way"


def _layer(kind, *features):
    entries = []
    for own, points in features:
        points = [[X + x, Y + y] for x, y in points]
        coordinates = {"Point": points[0], "LineString": points, "Polygon": [[*points, points[0]]]}[kind]
        entries.append({"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": coordinates}})
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": entries})


def _square(x, y):
    return [(x, y), (x + 20, y), (x + 20, y + 20), (x, y + 20)]


FILES = {
    "streets.geojson": _layer(
        "LineString",
        ({"name": STREET}, [(0, 0), (200, 0)]),
        ({"name": "Ring"}, [(200, 0), (200, 100), (0, 100), (0, 0)]),
    ),
    "buildings.geojson": _layer(
        "Polygon",
        ({"name": "school", "kw": 40, "use": "=public", "Supply": "coal", "fid": 7}, _square(30, 10)),
        ({"name": "barn", "kw": 1, "use": None, "Supply": None, "fid": 7}, _square(150, 70)),
    ),
    "sites.geojson": _layer("Point", ({"name": "works"}, [(-20, 0)])),
}
