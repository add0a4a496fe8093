"""Who sees what: one stencil for each pose, stamped at every position."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from ..camera import Camera
from ..covering.spans import Spans
from ..footprint import EDGE, half_planes, radius, trapezoid
from ..site import Site
from . import visibility_kernels as kernels
from .criteria import Criteria, counted_ahead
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
        groups = range(len(targets.criteria))
        ends = np.searchsorted(targets.group, groups, "right")
        before, bounds = (
            np.empty((len(ends), rows, columns + 1), np.int32),
            np.zeros((len(ends), 4)),
        )
        facings = np.zeros((len(ends), max(len(each.facings) for each in targets.criteria), 4))
        for group, (start, end) in enumerate(pairwise([0, *ends])):
            cells = targets.cells[start:end]
            column, row = cells[targets.on_grid[start:end]].astype(np.intp).T
            counted = np.zeros(rows * columns + 1, np.int32)
            counted[0], counted[row * columns + column + 1] = start, 1
            np.cumsum(counted, out=counted)
            before[group] = np.c_[counted[:-1].reshape(rows, columns), counted[columns::columns]]
            bounds[group] = [f(axis) for f in (np.min, np.max) for axis in cells.T] if end else 0
            for index, angles in enumerate(np.radians(targets.criteria[group].facings)):
                facings[group, index] = np.c_[np.cos(angles), np.sin(angles)].ravel()
        least = np.array([each.density for each in targets.criteria])
        graded = (targets.density > least[targets.group]).any()
        highest = max((camera.height for camera in cameras), default=0.0)
        reach = self.shapes(cameras)[..., kernels.REACH].max(initial=1.0) * self.grid.size
        self.scene = kernels.Scene(
            before,
            ends,
            bounds,
            facings,
            targets.cells[:, 0].copy(),
            targets.cells[:, 1].copy(),
            targets.density if graded else np.empty(0),
            barriers(site.walls, self.grid, highest, reach + self.grid.size),
            kernels.Taken(np.empty((0, 2)), np.empty((0, 0), np.int32), 0.0),
        )

    def beside(self, installed: Sequence[Camera], need: NDArray[np.int32], apart: float) -> Sight:
        """What a new camera adds: no second view of what an installed one near it sees already."""
        spans = self.of(installed)
        seen = [spans[row] for row in range(len(spans))]
        seen = seen if apart > SAME_POSITION else self.own_views(installed, spans)
        given = [(camera, row[need[row] > 0]) for camera, row in zip(installed, seen, strict=True)]
        if not (given := [(camera, row) for camera, row in given if len(row)]):
            return self
        most = np.bincount(np.concatenate([row for _, row in given])).max()
        viewers, count = np.full((len(need), most), -1, np.int32), np.zeros(len(need), int)
        for number, (_, row) in enumerate(given):
            viewers[row, count[row]] = number
            count[row] += 1
        cells = self.grid.to_cells(standing([camera for camera, _ in given]))
        taken = kernels.Taken(np.ascontiguousarray(cells), viewers, apart / self.grid.size)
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
        """[camera, group]: the footprints as the kernels take them, shrunk by `margin` metres."""
        criteria = self.targets.criteria
        shapes = np.empty((len(cameras), len(criteria), kernels.SHAPE_SIZE))
        for row, camera in zip(shapes, cameras, strict=True):
            row[:] = [_shape(_mounting(camera), each) for each in criteria]
        shapes[..., 2:12:3] -= margin
        shapes[..., kernels.RADIUS] -= margin
        shapes[..., kernels.NEAREST] += margin * (shapes[..., kernels.NEAREST] > 0)
        shapes[..., kernels.MARGIN] = margin
        shapes[..., 2:12:3] /= self.grid.size
        shapes[..., 12 : kernels.PAN] /= self.grid.size
        return self.turned(shapes, [camera.pan for camera in cameras])

    @staticmethod
    def turned(shapes: NDArray[np.float64], pans: ArrayLike) -> NDArray[np.float64]:
        shapes[..., kernels.PAN] = np.radians(pans)[:, None]
        return shapes

    def viewer(self) -> Callable[[NDArray[np.float64], NDArray[np.float64]], Spans]:
        """A function from a shape and a (column, row) to the one row of targets that it sees."""
        scratch, runs = self.scratch(), np.empty((len(self.targets) // 2 + 1, 2), np.int32)
        no_stencils = np.zeros(1, np.int64), np.empty((0, 2, 1), np.int32), np.empty((0, 2), int)

        def look(shape: NDArray[np.float64], cell: NDArray[np.float64]) -> Spans:
            groups = []
            for group, own in enumerate(shape[:, None]):
                limits, at = np.empty((1, 2), np.int64), cell[None]
                kernels.see_all(self.scene, group, own, *no_stencils, at, scratch, limits, runs)
                groups.append(Spans(limits, runs[: limits[0, 1]].copy(), len(self.targets)))
            return Spans.side_by_side(groups) if len(groups) > 1 else groups[0]

        return look

    def of(self, cameras: Sequence[Camera]) -> Spans:
        """What each camera sees, wherever it stands."""
        rows = map(self.viewer(), self.shapes(cameras), self.grid.to_cells(standing(cameras)))
        return Spans.stack(list(rows), len(self.targets))

    def blocks(self, points: NDArray[np.float64], shapes: NDArray[np.float64]) -> Iterator[Spans]:
        """What each shape sees from each (x, y), shape by shape, a few positions at a time."""
        main = int(np.diff(self.scene.ends, prepend=0).argmax())
        makers = [
            self._blocks_of(group, shapes[:, group].copy()) for group in range(shapes.shape[1])
        ]
        cells, width = np.ascontiguousarray(self.grid.to_cells(points)), len(self.targets)
        for block in makers[main](cells):
            some, cells = np.split(cells, [len(block) // len(shapes)])
            groups = [
                block if group == main else Spans.stack(list(make(some)), width)
                for group, make in enumerate(makers)
            ]
            yield Spans.side_by_side(groups) if len(groups) > 1 else block

    def _blocks_of(
        self, group: int, shapes: NDArray[np.float64]
    ) -> Callable[[NDArray[np.float64]], Iterator[Spans]]:
        """A function from (column, row) pairs to what these shapes see of one group of targets."""
        rows = self.grid.shape[0]
        middle = min(math.ceil(shapes[:, kernels.REACH].max()), rows)
        stencils = np.zeros((len(shapes), 2, 2 * middle + 1), np.int32)
        extents = np.array([
            kernels.draw_stencil(shape, shape[kernels.PAN], 0.0, float(middle), 2 * middle + 1, out)
            for shape, out in zip(shapes, stencils, strict=True)
        ])  # fmt: skip
        order = np.argsort(shapes[:, kernels.HEIGHT], kind="stable")
        ready, scratch = (self.scene, group, shapes, order, stencils, extents), self.scratch()
        # Walls make positions slow while giving few runs, so they count towards a block too.
        effort = np.diff(extents).sum() + len(shapes) + min(len(self.scene.barriers.pieces), 3000)
        batch = max(BLOCK // effort, 1)

        def blocks(cells: NDArray[np.float64]) -> Iterator[Spans]:
            room = BLOCK + len(self.targets)
            while len(cells):
                some = cells[:batch]
                limits = np.empty((len(some) * len(shapes), 2), np.int64)
                runs = np.empty((room, 2), np.int32)
                if not (done := kernels.see_all(*ready, some, scratch, limits, runs)):
                    room *= 2
                    continue
                cells, limits = cells[done:], limits[: done * len(shapes)]
                yield Spans(limits, runs[: limits.max()].copy(), len(self.targets))

        return blocks


@lru_cache(maxsize=4096)
def _shape(mounting: tuple, criteria: Criteria) -> NDArray[np.float64]:
    camera = Camera(0, 0, 0, **dict(zip(_SHAPING, mounting, strict=True)))
    shape, above = np.zeros(kernels.SHAPE_SIZE), criteria.above(camera)
    outline = counted_ahead(camera, criteria._replace(steepest=90, facings=()))
    if outline.is_empty:
        return shape
    # The outline's arcs are chords, which the true footprint passes by a hair.
    reach = np.hypot(*shapely.get_coordinates(outline).T).max() * 1.001
    if camera.footprint == "paper":
        corners = trapezoid(above[0])
    else:
        west, south, east, north = np.add(outline.bounds, np.array([-1, -1, 1, 1]) * reach / 1000)
        corners = np.array([(west, south), (east, south), (east, north), (west, north)])
    # From any height the edges of the view lie the same way, so the tighter of each pair holds.
    planes = half_planes(above[0])
    planes[:, 2] = np.minimum(planes[:, 2], half_planes(above[-1])[:, 2])
    sizes = (min(radius(above[0], criteria.density), reach), above[0].height, camera.focal, reach)
    shape[: kernels.LEVEL] = *planes.ravel(), *sizes
    shape[[kernels.LEVEL, kernels.NEAREST]] = criteria.heights[0], criteria.nearest(camera)
    shape[kernels.CORNERS : kernels.PAN] = corners.ravel()
    shape[kernels.SPREAD] = math.radians(camera.hfov / 2) * (180 < camera.hfov < 360)
    return shape
