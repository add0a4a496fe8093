"""Where the rows of a list lie in the site's metres, whatever coordinates they are in."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import shapely
from numpy.typing import NDArray

from ... import projection
from ...errors import InputError, naming
from ...site import Site
from ..limits import NEAR
from ..text import folded
from ..values import DEGREES, METRES, PLAIN
from .rows import Row, Table

Points = NDArray[np.float64]  # a row (east, north) for each camera: NaN if unstated, inf if lost
Way = Callable[[shapely.Geometry], shapely.Geometry]

COLUMNS = ("x", "y", "longitude", "latitude", "easting", "northing", "point")
_DECIMAL = r"([-+]?\d+(?:\.\d+)?)"
_WKT = re.compile(rf"(?:srid=\d+;)?point\s*z?\s*\(\s*{_DECIMAL}\s+{_DECIMAL}[^,]*\)")
_PAIR = re.compile(r"(?:^|\()\s*(-?\d+\.\d+)\s*[,; ]\s*(-?\d+\.\d+)\s*\)?$")
_SEXAGESIMAL = re.compile(
    r"([-nsew]?)\s*(\d+(?:[.,]\d+)?)\s*[°o:도]?\s*(?:(?<![\d.,])(\d+(?:[.,]\d+)?)\s*['′’:분]?\s*"
    r"(?:(?<![\d.,])(\d+(?:[.,]\d+)?)\s*(?:\"|′′|''|”|초)?)?)?\s*([nsew]?)"
)


def holds_point(cell: str) -> bool:
    return bool(_WKT.fullmatch(folded(cell)) or _PAIR.search(cell))


def beyond(site: Site, points: Points) -> NDArray[np.float64]:
    """How far each point lies outside the site's extent."""
    outside = np.maximum(np.maximum(site.bbox[:2] - points, points - site.bbox[2:]), 0)
    return np.hypot(*outside.T)


def of_columns(table: Table, site: Site) -> Points:
    """From x and y, longitude and latitude, easting and northing, or a column of points."""
    given = _pairs(table, ("x", "y"), lambda row, axis: row.number(axis, METRES, thousands=True))
    degrees = _pairs(table, ("longitude", "latitude"), _degrees)
    gridded = _pairs(
        table, ("easting", "northing"), lambda row, axis: row.number(axis, PLAIN, thousands=True)
    )
    points, from_lonlat = np.full_like(given, np.nan), partial(projection.from_lonlat, site)
    if site.crs or np.isnan(given).all():
        points = _fitted(site, degrees, from_lonlat)
    if not _fits(site, points):
        points = _either(_unlabelled(table, site, given), points)
    elif not _look_like_degrees(given) or "pan" in table.sources:
        # Beside longitude and latitude, a city's x and y are in a system of its own.
        points = _either(np.where((beyond(site, given) <= NEAR)[:, None], given, np.nan), points)
    if site.crs:
        stated = _moved(degrees, from_lonlat)
        for index in np.flatnonzero((points == given).all(axis=1)):
            if np.hypot(*(stated[index] - given[index])) > 1:
                place = table.rows[index].place
                raise InputError(
                    f"{place}: x and y disagree with longitude and latitude: delete one pair"
                )
    if np.isnan(points).any():
        points = _either(points, _fitted(site, gridded, partial(projection.from_source, site)))
    if np.isnan(points).all():
        pairs = np.array([_point(row) for row in table.rows])
        # Open-data portals put the latitude first.
        if site.crs and not _fits(site, _moved(pairs, from_lonlat)):
            points = _moved(pairs[:, ::-1], from_lonlat)
        if not _fits(site, points):
            points = _unlabelled(table, site, pairs)
    return points


def of_geometry(table: Table, site: Site, given: Points, crs: str | None) -> Points:
    """From the points of a map, in the unit or the system that it states, if any."""
    if crs in METRES:
        points = given * METRES[crs]
    elif crs is None and not (np.abs(given) <= (180, 90)).all():
        points = _fitted(site, given, partial(projection.from_source, site))
    elif crs is None and not site.crs:
        if _are_one_town(given):
            raise InputError(
                f"{site.name} is in plain metres, and these points look like longitude and "
                'latitude; if they are metres, put "units": "m" in the file'
            )
        points = _moved(given, partial(projection.from_source, site))
    else:
        projection.from_lonlat(site, shapely.Point())  # refuses a site in plain metres
        source = crs or projection.LONLAT
        projection.system(source)
        way = partial(projection.reproject, source=source, target=str(site.crs))
        points = _fitted(site, given, way)
    if "pan" not in table.sources:
        return points
    # A plan's own x and y have every digit, and count unless the point has been moved since.
    own = _pairs(table, ("x", "y"), lambda row, axis: row.number(axis, METRES))
    return np.where((np.hypot(*(own - points).T) < 1e-3)[:, None], own, points)


def _unlabelled(table: Table, site: Site, given: Points) -> Points:
    """GIS programs call any coordinates x and y, so one reading is chosen for all the rows."""
    if site.crs:
        # Round metres may by chance be the site's longitude and latitude, but not in all rows.
        is_fine, way = _look_like_degrees(given, 2), partial(projection.from_lonlat, site)
        points = _fitted(site, given, way) if is_fine else _moved(given, way)
        if _fits(site, points) and (is_fine or not (beyond(site, points) > NEAR).any()):
            table.notes.append("The coordinates were read as longitude and latitude.")
            return points
    if not site.crs or projection.system(site.source_crs or projection.LONLAT).is_projected:
        points = _fitted(site, given, partial(projection.from_source, site))
        # A drawing's own unit counts only if metres would put every camera off it.
        inside = [(beyond(site, each) < 1).any() for each in (points, given)]
        if _fits(site, points) if site.crs else inside == [True, False]:
            if site.crs:
                table.notes.append("The coordinates were read in the system of the site's file.")
            else:
                table.doubt("unit", "x and y were read in the drawing's unit, as metres miss it")
            return points
    if _are_one_town(given) and "pan" not in table.sources:
        if len(np.unique(given[~np.isnan(given).any(axis=1)], axis=0)) > 1:
            cause = "none lies near the site" if site.crs else "the site is in plain metres"
            raise InputError(f"x and y look like longitude and latitude, but {cause}")
        table.doubt("degrees", "x and y were read as metres, but look like longitude and latitude")
    return _fitted(site, given, lambda shape: shape)


def _look_like_degrees(given: Points, decimals: int = 3) -> bool:
    """Whether most are small enough, and have more decimals than metres would be given."""
    stated = given[np.nan_to_num(given).all(axis=1)]
    is_small = (np.abs(stated) <= 180).all(axis=1) & (np.abs(stated) <= 90).any(axis=1)
    is_fine = (stated != stated.round(decimals)).any(axis=1)
    return bool((is_small & is_fine).sum() > len(stated) / 2)


def _are_one_town(given: Points) -> bool:
    stated = given[np.nan_to_num(given).all(axis=1)]
    return _look_like_degrees(given) and np.ptp(stated, axis=0).max() < 1


def _fitted(site: Site, given: Points, way: Way) -> Points:
    points = _moved(given, way)
    if not _fits(site, points) and _fits(site, _moved(given[:, ::-1], way)):
        raise InputError("no camera lies near the site; its coordinates seem swapped")
    return points


def _fits(site: Site, points: Points) -> bool:
    return bool((beyond(site, points) <= NEAR).any())


def _moved(given: Points, way: Way) -> Points:
    points, stated = given.copy(), ~np.isnan(given).any(axis=1)
    if stated.any():
        way(shapely.Point())  # a way that takes no point at all is refused, not tried row by row
        points[stated] = _each_moved(given[stated], way)
    return points


def _each_moved(given: Points, way: Way) -> Points:
    try:
        return shapely.get_coordinates(way(shapely.multipoints(given)))
    except InputError:
        if len(given) == 1:
            return np.full((1, 2), np.inf)
        return np.concatenate([_each_moved(half, way) for half in np.array_split(given, 2)])


def _either(first: Points, second: Points) -> Points:
    return np.where(np.isnan(first), second, first)


def _pairs(table: Table, axes: tuple[str, str], read: Callable[[Row, str], float]) -> Points:
    pairs = np.full((len(table.rows), 2), np.nan)
    for index, row in enumerate(table.rows):
        if all(axis in row for axis in axes):
            with naming(row.place), row.quoting():
                pairs[index] = [read(row, axis) for axis in axes]
    return pairs.clip(-1e12, 1e12)  # far off any site, and safe to compute with


def _degrees(row: Row, axis: str) -> float:
    """Decimal, or in minutes and seconds, with a sign or a hemisphere."""
    try:
        return row.number(axis, DEGREES)
    except InputError:
        if not (match := _SEXAGESIMAL.fullmatch(folded(row.cells[axis][:40]))):
            raise
    before, *parts, after = match.groups("0")
    size = sum(float(part.replace(",", ".")) / 60**place for place, part in enumerate(parts))
    return -size if {before, after} & {"-", "s", "w"} else size


def _point(row: Row) -> tuple[float, float]:
    text = folded(row.cells.get("point", "")[-200:])
    match = _WKT.fullmatch(text) or _PAIR.search(text)
    return (float(match[1]), float(match[2])) if match else (np.nan, np.nan)
