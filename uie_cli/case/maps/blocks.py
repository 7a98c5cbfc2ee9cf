"""The blocks of a town: the faces between its streets, and edge blocks for the buildings outside them."""

from typing import Any

import numpy as np
import scipy.sparse as sp
import shapely
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from uie_cli.case.maps.geometry import as_lines
from uie_cli.case.maps.plots import Buildings, plots, polygons_in, surroundings, unions, without
from uie_cli.case.maps.projection import Points

NEVER_TRIMMED = 10_000.0
"""In m2. A face up to this size is kept whole, however few buildings it has."""
LEAST_BUILT_UP = 0.5
"""A larger face is trimmed to its buildings' surroundings if those cover less than this share of it."""
WIDEST_GAP = 200.0
"""In m. The parts of a trimmed face that lie farther apart are blocks of their own."""
OUTSIDE = -1


def blocks_of(buildings: Buildings, paths: list[Points], section: NDArray[np.int_]) -> tuple[NDArray[np.int_], Any]:
    """Return the number of each building's block, and the outlines of the blocks, which do not overlap.

    `paths` are those of all street sections, and `section` numbers that of each building. Buildings outside all faces
    form an edge block with the others on their section. A face without a building is no block.
    """
    faces = _faces(paths)
    face = np.full(len(section), OUTSIDE)
    inside, containing = shapely.STRtree(buildings.centres).query(faces, predicate="intersects")[::-1]
    face[inside] = containing
    is_inside = face != OUTSIDE
    block = np.zeros(len(face), dtype=int)
    outlines: list[Any] = []
    if is_inside.any():
        settled, face_of_building = np.unique(face[is_inside], return_inverse=True)
        block[is_inside], outlines = _inner_blocks(buildings.only(is_inside), faces[settled], face_of_building)
    if not is_inside.all():
        _, edge_block = np.unique(section[~is_inside], return_inverse=True)
        block[~is_inside] = len(outlines) + edge_block
        outlines += list(without(plots(buildings.only(~is_inside), edge_block), faces))
    return block, np.array(outlines, dtype=object)


def _faces(paths: list[Points]) -> Any:
    """Return the areas that the paths enclose."""
    if not paths:
        return np.empty(0, dtype=object)
    # The union splits the lines again, since moving their ends within the tolerance can make two of them cross.
    return shapely.get_parts(shapely.polygonize([shapely.union_all(as_lines(paths))]))


def _inner_blocks(buildings: Buildings, faces: Any, face: NDArray[np.int_]) -> tuple[NDArray[np.int_], list[Any]]:
    """Return each building's block and the blocks' outlines, for faces that all have a building."""
    outlines = list(faces)
    block = face.copy()
    sizes = shapely.area(faces)
    large = np.flatnonzero(sizes > NEVER_TRIMMED)
    if not len(large):
        return block, outlines
    in_large = np.isin(face, large)
    around = surroundings(buildings.shapes[in_large], np.searchsorted(large, face[in_large]))
    built_up = polygons_in(shapely.intersection(faces[large], around))
    for number, land in zip(large, built_up, strict=True):
        if 0 < land.area < LEAST_BUILT_UP * sizes[number]:
            members = np.flatnonzero(face == number)
            cluster, clusters = _clusters(land, buildings.centres[members])
            block[members] = np.where(cluster == 0, number, len(outlines) + cluster - 1)
            outlines[number] = clusters[0]
            outlines += list(clusters[1:])
    return block, outlines


def _clusters(land: Any, centres: Any) -> tuple[NDArray[np.int_], Any]:
    """Split land at its gaps of over WIDEST_GAP. Return the cluster of each centre, and the clusters that have one."""
    parts = shapely.get_parts(land)
    tree = shapely.STRtree(parts)
    pairs = tree.query(parts, predicate="dwithin", distance=WIDEST_GAP)
    is_near = sp.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(parts), len(parts)))
    count, cluster_of_part = connected_components(is_near, directed=False)
    nearest_part = tree.query_nearest(centres, all_matches=False)[1]
    settled, cluster = np.unique(cluster_of_part[nearest_part], return_inverse=True)
    return cluster, unions(parts, cluster_of_part, count)[settled]
