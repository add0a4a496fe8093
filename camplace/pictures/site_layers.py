"""The layers of a site: those that lie under a plan's footprints, and those that lie over them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..grid import Grid
from ..site import Site, parts
from ..summary import site_rules
from ..support.words import printable
from ..supports import is_water, overhead
from .layers import Box, Heading, MapLayer, arrows, cell_outline, layers_of, merged
from .palette import STYLES
from .terrain_layers import terrain_layers, without_terrain

_MOST_GRID_LINES = 120
_MOST_ZONE_NAMES = 20
_NARROWEST = np.array([1 / 3, 1 / 6])  # the least width and height of a map, by its longer side


def frame(site: Site, layers: Sequence[MapLayer] = ()) -> Box:
    """The site, with room for marks on its edge, and more around a very narrow one."""
    low, high = np.reshape(site.bbox, (2, 2))
    longer = (high - low).max()
    marks = [
        each.points()
        for each in layers
        if each.kind in ("point", "text") or "direction" in each.key
    ]
    # A stray camera far outside must not shrink the site to a dot.
    near = np.concatenate([np.empty((0, 2)), *marks]).clip(low - longer / 4, high + longer / 4)
    margin = np.maximum(0.003 * longer, (longer * _NARROWEST - (high - low)) / 2)
    corners = np.vstack([low - margin, high + margin, near - 0.01 * longer, near + 0.01 * longer])
    (west, south), (east, north) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return west, south, east, north


def credit(site: Site) -> str:
    """Whose data the site is, and whether it is a reconstruction."""
    text = printable(site.attribution, 300)
    is_unsaid = site.is_reconstruction and "reconstruct" not in text.lower()
    return f"Reconstruction. {text}".strip() if is_unsaid else text


def under(site: Site) -> list[MapLayer]:
    """Land, water, and what is to be watched."""
    site, extent = without_terrain(site), shapely.box(*site.bbox)
    backdrops = site.having("backdrop")
    water = [each.geometry & extent for each in backdrops if is_water(each)]
    others = [each for each in backdrops if each.most_cameras is None and not is_water(each)]
    # Merged, as Bokeh would leave a hole where two of them overlap, such as a bridge's decks.
    drawn, spans = (
        shapely.union_all([each.geometry for each in some]) for some in (others, overhead(site))
    )
    watched = site.watched
    afloat = parts(watched & shapely.union_all(water), 2) if water else shapely.Polygon()
    if afloat.area < 0.01 * watched.area:  # two outlines of one shore seldom agree exactly
        afloat = shapely.Polygon()
    bare = extent - shapely.union_all([*water, watched, site.solid])
    land = ("Land" if water else "Not to be watched") * (bare.area > 0.001 * extent.area)
    key, label = ("target", "Target area")
    if _mounted_where_watched(site):
        key, label = ("ground", "Target and mounting area")
    return [
        *layers_of("land", [extent], land),
        *layers_of("water", merged(water), "Water", "2"),
        *layers_of("backdrop", [drawn & extent], "Backdrop"),
        *layers_of(key, [watched - afloat], label, "2"),
        *layers_of("target water", [afloat], "Target area on water", "2"),
        *layers_of("overhead", [parts(spans, 2) & watched], "", "2"),
    ]


def over(site: Site, lowest_camera: float = math.inf) -> list[MapLayer]:
    """Relief, outlines, mounts, obstacles and thin targets. Those that cameras see over are paler.

    The relief is a veil over the footprints, so that it shows whatever colours the ground.
    """
    terrain, extent = terrain_layers(site), shapely.box(*site.bbox)
    if site.terrain and site.terrain.ground:  # a low wall uphill may stand above every lens
        lowest_camera = math.inf
    site = without_terrain(site)
    mount = [] if _mounted_where_watched(site) else [site.mount & extent]
    tall: list[shapely.Geometry] = []
    low: list[shapely.Geometry] = []
    for each in site.standing:
        is_low = (each.height or math.inf) < lowest_camera < math.inf
        (low if is_low else tall).append(each.geometry)
    spans = [each.geometry & extent for each in overhead(site)]
    raised = merged([each.geometry for each in site.overhead])
    return [
        *terrain.relief,
        *layers_of(
            "overhead edge", [parts(each, 2).boundary if each.area else each for each in spans]
        ),
        *layers_of("target edge", [site.watched.boundary], "", "1"),
        *layers_of("mount", mount, "Mounting area", "2"),
        *terrain.columns,
        *layers_of("low obstacle", merged(low), "Obstacle below the cameras"),
        *layers_of("obstacle", merged(tall), "Obstacle", "20"),
        *layers_of("wall", tall, "Wall", "1"),
        *layers_of("raised obstacle", raised, "Overhead, open below"),
        *layers_of("thin mount", [site.thin("mount", 1)], "Mounting line"),
        *layers_of("thin mount", [site.thin("mount", 0)], "Mounting point"),
        *layers_of("thin target", [site.thin("target", 1)], "Target line"),
        *layers_of("thin target", [site.thin("target", 0)], "Target point"),
    ]


def zones(site: Site) -> list[MapLayer]:
    """The zones' outlines, the way that their subjects face, and names while there is room."""
    extent = shapely.box(*site.bbox)
    shown = [(zone, shape) for zone in site.zones if not (shape := zone.geometry & extent).is_empty]
    found = layers_of("zone", [shape for _, shape in shown], "Zone")
    west, south, east, north = site.bbox
    length = 0.05 * max(east - west, north - south)
    headings = [
        Heading(spot.x, spot.y, 90 - zone.facing)
        for zone, shape in shown
        if zone.facing is not None and (spot := shapely.point_on_surface(shape))
    ]
    if headings:
        shafts = arrows(headings, length)
        shafts -= (shafts[:, 1:2] - shafts[:, :1]) / 2  # centred, to stay clear of the name
        found += layers_of("facing", shapely.linestrings(shafts), "The way a subject faces")
    named = [(printable(zone.name, 28), shape) for zone, shape in shown if zone.name.strip()]
    if 0 < len(named) <= _MOST_ZONE_NAMES:
        lift = 0.018 * max(east - west, north - south)
        # Above the zone, where the name hides none of it.
        spots = [
            shapely.Point(shape.centroid.x, min(shape.bounds[3] + lift, north - lift))
            for _, shape in named
        ]
        names = {"text": [name for name, _ in named]}
        found.append(MapLayer("zone name", "text", spots, STYLES["zone name"], table=names))
    return found


def rules(site: Site) -> list[MapLayer]:
    """The zones with a cap, and a ring that tells each feature's rules on hovering."""
    extent = shapely.box(*site.bbox)
    shown = [
        (each, shape, name, words)
        for each, name, words in site_rules(site)
        if not (shape := each.geometry & extent).is_empty
    ]
    if not shown:
        return []
    _, shapes, names, words = map(list, zip(*shown, strict=True))
    capped = [shape for each, shape, *_ in shown if each.most_cameras is not None]
    spots, table = list(shapely.point_on_surface(shapes)), {"Place": names, "Rule": words}
    return [
        *layers_of("cap", capped, "Zone with a cap", "21"),
        MapLayer("rule", "point", spots, STYLES["rule"], "Own heights, price or limit", table),
    ]


def grid_layers(site: Site, grid: Grid) -> list[MapLayer]:
    """The cells whose centres lie in the target area, and the grid's lines when few enough."""
    cells = cell_outline(grid, grid.inside(site.target)) & shapely.box(*site.bbox)
    found = layers_of("target cells", [cells], "Target cell", "2")
    if grid.cells <= _MOST_GRID_LINES:
        west, south, east, north = site.bbox
        rows, columns = grid.shape
        lines = [[(x, south), (x, north)] for x in west + grid.size * np.arange(columns)]
        lines += [[(west, y), (east, y)] for y in south + grid.size * np.arange(rows)]
        [layer] = layers_of("grid", [shapely.MultiLineString(lines)])
        found.append(replace(layer, style=replace(layer.style, width=min(0.5, 25 / grid.cells))))
    return found


def _mounted_where_watched(site: Site) -> bool:
    apart = site.having("target", "mount")
    return not any(each.geometry.area for each in apart) or site.target.equals(site.mount)
