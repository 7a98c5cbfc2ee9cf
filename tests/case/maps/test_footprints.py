"""Buildings that are drawn as areas. The maps are in plain metres, and the lengths are by hand."""

import pytest
from helpers import load, near

CASE = """
time: {seasons: {all: 8760}, steps: 1}
map: {buildings: buildings.csv, streets: streets.csv, sites: sites.csv}
carriers: {heat: }
demand: {heat: {region: {buildings: 10, sites: 0}}}
imports: {waste: {carrier: heat, price: 0.02, regions: sites}}
networks: {pipe: {carrier: heat, links: streets, capex: 1, max_capacity: 500, lifetime: 1}}
"""
STREETS = 'wkt\n"LINESTRING (0 0, 400 0)"\n"LINESTRING (0 0, 0 300)"\n'


def trench(corners, streets=STREETS):
    files = {
        "buildings.csv": f'name,wkt\nhall,"POLYGON (({corners}))"\n',
        "sites.csv": "name,x,y\nworks,20,-5\n",
        "streets.csv": streets,
    }
    return sum(1000 * link.length for link in load(CASE, files).case.networks["pipe"].links)


@pytest.mark.parametrize(
    ("corners", "metres"),
    [
        # The centre is nearer to the side street, but the wall is nearer to the main one.
        ("20 5, 60 5, 60 125, 20 125, 20 5", 5 + 20 + 5),
        ("100 4, 130 40, 100 70, 90 40, 100 4", 5 + 80 + 4),
        ("100 -10, 120 -10, 120 10, 100 10, 100 -10", 5 + 90 + 1),
    ],
    ids=["wall along the street", "corner to the street", "street through it"],
)
def test_a_service_pipe_ends_at_the_wall(corners, metres):
    assert trench(corners) == near(metres)
