"""Write the made-up town of this case: python make_map.py. No real place is meant."""

import json
import math
import random
from itertools import pairwise
from pathlib import Path

EAST, NORTH = 10.0, 51.0
STREETS = [
    ("High Street", "main", [(0, 0), (150, 10), (320, 0), (520, -15), (700, 0)], 22, (45, 160)),
    ("Church Lane", "side", [(150, -190), (150, 10), (160, 200)], 26, (25, 80)),
    ("Market Row", "cobbled", [(320, -180), (320, 0), (330, 190)], 20, (40, 140)),
    ("North Road", "side", [(160, 200), (330, 190), (520, 170)], 30, (20, 60)),
    ("School Road", "side", [(520, 170), (520, -15), (500, -200)], 34, (18, 50)),
    ("Mill Lane", "side", [(150, -190), (320, -180), (500, -200)], 36, (16, 40)),
    ("Orchard Way", "side", [(700, 0), (780, 120), (760, 300)], 60, (12, 24)),
    ("Farm Track", "unpaved", [(700, 0), (860, -90), (1040, -120)], 120, (20, 40)),
    ("Works Road", "unpaved", [(-120, -60), (0, 0)], 0, None),
]
"""Each with its class, its course in m, the spacing of its buildings in m, and their least and most MWh a year."""


def degrees(x, y):
    return [round(EAST + x / 111_320 / math.cos(math.radians(NORTH)), 6), round(NORTH + y / 111_250, 6)]


def write(name, features):
    lines = [
        json.dumps({"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": where}})
        for own, kind, where in features
    ]
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"
    Path(__file__).with_name(f"{name}.geojson").write_text(text)


def buildings(rng):
    for street, _, course, spacing, sizes in STREETS:
        number = 0
        for (x, y), (to_x, to_y) in pairwise(course):
            length = math.dist((x, y), (to_x, to_y))
            east, north = (to_x - x) / length, (to_y - y) / length
            for along in range(30, int(length) - 20, spacing) if sizes else ():
                number += 1
                aside = (-1) ** number * rng.uniform(9, 16)
                own = {"name": f"{number} {street}", "use": "home", "heat_mwh": round(rng.uniform(*sizes), 1)}
                if own["name"] == "2 School Road":
                    own |= {"use": "school", "heat_mwh": 380}
                own |= {"fuel": rng.choice(["gas", "gas", "oil"]), "boiler_age": rng.choice([5, 10, 15, 20])}
                half = min(3 + own["heat_mwh"] / 40, 8)
                corners = [
                    (along + a, aside + b) for a, b in ((-half, -4), (half, -4), (half, 4), (-half, 4), (-half, -4))
                ]
                yield (
                    own,
                    "Polygon",
                    [[degrees(x + east * a - north * b, y + north * a + east * b) for a, b in corners]],
                )


if __name__ == "__main__":
    write(
        "streets",
        [
            ({"name": name, "class": kind}, "LineString", [degrees(*p) for p in course])
            for name, kind, course, *_ in STREETS
        ],
    )
    write("buildings", buildings(random.Random(1)))
    write("sites", [({"name": "Waterworks"}, "Point", degrees(-130, -75))])
