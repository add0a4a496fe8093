"""What OpenStreetMap's tags and Overture's columns say about standing in the way."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import shapely

from ..errors import InputError
from ..site import parts
from .properties import HEADROOM, SPELLINGS, underside
from .selectors import has
from .text import folded

_OPAQUE = ("wall", "city_wall", "retaining_wall", "hedge", "sound_barrier", "noise_barrier")
_CLOSED_FENCES = ("concrete", "corrugated_metal", "panel", "wood", "brick", "stone", "privacy")
_ROOFS = ("roof", "carport", "canopy")
_OVERTURE_BUILDING = ("has_parts", "building_id", "is_underground", "num_floors")
_POSTS = {
    "natural": ("tree", "tree_stump"),
    "power": ("pole", "catenary_mast"),
    "man_made": ("utility_pole", "flagpole", "mast"),
    "highway": ("street_lamp", "traffic_signals"),
    "barrier": ("bollard",),
    "emergency": ("fire_hydrant",),
}
Properties = Mapping[str, Any]


def flattened(properties: Properties) -> dict[str, Any]:
    """With the tags that Overpass nests and that ogr2ogr packs into one text."""
    nested, packed, names = (properties.get(key) for key in ("tags", "other_tags", "names"))
    tags = dict(nested) if isinstance(nested, dict) else {}
    if isinstance(packed, str):
        tags |= re.findall(r'"([^"]{1,100})"=>"([^"]{0,200})"', packed)
    if isinstance(names, dict) and names.get("primary"):
        tags["name"] = names["primary"]
    if isinstance(name := properties.get("name"), dict):  # IMDF's, by language
        properties = {**properties, "name": next(iter(name.values()), None)}
    tags |= {SPELLINGS[key]: value for key, value in properties.items() if key in SPELLINGS}
    given = {
        key: value for key, value in properties.items() if value is not None or key not in tags
    }
    return {folded(key): value for key, value in tags.items()} | given


def building(properties: Properties) -> str | None:
    """The property that makes a feature a building or a part of one."""
    for key in ("building", "building:part", "building:levels"):
        if has(properties.get(key)):
            return key
    if is_indoor(properties):  # a room may hold the id of its building
        return None
    return next((key for key in _OVERTURE_BUILDING if properties.get(key) is not None), None)


def is_indoor(properties: Properties) -> bool:
    """Whether it is part of a building's inside, in OpenStreetMap or IMDF."""
    return has(properties.get("indoor")) or properties.get("level_id") is not None


def is_post(properties: Properties) -> bool:
    """Whether it is a tree or a pole, whose diameter OpenStreetMap gives in millimetres."""
    return any(folded(properties.get(key)) in kinds for key, kinds in _POSTS.items())


def barrier(properties: Properties) -> str | None:
    """The kind of barrier that a feature is, as a selector."""
    key = "class" if folded(properties.get("subtype")) == "barrier" else "barrier"
    return f"{key}={folded(properties[key])}" if has(properties.get(key)) else None


def is_opaque(properties: Properties) -> bool:
    """Whether it is a barrier that hides what is behind it, as most fences do not."""
    kind = (barrier(properties) or "").partition("=")[2]
    makes = (folded(properties.get(key)) for key in ("fence_type", "material"))
    return kind in _OPAQUE or (kind == "fence" and any(make in _CLOSED_FENCES for make in makes))


def off_the_ground(properties: Properties) -> tuple[str, str] | None:
    """`under` or `over`, for what does not stand on the ground, and the tag that says so."""
    word = {key: folded(value) for key, value in properties.items() if isinstance(value, str)}
    for key in ("location", "parking"):
        if word.get(key) in ("underground", "underwater"):
            return "under", f"{key}={word[key]}"
    if has(properties.get("is_underground")):
        return "under", "is_underground"
    if word.get("tunnel") in ("yes", "culvert", "flooded") and not building(properties):
        return "under", f"tunnel={word['tunnel']}"
    storeys = folded(properties.get("building:levels"))
    if storeys == "0" and has(properties.get("building:levels:underground")):
        return "under", "building:levels=0"
    for key in ("building", "building:part", "man_made", "class", "type"):
        if word.get(key) in _ROOFS:
            return "over", f"{key}={word[key]}"
    if word.get("wall") == "no" and building(properties):
        return "over", "wall=no"
    return None


def is_raised(properties: Properties) -> bool:
    """Whether it states an underside that people can walk under."""
    with suppress(InputError):
        return underside(properties) >= HEADROOM
    return False


def as_built(geometry: shapely.Geometry, properties: Properties) -> shapely.Geometry:
    """A closed barrier is its outline unless it says area=yes, and a closed building is solid."""
    if building(properties) or (folded(properties.get("area")) == "yes"):
        is_line = shapely.get_dimensions(geometry) == 1
        area = shapely.build_area(geometry) if is_line else geometry
        return geometry if area.is_empty else area
    if barrier(properties) and not properties.get("subtype") and geometry.area:
        return shapely.boundary(parts(geometry, 2))
    return geometry
