"""The files beside a picture that put it on the map."""

from collections.abc import Iterable
from xml.etree import ElementTree

from ...errors import InputError, naming
from ..coordinates import from_wkt
from ..source import File, base_name
from ..text import decode
from ..values import numbers
from .raster import Affine

WORLD_FILES = (
    *(".pgw", ".jgw", ".tfw", ".wld", ".bpw", ".gfw"),
    *(".pngw", ".jpgw", ".jpegw", ".tifw", ".tiffw"),
)
AUXILIARY = ".aux.xml"  # where GDAL and ArcGIS keep what a picture cannot hold


def stated(files: Iterable[File], *endings: str) -> tuple[Affine | None, str | None]:
    """The position of the pixels and the coordinate system, by the files with these endings."""
    affine = crs = None
    for file in (each for each in files if each.ending in endings):
        with naming(base_name(file.name)):
            if file.ending == AUXILIARY:
                affine, crs = _auxiliary(decode(file.content))
            elif file.ending == ".prj":
                crs = crs or from_wkt(decode(file.content[:100_000]))
            else:
                affine = affine or _world(decode(file.content[:100_000]))
    return affine, crs


def _world(text: str) -> Affine:
    import affine

    try:
        a, b, x0, d, e, y0 = affine.loadsw(text.replace(",", "."))[:6]
    except ValueError:
        raise InputError("a world file must hold six numbers") from None
    return a, b, d, e, x0, y0


def band_facts(files: Iterable[File]) -> dict[str, str]:
    """What an .aux.xml says of the first band, such as its Scale and NoDataValue."""
    roots = (_parsed(decode(file.content)) for file in files if file.ending == AUXILIARY)
    facts = (each for root in roots for each in root.findall("PAMRasterBand[1]/*"))
    return {each.tag: each.text.strip() for each in facts if each.text}


def _parsed(text: str) -> ElementTree.Element:
    """GDAL is not shown this file, as it would open whatever else the file names."""
    if "<!ENTITY" in text:
        raise InputError("it may declare no entities")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None


def _auxiliary(text: str) -> tuple[Affine | None, str | None]:
    root = _parsed(text)
    wkt = root.findtext("SRS") or root.findtext(".//SpatialReference/WKT") or ""
    crs = from_wkt(wkt) if wkt.strip() else None
    if not (transform := root.findtext("GeoTransform")):
        return None, crs
    x0, a, b, y0, d, e = numbers("GeoTransform", transform.strip(), 6)
    return (a, b, d, e, x0, y0), crs
