"""Cameras that exist already: a CSV of them, or a saved plan."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

import shapely

from ... import projection
from ...camera import Camera, CameraType
from ...errors import InputError, naming
from ...plan import Plan
from ...settings import MAX_CAMERAS
from ...site import Site
from ..limits import within
from ..plans import plan_from_dict
from ..source import File, Source, as_json, base_name, open_file
from ..text import decode, folded, parse_json
from ..values import DEGREES, METRES, PLAIN, yes_or_no
from .catalogue import detection_range
from .optics import COLUMNS, optics
from .table import Row, read_table

NEAR = 1000.0  # metres beyond the site's extent, past which a camera must be misplaced
_COLUMNS = {
    "x": "",
    "y": "",
    "longitude": "lon lng long 경도",
    "latitude": "lat 위도",
    "easting": "east",
    "northing": "north",
    "pan": "",
    "bearing": "compass_bearing azimuth heading direction 방위각 방향",
    "tilt": "",
    "down": "downtilt depression",
    "height": "mounting_height mount_height z 높이 설치높이",
    "type": "camera_type model 모델",
    "installed": "",
    **COLUMNS,
}
_POINTS = (
    *("n", "nne", "ne", "ene", "e", "ese", "se", "sse"),
    *("s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"),
)


def load_plan(source: Source | Mapping[str, Any]) -> Plan:
    """A saved plan, from its path, its bytes or its JSON as a dict."""
    file = open_file(as_json(source) if isinstance(source, Mapping) else source, "the plan")
    with naming(base_name(file.name)):
        return plan_from_dict(_plan_document(decode(file.content)))


def load_cameras(
    source: Source,
    site: Site,
    *,
    catalogue: Iterable[CameraType] = (),
    encoding: str | None = None,
) -> tuple[Camera, ...]:
    """The cameras of a CSV file or a plan, in the site's metres.

    A row whose `type` is in the `catalogue` takes from there the optics that it lacks.
    """
    file = open_file(source, "the cameras")
    with naming(base_name(file.name)):
        if file.ending == ".json" or b"{" in file.content[:8]:
            return _of_plan(_plan_document(decode(file.content, encoding)), site)
        return _of_table(file, site, {folded(kind.name): kind for kind in catalogue}, encoding)


def _plan_document(text: str) -> dict[str, Any]:
    document = parse_json(text)
    if not isinstance(document, dict) or not isinstance(document.get("cameras"), list):
        raise InputError('this is not a plan: it has no list of "cameras"')
    within(len(document["cameras"]), MAX_CAMERAS, "cameras")
    return document


def _of_plan(document: dict[str, Any], site: Site) -> tuple[Camera, ...]:
    crs: Any = document
    for key in ("site", "georeference", "crs"):
        crs = crs.get(key) if isinstance(crs, dict) else None
    known = [field.name for field in fields(Camera)]
    cameras = []
    for count, entry in enumerate(document["cameras"], 1):
        with naming(f"camera {count}"):
            if not isinstance(entry, dict) or not entry.keys() >= {"x", "y", "pan", "tilt"}:
                raise InputError("it needs at least x, y, pan and tilt")
            camera = Camera(**{key: entry[key] for key in known if key in entry})
            if isinstance(crs, str) and site.crs and crs != site.crs:
                # The plan was made on another cut of the map, whose metres start elsewhere.
                bearing = projection.bearing(replace(site, crs=crs), camera.x, camera.y, camera.pan)
                point = projection.reproject(shapely.Point(camera.x, camera.y), crs, site.crs)
                pan = projection.pan(site, point.x, point.y, bearing)
                camera = replace(camera, x=point.x, y=point.y, pan=pan)
            cameras.append(camera)
    return tuple(cameras)


def _of_table(
    file: File, site: Site, types: dict[str, CameraType], encoding: str | None
) -> tuple[Camera, ...]:
    cameras = []
    for row in read_table(file, _COLUMNS, encoding):
        with naming(f"line {row.line}"):
            cameras.append(_camera(row, site, types))
    return tuple(cameras)


def _camera(row: Row, site: Site, types: dict[str, CameraType]) -> Camera:
    x, y = _position(row, site)
    values = optics(row)
    name = row.text("type")
    if kind := types.get(folded(name)):
        shared = ("hfov", "vfov", "range", "price", "pixels", "footprint")
        values = {key: getattr(kind, key) for key in shared} | values
        if len(kind.heights) == 1 or "height" in row:
            values["height"] = kind.heights[0]
        else:
            raise InputError(f"height is missing, and {kind.name!r:.60} has several")
    elif "hfov" not in values and folded(name) not in ("", "paper"):
        raise InputError(f"type {name!r:.60} is in no --catalogue, and the row gives no hfov")
    if "height" in row:
        values["height"] = row.number("height", METRES)
    if "installed" in row:
        values["installed"] = yes_or_no("installed", row.cells["installed"])
    vfov = values.get("vfov", Camera.vfov)
    if "tilt" in row:
        tilt = row.number("tilt", DEGREES)
    elif "down" in row:
        tilt = 90 - row.number("down", DEGREES) - vfov / 2
    else:
        raise InputError(
            "give tilt (from straight down to the near edge of the view) or down (from the "
            "horizon to its middle)"
        )
    # Optics of its own make a real camera; a row without any is the paper's.
    is_paper = (values.get("hfov", Camera.hfov), vfov) == (Camera.hfov, Camera.vfov)
    values.setdefault("footprint", "paper" if is_paper and "pixels" not in values else "pinhole")
    label = name or ("paper" if is_paper else "camera")
    camera = Camera(x, y, _pan(row, site, x, y), tilt, type=label, **values)
    if "range" in values or camera.pixels is None:
        return camera
    return replace(camera, range=detection_range(camera.pixels, camera.hfov))


def _pan(row: Row, site: Site, x: float, y: float) -> float:
    if "bearing" not in row:
        if "pan" in row:
            return row.number("pan", DEGREES)
        raise InputError("give pan (counter-clockwise from east) or bearing (clockwise from north)")
    word = folded(row.cells["bearing"]).replace("-", "").replace(" ", "")
    for name in ("north", "east", "south", "west"):
        word = word.replace(name, name[0])
    bearing = 22.5 * _POINTS.index(word) if word in _POINTS else row.number("bearing", DEGREES)
    turned = projection.pan(site, x, y, bearing)
    pan = row.number("pan", DEGREES) if "pan" in row else turned
    if abs(math.remainder(pan - turned, 360)) > 1:
        raise InputError(f"pan {pan:g} and bearing {bearing:g} disagree: delete one of them")
    return pan


def _position(row: Row, site: Site) -> tuple[float, float]:
    """The site's metres from x and y, from longitude and latitude, or from the site's own CRS."""
    if "x" in row or "y" in row:
        east, north = (row.number(axis, METRES, thousands=True) for axis in "xy")
        if site.crs and "longitude" in row:
            place = shapely.Point([row.number(axis, DEGREES) for axis in ("longitude", "latitude")])
            if projection.from_lonlat(site, place).distance(shapely.Point(east, north)) > 1:
                raise InputError("x and y disagree with longitude and latitude: delete one pair")
            return east, north
        # GIS programs call any coordinates x and y, so the map's reading counts if it fits.
        ways = [projection.from_source, projection.from_lonlat] if site.crs else []
        for way in ways:
            if point := _near(site, way, east, north):
                return point
        ways.append(_unchanged)
    elif "longitude" in row or "latitude" in row:
        east, north = (row.number(axis, DEGREES) for axis in ("longitude", "latitude"))
        ways = [projection.from_lonlat]
        projection.from_lonlat(site, shapely.Point())  # refuses a site in plain metres
    elif "easting" in row or "northing" in row:
        east, north = (row.number(axis, PLAIN, thousands=True) for axis in ("easting", "northing"))
        ways = [projection.from_source]
    else:
        raise InputError("give x and y, longitude and latitude, or easting and northing")
    if point := _near(site, ways[-1], east, north):
        return point
    swapped = any(_near(site, way, north, east) for way in ways)
    hint = "; its coordinates seem swapped" if swapped else ""
    raise InputError(f"({east:.10g}, {north:.10g}) is over {NEAR:,.0f} m from the site{hint}")


def _unchanged(site: Site, geometry: shapely.Geometry) -> shapely.Geometry:
    return geometry


def _near(site: Site, way: Any, east: float, north: float) -> tuple[float, float] | None:
    try:
        x, y = way(site, shapely.Point(east, north)).coords[0]
    except InputError:
        return None
    left, bottom, right, top = site.bbox
    distance = math.hypot(max(left - x, x - right, 0), max(bottom - y, y - top, 0))
    return (x, y) if distance <= NEAR else None
