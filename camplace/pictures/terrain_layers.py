"""A terrain on a map: shaded relief, contours and columns. They stay light for any raster."""

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy import ndimage

from ..site import Site
from ..terrain import Floats, Terrain, pixel_outline
from .layers import Box, MapLayer, layers_of
from .palette import STYLES

COLUMN_WORDS = "Building or tree"
_SAMPLES = 512  # along a map's longer side
_MOST_CONTOURS, _MOST_NAMED = 16, 5
_MOST_POINTS = 60_000  # of the contours, and of each raster's columns
_NAME_AT = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9)  # shares of a contour's length
_LEAST_INTERVAL = 0.1  # metres


class TerrainLayers(NamedTuple):
    relief: list[MapLayer]
    columns: list[MapLayer]


# Slow to make, and the same for every plan on a site and after every edit to its features.
_KNOWN: WeakKeyDictionary[Terrain, dict[Box, TerrainLayers]] = WeakKeyDictionary()


def terrain_layers(site: Site) -> TerrainLayers:
    if not (terrain := site.terrain):
        return TerrainLayers([], [])
    if (found := _KNOWN.get(terrain, {}).get(site.bbox)) is None:
        found = TerrainLayers(_relief(terrain, site.bbox), _columns(terrain, site.bbox))
        _KNOWN[terrain] = {site.bbox: found}
    return found


def without_terrain(site: Site) -> Site:
    """Its areas have no hole for each column. Those are drawn over them anyway."""
    return replace(site, terrain=None) if site.terrain else site


def _relief(terrain: Terrain, bbox: Box) -> list[MapLayer]:
    if not terrain.ground:
        return []
    corner, size = np.array(bbox[:2]), np.subtract(bbox[2:], bbox[:2])
    counts = np.maximum(np.rint(_SAMPLES * size / size.max()), 2).astype(int)
    steps = size / counts
    points = corner + steps * (np.dstack(np.meshgrid(*map(np.arange, counts))) + 0.5)
    ground = terrain.elevation(points)
    if np.ptp(ground) < _LEAST_INTERVAL:
        return []
    # Blurred by a pixel, or the raster's facets and its rounding would show.
    blur = np.clip(terrain.ground.pixel / steps.max(), 0.7, 8)
    north, east = (ndimage.gaussian_filter(e, blur) for e in np.gradient(ground, *steps[::-1]))
    shade = MapLayer("relief", "image", [shapely.box(*bbox)], STYLES["relief"])
    shade = replace(shade, image=_shade(east, north))
    return [shade, *_contours(terrain, ground, corner, steps)]


def _shade(east: Floats, north: Floats) -> np.ndarray:
    """A veil, as RGBA, that is darker where slopes turn from a light in the north-west."""
    # Gentle ground is exaggerated, until its steeper parts show.
    stretch = np.clip(0.6 / (np.quantile(np.hypot(east, north), 0.95) + 1e-9), 1, 4)
    east, north = stretch * east, stretch * north
    light = (1 + (east - north) / math.sqrt(2)) / np.sqrt(1 + east**2 + north**2)  # 1 if level
    style, image = STYLES["relief"], np.empty((*light.shape, 4), np.uint8)
    image[..., :3] = list(bytes.fromhex(str(style.fill)[1:]))
    image[..., 3] = 255 * style.alpha * (1.2 - light).clip(0, 1)
    return image


def _contours(terrain: Terrain, ground: Floats, corner: Floats, steps: Floats) -> list[MapLayer]:
    from skimage.measure import find_contours

    # Rough ground gets fewer contours: they have a point wherever one runs between two samples.
    climb = sum(np.abs(np.diff(ground, axis=axis)).sum() for axis in (0, 1))
    least = max(np.ptp(ground) / _MOST_CONTOURS, climb / _MOST_POINTS, _LEAST_INTERVAL)
    power = 10.0 ** math.floor(math.log10(least))
    interval = next(step * power for step in (1, 2, 5, 10) if step * power >= least)
    lines = {}
    for count in range(math.ceil(ground.min() / interval), math.floor(ground.max() / interval) + 1):
        # A hair below, or a contour would wander over ground that lies just at its level.
        traced = find_contours(ground, count * interval - 1e-6)
        if kept := [corner + steps * (each[:, ::-1] + 0.5) for each in traced if len(each) > 8]:
            lines[count] = shapely.simplify([*map(shapely.LineString, kept)], steps.max() / 4)
    if not lines:
        return []
    every = next(step for step in (1, 2, 5) if len(lines) <= step * _MOST_NAMED)
    named = {}
    for count in (count for count in lines if count % every == 0):
        tried = max(lines[count], key=shapely.length).interpolate(_NAME_AT, normalized=True)
        tops = terrain.tops_round(shapely.get_coordinates(tried), 6 * steps.max())
        if len(in_the_open := tried[np.isinf(tops).all(axis=0)]):
            named[f"{count * interval:g} m"] = in_the_open[0]
    spots, names = list(named.values()), {"text": list(named)}
    label = f"Contour, every {interval:g} m"
    return [
        *layers_of("contour", list(np.concatenate([*lines.values()])), label, "1"),
        *[MapLayer("contour name", "text", spots, STYLES["contour name"], "", names)] * bool(spots),
    ]


def _columns(terrain: Terrain, bbox: Box) -> list[MapLayer]:
    outlines, label = [], COLUMN_WORDS
    for raster, tops in terrain.columns:
        share, to_metres = np.isfinite(tops).astype(np.float32), raster.to_metres
        while np.count_nonzero(np.diff(np.diff(share >= 0.5, axis=0), axis=1)) > _MOST_POINTS:
            share = np.pad(share, [(0, length % 2) for length in share.shape], "edge")
            share = share.reshape(len(share) // 2, 2, -1, 2).mean(axis=(1, 3))
            to_metres, label = to_metres * [2, 2, 1], f"{COLUMN_WORDS}, simplified"
        outlines.append(shapely.clip_by_rect(pixel_outline(share >= 0.5, to_metres), *bbox))
    # A layer for each raster, since they may overlap.
    found = [layer for each in outlines for layer in layers_of("column", [each], "", "2")]
    return [replace(layer, label=label) for layer in found[:1]] + found[1:]
