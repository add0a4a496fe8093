"""Cameras as points on a map: a plan's GeoJSON, a GIS layer, or an answer from OpenStreetMap."""

from typing import Any

import shapely

from ...errors import InputError
from ..limits import within
from ..text import folded
from ..vectors.geojson import read_geojson
from .columns import IGNORE, OF_CAMERAS, Assigned, read_title
from .positions import COLUMNS
from .rows import MAX_COLUMNS, Record, Table

_NOT_CAMERAS = ("guard", "gunshot_detector", "sensor")  # values of surveillance:type


def read_points(document: Any, assigned: Assigned) -> tuple[Table, list[tuple[float, float]]]:
    """The cameras' properties as a table, and their points in the file's coordinates."""
    if isinstance(document, dict) and isinstance(document.get("elements"), list):  # Overpass's
        document = [
            {"type": "Point", "coordinates": [node["lon"], node["lat"]], "properties": node["tags"]}
            for node in document["elements"]
            if isinstance(node, dict) and node.keys() >= {"lon", "lat", "tags"}
        ]
    elif isinstance(document, dict):
        document = document | {"bbox": None}  # that of a single point is no extent
    layer = read_geojson("", document)
    features = [
        (shape, _tags(shape.properties))
        for shape in layer.shapes
        if shape.properties.get("kind") not in ("footprint", "blind")
    ]
    is_tagged = any(tags.get("man_made") == "surveillance" for _, tags in features)
    cameras = [
        (shape, tags)
        for shape, tags in features
        if shapely.get_num_coordinates(shape.geometry) == 1
        and tags.get("surveillance:type") not in _NOT_CAMERAS
        and (not is_tagged or any("surveillance" in each for each in (*tags, *tags.values())))
    ]
    if not cameras and (features or not layer.shapes):
        raise InputError("this is not a plan, and has no points that could be cameras")
    keys = list(dict.fromkeys(key for _, tags in cameras for key in tags))
    within(len(keys), MAX_COLUMNS, "properties")
    titles = [read_title(key, OF_CAMERAS, assigned) for key in keys]
    if "pan" not in keys:  # only a plan's own x and y are read beside the points
        titles = [
            each._replace(column=IGNORE) if each.column in COLUMNS else each for each in titles
        ]
    records = [Record(shape.place, [tags.get(key, "") for key in keys]) for shape, tags in cameras]
    table = Table(titles, records, [], point_is_usual=True)
    for note in layer.notes:
        table.doubt(note, note.rstrip("."))
    if others := len(features) - len(cameras):
        table.doubt("others", f"features that are not points of cameras were left out: {others:,}")
    return table, [tuple(shapely.get_coordinates(shape.geometry)[0]) for shape, _ in cameras]


def _tags(properties: dict[str, Any]) -> dict[str, str]:
    nested = properties.get("tags")
    if isinstance(nested, dict):
        properties = {folded(key): value for key, value in nested.items()}
    return {
        key: ";".join(map(str, value)) if isinstance(value, list) else str(value).strip()
        for key, value in properties.items()
        if value is not None
    }
