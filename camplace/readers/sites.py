"""The two ways in for a site: paths on this machine, and uploads that touch no path."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, naming
from ..messages import Mention
from ..site import Site
from .assemble import assemble
from .bundle import (
    PICTURES,
    SIDECARS,
    VECTORS,
    WORKBOOKS,
    YAML,
    companions,
    gather,
    named,
    unpacked,
    uploaded,
)
from .layer import Layer
from .limits import MAX_BYTES, MAX_FILES, within
from .options import Reading
from .rasters import ros
from .rasters.images import is_picture
from .rasters.picture import read_picture
from .rasters.raster import trace
from .rasters.textgrid import read_grid
from .selectors import Selectors
from .source import File, base_name
from .terrain.files import set_apart
from .terrain.placing import told, whole_extent
from .terrain.tiles import describe
from .text import decode
from .vectors.reading import read_vector

_INSTEAD = {
    **dict.fromkeys(
        (".gml", ".gpx", ".osm", ".pbf", ".parquet", ".fgb", ".xml"),
        "convert it to GeoJSON or a GeoPackage first, with QGIS or ogr2ogr",
    ),
    **dict.fromkeys(WORKBOOKS, "this is a workbook; save its sheet as CSV"),
    **dict.fromkeys(PICTURES, "the picture is damaged, or of an unknown kind"),
    **dict.fromkeys((".zip", ".kmz"), "the zip is damaged"),
    ".pdf": "the PDF is damaged",
    ".dwg": "save it as DXF first",
    ".svg": "export it as a PDF or a PNG first",
}


def load_site(source: Any = None, **options: Any) -> Site:
    """A site from a built-in name, a path, a list of paths, a GeoJSON dict or a Site.

    The options are the [reading flags](formats.md). What was assumed stands in the site's `notes`.
    With no source, the site is the whole extent of the `terrain`.
    """
    reading = Reading.from_dict(options)
    if isinstance(source, Site) and reading == Reading():
        return source
    return read_files(gather(source, reading), reading)[0]


def read_site(files: Mapping[str, bytes], **options: Any) -> Site:
    """A site from uploaded files, by name. No name in them, or in the options, is ever opened."""
    return read_files(uploaded(files), Reading.from_dict(options))[0]


def read_files(given: list[File], reading: Reading) -> tuple[Site, list[Layer]]:
    """The site, and what each file gave to it."""
    within(sum(len(file.content) for file in given), MAX_BYTES, "bytes")
    rasters, given = set_apart(given, reading)
    tiles = {option: [*map(describe, files)] for option, files in rasters.items()}
    if not (given or tiles):
        raise InputError("a site needs at least one file, or a raster for ", Mention("terrain"))
    if not given:
        tiles = {option: [told(each, reading.crs) for each in tiles[option]] for option in tiles}
        extent = [whole_extent(next(iter(tiles.values())), reading)]
        return assemble(extent, reading, Selectors(reading, {}), tiles), extent
    origins, notes = unpacked(given, reading.encoding)
    files = list(origins)
    main = [f for f in files if f.ending not in SIDECARS and not _is_metadata(f)]
    if not main:
        raise InputError(
            f"{base_name(files[0].name)} belongs to a picture or a .shp, which is missing"
        )
    within(len(main), MAX_FILES, "files")
    is_for_pdf = reading.drawing_scale or (reading.page or 1) > 1
    if is_for_pdf and not any(f.content.startswith(b"%PDF") or is_picture(f.content) for f in main):
        raise InputError(
            "a page, and a scale such as 1:100, are for a PDF; a drawing takes ", Mention("crs")
        )
    selectors = Selectors(reading, {file.name: origins[file] for file in main})
    layers: dict[File, Layer] = {}
    served = []
    for file in sorted(main, key=lambda file: file.ending not in YAML):
        name, sidecars = base_name(file.name), companions(file, files)
        if file in served:
            continue
        with naming(name):
            if file.ending in YAML:
                entries = ros.describe(file.content, reading.encoding)
                if not (image := named(files, entries["image"])):
                    raise InputError(f"its picture {base_name(entries['image'])!r:.80} is missing")
                served.append(image)
                raster = ros.read_ros(entries, image.content, reading)
            elif is_picture(file.content) or file.content.startswith(b"%PDF"):
                raster = read_picture(file, sidecars, reading)
            elif file.ending in _INSTEAD:
                raise InputError(_INSTEAD[file.ending])
            elif file.ending in VECTORS or _is_json(text := decode(file.content, reading.encoding)):
                layers[file] = read_vector(file, sidecars, reading, selectors)
                continue
            else:
                raster = read_grid(text, sidecars, reading)
            layers[file] = trace(raster, name, file.name, selectors)
    in_order = [layers[file] for file in main if file in layers]
    in_order[0].notes[:0] = notes
    return assemble(in_order, reading, selectors, tiles), in_order


def _is_metadata(file: File) -> bool:
    return file.name.lower().endswith(".shp.xml")


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))
