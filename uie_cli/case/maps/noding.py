"""Streets split where they meet, and each building joined from its wall to the nearest one."""

from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from uie_cli.case.maps.graph import Graph, Street
from uie_cli.case.maps.projection import Points

SHORTEST_SERVICE = 1.0
"""In m, for a building that stands on the street itself."""
AS_SHORT = 0.5
"""In m. A service pipe may be this much longer than the shortest, if it then lies in front of the building's centre."""


def noded(
    lines: Any, features: list[int], points: dict[str, Points], footprints: dict[str, Any], tolerance: float
) -> tuple[Graph, set[int]]:
    """Return the graph of shapely's line strings and the named points, and the lines that repeat another one."""
    tree = shapely.STRtree(lines)
    each = np.arange(len(lines))
    line, other = tree.query(lines, predicate="dwithin", distance=tolerance)
    line, other = line[line != other], other[line != other]
    crossings, pair = shapely.get_coordinates(shapely.intersection(lines[line], lines[other]), return_index=True)
    cuts = [(each, shapely.get_point(lines, 0)), (line[pair], shapely.points(crossings))]
    for end in (0, -1):
        ends = shapely.get_point(lines[other], end)
        is_near = shapely.dwithin(lines[line], ends, tolerance)
        cuts.append((line[is_near], ends[is_near]))
    nearest, places, walls = _service_pipes(tree, points, footprints)
    place, beside = tree.query(places, predicate="dwithin", distance=tolerance)
    cuts += [(beside, places[place]), (nearest, places)]
    on = np.concatenate([each, *(own for own, _ in cuts)])
    along = np.concatenate([shapely.length(lines), *(shapely.line_locate_point(lines[k], at) for k, at in cuts)])
    feet = shapely.get_coordinates(shapely.line_interpolate_point(lines[on], along))
    near = KDTree(feet).query_pairs(tolerance, output_type="ndarray")
    node = connected_components(sp.coo_array((np.ones(len(near)), near.T), shape=(len(on),) * 2), directed=False)[1]
    graph, doubled = Graph(dict(zip(node[::-1].tolist(), feet[::-1], strict=True))), set()
    for first, last in pairwise(np.lexsort((along, on))):
        if on[first] == on[last] and node[first] != node[last]:
            start, end, k = int(node[first]), int(node[last]), int(on[first])
            if not _added(graph, start, end, lines[k], (along[first], along[last]), features[k], tolerance):
                doubled.add(k)
    for (name, point), foot, wall in zip(points.items(), node[-len(points) :].tolist(), walls, strict=True):
        path = np.array([graph.positions[foot], wall])
        graph.positions[name] = point
        length = max(SHORTEST_SERVICE, float(np.hypot(*(path[1] - path[0]))))
        graph.add(Street(foot, name, length, path, None, service=length))
    return graph, doubled


def _service_pipes(tree: Any, points: dict[str, Points], footprints: dict[str, Any]) -> tuple[Any, Any, Points]:
    """Return for each place its nearest line, the point on it where its service pipe starts, and where that ends."""
    centres = shapely.points(list(points.values()))
    outlines = np.array([footprints.get(name, centre) for name, centre in zip(points, centres, strict=True)])
    nearest = tree.query_nearest(outlines, all_matches=False)[1]
    lines = tree.geometries[nearest]
    shortest = shapely.shortest_line(lines, outlines)
    # From a wall along the street all ways are equally short, and rounding alone would pick one of its corners.
    in_front = shapely.line_interpolate_point(lines, shapely.line_locate_point(lines, centres))
    central = shapely.shortest_line(in_front, outlines)
    pipes = np.where(shapely.length(central) <= shapely.length(shortest) + AS_SHORT, central, shortest)
    return nearest, shapely.get_point(pipes, 0), shapely.get_coordinates(shapely.get_point(pipes, 1))


def _added(
    graph: Graph, start: int, end: int, line: Any, span: tuple[float, float], feature: int, tolerance: float
) -> bool:
    """Add a stretch of a line, unless the graph has it already. A second way between two junctions is cut in two."""
    vertices = shapely.get_coordinates(line)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(vertices, axis=0).T))]
    path = np.vstack([graph.positions[start], vertices[(along > span[0]) & (along < span[1])], graph.positions[end]])
    if (known := graph.at[start].get(end)) is None:
        graph.add(Street(start, end, float(span[1] - span[0]), path, feature))
        return True
    if shapely.hausdorff_distance(shapely.linestrings(path), shapely.linestrings(known.path)) <= tolerance:
        return False
    middle, half = len(graph.positions), (span[0] + span[1]) / 2
    graph.positions[middle] = shapely.get_coordinates(shapely.line_interpolate_point(line, half))[0]
    _added(graph, start, middle, line, (span[0], half), feature, tolerance)
    return _added(graph, middle, end, line, (half, span[1]), feature, tolerance)
