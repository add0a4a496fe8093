"""KML cut down to its placemarks before GDAL sees it, and what they say of heights."""

import re
from collections import Counter
from typing import Any
from xml.etree import ElementTree

import shapely

from ...errors import InputError
from ..limits import MAX_NESTING, within
from ..text import decode

# All else goes, so nothing is left that could name another file or a URL.
_KEPT = {
    *("Document", "Folder", "Placemark", "name"),
    *("ExtendedData", "Data", "value", "SimpleData"),
    *("MultiGeometry", "Point", "LineString", "LinearRing", "Polygon"),
    *("outerBoundaryIs", "innerBoundaryIs", "coordinates", "extrude", "altitudeMode"),
}
_MISSED = {"NetworkLink": "network links", "GroundOverlay": "overlays", "Model": "3D models"}
_DISPLAY = ("id", "tessellate", "extrude", "visibility", "altitudeMode")


def parsed(content: bytes, encoding: str | None, notes: list[str]) -> ElementTree.Element:
    stated = re.match(rb"<\?xml[^>]*encoding=.(?!utf)([\w-]+)", content, re.IGNORECASE)
    text = decode(content, encoding or (stated[1].decode() if stated else None), notes).lstrip()
    if "<!ENTITY" in text:
        raise InputError("a KML file may declare no entities")
    try:
        return ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"not valid KML: {error}") from None


def placemarks_only(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    root = parsed(content, encoding, notes)
    clean = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    dropped: Counter[str] = Counter()

    def copy(source: ElementTree.Element, target: ElementTree.Element, depth: int) -> None:
        within(depth, MAX_NESTING, "levels of nesting")
        for child in source:
            tag = child.tag.rpartition("}")[2]
            if tag == "SchemaData":
                copy(child, target, depth + 1)
            elif tag not in _KEPT:
                dropped[tag] += 1
            else:
                # GDAL drops typed data whose schema it misses, so all become plain data.
                kept = ElementTree.SubElement(target, "Data" if tag == "SimpleData" else tag)
                if "Data" in tag and "name" in child.attrib:
                    kept.set("name", child.attrib["name"])
                holder = ElementTree.SubElement(kept, "value") if tag == "SimpleData" else kept
                holder.text = _coordinates(child.text or "") if tag == "coordinates" else child.text
                copy(child, kept, depth + 1)

    copy(root, clean, 0)
    missed = [f"{words} ({dropped[tag]})" for tag, words in _MISSED.items() if dropped[tag]]
    if clean.find(".//coordinates") is None:
        but = f", only {' and '.join(missed)}, which are not read" if missed else ""
        raise InputError(f"it holds no placemark with a shape{but}")
    if missed:
        notes.append(f"Not read: {', '.join(missed)}.")
    return ElementTree.tostring(clean, "utf-8")


def _coordinates(text: str) -> str:
    """GDAL would take what it cannot read for 0, or skip it."""
    positions = re.sub(r",\s+", ",", text).split()
    number = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
    for position in positions:
        if not re.fullmatch(rf"{number}(?:,{number}){{1,2}}", position):
            raise InputError(f"a position must be longitude,latitude, not {position!r:.60}")
    return " ".join(positions)


def described(properties: dict[str, Any], geometry: shapely.Geometry | None) -> dict[str, Any]:
    """The properties without those of display. A shape raised from the ground is `extruded`."""
    told = {key: value for key, value in properties.items() if key not in _DISPLAY}
    is_raised = properties.get("extrude") == 1 and shapely.get_dimensions(geometry) > 0
    if is_raised and properties.get("altitudeMode") == "relativeToGround":
        top = float(shapely.get_coordinates(geometry, include_z=True)[:, 2].max(initial=0))
        if top > 0:
            return {"extruded": "yes", "height": top} | told
    return told
