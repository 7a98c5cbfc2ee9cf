"""A layer of buildings: which of its features count, and what follows from their footprints."""

from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.features import Features, selected_by_floor_areas
from uie_cli.case.maps.positions import Named, centres, located, unique_names
from uie_cli.case.schema.map import Buildings

FOOTPRINT_KEYS = ("storeys", "height", "storey_height", "default_storeys", "min_footprint")


def buildings_of(features: Features, layer: Buildings) -> Named:
    """Return the buildings among the features that a layer asks for. Raises InputError."""
    features, points = located(features, layer)
    if points is not None and _has_footprints(features):
        from uie_cli.case.maps.footprints import with_floor_areas

        features = with_floor_areas(features, points, layer, layer.min_footprint or 0)
    elif unused := [f"'{name}'" for name in FOOTPRINT_KEYS if name in layer.model_fields_set]:
        fix = "Draw the buildings as polygons, or remove those keys."
        raise file_error(features.file, f"has no footprints for {listed(unused)}", fix)
    selected = selected_by_floor_areas(features, layer)
    if features.shapes is not None:
        points = centres(selected)
    return Named(selected, unique_names(selected, layer.name, "building"), points)


def _has_footprints(features: Features) -> bool:
    if features.shapes is None:
        return False
    import shapely

    return bool(shapely.area(features.shapes).any())
