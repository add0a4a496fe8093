"""What a file's coordinates are, and the ground metres that a site gets for them."""

import re
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..errors import InputError
from ..messages import Mention, Message, warning
from ..projection import LONLAT, convert, is_ballpark, local_crs, reproject, system
from ..site import UNEVEN_UNITS
from ..support.units import UNITS
from .layer import Layer
from .limits import MAX_SIDE
from .text import folded
from .values import METRES

_AS_METRES = Message(
    "If they are metres, ",
    Mention("crs", "m", "give"),
    ' (or put "units": "m" in the file); if a map projection, give its code, ',
    Mention("crs", "EPSG:5179", "as in"),
    ".",
)
LENGTHS = METRES | UNITS | dict.fromkeys(("yard", "yards"), UNITS["yd"])
_WGS84_RADIUS = 6_378_137
_AREA_MARGIN = 10  # degrees; projections are often used somewhat beyond their official area


def declared(document: Any) -> str | None:
    """The unit or the coordinate system that a GeoJSON document states."""
    if not isinstance(document, dict):
        return None
    units = folded(document.get("units") or "degrees")
    if units == UNEVEN_UNITS:
        return "m"
    if units in LENGTHS:
        return units
    if units not in ("degrees", "degree", "deg"):
        raise InputError(f'unknown "units" {document["units"]!r:.60}; use "m"')
    crs = document.get("crs")
    if isinstance(crs, dict) and isinstance(crs.get("properties"), dict):
        crs = crs["properties"].get("name") or crs["properties"].get("code") or crs
    if crs is None or isinstance(crs, str | int):
        return crs if crs is None else str(crs)
    raise InputError(
        'cannot read the "crs" member; give a code, ', Mention("crs", "EPSG:3857", "as in")
    )


def from_wkt(text: str) -> str | None:
    """The code of a system as a GIS file spells it out; for a local one, its unit if it has one."""
    # Heights are never converted, so the geoid's file that a vertical datum names is not needed.
    text = re.sub(r'(VERT_DATUM\["[^"]*",\s*\d+),\s*EXTENSION\[[^]]*]', r"\1", text.strip())
    if not text.startswith(("LOCAL_CS", "ENGCRS")):
        code = None if "[" not in text else system(text).to_authority()
        return ":".join(code) if code else text
    unit = re.search(r'UNIT\["(?!unknown)[^"]*",\s*(\d+(?:\.\d+)?)', text)
    return unit and _unit_of(float(unit[1]))


def _unit_of(metres: float) -> str | None:
    return next((name for name, size in UNITS.items() if abs(size - metres) < 1e-4 * size), None)


def georeference(layer: Layer, stated: Any) -> None:
    """Put a site that was saved in metres back on the map."""
    if not (
        isinstance(stated, dict)
        and isinstance(stated.get("crs"), str)
        and isinstance(stated.get("source_crs"), str | None)
    ):
        raise InputError('"georeference" must hold the text members "crs" and "source_crs"')
    layer.crs = stated["crs"]
    layer.about |= {"crs": stated["crs"], "source_crs": stated.get("source_crs")}
    system(stated["crs"]), system(stated.get("source_crs") or LONLAT)


def locate(layer: Layer, crs: str) -> None:
    """Give a layer its unit or coordinate system, unless its numbers cannot be in it."""
    word = folded(crs)
    if word in LENGTHS:
        _refuse_degrees(_points(layer), word)
        if LENGTHS[word] != 1:
            layer.move(lambda points: points * LENGTHS[word])
            layer.notes.append(f"Coordinates were converted from {word} to metres.")
            layer.unit = LENGTHS[word]
            layer.about["source_unit"] = _unit_of(LENGTHS[word]) or "m"
        return
    if word == "latlon":
        layer.move(lambda points: points[:, ::-1])
    code = None if word in ("latlon", "lonlat") else system(crs).to_authority(min_confidence=100)
    layer.crs = ":".join(code) if code else crs
    if word in ("latlon", "lonlat") or layer.crs in ("OGC:CRS84", "OGC:CRS84h"):
        layer.crs = LONLAT
    points = _points(layer)
    if not len(points):
        return
    if system(layer.crs).is_geographic:
        _check_degrees(points)
    else:
        _refuse_degrees(points, layer.crs)
        _check_area(points, layer.crs)


def _check_degrees(points: NDArray[np.float64]) -> None:
    """Refuse numbers that cannot be the longitudes and latitudes of one site."""
    x, y = points.T
    east = (x - x[0] + 180) % 360 - 180
    span = 111_000 * max(np.ptp(east) * np.cos(np.radians(y[0])), np.ptp(y))
    ranges = f"x runs from {x.min():.8g} to {x.max():.8g} and y from {y.min():.8g} to {y.max():.8g}"
    if 90 < np.abs(y).max() <= 180 and np.abs(x).max() <= 90 and np.ptp(points, axis=0).max() < 1:
        raise InputError(
            f"longitude and latitude seem swapped: {ranges}, and no latitude exceeds 90. ",
            Mention("crs", "latlon", "Give"),
            ".",
        )
    if np.abs(x).max() > 360 or np.abs(y).max() > 90 or 2 < np.ptp(x) < 358:
        raise InputError(
            f"these are not the longitudes and latitudes of a site: {ranges}. ", _AS_METRES
        )
    if span > MAX_SIDE:
        raise InputError(
            f"as longitude and latitude the site would be {span / 1000:,.0f} km across, and the "
            f"limit is {MAX_SIDE // 1000} km: {ranges}. ",
            _AS_METRES,
        )


def _refuse_degrees(points: NDArray[np.float64], stated: str) -> None:
    if not len(points) or LENGTHS.get(stated, 1) > 1:
        return
    size = np.abs(points)
    if 0 < np.ptp(points, axis=0).max() < 0.2 and size.max() > 1 and (size < (180, 90)).all():
        raise InputError(
            f"the coordinates are said to be in {stated:.60} but look like longitude and latitude, "
            f"such as ({points[0, 0]:.8g}, {points[0, 1]:.8g}). ",
            Mention("crs", "lonlat", "Give"),
            ".",
        )


def _check_area(points: NDArray[np.float64], crs: str) -> None:
    place = convert(points[:1], crs, LONLAT)[0]
    beyond = _beyond_area(points[:1], crs)
    seems_swapped = beyond > 2 and _beyond_area(points[:1, ::-1], crs) == 0
    if seems_swapped or beyond > _AREA_MARGIN:
        swapped = "x and y seem swapped; x must be the easting"
        cause = swapped if seems_swapped else Mention("crs", lead="check")
        raise InputError(
            f"in {crs:.60} the site would lie at {_place(*place)}, ",
            Message("far from where that system is used: ", cause),
        )


def _beyond_area(point: NDArray[np.float64], crs: str) -> float:
    """The degrees by which a point lies outside the area that a system is meant for."""
    area = system(crs).area_of_use
    if area is None:
        return 0.0
    try:
        longitude, latitude = convert(point, crs, LONLAT)[0]
    except InputError:
        return np.inf
    half = ((area.east - area.west) % 360 or 360) / 2
    sideways = abs((longitude - area.west - half + 180) % 360 - 180) - half
    return max(sideways, area.south - latitude, latitude - area.north, 0.0)


def to_metres(layers: list[Layer], focus: Layer) -> dict[str, str | None]:
    """Move all layers to ground metres round `focus`; return the site's crs and source_crs."""
    flat = [layer.name for layer in layers if layer.crs is None]
    if len(flat) == len(layers):
        return {}
    if flat or focus.crs is None:
        raise InputError(f"{flat[0]} is in plain metres, and cannot be laid over files on the map")
    if "crs" in focus.about:
        local, source = focus.crs, focus.about["source_crs"]
    else:
        source = focus.crs
        points = _points(focus) if focus.frame is None else shapely.get_coordinates(focus.frame)
        local = _ground_metres(points, focus)
    for layer in layers:
        if layer.crs != local:
            _check_datum(layer, is_alone=len(layers) == 1)
            layer.move(partial(convert, source=str(layer.crs), target=local))
    return {"crs": local, "source_crs": source}


def _check_datum(layer: Layer, is_alone: bool) -> None:
    crs = str(layer.crs)
    if crs == LONLAT or not len(points := _points(layer)) or not is_ballpark(points[:1], crs):
        return
    words = f'PROJ has only a "ballpark" transformation from the datum of {layer.name} to WGS 84'
    ellipsoid = system(crs).ellipsoid
    if ellipsoid and ellipsoid.semi_major_metre == _WGS84_RADIUS:  # so it is nearly always modern
        layer.notes.append(f"{words}, and takes the two for the same.")
        return
    fix = Message("Give its EPSG code with ", Mention("crs"))
    layer.notes.append(
        warning(
            f"{words}, so it may lie hundreds of metres off on the map; its lengths are right. ",
            fix if is_alone else "Save it with the EPSG code of its system",
            ".",
        )
    )


def _ground_metres(points: NDArray[np.float64], layer: Layer) -> str:
    """A projection centred on the points, with its origin at their south-west corner."""
    assert layer.crs is not None
    if not len(points):
        raise InputError(f"{layer.name} has no shapes")
    first = local_crs(*convert(points[:1], layer.crs, LONLAT)[0])
    rough = convert(points, layer.crs, first)
    if np.ptp(rough, axis=0).max() > 1.01 * MAX_SIDE:
        raise InputError(f"{layer.name} is over {MAX_SIDE // 1000} km across, which is the limit")
    middle = shapely.Point((rough.min(axis=0) + rough.max(axis=0)) / 2)
    centre = reproject(middle, first, LONLAT).coords[0]
    west, south = convert(points, layer.crs, local_crs(*centre)).min(axis=0)
    kind = "longitude and latitude" if layer.crs == LONLAT else system(layer.crs).name
    layer.notes.insert(0, f"Projected from {kind:.60} to ground metres round {_place(*centre)}.")
    return local_crs(centre[0], centre[1], -west, -south)


def _place(longitude: float, latitude: float) -> str:
    north, east = "NS"[bool(latitude < 0)], "EW"[bool(longitude < 0)]
    return f"{abs(latitude):.4f}° {north}, {abs(longitude):.4f}° {east}"


def _points(layer: Layer) -> NDArray[np.float64]:
    return shapely.get_coordinates([layer.frame, *(shape.geometry for shape in layer.shapes)])
