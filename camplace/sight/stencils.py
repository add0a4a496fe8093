"""Visibility on flat ground: one stencil for each pose, stamped at every position."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..covering.spans import Spans
from ..footprint import EDGE, half_planes, radius, trapezoid
from ..places import standing
from ..site import Site
from ..support.work import LOOP, SORT
from . import stencils_kernels as kernels
from .criteria import Criteria, counted_ahead
from .layout import RUNS_PER_ROW, OnTargets, mounting_of, unplaced
from .poses import Poses
from .sampling import Targets
from .shadows import barriers
from .shadows_kernels import View
from .visibility import Compiled, Reach, Screen

BLOCK = 500_000  # runs made in one call of the kernel
NEAR_PIECES = 3000  # of walls: about as many as one position ever has to look past
_NO_SCREEN = Screen(np.empty(0), np.empty(0))


class Stencils(OnTargets):
    """The targets and obstacles of a site on a grid. `Visibility` describes the methods."""

    def __init__(self, site: Site, targets: Targets, cameras: Sequence[Camera]) -> None:
        super().__init__(targets)
        highest = max((camera.height for camera in cameras), default=0.0)
        reach = self.reach(cameras).furthest.max(initial=1.0) * self._grid.size
        walls = barriers(site.walls, self._grid, highest, reach + self._grid.size)
        self._layout = self._layout._replace(barriers=walls)
        self.look_work: float = LOOP * min(len(self._layout.barriers.pieces), NEAR_PIECES)
        self._drawn: dict[Poses, list[kernels.Drawn]] = {}

    def reach(self, cameras: Sequence[Camera]) -> Reach:
        shapes = self._shapes(cameras)
        return Reach(shapes[..., kernels.NEAREST], shapes[..., kernels.REACH])

    def of(self, cameras: Sequence[Camera]) -> Spans:
        rows = map(self._looker(), self._shapes(cameras), self._grid.to_cells(standing(cameras)))
        return Spans.stack(list(rows), len(self._targets))

    def viewer(self, poses: Poses) -> Callable[[int, NDArray[np.float64]], Spans]:
        look, shapes = self._looker(), np.stack([each.shapes for each in self._draw(poses)], 1)
        return lambda pose, cell: look(shapes[pose], cell)

    def compiled(self, cameras: Sequence[Camera], margin: float) -> Compiled:
        layout, shapes = self._layout, self._shapes(cameras, margin)
        rows = min(2 * int(shapes[..., kernels.REACH].max()) + 2, self._grid.shape[0])
        loose, is_walled = len(self._targets.loose), len(layout.barriers.pieces) > 0
        is_cut_up = is_walled or len(layout.density) or len(layout.taken.cameras)
        is_cut_up = is_cut_up or len(layout.ends) > 1
        is_cut_up = is_cut_up or bool(shapes[..., [kernels.NEAREST, kernels.SPREAD]].any())
        return Compiled(
            kernels.Viewer(layout, shapes, self._scratch()),
            most_runs=rows * (RUNS_PER_ROW if is_cut_up else 1) + loose,
            work=float(SORT + loose + (SORT / 2 * rows + len(layout.barriers.low)) * is_walled),
        )

    def rows(
        self, poses: Poses, which: Any, points: NDArray[np.float64], screen: Screen | None = None
    ) -> Iterator[Spans]:
        drawn = [kernels.Drawn(*(part[which] for part in each)) for each in self._draw(poses)]
        main = int(np.diff(self._layout.ends, prepend=0).argmax())
        cells, width = np.ascontiguousarray(self._grid.to_cells(points)), len(self._targets)
        if screen is not None:  # a stencil shows only the main group's cells; the rest may be seen
            cells_from, cells_to = self._layout.before[main].flat[[0, -1]]
            rest = screen.prefix[-1] - (screen.prefix[cells_to] - screen.prefix[cells_from])
            screen = screen._replace(little=screen.little - rest)
        for block in self._blocks(main, drawn[main], cells, screen or _NO_SCREEN):
            some, cells = np.split(cells, [len(block) // len(drawn[main].shapes)])
            groups = [
                block if group == main else Spans.stack([*self._blocks(group, own, some)], width)
                for group, own in enumerate(drawn)
            ]
            yield Spans.side_by_side(groups) if len(groups) > 1 else block

    def _blocks(
        self, group: int, drawn: kernels.Drawn, cells: NDArray, screen: Screen = _NO_SCREEN
    ) -> Iterator[Spans]:
        """What the poses see of one group of targets, from each (column, row)."""
        order, scratch = np.argsort(drawn.shapes[:, kernels.HEIGHT], kind="stable"), self._scratch()
        # Walls make positions slow while giving few runs, so they count towards a block too.
        batch = max(
            BLOCK // (np.diff(drawn.extents).sum() + len(order) + int(self.look_work / LOOP)), 1
        )
        room = BLOCK + len(self._targets)
        while len(cells):
            some = cells[:batch]
            ranges = np.empty((len(some) * len(order), 2), np.int64)
            runs = np.empty((room, 2), np.int32)
            asked = self._layout, group, drawn, order, some, screen, scratch
            if not (done := kernels.see_all(*asked, ranges, runs)):
                room *= 2
                continue
            cells, ranges = cells[done:], ranges[: done * len(order)]
            yield Spans(ranges, runs[: ranges[-len(order) :].max()].copy(), len(self._targets))

    def _looker(self) -> Callable[[NDArray[np.float64], NDArray[np.float64]], Spans]:
        """A function from a camera's shapes and its (column, row) to its row, with no stencil."""
        scratch, runs = self._scratch(), np.empty((len(self._targets) // 2 + 1, 2), np.int32)
        order, undrawn = np.zeros(1, int), (np.empty((0, 2, 1), np.int32), np.empty((0, 2), int))

        def look(shapes: NDArray[np.float64], cell: NDArray[np.float64]) -> Spans:
            groups = []
            for group, shape in enumerate(shapes[:, None]):
                asked = self._layout, group, kernels.Drawn(shape, *undrawn), order, cell[None]
                kernels.see_all(*asked, _NO_SCREEN, scratch, ranges := np.empty((1, 2), int), runs)
                groups.append(Spans(ranges, runs[: ranges[0, 1]].copy(), len(self._targets)))
            return Spans.side_by_side(groups) if len(groups) > 1 else groups[0]

        return look

    def _draw(self, poses: Poses) -> list[kernels.Drawn]:
        """The stencils of all poses, for each group of targets."""
        if poses not in self._drawn:
            shapes = np.repeat(self._shapes(poses.mountings), len(poses.pans), axis=0)
            pans = np.radians(np.tile(poses.pans, len(poses.mountings)))
            shapes[..., kernels.PAN] = pans[:, None]
            by_group = shapes.swapaxes(0, 1).copy()
            self._drawn[poses] = [_stencils(each, self._grid.shape[0]) for each in by_group]
        return self._drawn[poses]

    def _shapes(self, cameras: Sequence[Camera], margin: float = -EDGE) -> NDArray[np.float64]:
        """[camera, group]: the footprints as the kernels take them, shrunk by `margin` metres."""
        criteria = self._targets.criteria
        shapes = np.empty((len(cameras), len(criteria), kernels.SHAPE_SIZE))
        for row, camera in zip(shapes, cameras, strict=True):
            row[:] = [_shape(mounting_of(camera), each) for each in criteria]
        shapes[..., 2:12:3] -= margin
        shapes[..., kernels.RADIUS] -= margin
        shapes[..., kernels.NEAREST] += margin * (shapes[..., kernels.NEAREST] > 0)
        shapes[..., kernels.MARGIN] = margin
        shapes[..., 2:12:3] /= self._grid.size
        shapes[..., 12 : kernels.PAN] /= self._grid.size
        shapes[..., kernels.PAN] = np.radians([camera.pan for camera in cameras])[:, None]
        return shapes

    def _scratch(self) -> kernels.Scratch:
        """Working memory, which each thread needs its own of."""
        rows, columns = self._grid.shape
        pieces = len(self._layout.barriers.pieces)
        spans = np.empty((rows, columns // 2 + 2 if pieces else 1, 2))
        view = View(np.zeros(rows, np.int32), spans, *np.empty((2, pieces + 2, 2)))
        return kernels.Scratch(np.empty((2, rows), np.int32), view)


def _stencils(shapes: NDArray[np.float64], rows: int) -> kernels.Drawn:
    middle = min(math.ceil(shapes[:, kernels.REACH].max()), rows)
    stencils = np.zeros((len(shapes), 2, 2 * middle + 1), np.int32)
    extents = [
        kernels.draw_stencil(shape, shape[kernels.PAN], 0.0, float(middle), 2 * middle + 1, out)
        for shape, out in zip(shapes, stencils, strict=True)
    ]
    return kernels.Drawn(shapes, stencils, np.array(extents))


@lru_cache(maxsize=4096)
def _shape(mounting: tuple, criteria: Criteria) -> NDArray[np.float64]:
    camera = unplaced(mounting)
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
