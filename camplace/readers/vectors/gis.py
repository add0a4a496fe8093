"""Shapefiles, GeoPackages and KML, through GDAL.

GDAL picks a driver by a file's content, and some drivers open the paths and URLs that a file
names. So it is only ever given bytes that were checked to be of one of these three kinds.
"""

import json
import re
import sqlite3
import warnings
from contextlib import closing, suppress
from typing import Any

import shapely

from ...errors import InputError
from ...messages import Mention, Message
from ...projection import reproject
from ..archives import pack
from ..coordinates import from_wkt
from ..layer import Layer
from ..limits import MAX_FEATURES, MAX_LAYERS, MAX_VERTICES, within
from ..source import File, base_name
from ..text import decode, guess_encoding
from . import kml, surfaces
from .geojson import read_geojson

_RTREE = re.compile(
    r"""create\s+virtual\s+table\s+(?:"[^"]*"|'[^']*'|`[^`]*`|\[[^]]*]|\w+)\s+using\s+rtree\s*\(""",
    re.IGNORECASE,
)


def read_gis(file: File, companions: list[File], encoding: str | None) -> tuple[Layer, str | None]:
    """The features of all its layers, and the coordinate system that it states."""
    notes: list[str] = []
    if file.ending == ".shp":
        contents = _shapefile(file, companions, encoding, notes)
    elif file.ending == ".kml":
        contents = {"a.kml": kml.placemarks_only(file.content, encoding, notes)}
    else:
        contents = {"a.gpkg": _geopackage(file.content)}
    try:
        with warnings.catch_warnings(action="ignore"):
            features, crs = _features(pack(contents), file.ending)
    except InputError:
        raise
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        reason = "" if "vsimem" in str(error) else f" ({error!s:.100})"
        raise InputError(f"the file is damaged{reason}") from None
    layer = read_geojson(base_name(file.name), features)
    layer.notes += notes
    return layer, crs


def _features(packed: bytes, ending: str) -> tuple[list[dict[str, Any]], str | None]:
    import pyogrio

    features: list[dict[str, Any]] = []
    crs, vertices = None, 0
    listed = pyogrio.list_layers(packed)
    within(len(listed), MAX_LAYERS, "layers")
    for index, (name, kind) in enumerate(listed):
        if kind is None:  # a table without geometry, such as QGIS's styles
            continue
        about, _, binary, columns = pyogrio.raw.read(
            packed, layer=index, max_features=MAX_FEATURES + 1, datetime_as_string=True
        )
        within(len(features) + len(binary), MAX_FEATURES, "features")
        geometries = shapely.from_wkb(list(map(surfaces.readable, binary)), on_invalid="fix")
        vertices += shapely.get_num_coordinates(geometries).sum()
        within(vertices, MAX_VERTICES, "vertices")
        own = from_wkt(about["crs"]) if about["crs"] else None
        crs = crs if features else own
        if len(binary) and own != crs:
            if own is None or crs is None:
                raise InputError("only some of its layers state their coordinate system")
            geometries = reproject(geometries, own, crs)
        for geometry, *values in zip(geometries, *(each.tolist() for each in columns), strict=True):
            pairs = zip(about["fields"], values, strict=True)
            properties = {key: value for key, value in pairs if value not in (None, "")}
            properties = {key: value for key, value in properties.items() if value == value}
            if ending == ".kml":
                properties = kml.described(properties, geometry)
            geometry, implied = surfaces.footprint(geometry)
            properties = implied | properties
            # Loose placemarks get the name of GDAL's file, which is another at each reading.
            if ending != ".shp" and not name.startswith("pyogrio_"):
                _name_the_layer(properties, name)
            text = shapely.to_geojson(geometry) or "null"
            features.append({"geometry": json.loads(text), "properties": properties})
    return features, crs


def _name_the_layer(properties: dict[str, Any], name: str) -> None:
    """A drawing's own layer names stay; OpenStreetMap's `layer` is only a number."""
    key = next((key for key in properties if key.lower() == "layer"), "layer")
    if not any(map(str.isalpha, str(properties.get(key, "")))):
        properties[key] = name


def _shapefile(
    file: File, companions: list[File], encoding: str | None, notes: list[str]
) -> dict[str, bytes]:
    if not file.content.startswith(b"\0\0\x27\x0a"):
        raise InputError("this is not a Shapefile, or it is damaged")
    given = {each.ending: each.content for each in (file, *companions)}
    if ".shx" not in given:
        raise InputError("a Shapefile is several files: bring its .shx, .dbf and .prj too")
    if len(file.content) < 2 * int.from_bytes(file.content[24:28]):  # GDAL would skip the rest
        raise InputError("the Shapefile is cut short")
    if ".dbf" not in given:
        notes.append(f"{file.stem}.dbf is missing, so the shapes have no properties.")
    elif encoding:
        decode(b"", encoding)  # refuses an unknown one
        given[".cpg"] = encoding.encode()
    elif ".cpg" not in given and given[".dbf"][29:30] in (b"\0", b"\x57"):  # no code page stated
        given[".cpg"] = _encoding_of(given[".dbf"], notes).encode()
    if ".prj" in given:
        given[".prj"] = decode(given[".prj"]).strip().encode()
    return {
        f"a{end}": given[end] for end in (".shp", ".shx", ".dbf", ".prj", ".cpg") if end in given
    }


def _encoding_of(table: bytes, notes: list[str]) -> str:
    start = int.from_bytes(table[8:10], "little")
    names = [table[place : place + 11] for place in range(32, start - 32, 32)]
    encoding = "cp1252"
    with suppress(InputError):
        encoding = guess_encoding(b" ".join([*names, table[start:]]).replace(b"\0", b" "))
    if encoding != "utf-8":
        guess = f"Its text was read as {encoding}"
        notes.append(Message(f"{guess} (", Mention("encoding"), " changes that)."))
    return encoding.upper()


def _geopackage(content: bytes) -> bytes:
    if not content.startswith(b"SQLite format 3\0") or content[68:70] != b"GP":
        raise InputError("this is not a GeoPackage, or it is damaged")
    # Bytes 18 and 19 may announce a journal beside the file, which memory cannot have.
    content = content[:18] + b"\1\1" + content[20:]
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(content)
            # A view runs the file's own SQL, and a virtual table may stand for another file.
            suspects = database.execute(
                "SELECT name, CAST(sql AS TEXT) FROM sqlite_master WHERE type LIKE 'view' OR "
                "(type LIKE 'table' AND NOT ifnull(rootpage, 0)) OR sql LIKE '%virtualogr%'"
            ).fetchall()
    except sqlite3.Error as error:
        raise InputError(f"the GeoPackage is damaged ({error!s:.80})") from None
    for name, sql in suspects:
        if not _RTREE.match(sql or "") or "virtualogr" in sql.lower():
            raise InputError(
                f"{name!r:.60} is a view or a virtual table, which is never run; export the "
                "layers to a new GeoPackage"
            )
    return content
