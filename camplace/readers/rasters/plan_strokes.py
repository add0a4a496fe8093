"""The thin lines of a floor plan: which are walls, and which doors, furniture or dimensions.

A line is a wall unless something speaks against it. Lengths are in metres, and points are
(row, column) times the size of a pixel.
"""

from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from skimage import morphology

from ...messages import Message
from ..limits import MAX_CORNERS, MAX_PATCHES, within
from ..options import TRY_THRESHOLD
from . import masks
from .outlines import Mask

Points = NDArray[np.float64]
LONG = 1.7  # longer than a door's leaf or a letter's stroke
SHORT = 0.3  # a tick, or a stroke of a letter
DOOR = (0.5, 1.4)  # the radius of a swing
LIGHT = 0.6  # of the walls' weight


class Strokes:
    """Thin ink, cut into strokes at its junctions and corners. Masks over them choose some."""

    def __init__(self, thin: Mask, bodies: Mask, pixel: float, wall_weight: float) -> None:
        self.thin, self.bodies, self.pixel = thin, bodies, pixel
        self.slack = max(0.03, 1.5 * pixel)
        paths = [part for path in _paths(thin) for part in _cut(path, self.slack / pixel)]
        within(len(paths), 4 * MAX_PATCHES, Message("thin lines", TRY_THRESHOLD))
        self.paths = [path * pixel for path in paths]
        self.lines = np.array([shapely.LineString(path) for path in self.paths], object)
        self.ends = np.array([path[[0, -1]] for path in self.paths]).reshape(-1, 2, 2)
        self.lengths = shapely.length(shapely.simplify(self.lines, pixel))
        chords = self.ends[:, 1] - self.ends[:, 0]
        self.directions = chords / np.maximum(np.hypot(*chords.T), 1e-9)[:, None]
        bends = shapely.hausdorff_distance(self.lines, shapely.linestrings(self.ends))
        self.is_straight = bends <= self.slack
        self.is_long = self.lengths >= LONG
        self.ends_on_bodies = self.at(masks.grown(bodies, 2 * self.slack / pixel), self.ends)

        self.labels = np.zeros(thin.shape, np.int32)  # for each pixel its stroke, from 1
        for label, path in enumerate(paths, 1):
            self.labels[tuple(path.astype(int).T)] = label
        nearest = ndimage.distance_transform_edt(self.labels == 0, None, False, True)
        self.labels = np.where(thin, self.labels[tuple(nearest)], 0)
        self.areas = self.count(thin)
        self.is_light = self.areas * pixel < LIGHT * wall_weight * self.lengths

    def count(self, mask: Mask) -> NDArray[np.intp]:
        return np.bincount(self.labels[mask], minlength=len(self.paths) + 1)[1:]

    def ink(self, which: Mask) -> Mask:
        return np.r_[False, which][self.labels]

    def near(self, mask: Mask, reach: float) -> NDArray[np.float64]:
        """The share of each stroke that is within reach of the mask."""
        return self.count(masks.grown(mask, reach / self.pixel)) / np.maximum(self.areas, 1)

    def within(self, shapes: object) -> Mask:
        found = np.zeros(len(self.paths), bool)
        found[shapely.STRtree(self.lines).query(np.array(shapes, object), "covers")[1]] = True
        return found

    def in_line_with(self, which: Mask) -> Mask:
        """A wall goes on where a desk or a letter touches it, and so cuts it into strokes."""
        which = which & self.is_straight
        onward = 2 * LONG * self.directions[which, None] * [[-1], [1]]
        guides = shapely.linestrings(self.ends[which] + onward)
        return self.within(shapely.buffer(guides, 1.5 * self.slack))

    def at(self, mask: Mask, points: Points) -> Mask:
        indices = np.moveaxis(points / self.pixel, -1, 0)
        return ndimage.map_coordinates(mask, indices, order=0)


def sort(strokes: Strokes, marks: Mask) -> dict[str, Mask]:
    """The strokes that are not walls, by what they are."""
    swings = _swings(strokes)
    dimensions = _dimensions(strokes, marks)
    dimensions |= strokes.is_light & strokes.in_line_with(dimensions)
    left = ~swings & ~dimensions
    furniture = _furniture(strokes, left)
    guided = strokes.in_line_with(left & ~furniture & strokes.is_long)
    furniture &= ~guided
    scraps = _scraps(strokes, left & ~furniture & ~strokes.is_long & ~guided, marks)
    return {"swings": swings, "dimensions": dimensions, "furniture": furniture, "scraps": scraps}


def _paths(thin: Mask) -> list[Points]:
    """The middles of the lines, from junction to junction, in pixels."""
    middle = np.pad(morphology.skeletonize(thin), 1)
    points = np.argwhere(middle)
    within(len(points), 2 * MAX_CORNERS, Message("pixels of thin lines", TRY_THRESHOLD))
    row, column = points.T
    links = []
    for down, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        is_linked = middle[row + down, column + right]
        if down and right:  # not across a corner that two other links go round
            is_linked &= ~middle[row + down, column] & ~middle[row, column + right]
        links.append(points[is_linked, None] + [(0, 0), (down, right)])
    steps = shapely.linestrings(np.concatenate(links) - 1.0)
    merged = shapely.line_merge(shapely.multilinestrings(steps))
    return [shapely.get_coordinates(path) for path in shapely.get_parts(merged)]


def _cut(path: Points, slack: float) -> list[Points]:
    """A path in parts, cut at its sharp corners."""
    numbered = shapely.LineString(np.c_[path, np.arange(len(path))])
    corners = shapely.get_coordinates(shapely.simplify(numbered, slack), include_z=True)
    sides = np.diff(corners[:, 0] + 1j * corners[:, 1])
    is_sharp = np.abs(np.angle(sides[1:] * sides[:-1].conj())) > np.radians(40)
    cuts = sorted({0, *corners[1:-1, 2][is_sharp].astype(int), len(path) - 1})
    return [path[start : stop + 1] for start, stop in pairwise(cuts)]


def _swings(strokes: Strokes) -> Mask:
    """Arcs of a door's radius with a leaf from their centre, and all that lies on that sector."""
    drawn = masks.grown(strokes.thin | strokes.bodies, 2 * strokes.slack / strokes.pixel)
    sectors = []
    for index in np.flatnonzero(~strokes.is_straight & (strokes.lengths > SHORT)):
        path = strokes.paths[index]
        fit = np.linalg.lstsq(np.c_[2 * path, np.ones(len(path))], (path**2).sum(axis=1))[0]
        hinge = fit[:2]
        radii = np.hypot(*(path - hinge).T)
        radius = radii.mean()
        is_arc = radii.std() < strokes.slack / 2 and strokes.lengths[index] < 3.4 * radius
        if not (is_arc and DOOR[0] < radius < DOOR[1]):
            continue
        spokes = hinge + np.linspace(0.2, 1, 9)[:, None, None] * (path[[0, -1]] - hinge)
        if strokes.at(drawn, spokes).all(axis=0).any():
            sectors.append(shapely.MultiPoint([hinge, *path]).convex_hull.buffer(0.15 * radius))
    return strokes.within(sectors) & ((strokes.lengths > SHORT) | strokes.is_light)


def _dimensions(strokes: Strokes, marks: Mask) -> Mask:
    """Straight lines with a tick or an arrow at both ends, or that bear a figure."""
    tips = shapely.points(strokes.ends)
    _, node, degrees = np.unique(
        strokes.ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True
    )
    is_free = ((degrees[node] == 1).reshape(-1, 2) & ~strokes.ends_on_bodies).any(axis=1)
    ticks = np.flatnonzero(is_free & (strokes.lengths < 1.5 * SHORT))
    end, tick = shapely.STRtree(strokes.lines[ticks]).query(
        tips.ravel(), "dwithin", 4 * strokes.slack
    )
    cosines = np.abs((strokes.directions[end // 2] * strokes.directions[ticks[tick]]).sum(axis=1))
    # One square stub may be a door's jamb, but one slanting stub on a light line is a tick.
    is_slanting = (cosines > 0.4) & (cosines < 0.97) & strokes.is_light[end // 2]
    ticks_at = np.bincount(end, 1 + is_slanting, tips.size).reshape(-1, 2)
    is_ticked = ticks_at.min(axis=1) >= 2

    # A figure stands over the middle of its line, or in a gap there, and runs along it.
    words = masks.blots(masks.grown(marks, SHORT / 2 / strokes.pixel))
    is_figured = np.zeros(len(strokes.paths), bool)
    meeting, _ = shapely.STRtree(tips.ravel()).query(tips.ravel(), "dwithin", 2 * strokes.slack)
    is_crossed = np.bincount(meeting, minlength=tips.size).reshape(-1, 2).min(axis=1) >= 4
    may_be = (strokes.is_light | is_crossed) & strokes.is_long & strokes.is_straight
    candidates = np.flatnonzero(may_be)
    for box in ndimage.find_objects(words):
        low, high = np.array([(side.start, side.stop) for side in box]).T * strokes.pixel
        offsets = (low + high) / 2 - strokes.ends[candidates].mean(axis=1)
        along = strokes.directions[candidates]
        across = along[:, ::-1] * [1, -1]
        length, height = np.abs(along) @ (high - low), np.abs(across) @ (high - low)
        shift = np.abs((offsets * along).sum(axis=1)) / strokes.lengths[candidates]
        rise = np.abs((offsets * across).sum(axis=1))
        in_gap = np.abs((shift - 0.5) * strokes.lengths[candidates] - length / 2) < SHORT
        is_over = (shift < 0.15) & (rise < 0.75 * height)
        is_level = (length > height) & (length < 8 * height)
        is_figured[candidates] |= is_level & (is_over | (in_gap & (rise < 0.2 * height)))
    return strokes.is_straight & (strokes.lengths > 2 * SHORT) & (is_ticked | is_figured)


def _furniture(strokes: Strokes, left: Mask) -> Mask:
    """Outlines round a space that has no door, and is too small or too narrow for a room."""
    drawn = strokes.bodies | strokes.ink(left)
    sealed = masks.spaces(~drawn & ~masks.beyond(drawn))
    areas = masks.areas(sealed) * strokes.pixel**2
    widths = 2 * masks.largest(sealed, masks.depth(~drawn)) * strokes.pixel
    blots = masks.blots(drawn)
    extents = masks.extents(blots)
    is_loose = strokes.count(masks.chosen(blots, extents < 0.8 * extents.max())) > 0

    def bounds(is_small: Mask) -> Mask:
        return strokes.near(masks.chosen(sealed, is_small), 2 * strokes.slack) > 0.7

    return left & (
        (strokes.is_light & bounds((areas < 4.5) | (widths < 1)))
        | (is_loose & strokes.is_light & bounds((areas < 20) & (widths < 2.5)))
        | (is_loose & bounds((areas < 6) & (widths < 1.5)))
    )


def _scraps(strokes: Strokes, short: Mask, marks: Mask) -> Mask:
    """Clusters of short strokes that make no stub, jog or window of a wall."""
    clusters = masks.blots(strokes.ink(short))
    cluster_of = np.zeros(len(short) + 1, int)
    cluster_of[strokes.labels[clusters > 0]] = clusters[clusters > 0]
    cluster_of = cluster_of[1:]

    def share(values: NDArray[np.generic]) -> NDArray[np.float64]:
        total = np.bincount(cluster_of, strokes.lengths * values)
        return (total / np.maximum(np.bincount(cluster_of, strokes.lengths), 1e-9))[cluster_of]

    def agree(turns: int) -> Mask:
        angles = turns * np.arctan2(*strokes.directions.T)
        return np.hypot(share(np.cos(angles)), share(np.sin(angles))) > 0.95

    # From one wall to another, a window runs straight; a door's leaves make a V.
    is_bridge = share(strokes.ends_on_bodies.sum(axis=1) > 0) > 0.9
    is_square = np.where(is_bridge, agree(2), agree(4))
    is_plain = share(strokes.is_straight & (strokes.lengths >= SHORT)) > 0.7
    is_light = share(strokes.is_light) > 0.5
    by_marks = share(strokes.near(marks, SHORT))
    is_last_dash = (by_marks > 0) & agree(2) & (share(strokes.ends_on_bodies.sum(axis=1)) < 1.5)
    is_light_scrap = (by_marks > 0.4) | is_last_dash | ~is_plain | ~is_square
    return short & np.where(is_light, is_light_scrap, (by_marks > 0.4) & ~is_plain)
