"""The two ways in for a site: paths on this machine, and uploads that touch no path."""

import difflib
import os
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from ..errors import InputError, naming
from ..site import Site
from . import coordinates, roles
from .assemble import assemble
from .layer import Layer
from .limits import MAX_BYTES, MAX_FILES, within
from .options import MEANINGS, Reading
from .rasters import ros
from .rasters.images import is_picture
from .rasters.picture import read_picture
from .rasters.placement import WORLD_FILES
from .rasters.raster import trace
from .rasters.textgrid import read_grid
from .selectors import Selectors
from .source import File, as_json, base_name, open_file
from .text import decode, folded, parse_json
from .vectors.geojson import read_geojson

# The paper's four places, in the two readings of docs/sites.md.
CLOSE_SITES = ("sevit-islands", "gangjeong-weir", "incheon-quays", "busan-quays")
WIDE_SITES = ("sevit", "gangjeong", "incheon", "busan")
SITES = (*CLOSE_SITES, *WIDE_SITES)
_JSON, _YAML = (".geojson", ".json"), (".yaml", ".yml")
_PICTURES = ("png", "jpg", "jpeg", "tif", "tiff", "pgm", "pbm", "ppm", "bmp", "gif", "webp")
_FOREIGN = (".shp", ".gpkg", ".kml", ".kmz", ".gml", ".gpx", ".dxf", ".osm", ".pbf", ".zip")


def load_site(source: Any, **options: Any) -> Site:
    """A site from a built-in name, a path, a list of paths, a GeoJSON dict or a Site.

    The options are the [reading flags](formats.md). What was assumed stands in the site's `notes`.
    """
    reading = Reading.from_dict(options)
    if isinstance(source, Site) and reading == Reading():
        return source
    return read_files(gather(source, reading), reading)[0]


def read_site(files: Mapping[str, bytes], **options: Any) -> Site:
    """A site from uploaded files, by name. No name in them, or in the options, is ever opened."""
    return read_files(uploaded(files), Reading.from_dict(options))[0]


def uploaded(files: Mapping[str, bytes]) -> list[File]:
    for name, content in files.items():
        if not isinstance(name, str) or not isinstance(content, bytes | bytearray):
            raise InputError("uploads must be given as names and bytes")
    return [open_file(content, base_name(name) or "upload") for name, content in files.items()]


def gather(source: Any, reading: Reading) -> list[File]:
    """The files given, those that options name, and those that belong beside them."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    within(len(sources), MAX_FILES, "files")
    files = [_open(each) for each in sources]
    paths = {Path(each).resolve() for each in sources if isinstance(each, str | os.PathLike)}
    names = {base_name(file.name) for file in files}
    for word in (word for meaning in MEANINGS for word in getattr(reading, meaning)):
        is_file = File(word, b"").ending in _JSON and ("=" not in word or os.path.isfile(word))
        if is_file and word not in names and Path(word).resolve() not in paths:
            files.append(open_file(word))
            paths.add(Path(word).resolve())
    for file in list(files):
        if _is_on_disk(file, sources):
            files += _companions(file, files, reading)
    return files


def _is_on_disk(file: File, sources: list[Any]) -> bool:
    return any(isinstance(s, str | os.PathLike) and os.fspath(s) == file.name for s in sources)


def _open(source: Any) -> File:
    if isinstance(source, Site):
        source = source.to_geojson()
    source = getattr(source, "__geo_interface__", source)
    if isinstance(source, Mapping):
        return File("site.geojson", as_json(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a site must be a name, a path or GeoJSON, not {source!r:.60}")
    if isinstance(source, str):
        if source in SITES or (source.lower() in SITES and not os.path.isfile(source)):
            name = f"{source.lower()}.geojson"
            return File(name, (resources.files("camplace.data") / name).read_bytes())
        if not os.path.exists(source) and not any(mark in source for mark in "./\\"):
            near = difflib.get_close_matches(source.lower(), SITES, n=1)
            hint = f" Did you mean {near[0]}?" if near else ""
            raise InputError(
                f"unknown site {source!r:.60}: give {', '.join(SITES)} or a file.{hint}"
            )
    return open_file(source)


def _companions(file: File, files: list[File], reading: Reading) -> list[File]:
    """A ROS map's picture, or a picture's YAML or world file."""
    path = Path(file.name).expanduser()
    if file.ending in _YAML:
        with naming(base_name(file.name)):
            image = ros.describe(file.content, reading.encoding)["image"]
        if _named(files, image):
            return []
        # Maps are often copied from the robot with the absolute path still in them.
        places = [path.parent / image, path.parent / base_name(image)]
        return [open_file(place) for place in places if os.path.isfile(place)][:1]
    is_described = any(other.ending in (*_YAML, *WORLD_FILES) for other in files)
    if not is_picture(file.content) or reading.scale or is_described:
        return []
    endings = WORLD_FILES if reading.picture_kind else (*_YAML, *WORLD_FILES)
    for ending in endings:
        if os.path.isfile(path.with_suffix(ending)):
            companion = open_file(path.with_suffix(ending))
            if ending in WORLD_FILES or base_name(file.name).encode() in companion.content:
                return [companion]
    return []


def _named(files: list[File], path: str) -> File | None:
    return next((f for f in files if folded(base_name(f.name)) == folded(base_name(path))), None)


def read_files(files: list[File], reading: Reading) -> tuple[Site, list[Layer]]:
    """The site, and what each file gave to it."""
    if not files:
        raise InputError("a site needs at least one file")
    within(len(files), MAX_FILES, "files")
    within(sum(len(file.content) for file in files), MAX_BYTES, "bytes")
    selectors = Selectors(reading, [file.name for file in files])
    layers: dict[File, Layer] = {}
    served = []
    for file in sorted(files, key=lambda file: file.ending not in _YAML):
        name = base_name(file.name)
        if file in served or file.ending in WORLD_FILES:
            continue
        with naming(name):
            if file.ending in _YAML:
                entries = ros.describe(file.content, reading.encoding)
                if not (image := _named(files, entries["image"])):
                    raise InputError(f"its picture {base_name(entries['image'])!r:.80} is missing")
                served.append(image)
                raster = ros.read_ros(entries, image.content, reading)
            elif is_picture(file.content):
                worlds = (f for f in files if f.ending in WORLD_FILES and f.stem == file.stem)
                raster = read_picture(file.content, next(worlds, None), reading)
            else:
                _refuse_other_formats(file)
                notes: list[str] = []
                text = decode(file.content, reading.encoding, notes)
                if file.ending in _JSON or text.lstrip().startswith(("{", "[")):
                    layers[file] = _vector(file, parse_json(text), reading, selectors)
                    layers[file].notes += notes
                    continue
                raster = read_grid(text, reading)
            layers[file] = trace(raster, name, file.name, selectors)
    if not layers:
        raise InputError(f"{base_name(files[0].name)} is a world file, and needs its picture")
    in_order = [layers[file] for file in dict.fromkeys(files) if file in layers]
    return assemble(in_order, reading, selectors), in_order


def _refuse_other_formats(file: File) -> None:
    if file.ending in _FOREIGN:
        raise InputError("convert it to GeoJSON first, with QGIS or ogr2ogr")
    if file.ending in (".pdf", ".svg"):
        raise InputError("export it as a PNG first")
    if file.ending in (".xls", ".xlsx", ".ods"):
        raise InputError("this is a workbook; save its sheet as CSV")
    if file.ending[1:] in _PICTURES:
        raise InputError("the picture is damaged, or of an unknown kind")


def _vector(file: File, document: Any, reading: Reading, selectors: Selectors) -> Layer:
    if isinstance(document, dict) and "cameras" in document and "features" not in document:
        document = document.get("site")  # a plan holds its site
    layer = read_geojson(base_name(file.name), document)
    stated = coordinates.declared(document)
    # Among several files, --crs is for those that state none.
    crs = (stated or reading.crs) if len(selectors.files) > 1 else (reading.crs or stated)
    coordinates.locate(layer, crs or "lonlat")
    if stated and layer.crs is None and document.get("georeference") is not None:
        coordinates.georeference(layer, document["georeference"])
    roles.assign(layer, file.name, selectors)
    return layer
