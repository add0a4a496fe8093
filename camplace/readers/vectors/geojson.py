"""GeoJSON to shapes."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ...errors import InputError, naming
from ...site import parts
from ...support.stored_notes import stated_facts, with_advice
from ...terrain import Terrain
from ..layer import Layer, Shape
from ..limits import MAX_CROSSINGS, MAX_FEATURES, MAX_VERTICES, within
from ..source import encodable
from ..text import folded, parse_json
from ..values import numbers

_NEXT_RECORD = re.compile(r"}([ \t]*\n\s*)(?={)")


def parse_records(text: str) -> Any:
    """A JSON document, or as a list the features of a GeoJSONSeq."""
    text = text.replace("\x1e", "\n")
    if '"features"' not in text and _NEXT_RECORD.search(text):
        text = "[" + _NEXT_RECORD.sub(r"},\1", text) + "]"
    return parse_json(text)


def parse_features(text: str) -> Any:
    """As `parse_records`, but of a plan only its site."""
    document = parse_records(text)
    if isinstance(document, dict) and "cameras" in document and "features" not in document:
        return document.get("site")
    return document


def read_geojson(name: str, document: Any) -> Layer:
    """The shapes and the stated extent. What the coordinates mean is decided elsewhere."""
    features = _features(document)
    within(len(features), MAX_FEATURES, "features")
    builder = _Builder()
    shapes = []
    for count, feature in enumerate(features, 1):
        with naming(f"feature {count}"):
            if not isinstance(feature, dict):
                raise InputError(f"expected a Feature, not {feature!r:.60}")
            is_bare = "coordinates" in feature or "geometries" in feature
            geometry = feature if is_bare else feature.get("geometry")
            properties = feature.get("properties") or {}
            if not isinstance(properties, dict):
                raise InputError(f"properties must be an object, not {properties!r:.60}")
            if geometry is not None:
                named = {encodable(folded(key)): value for key, value in properties.items()}
                if isinstance(kind := feature.get("feature_type"), str):  # IMDF's
                    own = {"id": feature.get("id")} if kind == "level" else {}
                    named = {"feature_type": kind} | own | named
                builder.third = []
                shapes.append(Shape(builder.geometry(geometry), named, f"feature {count}"))
                shapes[-1].z_range = (min(z), max(z)) if (z := builder.third) else ()
    limit_crossings([shape.geometry for shape in shapes])
    layer = Layer(name, shapes, about=_about(document))
    if len(shapes) < len(features):
        layer.notes.append(
            f"Features without geometry were skipped: {len(features) - len(shapes)}."
        )
    if isinstance(document, dict) and document.get("bbox") is not None:
        box = document["bbox"]
        if isinstance(box, list) and len(box) == 6:
            box = box[:2] + box[3:5]
        layer.frame = corners(numbers("bbox", box, 4))
    # Another program's "terrain" may be a word, or a style's.
    stored = document.get("terrain") if isinstance(document, dict) else None
    if isinstance(stored, dict) and stored.keys() & {"ground", "surface", "above_ground"}:
        layer.terrain = Terrain.from_dict(stored)
        points = shapely.get_coordinates(layer.frame or [shape.geometry for shape in shapes])
        if len(points):
            box = shapely.MultiPoint(points).envelope.buffer(1, join_style="mitre").envelope
            layer.pins = (shapely.get_coordinates(box),) * 2
    return layer


def corners(box: tuple[float, ...]) -> shapely.Geometry:
    """An extent as a polygon whose first corner is (west, south), even across longitude 180°."""
    west, south, east, north = box
    if south >= north or (west >= east and not (west > 179 and east < -179)):
        raise InputError(f"the extent {list(box)} is empty: give west, south, east, north")
    return shapely.Polygon([(west, south), (east, south), (east, north), (west, north)])


def limit_crossings(geometries: list[shapely.Geometry]) -> None:
    """Vertices in a random order cross each other by the million."""
    crossings = 0
    for geometry in geometries:
        if shapely.get_num_coordinates(geometry) < 50:
            continue
        lines = parts(geometry, 1)
        if geometry.is_valid and all(shapely.is_simple(shapely.get_parts(lines))):
            continue
        paths = [*shapely.get_rings(shapely.get_parts(parts(geometry, 2))), *lines.geoms]
        points, path = shapely.get_coordinates(paths, return_index=True)
        edges = shapely.linestrings(np.stack([points[:-1], points[1:]], 1)[path[:-1] == path[1:]])
        tree = shapely.STRtree(edges)
        step = max(1, 200_000 // len(edges))
        for start in range(0, len(edges), step):
            crossings += tree.query(edges[start : start + step], "crosses").shape[1]
            within(crossings / 2, MAX_CROSSINGS, "places where a shape crosses itself")


def _features(document: Any) -> list[Any]:
    if isinstance(document, list):
        return document
    if isinstance(document, dict):
        if "spatialReference" in document or document.get("type") == "Topology":
            raise InputError("this is Esri JSON or TopoJSON; export it as GeoJSON")
        if isinstance(document.get("features"), list):
            return document["features"]
        if {"geometry", "coordinates", "geometries"} & document.keys():
            return [document]
    raise InputError("not GeoJSON: expected a list of features, a Feature or a geometry")


def _about(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict):
        return {}
    about = {
        key: document[key]
        for key in ("grid", "coarse", "source_unit")
        if document.get(key) is not None
    }
    for key in ("name", "attribution", "storey"):
        if isinstance(document.get(key), str):
            about[key] = encodable(document[key])
    notes = document.get("notes")
    if isinstance(notes, list | str):
        listed = [notes] if isinstance(notes, str) else notes
        texts = [encodable(str(note)) for note in listed]
        about["notes"] = with_advice(texts, document.get("advice"))
    return about | stated_facts(document, about.get("notes", ()))


class _Builder:
    """Builds the geometries of one file, and counts their vertices on the way."""

    def __init__(self) -> None:
        self.vertices = 0
        self.third: list[float] = []  # the Z coordinates of the latest feature

    def geometry(self, geometry: Any) -> shapely.Geometry:
        if not isinstance(geometry, dict):
            raise InputError(f"expected a geometry, not {geometry!r:.60}")
        kind, coordinates = folded(geometry.get("type")), geometry.get("coordinates")
        if kind == "geometrycollection":
            members = [each for each in _list(geometry.get("geometries")) if each is not None]
            return shapely.GeometryCollection([self.geometry(each) for each in members])
        builders = {
            "point": (self.point, shapely.MultiPoint),
            "linestring": (self.line, shapely.MultiLineString),
            "linearring": (self.line, shapely.MultiLineString),
            "polygon": (self.polygon, shapely.MultiPolygon),
        }
        if kind.removeprefix("multi") not in builders:
            raise InputError(f"unknown type of geometry {geometry.get('type')!r:.60}")
        build, collect = builders[kind.removeprefix("multi")]
        if kind.startswith("multi"):
            return collect([build(part) for part in _list(coordinates) if _list(part)])
        return build(_list(coordinates))

    def point(self, position: list[Any]) -> shapely.Geometry:
        return shapely.Point(self.positions([position])[0]) if position else shapely.Point()

    def line(self, positions: list[Any]) -> shapely.Geometry:
        if len(positions) == 1:
            raise InputError("a line needs at least two positions")
        return shapely.LineString(self.positions(positions))

    def polygon(self, rings: list[Any]) -> shapely.Geometry:
        outlines = [self.positions(ring) for ring in rings if _list(ring)]
        if any(len(outline) < 3 for outline in outlines):
            raise InputError("a polygon's ring needs at least three positions")
        return shapely.Polygon(outlines[0], outlines[1:]) if outlines else shapely.Polygon()

    def positions(self, positions: list[Any]) -> NDArray[np.float64]:
        self.vertices += len(positions)
        within(self.vertices, MAX_VERTICES, "vertices")
        for position in positions:
            if not (
                type(position) is list
                and len(position) >= 2
                and type(position[0]) in (int, float)
                and type(position[1]) in (int, float)
            ):
                raise InputError(f"a position must be a list of two numbers, not {position!r:.60}")
            if not (abs(position[0]) < 1e9 and abs(position[1]) < 1e9):
                raise InputError(f"a coordinate is NaN, infinite or beyond 1e9: {position!r:.60}")
            if position[2:] and type(z := position[2]) in (int, float) and abs(z) < 1e9:
                self.third.append(z)
        return np.array([position[:2] for position in positions], float).reshape(-1, 2)


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list of coordinates, not {value!r:.60}")
    return value
