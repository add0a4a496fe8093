"""Which files make up a site: those given, those in a zip, and those that belong beside them."""

import difflib
import os
import re
from collections.abc import Mapping
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

from ..errors import InputError, naming
from ..site import Site
from .archives import is_zip, names, unpack
from .limits import MAX_BYTES, MAX_FILES, within
from .options import MEANINGS, RASTERS, Reading
from .rasters import ros
from .rasters.images import is_picture
from .rasters.sidecars import AUXILIARY, WORLD_FILES
from .source import File, OnDisk, as_json, base_name, on_disk, open_file
from .text import folded
from .vectors.kmz import joined_kml

# The paper's four places, in the two readings of docs/sites.md.
CLOSE_SITES = ("sevit-islands", "gangjeong-weir", "incheon-quays", "busan-quays")
WIDE_SITES = ("sevit", "gangjeong", "incheon", "busan")
SITES = (*CLOSE_SITES, *WIDE_SITES)
BUILT_IN_SITES = (*SITES, "river-bank")  # which is invented, and has a terrain

JSON = (".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".ndjson")
YAML = (".yaml", ".yml")
PICTURES = (
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".pgm",
    ".pbm",
    ".ppm",
    ".bmp",
    ".gif",
    ".webp",
)
WORKBOOKS = (".xls", ".xlsx", ".ods")
VECTORS = (*JSON, ".shp", ".gpkg", ".kml", ".dxf")
_RASTERS = (*YAML, *PICTURES, ".asc", ".pdf")
_ZIPS = (".zip", ".kmz")
_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
# The last five are indexes and metadata, which come along when a whole folder is given.
SIDECARS = (*_SHAPEFILE, *WORLD_FILES, AUXILIARY, ".sbn", ".sbx", ".qix", ".qmd", ".qpj")
ENDINGS = (*VECTORS, *_RASTERS, *_ZIPS, *SIDECARS, ".csv", ".tsv", ".txt")
_MAP_JSON = re.compile(
    rb'"type"\s*:\s*"(Feature|Topology|Geometry|(Multi)?(Point|LineString|Polygon))'
    rb'|"features"\s*:\s*\[\s*{\s*"(geometry|properties|attributes|id)"',
    re.IGNORECASE,
)


def uploaded(files: Mapping[str, bytes]) -> list[File]:
    for name, content in files.items():
        if not isinstance(name, str) or not isinstance(content, bytes | bytearray):
            raise InputError("uploads must be given as names and bytes")
    return [open_file(content, base_name(name) or "upload") for name, content in files.items()]


def gather(source: Any, reading: Reading) -> list[File]:
    """The files given, those that options name, and those that belong beside them."""
    sources = list(source) if isinstance(source, list | tuple) else [source]
    rasters = [on_disk(path) for option in RASTERS for path in getattr(reading, option)]
    sources = [each for each in sources if each is not None and not _is_among(each, rasters)]
    within(len(sources), MAX_FILES, "files")
    files = [_open(each) for each in sources]
    paths = [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]
    for word in (word for meaning in MEANINGS for word in getattr(reading, meaning)):
        is_file = File(word, b"").ending in (*VECTORS, *_ZIPS)
        is_file = is_file and ("=" not in word or os.path.isfile(word))
        is_given = any(Path(word).resolve() == Path(path).resolve() for path in paths)
        if is_file and not is_given and word not in [base_name(file.name) for file in files]:
            files.append(open_file(word))
            paths.append(word)
    for file in list(files):
        if file.name in paths:
            files += [each for each in _beside(file, files, reading) if each not in files]
    for file in rasters:
        endings = (*WORLD_FILES, ".prj", file.path.suffix + AUXILIARY)
        files += [each for each in (file, *_siblings(file, *endings)) if each not in files]
    return files


def _is_among(source: Any, rasters: list[OnDisk]) -> bool:
    path = os.path.expanduser(source) if isinstance(source, str | os.PathLike) else ""
    return os.path.isfile(path) and any(file.path.samefile(path) for file in rasters)


def _open(source: Any) -> File:
    if isinstance(source, Site):
        source = source.to_geojson()
    source = getattr(source, "__geo_interface__", source)
    if isinstance(source, Mapping):
        return File("site.geojson", as_json(source))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a site must be a name, a path or GeoJSON, not {source!r:.60}")
    if isinstance(source, str):
        if source.lower() in BUILT_IN_SITES and (source.islower() or not os.path.isfile(source)):
            name = f"{source.lower()}.geojson"
            return File(name, (resources.files("camplace.data") / name).read_bytes())
        if not os.path.exists(source) and not _is_path(source):
            raise unknown_site(source)
    return open_file(source)


def _is_path(text: str) -> bool:
    """Whether a missing file was meant, and not St. Louis, Biel/Bienne, 37.5,127.0 or a link."""
    if re.match(r"(https?|geo):", text):
        return False
    has_ending = File(text, b"").ending in ENDINGS or re.search(
        r"(?<!\b[Ss]t)\.[a-z][a-z\d]+$", text
    )
    is_rooted = re.match(r"[~/\\]|\.+[/\\]|\w:", text)
    return bool(has_ending or is_rooted) or os.path.isdir(os.path.dirname(text))


def unknown_site(text: str) -> InputError:
    near = difflib.get_close_matches(text.lower(), BUILT_IN_SITES, n=1)
    hint = f" Did you mean {near[0]}?" if near else ""
    return InputError(
        f"unknown site {text!r:.60}: give {', '.join(BUILT_IN_SITES)} or a file.{hint}"
        " Place names, coordinates and links are not looked up. To get a map of a place, export "
        "its buildings from OpenStreetMap as GeoJSON at overpass-turbo.eu, or draw it at "
        "geojson.io, and give that file.",
    )


def _beside(file: File, files: list[File], reading: Reading) -> list[File]:
    """A ROS map's picture, a picture's YAML or world file, or the rest of a Shapefile."""
    path, siblings = Path(file.name).expanduser(), partial(_siblings, file)
    if file.ending in YAML:
        with naming(base_name(file.name)):
            image = ros.describe(file.content, reading.encoding)["image"]
        if named(files, image):
            return []
        # Maps are often copied from the robot with the absolute path still in them.
        places = [path.parent / image, path.parent / base_name(image)]
        return [open_file(place) for place in places if os.path.isfile(place)][:1]
    if file.ending in (".shp", ".asc"):
        return siblings(*_SHAPEFILE) if file.ending == ".shp" else siblings(".prj")
    if not is_picture(file.content) or reading.scale or any(f.ending in YAML for f in files):
        return []
    described = [] if reading.picture_kind else siblings(*YAML)
    described = [each for each in described if base_name(file.name).encode() in each.content]
    return described[:1] or siblings(*WORLD_FILES, ".prj", path.suffix + AUXILIARY)


def _siblings(file: File, *endings: str) -> list[File]:
    path = Path(file.name).expanduser()
    spellings = ([path.with_suffix(end), path.with_suffix(end.upper())] for end in endings)
    found = (next(filter(os.path.isfile, places), None) for places in spellings)
    return [open_file(place) for place in found if place and place.stat().st_size]


def named(files: list[File], path: str) -> File | None:
    return next((f for f in files if folded(base_name(f.name)) == folded(base_name(path))), None)


def companions(file: File, files: list[File]) -> list[File]:
    """The sidecars of a file: those of its name, in its own folder if there are any."""
    stems = folded(file.stem), folded(base_name(file.name))
    alike = [f for f in files if f.ending in SIDECARS and folded(f.stem) in stems]
    return [f for f in alike if Path(f.name).parent == Path(file.name).parent] or alike


def unpacked(files: list[File], encoding: str | None = None) -> tuple[dict[File, str], list[str]]:
    """Each file, or in place of a zip its members, with the name that it came under; and notes."""
    origins: dict[File, str] = {}
    notes = []
    for file in files:
        if not is_zip(file.content) or file.ending in WORKBOOKS:
            origins[file] = file.name
            continue
        with naming(base_name(file.name)):
            room = MAX_BYTES - sum(len(each.content) for each in origins)
            for endings in (VECTORS, _RASTERS):
                members = list(filter(_is_of_site, unpack(file, (*endings, *SIDECARS), room)))
                if any(member.ending in endings for member in members):
                    break
            used = {member.name for member in members}
            others = [base_name(name) for name in names(file) if name not in used]
            members = joined_kml(members, encoding)
            read = [base_name(each.name) for each in members if each.ending not in SIDECARS]
            if not read:
                raise InputError(
                    "the zip holds no map, drawing or picture (nor is a zip in it read)"
                )
        if read == ["doc.kml"]:  # every KMZ calls its map so
            members = [File(f"{file.name}/{file.stem}.kml", each.content) for each in members[-1:]]
        else:
            notes.append(f"Read from {base_name(file.name)}: {', '.join(read):.300}.")
            if others and file.ending != ".kmz":
                notes.append(f"Not read from it: {', '.join(others):.300}.")
        origins |= dict.fromkeys(members, file.name)
    return origins, notes


def _is_of_site(member: File) -> bool:
    """Whether a file in a zip is more than a manifest or settings, which share a map's endings."""
    text = member.content.replace(b"\0", b"")  # enough for UTF-16
    if member.ending in YAML:
        return bool(re.search(rb"(?i)\bimage\W*:", text)) and b"resolution" in text.lower()
    if member.ending in JSON and "geo" not in member.ending:
        return bool(_MAP_JSON.search(text)) and b'"stac_version"' not in text
    return True
