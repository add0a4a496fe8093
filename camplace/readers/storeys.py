"""A map with storeys is several sites, of which one is read."""

from collections import Counter
from typing import Any

import shapely

from ..errors import InputError
from ..messages import Mention, Message
from ..support.words import printable
from . import tags
from .layer import Layer, Shape
from .levels import KEYS, levels, rank, stated
from .options import Reading
from .text import folded, is_blank

_ALL = "all"
_MOST_LISTED = 30


def keep_one_storey(layers: list[Layer], reading: Reading) -> list[str]:
    """Drop the shapes of the other storeys, and say so. Shapes that name none are on all."""
    shapes = [shape for layer in layers for shape in layer.shapes]
    aliases = _find_levels(shapes)
    there = {level for shape in shapes for level in shape.levels}
    if reading.level == _ALL or not (there or reading.level):
        return []
    areas = [s for s in shapes if s.meaning in ("ground", "target")]
    if not areas and "extent" not in (*reading.ground, *reading.target):
        areas = [s for s in shapes if s.meaning is None and s.geometry.area]
    if reading.level:
        chosen = _told(reading.level, there, aliases)
    elif _has_storeys(shapes, areas):
        chosen = _likeliest(shapes, areas, reading)
    else:
        return []
    if areas and all(s.levels and chosen not in s.levels for s in areas):
        watched = {level for shape in areas for level in shape.levels}
        raise InputError(
            f"nothing to watch is on level {chosen:.40}, only on {_listed(watched)}: ",
            Mention("level", min(watched, key=rank), "give"),
        )
    # Among several storeys, a room that names none could be on any.
    is_open = len(there) > 1 and _mostly_on_levels(areas)
    strays = {s for s in areas if is_open and not s.levels and tags.is_indoor(s.properties)}
    left = {shape for shape in shapes if shape.levels and chosen not in shape.levels}
    for layer in layers:
        layer.shapes = [s for s in layer.shapes if s not in left and s not in strays]
        layer.about["storey"] = chosen
    if not (others := there - {chosen}):
        return []
    # Only a storey with something to watch is suggested.
    choices = {level for s in areas for level in s.levels or others} if areas else others
    another = Mention("level", min(choices - {chosen}, key=rank, default=""))
    said = f"Level {chosen:.40} was read. The map also has {_listed(others)}"
    notes: list[str] = [
        Message(f"{said} (", another, f" chooses another). Features left out: {len(left)}.")
    ]
    return notes + [f"Rooms that name no level were left out: {len(strays)}."] * bool(strays)


def _find_levels(shapes: list[Shape]) -> dict[str, str]:
    """Give each shape its levels; return the other names of levels, such as their ids."""
    aliases: dict[str, str] = {}
    # In IMDF and ArcGIS Indoors a level is a feature, and others hold its id.
    for properties in (shape.properties for shape in shapes):
        order = properties.get("ordinal", properties.get("vertical_order"))
        if not is_blank(order):
            for key in ("name", "short_name", "name_short", "id", "level_id"):
                aliases |= dict.fromkeys(_words(properties.get(key)), folded(order))
    for shape in shapes:
        properties = shape.properties
        ids = _words(properties.get("level_id") or properties.get("level_ids"))
        if properties.get("level_id") == 0:
            ids = ["0"]
        elif "ordinal" in properties and folded(properties.get("id")) in aliases:
            ids = ids or _words(properties["id"])
        # A building stands whole, and its `floor` is often a count.
        if not (shape.is_building and shape.meaning == "obstacle"):
            known = {aliases[each] for each in ids if each in aliases}
            shape.levels = frozenset(known or stated(properties) or ids)
    return aliases


def _words(value: Any) -> list[str]:
    several = value.values() if isinstance(value, dict) else value
    items = several if isinstance(value, dict | list) else [value]
    return [folded(each) for each in items if not is_blank(each)]


def _has_storeys(shapes: list[Shape], areas: list[Shape]) -> bool:
    """An outdoor map has none, though a footbridge or a shop on it may name its level."""
    obstacles = [shape for shape in shapes if shape.meaning == "obstacle"]
    named = [*areas, *(shape for shape in obstacles if shape.basis == "told")]
    walls = [
        s for s in obstacles if s.levels and (not s.geometry.area or tags.is_indoor(s.properties))
    ]
    return (
        any(shape.levels and tags.is_indoor(shape.properties) for shape in named)
        or _mostly_on_levels(areas)
        or (len({s.levels for s in walls}) > 1 and 2 * len(walls) > len(obstacles))
    )


def _mostly_on_levels(areas: list[Shape]) -> bool:
    sizes: Counter[bool] = Counter()
    has_area = any(shape.geometry.area for shape in areas)
    for shape in areas:
        sizes[bool(shape.levels)] += shapely.area(shape.geometry) if has_area else 1
    return sizes[True] > sizes[False]


def _likeliest(shapes: list[Shape], areas: list[Shape], reading: Reading) -> str:
    """The level that a selector names, or else the nearest to the ground with something on it."""
    selectors = (text.partition("=") for text in (*reading.ground, *reading.target))
    named = levels([value for key, _, value in selectors if folded(key) in KEYS])
    watched = {level for shape in areas for level in shape.levels}
    used = {level for shape in shapes if shape.meaning != "ignore" for level in shape.levels}
    return min(named & watched or watched or used, key=rank)


def _told(level: str, there: set[str], aliases: dict[str, str]) -> str:
    asked = Mention("level", level[:60])
    if not there:
        raise InputError(asked, " chooses a storey, but no feature has a level, level_id or floor")
    for names in ({level}, levels(level), {aliases.get(level, "")}):
        if len(names) == 1 and names <= there:
            return names.pop()
    raise InputError(asked, f" is not one of the map's levels: {_listed(there)}")


def _listed(names: set[str]) -> str:
    ordered = sorted(names, key=rank)
    more = f" and {len(ordered) - _MOST_LISTED} more" * (len(ordered) > _MOST_LISTED)
    return ", ".join(printable(name, 40) for name in ordered[:_MOST_LISTED]) + more
