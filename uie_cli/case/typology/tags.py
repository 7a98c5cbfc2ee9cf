"""The use that OpenStreetMap's tags tell of."""

TAGS = {
    "house": "house detached semidetached_house bungalow farm villa cabin",
    "terrace": "terrace",
    "apartments": "apartments dormitory",
    "office": "office commercial civic public government townhall fire_station",
    "school": "school kindergarten college university",
    "health": "hospital clinic nursing_home",
    "culture": "church chapel cathedral mosque synagogue temple religious museum theatre library cinema "
    "community_centre place_of_worship",
    "sport": "sports_hall sports_centre",
    "restaurant": "restaurant cafe fast_food pub",
    "hotel": "hotel hostel guest_house",
    "industry": "industrial manufacture factory warehouse workshop",
    "retail": "retail supermarket kiosk",
    "unheated": "garage garages carport parking shed hut roof barn stable cowshed sty farm_auxiliary greenhouse hangar "
    "silo storage_tank service transformer_tower water_tower bunker ruins construction",
}
USE_OF_TAG = {tag: use for use, tags in TAGS.items() for tag in tags.split()}
FURTHER_TAGS = ("amenity", "tourism", "leisure", "shop", "office")
"""Where `building` says nothing of the use, the first of these that does counts."""
USE_OF_ANY_VALUE = {"shop": "retail", "office": "office"}
LARGEST_HOUSE = 400
"""In m2 of floor area. A building of unknown use is taken for a house up to this size, and for apartments above it."""


def use_of_further_tag(tag: str, value: str) -> str:
    """Return the use that one of the further tags tells of, or '' if it tells of none."""
    if value in ("", "no", "vacant"):
        return ""
    return USE_OF_ANY_VALUE.get(tag) or USE_OF_TAG.get(value, "")


def assumed_use(floor_area: float) -> str:
    """Return the use of a building of which only the floor area is known."""
    return "apartments" if floor_area > LARGEST_HOUSE else "house"
