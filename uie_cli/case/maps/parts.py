"""The parts of a street map that do not meet, and the gaps between them."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from uie_cli.case.errors import listed
from uie_cli.case.maps.graph import Graph, Node
from uie_cli.case.maps.streets import Streets
from uie_cli.case.tables.sheet import Note

SLIP = 10.0
"""In m. A wider gap is a street that is missing, and no slip in the drawing."""
MOST_NAMED = 3


def note_of_parts(streets: Streets, buildings: list[str], sites: list[str]) -> list[Note]:
    """Return a warning if some buildings or sites cannot reach the others, even where each part has a site."""
    part_of = _parts(streets.graph, [*sites, *buildings])
    members: dict[int, list[str]] = {}
    for name in (*sites, *buildings):
        members.setdefault(part_of[name], []).append(name)
    if len(members) < 2:
        return []
    main, *others = sorted(members, key=lambda part: -len(members[part]))
    slips = _slips(streets, part_of, main)
    described = []
    for part in others[:MOST_NAMED]:
        gap = slips.get(part, None) or _distance(streets, part_of, part)
        distance = "" if gap is None else f" is {gap:,.{0 if gap > SLIP else 1}f} m from the rest"
        described.append(f"that of {listed(members[part], 3)}{distance}")
    if len(others) > MOST_NAMED:
        described.append(f"and {len(others) - MOST_NAMED} more")
    message = f"falls into {len(members)} parts that do not meet: {'; '.join(described)}"
    supplied = {part_of[site] for site in sites}
    if sites and (apart := [name for name in buildings if part_of[name] not in supplied]):
        count = f"{len(apart):,} buildings" if apart[1:] else "1 building"
        message += f". That leaves {count} cut off from every site: {listed(apart)}"
    return [(message, _fix(streets, [slips[part] for part in others if part in slips], len(others)))]


def count_of_parts(lines: Any, tolerance: float) -> int:
    """Return into how many parts shapely's lines fall, where those meet that cross or come within the tolerance."""
    import shapely

    lines = shapely.get_parts(lines)
    pairs = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=tolerance)
    meets = sp.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(lines), len(lines)))
    return int(connected_components(meets, directed=False)[0])


def _fix(streets: Streets, slips: list[float], gaps: int) -> str:
    if streets.line_ends is None:
        return "If they should meet, add the missing streets, and check how the ends are spelled."
    if not slips:
        return "If they should meet, draw the missing streets."
    tolerance = math.floor(2 * max(slips) + 1.02) / 2
    rest = "" if len(slips) == gaps else f" That closes {len(slips)} of the {gaps} gaps."
    return f"If they should meet, join the streets, or give the map 'tolerance: {tolerance:g}'.{rest}"


def _parts(graph: Graph, places: list[str]) -> dict[Node, int]:
    """Return the number of the part in which each node lies."""
    part_of: dict[Node, int] = {}
    for number, node in enumerate([*places, *graph.at]):
        if node not in part_of:
            part_of |= dict.fromkeys(graph.reached_from([node]), number)
    return part_of


def _slips(streets: Streets, part_of: dict[Node, int], main: int) -> dict[int, float]:
    """Return for each part that a tolerance can join to the main one the widest gap on its best way there."""
    drawn = [street for street in streets.graph.streets if street.feature is not None]
    if streets.line_ends is None or not drawn:
        return {}
    import shapely

    tree = shapely.STRtree([shapely.LineString(street.path) for street in drawn])
    parts = np.array([part_of[street.start] for street in drawn])
    ends = shapely.points(streets.line_ends)
    part_of_end = parts[tree.query_nearest(ends, all_matches=False)[1]]
    end, line = tree.query(ends, predicate="dwithin", distance=SLIP)
    is_across = part_of_end[end] != parts[line]
    end, line = end[is_across], line[is_across]
    gaps = shapely.distance(ends[end], tree.geometries[line])
    # The gaps are closed from the narrowest up, as a rising tolerance would close them.
    joined = {part: {part} for part in {main, *parts.tolist()}}
    slips: dict[int, float] = {}
    for k in np.argsort(gaps):
        one, other = joined[part_of_end[end[k]]], joined[parts[line[k]]]
        if one is other:
            continue
        if main in one or main in other:
            slips |= dict.fromkeys(other if main in one else one, float(gaps[k]))
        smaller, larger = sorted((one, other), key=len)
        larger |= smaller
        joined |= dict.fromkeys(smaller, larger)
    return slips


def _distance(streets: Streets, part_of: dict[Node, int], part: int) -> float | None:
    """Return how far a part is from the nearest other one, or None if the map has no positions there."""
    graph = streets.graph
    if streets.line_ends is None:
        placed = [node for node in graph.positions if node in part_of]
        inside = [graph.positions[node] for node in placed if part_of[node] == part]
        outside = [graph.positions[node] for node in placed if part_of[node] != part]
        return float(KDTree(outside).query(inside)[0].min()) if inside and outside else None
    import shapely

    drawn = [street for street in graph.streets if street.feature is not None]
    inside = [shapely.LineString(street.path) for street in drawn if part_of[street.start] == part]
    outside = [shapely.LineString(street.path) for street in drawn if part_of[street.start] != part]
    if not inside or not outside:
        return None
    return float(shapely.STRtree(outside).query_nearest(inside, return_distance=True)[1].min())
