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

WIDEST_DRAWING_ERROR = 10.0
"""In m. A wider gap is a street that is missing."""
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
    small_gaps = _closing_tolerances(streets, part_of, main)
    described = []
    for part in others[:MOST_NAMED]:
        gap = small_gaps.get(part) or _distance(streets, part_of, part)
        distance = ""
        if gap is not None:
            decimals = 0 if gap > WIDEST_DRAWING_ERROR else 1
            distance = f" is {gap:,.{decimals}f} m from the rest"
        described.append(f"that of {listed(members[part], 3)}{distance}")
    if len(others) > MOST_NAMED:
        described.append(f"and {len(others) - MOST_NAMED} more")
    message = f"falls into {len(members)} parts that do not meet: {'; '.join(described)}"
    supplied = {part_of[site] for site in sites}
    apart = [name for name in buildings if part_of[name] not in supplied]
    if sites and apart:
        count = f"{len(apart):,} buildings" if len(apart) > 1 else "1 building"
        message += f". That leaves {count} cut off from every site: {listed(apart)}"
    return [(message, _fix(streets, [small_gaps[part] for part in others if part in small_gaps], len(others)))]


def count_of_parts(lines: Any, tolerance: float) -> int:
    """Return into how many parts shapely's lines fall, where those meet that cross or come within the tolerance."""
    import shapely

    return int(parts_of_lines(shapely.get_parts(lines), tolerance).max(initial=-1)) + 1


def parts_of_lines(lines: Any, tolerance: float) -> Any:
    """Return the number of the part in which each line lies."""
    import shapely

    pairs = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=tolerance)
    meets = sp.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(lines), len(lines)))
    return connected_components(meets, directed=False)[1]


def _fix(streets: Streets, small_gaps: list[float], gaps: int) -> str:
    """Say how to close the `gaps` between parts. `small_gaps` are the widths of those that a tolerance closes."""
    if streets.line_ends is None:
        return "If they should meet, add the missing streets, and check how the ends are spelled."
    if not small_gaps and streets.is_extract:
        return (
            "If they should meet, take a larger extract or part, or add kinds such as 'highways: [usual, track]'. "
            "A larger 'min_part' leaves a part's streets out, and joins its buildings to the nearest others."
        )
    if not small_gaps:
        return "If they should meet, draw the missing streets."
    # The next half metre above the widest gap, with a centimetre to spare.
    tolerance = math.floor(2 * max(small_gaps) + 1.02) / 2
    rest = "" if len(small_gaps) == gaps else f" That closes {len(small_gaps)} of the {gaps} gaps."
    return f"If they should meet, join the streets, or give the map 'tolerance: {tolerance:g}'.{rest}"


def _parts(graph: Graph, places: list[str]) -> dict[Node, int]:
    """Return the number of the part in which each node lies."""
    part_of: dict[Node, int] = {}
    for number, node in enumerate([*places, *graph.at]):
        if node not in part_of:
            part_of |= dict.fromkeys(graph.reached_from([node]), number)
    return part_of


def _closing_tolerances(streets: Streets, part_of: dict[Node, int], main: int) -> dict[int, float]:
    """Return the tolerance in metres that would join each part to the part `main`, where a small one does."""
    drawn = [street for street in streets.graph.streets if street.feature is not None]
    if streets.line_ends is None or not drawn:
        return {}
    import shapely

    from uie_cli.case.maps.geometry import as_lines

    tree = shapely.STRtree(as_lines([street.path for street in drawn]))
    parts = np.array([part_of[street.start] for street in drawn])
    ends = shapely.points(streets.line_ends)
    part_of_end = parts[tree.query_nearest(ends, all_matches=False)[1]]
    end, line = tree.query(ends, predicate="dwithin", distance=WIDEST_DRAWING_ERROR)
    is_across = part_of_end[end] != parts[line]
    end = end[is_across]
    line = line[is_across]
    gaps = shapely.distance(ends[end], tree.geometries[line])
    # The gaps are closed from the narrowest up, as a rising tolerance would close them.
    joined = {part: {part} for part in {main, *parts.tolist()}}
    small_gaps: dict[int, float] = {}
    for gap in np.argsort(gaps):
        group = joined[part_of_end[end[gap]]]
        other_group = joined[parts[line[gap]]]
        if group is other_group:
            continue
        if main in group or main in other_group:
            small_gaps |= dict.fromkeys(other_group if main in group else group, float(gaps[gap]))
        smaller, larger = sorted((group, other_group), key=len)
        larger |= smaller
        joined |= dict.fromkeys(smaller, larger)
    return small_gaps


def _distance(streets: Streets, part_of: dict[Node, int], part: int) -> float | None:
    """Return how far a part is from the nearest other one, or None if the map has no positions there."""
    graph = streets.graph
    if streets.line_ends is None:
        placed = [node for node in graph.positions if node in part_of]
        inside = [graph.positions[node] for node in placed if part_of[node] == part]
        outside = [graph.positions[node] for node in placed if part_of[node] != part]
        return float(KDTree(outside).query(inside)[0].min()) if inside and outside else None
    import shapely

    from uie_cli.case.maps.geometry import as_lines

    drawn = [street for street in graph.streets if street.feature is not None]
    is_inside = np.array([part_of[street.start] == part for street in drawn])
    if is_inside.all() or not is_inside.any():
        return None
    lines = as_lines([street.path for street in drawn])
    return float(shapely.STRtree(lines[~is_inside]).query_nearest(lines[is_inside], return_distance=True)[1].min())
