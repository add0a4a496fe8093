"""Visibility on uneven ground: each eye's horizon is worked out once, and serves all its poses."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera, as_pinhole
from ..covering.spans import Spans
from ..footprint import EDGE, half_planes
from ..places import standing
from ..site import Site
from ..support.work import LOOP, ROUND, SORT, TEST
from ..support.workers import ahead
from . import horizons_kernels as kernels
from .criteria import Criteria, furthest_ahead
from .layout import RUNS_PER_ROW, OnTargets, mounting_of, unplaced
from .poses import Poses
from .sampling import Targets
from .viewshed_kernels import new_horizon
from .visibility import Compiled, Reach, Screen

RECORDS_PER_EYE = 6  # at a cell: there are also those along walls, and those of a finer grid
MOST_RECORDED = 32_000_000  # words of 8 bytes
BATCH = 2 * ROUND  # of work, for one call of the kernel
PER_PIXEL = 2  # the work of a sight line, for each pixel that it may cross


class Horizons(OnTargets):
    """The targets of a site on a grid, and its relief. `Visibility` describes the methods."""

    def __init__(self, site: Site, targets: Targets, cameras: Sequence[Camera]) -> None:
        super().__init__(targets)
        self._is_sloping, size, criteria = bool(site.terrain), self._grid.size, targets.criteria
        reach = self._shapes(cameras)[..., kernels.REACH].max(axis=0, initial=0.0)
        self._rows, columns = np.minimum(2 * int(reach.max() / size) + 2, self._grid.shape)
        self._near = int(min(self._rows * columns, len(targets)))  # about, for one eye
        words = self._rows * (columns // 64 + 1) + len(targets.loose) // 64 + 1 + kernels.BITS
        heights = len({camera.height for camera in cameras})
        eyes = targets.mask.size * len(criteria) * heights
        records = min(RECORDS_PER_EYE * eyes, MOST_RECORDED // words) + kernels.PROBES + 1
        levels = max(len(each.heights) for each in criteria)
        steepest = np.array([each.steepest for each in criteria])
        self._scene = kernels.Scene(
            self._layout,
            site.relief,
            np.c_[targets.xy, site.elevation(targets.xy)],
            targets.density,
            np.array([(*each.heights, *each.heights[-1:] * levels)[:levels] for each in criteria]),
            (steepest < 90) / np.tan(np.radians(steepest)),
            reach,
            np.array(self._grid.bbox[:2]),
            size,
            -EDGE,
            np.zeros((records, words), np.uint64),
        )
        per_metre = np.hypot(*site.relief.to_layers[:, 0, :2].T).sum()
        self._longest = min(reach.max(), size * (math.hypot(*self._grid.shape) + 1))  # sight line
        self.look_work: float = self._near * (2 * LOOP + PER_PIXEL * self._longest * per_metre / 2)
        self._own, self._posed = threading.local(), dict[Poses, NDArray[np.float64]]()

    def reach(self, cameras: Sequence[Camera]) -> Reach:
        furthest = self._shapes(cameras)[..., kernels.REACH] / self._grid.size
        # On a slope, a view may be flat enough from any distance.
        criteria = [] if self._is_sloping else self._targets.criteria
        nearest = np.zeros_like(furthest)
        for group, each in enumerate(criteria):
            nearest[:, group] = [each.nearest(camera) / self._grid.size for camera in cameras]
        return Reach(nearest, furthest)

    def of(self, cameras: Sequence[Camera]) -> Spans:
        shapes, cells = self._shapes(cameras), self._grid.to_cells(standing(cameras))
        rows = [self._block(*each) for each in zip(shapes[:, None], cells[:, None], strict=True)]
        return Spans.stack(rows, len(self._targets))

    def viewer(self, poses: Poses) -> Callable[[int, NDArray[np.float64]], Spans]:
        shapes = self._pose_shapes(poses)
        return lambda pose, cell: self._block(shapes[pose, None], cell[None])

    def compiled(self, cameras: Sequence[Camera], margin: float) -> Compiled:
        scene = self._scene._replace(layout=self._layout, margin=margin)
        return Compiled(
            kernels.Viewer(scene, self._shapes(cameras, margin), self._scratch()),
            most_runs=int(self._rows) * RUNS_PER_ROW + len(self._targets.loose),
            work=float(5 * SORT + 2 * LOOP * self._rows + TEST * self._near),
        )

    def rows(
        self, poses: Poses, which: Any, points: NDArray[np.float64], screen: Screen | None = None
    ) -> Iterator[Spans]:
        shapes, cells = self._pose_shapes(poses)[which], self._grid.to_cells(points)
        batch = int(BATCH / (self.look_work + len(shapes) * (self._near + SORT) + 1)) + 1
        batches = [cells[first : first + batch] for first in range(0, len(cells), batch)]
        if len(batches) == 1:
            yield self._block(shapes, cells)
            return
        with ahead(lambda some: self._block(shapes, some), batches, 3) as blocks:
            yield from blocks

    def _block(self, shapes: NDArray[np.float64], cells: NDArray[np.float64]) -> Spans:
        """What these poses see from each (column, row)."""
        if not hasattr(self._own, "scratch"):
            self._own.scratch = self._scratch()
        scene, width = self._scene._replace(layout=self._layout), len(self._targets)
        viewer, groups = kernels.Viewer(scene, shapes, self._own.scratch), []
        for group in range(shapes.shape[1]):
            order = np.argsort(shapes[:, group, kernels.HEIGHT], kind="stable")
            room, rest, blocks = len(cells) * len(shapes) * self._rows + self._near, cells, []
            while len(rest):
                ranges = np.empty((len(rest) * len(shapes), 2), np.int64)
                runs = np.empty((room := 2 * room + 1, 2), np.int32)
                done = kernels.see_all(viewer, group, order, rest.copy(), ranges, runs)
                rest, ranges = rest[done:], ranges[: done * len(shapes)]
                blocks.append(Spans(ranges, runs[: ranges.max(initial=0)], width))
            groups.append(Spans.stack(blocks, width))
        return Spans.side_by_side(groups) if len(groups) > 1 else groups[0]

    def _pose_shapes(self, poses: Poses) -> NDArray[np.float64]:
        if poses not in self._posed:
            shapes = np.repeat(self._shapes(poses.mountings), len(poses.pans), axis=0)
            pans = np.radians(np.tile(poses.pans, len(poses.mountings)))
            shapes[..., kernels.PAN] = pans[:, None]
            self._posed[poses] = shapes
        return self._posed[poses]

    def _shapes(self, cameras: Sequence[Camera], margin: float = -EDGE) -> NDArray[np.float64]:
        """[camera, group]: the views as the kernels take them, shrunk by `margin` metres."""
        criteria = self._targets.criteria
        shapes = np.empty((len(cameras), len(criteria), kernels.SHAPE_SIZE))
        for row, camera in zip(shapes, cameras, strict=True):
            row[:] = [_shape(mounting_of(camera), each, self._is_sloping) for each in criteria]
        planes = shapes[..., :16].reshape(*shapes.shape[:2], 4, 4)
        shapes[..., 3:16:4] -= margin * np.hypot(planes[..., 0], planes[..., 1])
        shapes[..., kernels.PAN] = np.radians([camera.pan for camera in cameras])[:, None]
        return shapes

    def _scratch(self) -> kernels.Scratch:
        """Working memory, which each thread needs its own of."""
        rows, count = self._grid.shape[0] + 1, len(self._targets) + 1
        return kernels.Scratch(
            new_horizon(self._scene.relief, self._longest),
            np.empty((rows, 2), np.int64),
            np.empty(rows + count // 64 + 1 + kernels.BITS, np.uint64),
            np.empty(count, np.int32),
            np.empty((5, count)),
            np.empty(count, bool),
        )


@lru_cache(maxsize=4096)
def _shape(mounting: tuple, criteria: Criteria, is_sloping: bool) -> NDArray[np.float64]:
    camera, shape = unplaced(mounting), np.zeros(kernels.SHAPE_SIZE)
    camera = as_pinhole(camera) if is_sloping else camera
    if (outline := furthest_ahead(camera, criteria, is_sloping)).is_empty:
        return shape
    # A view is a cone from the lens, so its sides lie as far out as the target lies below.
    planes, span = np.zeros((4, 4)), criteria.heights[-1] - criteria.heights[0]
    if camera.footprint == "fisheye":
        planes[:2, :2], planes[2] = half_planes(camera)[:2, :2], (0, 0, -1, -EDGE)
    else:
        planes[:, :3] = half_planes(replace(camera, height=1.0, range=1e5)) * [1, 1, -1]
    planes[:, 3] += span * planes[:, 2].clip(max=0)  # for the highest target height
    reach = np.hypot(*shapely.get_coordinates(outline).T).max() * 1.001
    slant = math.inf if camera.footprint == "paper" else camera.range
    shape[: kernels.PAN] = *planes.ravel(), camera.height, reach, slant, camera.focal
    shape[kernels.SPREAD] = math.radians(camera.hfov / 2) * (180 < camera.hfov < 360)
    return shape
