"""Uneven ground, and the buildings and trees on it, as rasters in a site's metres."""

from __future__ import annotations

import base64
import threading
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from .errors import InputError, number, set_checked, whole

LOWEST_COLUMN = 0.5  # metres above the ground: a pixel that stands higher blocks sight
MAX_PIXELS = 16_000_000  # in each raster
HIGHEST = 100_000.0  # metres, up or down
OUTLINE_STEP = 0.25  # metres between the points of an outline at which the ground is looked up
SLOPE_BASE = 10.0  # metres over which a slope is measured, so that rounded elevations make none
STEEP_SHARE = 0.99  # of the ground is no steeper than `Terrain.slope`

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Elevations:
    """A raster of metres, as [row, column], which are kept to the millimetre.

    `transform` is (a, b, c, d, e, f), as in rasterio: the corner of a pixel lies at
    x = a·column + b·row + c, y = d·column + e·row + f, in the site's metres.
    """

    values: Floats
    transform: tuple[float, ...]

    def __post_init__(self) -> None:
        try:
            values, transform = np.array(self.values, float), tuple(self.transform)[:6]
        except (TypeError, ValueError):
            raise InputError("elevations need a table of numbers, and a transform") from None
        if values.ndim != 2 or not 0 < values.size <= MAX_PIXELS:
            raise InputError(f"elevations must be a table of 1 to {MAX_PIXELS:,} numbers")
        if not (np.abs(values) <= HIGHEST).all():
            raise InputError(f"an elevation is NaN, infinite or beyond {HIGHEST:,.0f} m")
        transform = tuple(number("the transform", each, -1e9, 1e9) for each in transform)
        if len(transform) < 6 or abs(np.linalg.det([transform[:2], transform[3:5]])) < 1e-6:
            raise InputError("the transform must be six numbers, for pixels of 1 mm or more")
        values = np.rint(values * 1000) / 1000 + 0.0
        values.flags.writeable = False
        set_checked(self, values=values, transform=transform)

    def __repr__(self) -> str:
        rows, columns = self.values.shape
        return f"<Elevations, {columns} × {rows} pixels of {self.pixel:.3g} m>"

    def __eq__(self, other: object) -> bool:
        same_place = isinstance(other, Elevations) and self.transform == other.transform
        return same_place and np.array_equal(self.values, other.values)  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash((self.values.shape, self.transform))

    @cached_property
    def to_metres(self) -> Floats:
        """The transform as a matrix, for (column, row, 1)."""
        return np.reshape(self.transform, (2, 3))

    @cached_property
    def to_pixels(self) -> Floats:
        """Its inverse, for (x, y, 1)."""
        return np.linalg.inv(np.r_[self.to_metres, [[0, 0, 1]]])[:2]

    @property
    def pixel(self) -> float:
        """The shorter side of a pixel, in metres."""
        return float(np.hypot(*self.to_metres[:, :2]).min())

    def centres(self) -> Floats:
        """The (x, y) of each pixel, as [row, column, axis]."""
        row, column = np.indices(self.values.shape) + 0.5
        return np.dstack([a * column + b * row + c for a, b, c in self.to_metres])

    def pixels(self, points: ArrayLike) -> Floats:
        """Each (x, y) as (column, row), counted from the raster's corner."""
        return np.asarray(points, float) @ self.to_pixels[:, :2].T + self.to_pixels[:, 2]

    def at(self, points: ArrayLike) -> Floats:
        """Bilinear between the pixels' centres, and level beyond the outermost."""
        pixels = self.pixels(points) - 0.5
        row_column = pixels.reshape(-1, 2).T[::-1]
        found = ndimage.map_coordinates(self.values, row_column, order=1, mode="nearest")
        return found.reshape(pixels.shape[:-1])

    def to_dict(self) -> dict[str, Any]:
        rows, columns = self.values.shape
        place = {"rows": rows, "columns": columns, "transform": list(self.transform)}
        return place | {"values": self._packed}

    @cached_property
    def _packed(self) -> str:
        """Millimetres, each less the one before, with like bytes together: they compress so."""
        steps = np.diff(np.rint(self.values.ravel() * 1000), prepend=0).astype("<i4")
        return base64.b64encode(zlib.compress(steps.view("u1").reshape(-1, 4).T.tobytes())).decode()

    @classmethod
    def from_dict(cls, stored: Any) -> Elevations:
        try:
            rows, columns = (whole(key, stored[key], 1) for key in ("rows", "columns"))
            size = 4 * whole("the number of pixels", rows * columns, 1, MAX_PIXELS)
            packed = zlib.decompressobj().decompress(base64.b64decode(stored["values"]), size)
            steps = np.frombuffer(packed, "u1").reshape(4, -1).T.copy().view("<i4")
            return cls(np.cumsum(steps).reshape(rows, columns) / 1000, stored["transform"])
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, zlib.error):
            raise InputError("a raster of the terrain is damaged") from None


@dataclass(frozen=True)
class Terrain:
    """The rasters of the flags `--terrain`, `--surface` and `--above-ground`.

    A pixel of the last two that stands over 0.5 m above the ground is a column with a flat top.
    """

    ground: Elevations | None = None  # None is level, at 0 m
    surface: Elevations | None = None
    above_ground: tuple[Elevations, ...] = ()

    def __post_init__(self) -> None:
        above = self.above_ground
        set_checked(
            self, above_ground=tuple(above) if isinstance(above, list | tuple) else (above,)
        )
        given = [each for each in (self.ground, self.surface) if each is not None]
        if not all(isinstance(each, Elevations) for each in (*given, *self.above_ground)):
            raise InputError("the rasters of a terrain must be Elevations")
        if self.surface and not self.ground:
            raise InputError("a surface needs the ground that it stands on")

    def elevation(self, points: ArrayLike) -> Floats:
        """Of the bare ground at each (x, y)."""
        return self.ground.at(points) if self.ground else np.zeros(np.shape(points)[:-1])

    def lowest(self, shape: shapely.Geometry) -> float:
        """The lowest ground on a shape's outline."""
        if not self.ground or shape.is_empty:
            return 0.0
        points = shapely.get_coordinates(shapely.segmentize(shape, OUTLINE_STEP))
        return float(self.ground.at(points).min())

    @cached_property
    def columns(self) -> list[tuple[Elevations, Floats]]:
        """Each raster that has columns, and the elevations of their tops: -inf where none is."""
        found = []
        for raster in filter(None, (self.surface, *self.above_ground)):
            floor = self.elevation(raster.centres())
            top = raster.values + (0 if raster is self.surface else floor)
            # In whole millimetres, so that rounding cannot lift a pixel of just 0.5 m.
            if (stands := np.rint((top - floor) * 1000) > LOWEST_COLUMN * 1000).any():
                found.append((raster, np.where(stands, top, -np.inf)))
        return found

    def tops_round(self, points: Floats, distance: float) -> Floats:
        """[corner, point]: the highest column, or -inf, at the corners of a square round each."""
        points = points + distance * np.array([[(1, 1)], [(1, -1)], [(-1, 1)], [(-1, -1)]])
        highest = np.full(points.shape[:-1], -np.inf)
        for raster, tops in self.columns:
            pixels = np.floor(raster.pixels(points)).astype(np.intp)
            inside = ((pixels >= 0) & (pixels < tops.shape[::-1])).all(axis=-1)
            highest[inside] = np.maximum(highest[inside], tops[*pixels[inside].T[::-1]])
        return highest

    @cached_property
    def solid(self) -> shapely.Geometry:
        """The ground that columns stand on."""
        masks: dict[Any, Any] = {}  # merging two outlines on the same pixels would take minutes
        for raster, tops in self.columns:
            pixels = tops.shape, raster.transform
            masks[pixels] = masks.get(pixels, False) | np.isfinite(tops)
        shapes = [pixel_outline(mask, np.reshape(key[1], (2, 3))) for key, mask in masks.items()]
        return shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)

    @cached_property
    def slope(self) -> float:
        """Degrees: nearly all of the ground is no steeper."""
        if not self.ground:
            return 0.0
        step = max(round(SLOPE_BASE / 2 / self.ground.pixel), 1)
        values = np.pad(self.ground.values[::step, ::step], 1, "reflect", reflect_type="odd")
        slopes = np.array(np.gradient(values))[::-1, 1:-1, 1:-1].reshape(2, -1) / step
        east, north = self.ground.to_pixels[:, :2].T @ slopes  # from along the pixels
        return float(np.degrees(np.arctan(np.quantile(np.hypot(east, north), STEEP_SHARE))))

    @cached_property
    def levelled(self) -> Terrain | None:
        """The same columns on flat ground, if there are any."""
        heights = [
            Elevations((tops - self.elevation(each.centres())).clip(0), each.transform)
            for each, tops in self.columns
        ]
        return Terrain(above_ground=tuple(heights)) if heights else None

    def to_dict(self) -> dict[str, Any]:
        rasters = {"ground": self.ground, "surface": self.surface}
        stored = {name: raster.to_dict() for name, raster in rasters.items() if raster}
        return stored | {"above_ground": [raster.to_dict() for raster in self.above_ground]}

    @classmethod
    def from_dict(cls, stored: Any) -> Terrain:
        if not (isinstance(stored, Mapping) and isinstance(stored.get("above_ground", []), list)):
            raise InputError("the terrain is damaged")
        ground, surface = (
            Elevations.from_dict(stored[name]) if name in stored else None
            for name in ("ground", "surface")
        )
        return cls(ground, surface, (*map(Elevations.from_dict, stored.get("above_ground", [])),))


LEVEL = Terrain()
_TRACING = threading.Lock()  # rasterio hides a warning of its own in a way that threads undo


def pixel_outline(mask: NDArray[np.bool_], to_metres: Floats) -> shapely.Geometry:
    """The marked pixels, as polygons."""
    from rasterio import features

    with _TRACING:
        traced = list(features.shapes(mask.view(np.uint8), mask)) if mask.any() else []
    polygons = [shape["coordinates"] for shape, _ in traced]
    rings = [ring for polygon in polygons for ring in polygon]
    corners = np.array([corner for ring in rings for corner in ring], float).reshape(-1, 2)
    starts = [np.cumsum([0, *map(len, each)]) for each in (rings, polygons, [polygons])]
    points = corners @ to_metres[:, :2].T + to_metres[:, 2]
    return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, starts)[0]
