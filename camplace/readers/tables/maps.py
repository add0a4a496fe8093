"""A list of cameras in any format of map, through the readers of sites."""

import re
from typing import Any

import shapely

from ...errors import InputError
from ..archives import is_zip
from ..bundle import JSON, VECTORS, companions, gather, unpacked
from ..coordinates import declared
from ..layer import Layer
from ..options import Reading
from ..source import File, base_name
from ..text import decode
from ..vectors.geojson import parse_features, read_geojson
from ..vectors.gis import read_gis

Map = tuple[Layer, str | None]  # and the unit or the coordinate system that it states
# For bytes without a name. A workbook is a zip too, but holds no map.
_OPENINGS = {
    ".json": rb"[^\w\"]*\{",
    ".kml": rb"[^\w\"]*<.*<kml",
    ".gpkg": rb"SQLite format 3",
}
_CONVERTED = (".gml", ".gpx", ".osm", ".pbf", ".parquet", ".fgb")


def as_map(file: File) -> File | None:
    """The file under a name that tells its format, unless it is a table."""
    if file.ending in _CONVERTED:
        raise InputError("convert it to GeoJSON or a GeoPackage first, with QGIS or ogr2ogr")
    if file.ending in (".dxf", ".dwg"):
        raise InputError("a drawing's points have no direction or optics: list the cameras as CSV")
    if file.ending in (*VECTORS, ".zip", ".kmz"):
        return file
    if is_zip(file.content):
        return file if re.search(rb"\.(kml|shp|gpkg|geojson)", file.content) else None
    start = file.content[:1000].replace(b"\0", b"")
    endings = (end for end, opening in _OPENINGS.items() if re.match(opening, start, re.DOTALL))
    return next((File(file.name + ending, file.content) for ending in endings), None)


def read_map(file: File, is_path: bool, encoding: str | None) -> Map:
    """Of a zip's maps, the one that has points."""
    given = gather(file.name, Reading()) if is_path and file.ending == ".shp" else [file]
    files = list(unpacked(given)[0])
    found = {}
    for each in (each for each in files if each.ending in VECTORS and each.ending != ".dxf"):
        if each.ending not in JSON:
            found[each.name] = read_gis(each, companions(each, files), encoding)
        elif "coordinates" in (text := decode(each.content, encoding)):
            found[each.name] = of_json(parse_features(text))
    dotted = [name for name, (layer, _) in found.items() if _has_points(layer)]
    if len(dotted) > 1:
        names = ", ".join(map(base_name, dotted))
        raise InputError(f"several of its maps have points ({names:.200}): give just the cameras'")
    if not found:
        raise InputError("it holds no map of points")
    return found[[*dotted, *found][0]]


def of_json(document: Any) -> Map:
    crs = declared(document)
    if isinstance(document, dict) and isinstance(document.get("elements"), list):  # Overpass's
        document = [
            {"type": "Point", "coordinates": [node["lon"], node["lat"]], "properties": node["tags"]}
            for node in document["elements"]
            if isinstance(node, dict) and node.keys() >= {"lon", "lat", "tags"}
        ]
    elif isinstance(document, dict):
        document = document | {"bbox": None}  # that of a single point is no extent
    return read_geojson("", document), crs


def _has_points(layer: Layer) -> bool:
    return any(shapely.get_dimensions(shape.geometry) == 0 for shape in layer.shapes)
