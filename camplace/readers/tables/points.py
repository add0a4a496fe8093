"""Cameras as points on a map: a plan's GeoJSON, a GIS layer, or an answer from OpenStreetMap."""

from typing import Any

import shapely

from ...errors import InputError
from ...site import parts
from ..layer import Layer
from ..limits import within
from ..tags import flattened
from ..text import folded
from .columns import IGNORE, OF_CAMERAS, Assigned, read_title
from .positions import COLUMNS
from .rows import MAX_COLUMNS, Record, Table

_NOT_CAMERAS = ("guard", "gunshot_detector", "sensor")  # values of surveillance:type
_OF_A_PLAN = ("footprint", "footprints", "blind")  # the other kinds and layers of our own exports
_TAGS = ("camera:direction", "camera:angle", "camera:type", "surveillance:type", "surveillance")
# As GIS programs rename them, and as a Shapefile cuts them.
_RENAMED = {tag.replace(":", mark)[:cut]: tag for tag in _TAGS for mark in ":_" for cut in (10, 99)}


def read_points(layer: Layer, assigned: Assigned) -> tuple[Table, list[tuple[float, float]]]:
    """The cameras' properties as a table, and their points in the file's coordinates."""
    features = [
        (shape, _tags(shape.properties))
        for shape in layer.shapes
        if shape.properties.get("kind", shape.properties.get("layer")) not in _OF_A_PLAN
    ]
    is_tagged = any(tags.get("man_made") == "surveillance" for _, tags in features)
    cameras = [
        (shape, tags, points)
        for shape, tags in features
        if len(points := shapely.get_coordinates(parts(shape.geometry, 0)))
        and tags.get("surveillance:type") not in _NOT_CAMERAS
        and (not is_tagged or any("surveillance" in each for each in (*tags, *tags.values())))
    ]
    if not cameras and (features or not layer.shapes):
        raise InputError("this is not a plan, and has no points that could be cameras")
    keys = list(dict.fromkeys(key for _, tags, _ in cameras for key in tags))
    within(len(keys), MAX_COLUMNS, "properties")
    titles = [read_title(key, OF_CAMERAS, assigned) for key in keys]
    if "pan" not in keys:  # only a plan's own x and y are read beside the points
        titles = [
            each._replace(column=IGNORE) if each.column in COLUMNS else each for each in titles
        ]
    records = [
        Record(shape.place, [tags.get(key, "") for key in keys])
        for shape, tags, points in cameras
        for _ in points
    ]
    table = Table(titles, records, [], point_is_usual=True)
    for note in layer.notes:
        table.doubt(note, note.rstrip("."))
    if others := len(features) - len(cameras):
        table.doubt("others", f"features that are not points of cameras were left out: {others:,}")
    return table, [tuple(point) for *_, points in cameras for point in points]


def _tags(properties: dict[str, Any]) -> dict[str, str]:
    nested = properties.get("tags")
    if isinstance(nested, dict):
        properties = {folded(key): value for key, value in nested.items()}
    properties = flattened(properties)
    names = _RENAMED if properties.get("man_made") == "surveillance" else {}
    return {
        names.get(key, key): _cell(value)
        for key, value in properties.items()
        if value is not None and key != "other_tags"
    }


def _cell(value: Any) -> str:
    if isinstance(value, float):  # as GDAL gives whole numbers and truths, if a column has gaps
        return str(value).removesuffix(".0")
    return ";".join(map(str, value)) if isinstance(value, list) else str(value).strip()
