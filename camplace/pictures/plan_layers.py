"""The layers of a plan: what its cameras see, what they miss, and the cameras themselves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import DORI, Camera
from ..footprint import radius
from ..grid import Grid
from ..plan import Plan
from ..projection import bearing
from ..sight.criteria import Criteria
from ..sight.outlines import visible_outline
from ..sight.true_area import PriceMap
from ..site import Site, parts
from ..summary import mount_names
from ..support.words import amount, printable
from ..supports import ABOVE_WALL, MOUNT
from .layers import Box, MapLayer, arrows, cell_outline, layers_of
from .palette import PRICES, STYLES, Style
from .rays import eye
from .terrain_layers import without_terrain

MOST_NUMBERS = 40
_PRICE_STEPS = (0.5, 0.9, 1.1, 2.0)
_AROUND = (180, 135, -135, 90, -90, 55, -55)  # degrees from the pan


def footprints(plan: Plan) -> list[MapLayer]:
    """Each camera's footprint at the target height or, with a resolution, the DORI bands there."""
    site, extent = without_terrain(plan.site), shapely.box(*plan.site.bbox)
    clipped = [parts(shape & extent, 2) for shape in plan.footprints]
    views = [(camera, shape) for camera, shape in zip(plan.cameras, clipped, strict=True) if shape]
    plain = [shape for camera, shape in views if camera.pixels is None]
    asked = Criteria.of(plan.settings)
    graded = [(camera, shape) for camera, shape in views if camera.pixels]
    at = (
        f" at {' and '.join(f'{each:g}' for each in asked.heights)} m" if any(asked.heights) else ""
    )
    found = []
    if plain:
        # A second coat on the target area sets it off from what is seen to no purpose.
        watched = shapely.union_all(plain) & site.target
        found += layers_of("in view", [watched], "Target area in view", "2")
        found.append(MapLayer("footprint", "area", plain, STYLES["footprint"], f"Footprint{at}"))
    if graded:
        bands = dori_bands(graded, partial(_sharp, plan.site, asked))
        for level, band in bands.items():
            label = (
                f"{level.capitalize()}, {DORI[level]:g} px/m" if level in DORI else "Under 25 px/m"
            )
            found += _band_layers(site, level, band, label)
        paler = [
            index for index, layer in enumerate(found) if layer.key in bands and not layer.label
        ]
        beyond = [i for i in paler if (found[i].shapes[0] - site.target).area > 1e-3 * extent.area]
        for index in beyond[:1]:
            found[index] = replace(found[index], label="Paler: outside the target area")
        edges = [shape.boundary for _, shape in graded]
        found += layers_of("footprint edge", edges, f"Edge of a footprint{at}")
    return found


@lru_cache(maxsize=2)  # a solve's plans share their prices
def prices(found: PriceMap) -> list[MapLayer]:
    """The prices behind a bound, against their mean. Ground that is hard to see is dear."""
    area = shapely.area(found.pieces)
    bands = np.digitize(found.prices * area.sum(), np.multiply(_PRICE_STEPS, found.prices @ area))
    ranges = [f"{low:g} to {high:g}" for low, high in pairwise(_PRICE_STEPS)]
    words = [f"under {_PRICE_STEPS[0]:g}", *ranges, f"over {_PRICE_STEPS[-1]:g}"]
    shapes = (shapely.union_all(found.pieces[bands == band]) for band in range(len(words)))
    return [
        MapLayer("price", "area", [parts(shape, 2)], Style(colour), f"Price {words} × the mean")
        for shape, colour, words in zip(shapes, PRICES, words, strict=True)
        if shape.area
    ]


def _band_layers(site: Site, level: str, band: shapely.Geometry, label: str) -> list[MapLayer]:
    """A band in full colour on the target area, and fainter beyond it."""
    inner = [] if site.target.is_empty else layers_of(level, [band & site.target], label, "2")
    if not inner:
        return layers_of(level, [band], label, "2")
    [whole] = layers_of(level, [band], "", "2")
    return [replace(whole, style=replace(whole.style, alpha=0.3)), *inner]


def _disc(camera: Camera, density: float) -> shapely.Geometry:
    return shapely.Point(camera.x, camera.y).buffer(radius(camera, density), quad_segs=90)


def _sharp(site: Site, asked: Criteria, camera: Camera, density: float) -> shapely.Geometry:
    """Where a camera has so many pixels per metre. On a terrain, that is no disc."""
    if not site.terrain:
        return _disc(asked.above(camera)[0], density)
    if density <= max(asked.density, camera.focal / camera.range):
        return shapely.box(*site.bbox)
    return visible_outline(site, camera, asked._replace(density=density))


def dori_bands(
    views: Sequence[tuple[Camera, shapely.Geometry]],
    sharp: Callable[[Camera, float], shapely.Geometry] = _disc,
) -> dict[str, shapely.Geometry]:
    """The ground by the best level at which any camera sees it; "faint" is below them all."""
    reached = {"faint": shapely.union_all([shape for _, shape in views])}
    for level, density in DORI.items():
        near = [shape & sharp(camera, density) for camera, shape in views]
        reached[level] = shapely.union_all(near)
    better = [*list(reached.values())[1:], shapely.Polygon()]
    bands = {
        level: parts(shape, 2) - parts(inner, 2)
        for (level, shape), inner in zip(reached.items(), better, strict=True)
    }
    # Two arcs of one radius leave slivers between them, which are no band.
    least = 1e-4 * reached["faint"].area
    return {level: band for level, band in bands.items() if band.area > least}


def unseen(plan: Plan) -> list[MapLayer]:
    """The targets that lack the views they need: true area when that is the goal, else cells."""
    missed = plan.recount.xy[~plan.recount.seen]
    cells, points = blind_shapes(plan.site, plan.grid, missed)
    if plan.settings.area and not plan.site.target.is_empty:
        cells = plan.true_area.blind
    label = "Unseen area" if plan.settings.area else "Unseen target"
    return unseen_layers(plan.site, [cells, points], label)


def unseen_layers(site: Site, shapes: Sequence[shapely.Geometry], label: str) -> list[MapLayer]:
    """On a terrain they are see-through, since the relief under them may be why."""
    found = layers_of("unseen", shapes, label, "20")
    if site.terrain and site.terrain.ground:
        return [replace(each, style=replace(each.style, alpha=0.6)) for each in found]
    return found


def blind_shapes(
    site: Site, grid: Grid | None, xy: NDArray[np.float64]
) -> tuple[shapely.Geometry, shapely.Geometry]:
    """Targets as the cells whose centres they are, and as points for those that are no cell."""
    if grid is None or site.target.is_empty:
        return shapely.Polygon(), shapely.MultiPoint(xy)
    cells = grid.to_cells(xy)
    row, column = grid.cell_of(xy)
    is_cell = (cells == np.rint(cells)).all(axis=1) & grid.inside(site.target)[row, column]
    mask = np.zeros(grid.shape, bool)
    mask[row[is_cell], column[is_cell]] = True
    return cell_outline(grid, mask) & shapely.box(*site.bbox), shapely.MultiPoint(xy[~is_cell])


def cameras(plan: Plan, numbers: bool = True, size: float = 1.0) -> list[MapLayer]:
    """For each camera a dot, an arrow unless it sees all round, and its number in the schedule."""
    if not plan.cameras:
        return []
    shrink, shafts = size * _shrink(plan), _arrows(plan, size**0.5)
    table = camera_table(plan)
    found = []
    for installed, key, arrow, label in (
        (False, "camera", "direction", "Camera"),
        (True, "installed", "installed direction", "Installed camera"),
    ):
        chosen = [index for index, each in enumerate(plan.cameras) if each.installed == installed]
        if chosen:
            line = replace(STYLES[arrow], width=STYLES[arrow].width * shrink)
            dot = replace(STYLES[key], size=STYLES[key].size * shrink, width=shrink)
            rows = {name: [column[index] for index in chosen] for name, column in table.items()}
            if aimed := [index for index in chosen if plan.cameras[index].hfov < 360]:
                found.append(
                    MapLayer(arrow, "line", list(shapely.linestrings(shafts[aimed])), line)
                )
            dots = list(shapely.points(shafts[chosen, 0]))
            name = f"{label} and its direction" if aimed and not installed else label
            found.append(MapLayer(key, "point", dots, dot, name, rows))
    if numbers and len(plan.cameras) <= MOST_NUMBERS:
        found.append(camera_numbers(plan))
    return found


def trails(start: Sequence[Camera], moves: Sequence[Any]) -> list[MapLayer]:
    """Where each camera of a climb began, and the way that its moves took it."""
    ways = [[(camera.x, camera.y)] for camera in start]
    for move in moves:
        ways[move.index].append((move.camera.x, move.camera.y))
    lines = [shapely.LineString(way) for way in ways if len(set(way)) > 1]
    return [
        *layers_of("trail", lines, "Its trail"),
        *layers_of("trail start", [shapely.Point(way[0]) for way in ways], "Where a camera began"),
    ]


def camera_numbers(plan: Plan) -> MapLayer:
    """Each camera's number in the schedule, smaller when there are many."""
    shrink = _shrink(plan)
    spots = _number_spots(_arrows(plan), plan.site.bbox, shrink)
    names = {"text": [str(index + 1) for index in range(len(spots))]}
    style = replace(STYLES["number"], size=STYLES["number"].size * max(shrink, 0.7))
    return MapLayer("number", "text", list(shapely.points(spots)), style, "", names)


def _shrink(plan: Plan) -> float:
    return float(np.clip((40 / len(plan.cameras)) ** 0.3, 0.45, 1))


def _arrows(plan: Plan, size: float = 1.0) -> NDArray[np.float64]:
    west, south, east, north = plan.site.bbox
    return arrows(plan.cameras, 0.034 * size * max(east - west, north - south) * _shrink(plan))


def _number_spots(shafts: NDArray[np.float64], bbox: Box, shrink: float) -> NDArray[np.float64]:
    """A place for each number: behind its camera or, where that is taken, beside it."""
    feet, tips = shafts[:, 0] @ [1, 1j], shafts[:, 1] @ [1, 1j]
    step = 0.021 * shrink * max(bbox[2] - bbox[0], bbox[3] - bbox[1])
    taken = [*feet, *tips, *(feet + tips) / 2]
    for foot, tip in zip(feet, tips, strict=True):
        spots = foot + step * np.exp(1j * (np.angle(tip - foot) + np.radians(_AROUND)))
        room = np.abs(spots[:, None] - taken).min(axis=1).clip(max=0.99 * step)
        inside = shapely.contains_xy(shapely.box(*bbox), spots.real, spots.imag)
        taken.append(spots[np.argmax(room * inside)])
    spots = np.array(taken[-len(feet) :])
    return np.c_[spots.real, spots.imag]


def aim(site: Site, camera: Camera) -> tuple[float | None, float | None]:
    """Bearing and down, to a tenth of a degree. A fisheye has no down, one of 360° no bearing."""
    compass = round(bearing(site, camera.x, camera.y, camera.pan), 1) % 360
    if (down := camera.down) is not None:
        # Aimed any higher, the paper's trapezoid might pass its range, and so vanish.
        down = (math.ceil if camera.footprint == "paper" else round)(round(10 * down, 6)) / 10
    return compass if camera.hfov < 360 else None, down


def aim_words(site: Site, camera: Camera) -> dict[str, str]:
    compass, down = aim(site, camera)
    return {
        "Bearing": "all round" if compass is None else f"{compass:g}°",
        "Down": "none" if down is None else f"{abs(down):g}°{' up' * (down < 0)}",
    }


def aim_phrase(site: Site, camera: Camera) -> str:
    """Such as "bearing 90°, 8.9° down"."""
    compass, down = aim(site, camera)
    across = "all round" if compass is None else f"bearing {compass:g}°"
    return across if down is None else f"{across}, {abs(down):g}° {'up' if down < 0 else 'down'}"


def hung_words(plan: Plan) -> list[str]:
    """What each camera hangs on, with the name of its mount."""
    found = []
    for support, name in zip(plan.supports, mount_names(plan), strict=True):
        kind, name = "mast above wall" if support == ABOVE_WALL else support, printable(name, 40)
        found.append((name if support == MOUNT else f"{kind}, {name}") if name else kind)
    return found


def zoom_words(camera: Camera) -> str:
    return f"{camera.lens:.3g} mm" if camera.lens else "–"


def _height_words(site: Site, camera: Camera) -> str:
    words = f"{round(camera.height, 2):g} m"
    if site.terrain and site.terrain.ground:
        words += f", at an elevation of {eye(site, camera)[2]:.1f} m"
    return words


def camera_table(plan: Plan) -> dict[str, list[str]]:
    """What hovering over each camera shows. The text is raw: the plotting library escapes it."""
    every = plan.cameras
    aims = [aim_words(plan.site, each) for each in every]
    table = {
        "Camera": [f"{index + 1} ({printable(each.type, 40)})" for index, each in enumerate(every)],
        "Position": [f"{each.x:.1f}, {each.y:.1f} m" for each in every],
        "Height": [_height_words(plan.site, each) for each in every],
        "Hangs on": hung_words(plan),
        **{name: [each[name] for each in aims] for name in ("Bearing", "Down")},
        "Targets only it sees": [f"{count:,}" for count in plan.recount.alone],
    }
    if any(each.lens for each in every):
        table["Zoom"] = [zoom_words(each) for each in every]
    if plan.is_priced:
        table["Price"] = ["installed" if each.installed else amount(each.price) for each in every]
    return table
