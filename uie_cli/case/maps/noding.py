"""Streets split where they meet, and each building joined from its wall to the nearest one."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp
import shapely
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from uie_cli.case.maps.graph import Graph, Street
from uie_cli.case.maps.projection import Points

SHORTEST_SERVICE = 1.0
"""In m, for a building that stands on the street itself."""
AS_SHORT = 0.5
"""In m. A service pipe may be this much longer than the shortest, if it then lies in front of the building's centre."""


@dataclass(frozen=True)
class Cuts:
    """Places at which lines are split: for each, the position of its line, and the metres from that line's start."""

    line: NDArray[np.int_]
    distance: NDArray[np.float64]


def noded(
    lines: Any, features: list[int], points: dict[str, Points], footprints: dict[str, Any], tolerance: float
) -> tuple[Graph, set[int]]:
    """Return the graph of streets and service pipes, and the positions of the lines that repeat another one.

    `lines` are shapely's line strings, and `features` gives the feature to which each belongs. `points` holds the
    centre of each place, and `footprints` the outlines of those that have one. Cuts within `tolerance` of each other
    become one node. All lengths are in metres.
    """
    tree = shapely.STRtree(lines)
    cuts = _cuts_between_lines(tree, lines, tolerance)
    nearest_lines, pipe_starts, pipe_ends = _service_pipes(tree, points, footprints)
    pipe, line_beside = tree.query(pipe_starts, predicate="dwithin", distance=tolerance)
    cuts.append(_cuts_at(lines, line_beside, pipe_starts[pipe]))
    cuts.append(_cuts_at(lines, nearest_lines, pipe_starts))  # last, so that their nodes are found again below

    cut_line = np.concatenate([group.line for group in cuts])
    cut_distance = np.concatenate([group.distance for group in cuts])
    cut_points = shapely.get_coordinates(shapely.line_interpolate_point(lines[cut_line], cut_distance))
    cut_node = _nodes_of(cut_points, tolerance)
    # In reverse, so that each node takes the position of its first cut.
    graph = Graph(dict(zip(cut_node[::-1].tolist(), cut_points[::-1], strict=True)))

    doubled = set()
    for cut, next_cut in pairwise(np.lexsort((cut_distance, cut_line))):
        line = int(cut_line[cut])
        start = int(cut_node[cut])
        end = int(cut_node[next_cut])
        if line == cut_line[next_cut] and start != end:
            span = (cut_distance[cut], cut_distance[next_cut])
            if not _add_stretch(graph, start, end, lines[line], span, features[line], tolerance):
                doubled.add(line)

    pipe_nodes = cut_node[-len(points) :].tolist()
    for (name, centre), node, wall in zip(points.items(), pipe_nodes, pipe_ends, strict=True):
        path = np.array([graph.positions[node], wall])
        graph.positions[name] = centre
        length = max(SHORTEST_SERVICE, float(np.hypot(*(path[1] - path[0]))))
        graph.add(Street(node, name, length, path, None, service=length))
    return graph, doubled


def _cuts_at(lines: Any, line: NDArray[np.int_], points: Any) -> Cuts:
    """Return a cut of each line in `line` where it comes nearest to its point."""
    return Cuts(line, shapely.line_locate_point(lines[line], points))


def _cuts_between_lines(tree: Any, lines: Any, tolerance: float) -> list[Cuts]:
    """Return the cuts at the two ends of each line, where lines cross, and where one ends near another."""
    every_line = np.arange(len(lines))
    cuts = [Cuts(every_line, shapely.length(lines)), _cuts_at(lines, every_line, shapely.get_point(lines, 0))]
    pairs = tree.query(lines, predicate="dwithin", distance=tolerance)
    line, other = pairs[:, pairs[0] != pairs[1]]
    crossings, pair = shapely.get_coordinates(shapely.intersection(lines[line], lines[other]), return_index=True)
    cuts.append(_cuts_at(lines, line[pair], shapely.points(crossings)))
    for end in (0, -1):
        ends = shapely.get_point(lines[other], end)
        is_near = shapely.dwithin(lines[line], ends, tolerance)
        cuts.append(_cuts_at(lines, line[is_near], ends[is_near]))
    return cuts


def _nodes_of(points: Points, tolerance: float) -> NDArray[np.int_]:
    """Return a node's number for each point. Points share one if a chain of steps within the tolerance joins them."""
    # Thousands of buildings in one place, as after a failed geocoding, would give a pair for every two of them.
    distinct: dict[tuple[float, float], int] = {}
    number = [distinct.setdefault((x, y), len(distinct)) for x, y in points.tolist()]
    pairs = KDTree(list(distinct)).query_pairs(tolerance, output_type="ndarray")
    is_near = sp.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(distinct), len(distinct)))
    return connected_components(is_near, directed=False)[1][number]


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


def _add_stretch(
    graph: Graph, start: int, end: int, line: Any, span: tuple[float, float], feature: int, tolerance: float
) -> bool:
    """Add a stretch of a line between two nodes. Return False if the graph has the same stretch already.

    `span` gives its two ends in metres along the line. A second way between two nodes gets a node in its middle.
    """
    vertices = shapely.get_coordinates(line)
    along = np.concatenate([[0], np.hypot(*(vertices[1:] - vertices[:-1]).T).cumsum()])
    path = np.vstack([graph.positions[start], vertices[(along > span[0]) & (along < span[1])], graph.positions[end]])
    known = graph.at[start].get(end)
    if known is None:
        graph.add(Street(start, end, float(span[1] - span[0]), path, feature))
        return True
    if shapely.hausdorff_distance(shapely.linestrings(path), shapely.linestrings(known.path)) <= tolerance:
        return False
    middle = len(graph.positions)
    half = (span[0] + span[1]) / 2
    graph.positions[middle] = shapely.get_coordinates(shapely.line_interpolate_point(line, half))[0]
    _add_stretch(graph, start, middle, line, (span[0], half), feature, tolerance)
    return _add_stretch(graph, middle, end, line, (half, span[1]), feature, tolerance)
