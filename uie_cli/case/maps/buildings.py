"""A layer of buildings: which of its features count, and what follows from their footprints."""

from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.extract_rules import LEAST_FOOTPRINT, names_in_extract, without_unheated
from uie_cli.case.maps.features import Features, check_count, selected_by_floor_areas
from uie_cli.case.maps.positions import Named, centres, located, told_apart, unique_names
from uie_cli.case.maps.within import buildings_within
from uie_cli.case.schema.map import Buildings, Within

FOOTPRINT_KEYS = ("storeys", "height", "storey_height", "default_storeys", "min_footprint")


def buildings_of(features: Features, layer: Buildings, part: Within | None = None) -> Named:
    """Return the buildings that count among a layer's features, in the whole map or in a `part`. Raises InputError."""
    features, points = located(features, layer)
    if part:
        features, points = buildings_within(features, points, part)
        check_count(features)
    features = without_unheated(features, layer)
    if _has_footprints(features):
        from uie_cli.case.maps.footprints import with_floor_areas

        least = LEAST_FOOTPRINT if layer.min_footprint is None and features.is_extract else layer.min_footprint
        features = with_floor_areas(features, centres(features), layer, least or 0)
    elif unused := [f"'{name}'" for name in FOOTPRINT_KEYS if name in layer.model_fields_set]:
        fix = "Draw the buildings as polygons, or remove those keys."
        raise file_error(features.file, f"has no footprints for {listed(unused)}", fix)
    if features.shapes is not None:
        features = selected_by_floor_areas(features, layer)
        points = centres(features)
    if features.is_extract and not layer.name:
        return Named(features, told_apart(features.attributes, names_in_extract(features.attributes)), points)
    return Named(features, unique_names(features, layer.name, "building"), points)


def _has_footprints(features: Features) -> bool:
    if features.shapes is None:
        return False
    import shapely

    return bool(shapely.area(features.shapes).any())
