"""KML cut down to its placemarks before GDAL sees it, and what they say of heights."""

import re
from collections import Counter
from typing import Any
from xml.etree import ElementTree

import shapely

from ...errors import InputError
from ...messages import Mention, Message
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
    _drop_hidden(root, notes)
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
                if tag == "altitudeMode":  # on land, the sea floor is the ground
                    kept.text = (child.text or "").strip().replace("SeaFloor", "Ground")
                copy(child, kept, depth + 1)

    copy(root, clean, 0)
    missed = [f"{words} ({dropped[tag]})" for tag, words in _MISSED.items() if dropped[tag]]
    if clean.find(".//coordinates") is None:
        but = f", only {' and '.join(missed)}, which are not read" if missed else ""
        raise InputError(f"it holds no placemark with a shape{but}")
    if missed:
        notes.append(f"Not read: {', '.join(missed)}.")
    if count := sum(_is_absolute(mark) for mark in clean.iter("Placemark")):
        notes.append(
            Message(
                f"Shapes extruded to an altitude above the sea, which tells no height: {count} (",
                Mention("obstacle_height"),
                " gives one).",
            )
        )
    return ElementTree.tostring(clean, "utf-8")


def _drop_hidden(root: ElementTree.Element, notes: list[str]) -> None:
    """Remove what is switched off, itself or with its folder, unless that is the whole map."""
    hidden: list[ElementTree.Element] = []
    shown: list[ElementTree.Element] = []

    def visit(folder: ElementTree.Element, is_off: bool, depth: int) -> None:
        within(depth, MAX_NESTING, "levels of nesting")
        for child in folder:
            off = is_off or child.findtext("{*}visibility", "").strip() in ("0", "false")
            if child.tag.rpartition("}")[2] != "Placemark":
                visit(child, off, depth + 1)
            else:
                (hidden if off else shown).append(child)

    def have(marks: list[ElementTree.Element], *tags: str) -> bool:
        return any(mark.find(f".//{{*}}{tag}") is not None for mark in marks for tag in tags)

    visit(root, False, 0)
    if not hidden:
        return
    outlines = ("LinearRing", "LineString")
    has_outlines = have(hidden, *outlines)
    if not have(shown, *(outlines if has_outlines else ["coordinates"])):
        notes.append(f"Hidden placemarks were read, as no such shape is shown: {len(hidden)}.")
        return
    for mark in hidden:
        mark.tag = "Hidden"  # which is not kept
    notes.append(f"Hidden placemarks were left out: {len(hidden)}.")


def _is_absolute(mark: ElementTree.Element) -> bool:
    return any(
        shape.findtext("extrude", "").strip() in ("1", "true")
        and shape.findtext("altitudeMode", "").strip() == "absolute"
        for shape in mark.iter()
        if shape.tag != "Point"
    )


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
    if is_raised and properties.get("altitudeMode") == "absolute":
        return {"extruded": "yes"} | told
    if is_raised and properties.get("altitudeMode") == "relativeToGround":
        top = float(shapely.get_coordinates(geometry, include_z=True)[:, 2].max(initial=0))
        if top > 0:
            return {"extruded": "yes", "height": f"{top} m"} | told
    return told
