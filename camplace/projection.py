"""Between a site's metres and the coordinates of the file it came from; pans and bearings.

A site on the map has two systems. `Site.crs` is that of its metres: a transverse Mercator
projection centred on it, so that they are metres on the ground and y points to true north.
`Site.source_crs` is that of its file. Coordinates are always east first, then north.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from .errors import InputError
from .site import Site
from .support.units import UNITS

if TYPE_CHECKING:
    import pyproj

LONLAT = "EPSG:4326"


def to_source(site: Site, geometry: shapely.Geometry) -> shapely.Geometry:
    """A shape in the coordinates of the site's file: its map projection, or its drawing's unit."""
    if site.crs is None:
        return shapely.transform(geometry, lambda points: points / UNITS[site.source_unit])
    return reproject(geometry, site.crs, site.source_crs or LONLAT)


def from_source(site: Site, geometry: shapely.Geometry) -> shapely.Geometry:
    """A shape from the coordinates of the site's file to its metres."""
    if site.crs is None:
        return shapely.transform(geometry, lambda points: points * UNITS[site.source_unit])
    return reproject(geometry, site.source_crs or LONLAT, site.crs)


def to_lonlat(site: Site, geometry: shapely.Geometry) -> shapely.Geometry:
    return reproject(geometry, _on_the_map(site), LONLAT)


def from_lonlat(site: Site, geometry: shapely.Geometry) -> shapely.Geometry:
    return reproject(geometry, LONLAT, _on_the_map(site))


def bearing(site: Site, x: float, y: float, pan: float) -> float:
    """The compass bearing, clockwise from true north, of a pan at (x, y)."""
    # Rounding first keeps due north from becoming 359.999...
    return round(90 - pan + _azimuth_of_y(site, x, y), 9) % 360


def pan(site: Site, x: float, y: float, bearing: float) -> float:
    """The pan, counter-clockwise from the x axis, of a compass bearing at (x, y)."""
    return round(90 - bearing + _azimuth_of_y(site, x, y), 9) % 360


def local_crs(longitude: float, latitude: float, x: float = 0.0, y: float = 0.0) -> str:
    """Ground metres in which the place has the coordinates (x, y)."""
    return (
        f"+proj=tmerc +lat_0={latitude:.7f} +lon_0={longitude:.7f} +k=1 "
        f"+x_0={x:.3f} +y_0={y:.3f} +datum=WGS84 +units=m +no_defs"
    )


def reproject(geometry: shapely.Geometry, source: str, target: str) -> shapely.Geometry:
    """One shape, or an array of them, from one system to another."""
    return shapely.transform(geometry, lambda points: convert(points, source, target))


def convert(points: NDArray[np.float64], source: str, target: str) -> NDArray[np.float64]:
    """Rows of (east, north) from one system to another."""
    import pyproj

    # conda lets PROJ download its finest corrections. Results would then depend on the install and
    # on the network, and a site's whereabouts would be told to a server.
    pyproj.network.set_network_enabled(False)
    result = np.column_stack(_transformer(source, target).transform(*points.T.tolist()))
    lost = ~np.isfinite(result).all(axis=1)
    if lost.any():
        x, y = points[lost][0]
        raise InputError(f"the point ({x:.10g}, {y:.10g}) does not lie on the map in {source:.60}")
    return result


def is_ballpark(point: NDArray[np.float64], source: str) -> bool:
    """Whether PROJ knows no way from a system's datum to WGS 84 there, and takes them for one."""
    import pyproj

    convert(point, source, LONLAT)
    used = _transformer(source, LONLAT)
    with suppress(pyproj.exceptions.ProjError):  # raised where there was only one to use
        used = used.get_last_used_operation()
    return "ballpark" in used.description.lower()


@lru_cache(maxsize=64)
def system(name: str) -> pyproj.CRS:
    """The coordinate system with this code, URN, PROJ string or WKT."""
    import pyproj

    # PROJ opens the files that these name, and a site file must never cause that.
    squeezed = "".join(name.lower().split()).replace("nadgrids=@null", "")
    if any(word in squeezed for word in ("init=", "grids", "file", "model", "pipeline", "{")):
        raise InputError(f"the CRS {name!r:.80} refers to other files; give its EPSG code")
    unknown = InputError(f"unknown CRS {name!r:.80}; give a code such as EPSG:3857")
    try:
        crs = pyproj.CRS.from_user_input(name).to_2d()
    except (pyproj.exceptions.CRSError, UnicodeError):
        raise unknown from None
    # PROJ takes any word for the nearest name it knows: "foo" would be Amersfoort.
    is_code = squeezed.isdigit() or any(mark in name for mark in ":=[")
    if not is_code and squeezed != "".join(crs.name.lower().split()):
        raise unknown
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"the CRS {name!r:.80} is neither a map projection nor degrees")
    return crs


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(system(source), system(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"cannot convert from {source:.60} to {target:.60}") from None


def _on_the_map(site: Site) -> str:
    if site.crs is None:
        raise InputError(f"{site.name} is in plain metres, and has no longitude and latitude")
    return site.crs


def _azimuth_of_y(site: Site, x: float, y: float) -> float:
    if site.crs is None:
        return 0.0
    import pyproj

    here, ahead = convert(np.array([(x, y - 5), (x, y + 5)], float), site.crs, LONLAT)
    leaving, returning, _ = pyproj.Geod(ellps="WGS84").inv(*here, *ahead)
    return leaving + math.remainder(returning + 180 - leaving, 360) / 2
