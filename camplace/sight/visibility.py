"""Who sees what: one stencil for each pose, stamped at every position."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ..camera import Camera
from ..covering.spans import Spans
from ..footprint import EDGE, half_planes, outline_ahead, radius, trapezoid
from ..site import Site
from . import visibility_kernels as kernels
from .places import SAME_POSITION, own_views, standing
from .sampling import Targets
from .shadows import barriers
from .shadows_kernels import View

BLOCK = 500_000  # runs made in one call of the kernel
_SHAPING = ("tilt", "height", "hfov", "vfov", "range", "footprint", "pixels")
_mounting = attrgetter(*_SHAPING)


class Sight:
    """The targets and obstacles of a site on a grid, ready for the given kinds of camera."""

    def __init__(self, site: Site, targets: Targets, cameras: Sequence[Camera]) -> None:
        self.targets, self.grid = targets, targets.grid
        rows, columns = self.grid.shape
        counted = np.zeros(rows * columns + 1, np.int32)
        np.cumsum(targets.mask, out=counted[1:])
        before = np.c_[counted[:-1].reshape(rows, columns), counted[columns::columns]]
        self.density = float(targets.density.min()) if len(targets) else 0.0
        graded = (targets.density > self.density).any()
        highest = max((camera.height for camera in cameras), default=0.0)
        reach = self.shapes(cameras)[:, kernels.REACH].max(initial=1.0) * self.grid.size
        self.scene = kernels.Scene(
            before,
            targets.cells[:, 0].copy(),
            targets.cells[:, 1].copy(),
            targets.density if graded else np.empty(0),
            barriers(site.walls, self.grid, highest, reach + self.grid.size),
            kernels.Taken(np.empty((0, 2)), np.empty((0, 0), np.int32), 0.0),
        )

    def beside(self, installed: Sequence[Camera], need: NDArray[np.int32]) -> Sight:
        """What a new camera adds: no second view of what is seen from its position already."""
        seen = self.own_views(installed, self.of(installed))
        given = [(camera, row[need[row] > 0]) for camera, row in zip(installed, seen, strict=True)]
        if not (given := [(camera, row) for camera, row in given if len(row)]):
            return self
        most = np.bincount(np.concatenate([row for _, row in given])).max()
        viewers, count = np.full((len(need), most), -1, np.int32), np.zeros(len(need), int)
        for number, (_, row) in enumerate(given):
            viewers[row, count[row]] = number
            count[row] += 1
        cells = self.grid.to_cells(standing([camera for camera, _ in given]))
        taken = kernels.Taken(np.ascontiguousarray(cells), viewers, SAME_POSITION / self.grid.size)
        sight = copy.copy(self)
        sight.scene = self.scene._replace(taken=taken)
        return sight

    @staticmethod
    def own_views(cameras: Sequence[Camera], seen: Spans) -> list[NDArray[np.int32]]:
        """The targets for which each camera's view counts."""
        return own_views(cameras, [seen[row] for row in range(len(seen))], np.setdiff1d)

    def scratch(self) -> kernels.Scratch:
        """Working memory, which each thread needs its own of."""
        rows, columns = self.grid.shape
        pieces = len(self.scene.barriers.pieces)
        spans = np.empty((rows, columns // 2 + 2 if pieces else 1, 2))
        view = View(np.zeros(rows, np.int32), spans, *np.empty((2, pieces + 2, 2)))
        return kernels.Scratch(np.empty((2, rows), np.int32), view)

    def shapes(self, cameras: Sequence[Camera], margin: float = -EDGE) -> NDArray[np.float64]:
        """The cameras' footprints as the kernels take them, shrunk by `margin` metres."""
        shapes = np.empty((len(cameras), kernels.SHAPE_SIZE))
        for row, camera in zip(shapes, cameras, strict=True):
            row[:] = _shape(_mounting(camera), self.density)
        shapes[:, 2:12:3] -= margin
        shapes[:, kernels.RADIUS] -= margin
        shapes[:, 2:12:3] /= self.grid.size
        shapes[:, 12:] /= self.grid.size
        return self.turned(shapes, [camera.pan for camera in cameras])

    @staticmethod
    def turned(shapes: NDArray[np.float64], pans: ArrayLike) -> NDArray[np.float64]:
        shapes[:, kernels.PAN] = np.radians(pans)
        return shapes

    def viewer(self) -> Callable[[NDArray[np.float64], NDArray[np.float64]], Spans]:
        """A function from a shape and a (column, row) to the one row of targets that it sees."""
        scratch, runs = self.scratch(), np.empty((len(self.targets) // 2 + 1, 2), np.int32)

        def look(shape: NDArray[np.float64], cell: NDArray[np.float64]) -> Spans:
            count = kernels.see(self.scene, shape, shape[kernels.PAN], *cell, scratch, runs)
            return Spans(np.array([[0, count]]), runs[:count].copy(), len(self.targets))

        return look

    def of(self, cameras: Sequence[Camera]) -> Spans:
        """What each camera sees, wherever it stands."""
        rows = map(self.viewer(), self.shapes(cameras), self.grid.to_cells(standing(cameras)))
        return Spans.stack(list(rows), len(self.targets))

    def blocks(self, points: NDArray[np.float64], shapes: NDArray[np.float64]) -> Iterator[Spans]:
        """What each shape sees from each (x, y), shape by shape, a few positions at a time."""
        rows = self.grid.shape[0]
        middle = min(math.ceil(shapes[:, kernels.REACH].max()), rows)
        stencils = np.zeros((len(shapes), 2, 2 * middle + 1), np.int32)
        extents = np.array([
            kernels.draw_stencil(shape, shape[kernels.PAN], 0.0, float(middle), 2 * middle + 1, out)
            for shape, out in zip(shapes, stencils, strict=True)
        ])  # fmt: skip
        order = np.argsort(shapes[:, kernels.HEIGHT], kind="stable")
        cells, scratch = np.ascontiguousarray(self.grid.to_cells(points)), self.scratch()
        # Walls make positions slow while giving few runs, so they count towards a block too.
        effort = np.diff(extents).sum() + len(shapes) + min(len(self.scene.barriers.pieces), 3000)
        batch, room = max(BLOCK // effort, 1), BLOCK + len(self.targets)
        while len(cells):
            some = cells[:batch]
            limits = np.empty((len(some) * len(shapes), 2), np.int64)
            runs = np.empty((room, 2), np.int32)
            done = kernels.see_all(
                self.scene, shapes, order, stencils, extents, some, scratch, limits, runs
            )
            if not done:
                room *= 2
                continue
            cells, limits = cells[done:], limits[: done * len(shapes)]
            yield Spans(limits, runs[: limits.max()].copy(), len(self.targets))


@lru_cache(maxsize=4096)
def _shape(mounting: tuple, density: float) -> NDArray[np.float64]:
    camera = Camera(0, 0, 0, **dict(zip(_SHAPING, mounting, strict=True)))
    outline = outline_ahead(camera, density)
    if outline.is_empty:
        return np.r_[np.tile([1.0, 0, -1], 4), -1, camera.height, 0, 0, 0, np.zeros(8)]
    # The outline's arcs are chords, which the true footprint passes by a hair.
    reach = np.hypot(*shapely.get_coordinates(outline).T).max() * 1.001
    if camera.footprint == "paper":
        corners = trapezoid(camera)
    else:
        west, south, east, north = np.add(outline.bounds, np.array([-1, -1, 1, 1]) * reach / 1000)
        corners = np.array([(west, south), (east, south), (east, north), (west, north)])
    sizes = (min(radius(camera, density), reach), camera.height, camera.focal, reach, 0)
    return np.r_[half_planes(camera).ravel(), sizes, corners.ravel()]
