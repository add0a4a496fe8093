"""Rays from a camera: where they fall in its picture, and what they hit.

Nothing here uses the engine's footprints or shadows, so that each can check the other. On an uneven
site, what they hit is left to `sight/sight_lines.py`.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..grid import edges
from ..site import Site

Floats = NDArray[np.float64]
SLACK = 1e-9  # what lies on a limit is within it
_BEARINGS = 4096  # a picture's rays share so many, which is several to a pixel


def eye(site: Site, camera: Camera) -> Floats:
    """The lens, as (x, y, elevation)."""
    return np.array([camera.x, camera.y, site.elevation([(camera.x, camera.y)])[0] + camera.height])


def rays_to(site: Site, camera: Camera, xy: Floats, height: float) -> Floats:
    """From the lens to the points so high above their own ground."""
    return np.c_[xy, site.elevation(xy) + height] - eye(site, camera)


class Lens:
    """Between rays, as rows (east, north, up), and points (right, up) of the picture.

    A fisheye looks straight down with its pan at the top, and the horizon is the unit circle.
    """

    def __init__(self, camera: Camera) -> None:
        self.is_fisheye = camera.footprint == "fisheye"
        pan, self._half, tall = np.radians([camera.pan, camera.hfov / 2, camera.vfov / 2])
        axis = 0.0 if self.is_fisheye else math.radians(camera.tilt) + tall
        right = np.array([math.sin(pan), -math.cos(pan), 0])
        ahead = np.r_[math.sin(axis) * np.array([math.cos(pan), math.sin(pan)]), -math.cos(axis)]
        self._axes = np.array([right, np.cross(right, ahead), ahead])
        if self.is_fisheye:
            wide, span = math.sin(min(self._half, math.pi / 2)), self._half
            self.frame = (-wide, wide, min(math.cos(self._half), 0), 1.0)
        else:
            wide = span = math.tan(self._half)
            if camera.footprint == "paper":  # hfov spans the top and bottom edges, not the middle
                wide /= math.cos(tall)
            self.frame = (-wide, wide, -math.tan(tall), math.tan(tall))
        self.density_at_a_metre = (camera.pixels or math.inf) / (2 * span)

    def project(self, rays: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The point of the picture for each ray, and whether the frame holds it."""
        right, up, ahead = self._axes @ rays.T
        if self.is_fisheye:
            turn, off = np.arctan2(right, up), np.hypot(right, up)
            out = np.arctan2(off, ahead) / (math.pi / 2)
            framed = (ahead > 0) & ((np.abs(turn) <= self._half + SLACK) | (off < SLACK))
            return np.c_[out * np.sin(turn), out * np.cos(turn)], framed
        points = np.c_[right, up] / np.maximum(ahead, SLACK)[:, None]
        return points, (ahead > 0) & (np.abs(points) <= np.add(self.frame[1::2], SLACK)).all(axis=1)

    def pixels(self, size: int) -> tuple[Floats, NDArray[np.bool_]]:
        """For a picture `size` pixels long, as [row, column]: unit rays, and which are in frame."""
        left, right, bottom, top = self.frame
        step = max(right - left, top - bottom) / size

        def centres(first: float, last: float) -> Floats:
            count = max(round(abs(last - first) / step), 2)
            return first + (np.arange(count) + 0.5) * (last - first) / count

        x, y = np.meshgrid(centres(left, right), centres(top, bottom))
        if not self.is_fisheye:
            rays = np.dstack([x, y, np.ones_like(x)]) / np.sqrt(x * x + y * y + 1)[..., None]
            return rays @ self._axes, np.ones(x.shape, bool)
        out = np.sqrt(x * x + y * y)
        stretch = np.sinc(out / 2) * math.pi / 2
        rays = np.dstack([x * stretch, y * stretch, np.cos(out * math.pi / 2)])
        return rays @ self._axes, (out <= 1) & (np.abs(np.arctan2(x, y)) <= self._half)


class Hits(NamedTuple):
    """Where rays end."""

    distance: Floats  # along the ground; infinite in the sky
    level: Floats  # of the ground or a roof; NaN on a wall
    wall: NDArray[np.intp]  # the edge that was hit, or -1


class Fan:
    """Rays from one eye. Obstacles stand upright, so the rays on one bearing cross the same edges.

    Unless `exact`, bearings are rounded, so that a whole picture needs only a few thousand.
    """

    def __init__(self, camera: Camera, rays: Floats, exact: bool = True) -> None:
        self.eye = np.array([camera.x, camera.y, camera.height])
        self.flat = np.maximum(np.sqrt(rays[:, 0] ** 2 + rays[:, 1] ** 2), 1e-12)
        self.slope = rays[:, 2] / self.flat
        self._ahead = math.radians(camera.pan)
        turns = self._turns(rays[:, :2])
        if exact:
            self._bearings, self._which = np.unique(turns, return_inverse=True)
        else:
            self._bearings, step = np.linspace(turns.min(), turns.max(), _BEARINGS, retstep=True)
            self._which = np.rint((turns - turns.min()) / (step or 1)).astype(np.intp)

    def cast(self, walls: Floats) -> Hits:
        """`walls` has rows (x0, y0, x1, y1, height), with the inside on their left."""
        bearing, distance, edge, leaves = self._crossings(walls)
        top, height = walls[edge, 4], self.eye[2]
        # A ray stops at the first edge whose top is above it, which is where the skyline passes it.
        skyline = np.maximum.accumulate(4 * bearing + np.arctan2(top - height, distance))
        first = np.searchsorted(skyline, 4 * self._which + np.arctan(self.slope))
        first[np.r_[bearing, -1][first] != self._which] = len(edge)
        # Before it gets there, it may come down on the ground or on a roof.
        roof = _roofs(bearing, top, leaves & (top < height))
        level, to_wall = roof[first], np.r_[distance, np.inf][first]
        with np.errstate(divide="ignore"):
            to_floor = (height - level) / np.abs(np.minimum(self.slope, 0))
        on_wall = to_wall < to_floor
        return Hits(
            np.minimum(to_wall, to_floor),
            np.where(on_wall, np.nan, level),
            np.where(on_wall, np.r_[edge, -1][first], -1),
        )

    def inside(self, area: shapely.Geometry, distance: Floats) -> NDArray[np.bool_]:
        """Whether each ray, so far along the ground, is over an area."""
        bearing, crossed, *_ = self._crossings(np.hstack(edges(area)))
        keys = 2 * bearing + np.arctan(crossed)
        passed = np.searchsorted(keys, 2 * self._which + np.arctan(distance))
        last = np.searchsorted(bearing, np.arange(len(self._bearings)), "right")
        return (last[self._which] - passed) % 2 == 1

    def _turns(self, offsets: Floats) -> Floats:
        """Angles from the pan, between -π and π."""
        cos, sin = math.cos(self._ahead), math.sin(self._ahead)
        x, y = offsets.T
        return np.minimum(np.arctan2(y * cos - x * sin, x * cos + y * sin), math.pi - 1e-12)

    def _crossings(self, lines: Floats) -> tuple[NDArray, Floats, NDArray, NDArray]:
        """Each bearing's edges, nearest first: bearing, distance, edge, and if it leads out."""
        starts, ends = lines[:, :2] - self.eye[:2], lines[:, 2:4] - self.eye[:2]
        swept = starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0]
        one, other = self._turns(starts), self._turns(ends)
        begin, end = np.where(swept > 0, (one, other), (other, one))
        first, last = np.searchsorted(self._bearings, (begin, end))
        counts = last - first + len(self._bearings) * (begin - end > 1)  # round the back
        counts = np.where(np.abs(swept) > 1e-14, counts.clip(0), 0)
        edge, bearing = _ranges(first, counts)
        bearing %= len(self._bearings)
        angles, (dx, dy) = self._bearings + self._ahead, (ends - starts)[edge].T
        across = np.cos(angles)[bearing] * dy - np.sin(angles)[bearing] * dx
        distance = np.abs(swept[edge]) / np.maximum(np.abs(across), 1e-300)
        order = np.argsort(2 * bearing + np.arctan(distance))
        return bearing[order], distance[order], edge[order], swept[edge[order]] > 0


def _roofs(bearing: NDArray, top: Floats, leaves: NDArray[np.bool_]) -> Floats:
    """The level under a ray just before each crossing, and after the last one."""
    # A roof starts at the crossing before of the same height, or else under the eye.
    order, start = np.argsort(top, kind="stable"), np.searchsorted(bearing, bearing)
    alike = top[order[1:]] == top[order[:-1]]
    start[order[1:]] = np.maximum(start[order[1:]], (order[:-1] + 1) * alike)
    roof, exits = np.zeros(len(top) + 1), np.flatnonzero(leaves)
    which, under = _ranges(start[exits], exits + 1 - start[exits])
    np.maximum.at(roof, under, top[exits[which]])
    return roof


def _ranges(first: NDArray, counts: NDArray) -> tuple[NDArray, NDArray]:
    """For so many whole numbers from each `first`: the range that each is in, and the number."""
    which = np.repeat(np.arange(len(first)), counts)
    return which, np.arange(len(which)) + (first - np.cumsum(counts) + counts)[which]
