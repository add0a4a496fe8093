"""Where moves may put a camera, and the translation of cameras to and from the kernels' rows."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from ...camera import Camera
from ...places import SAME_POSITION
from ...problem import Problem
from ...sight.shadows import barriers
from ...site import Walls
from .moves_kernels import CAMERA_SIZE, MOUNTING, PAN, PLACE, POSITION, MountingArea, X, Y

CameraRows = NDArray[np.float64]  # cameras, as rows for the kernels


def mounting_area(problem: Problem) -> MountingArea:
    """The grid's candidates; for a true-area goal, any pan and any point of the mountable area."""
    settings, grid = problem.settings, problem.grid
    positions, poses = problem.positions, problem.poses
    in_cell = positions.in_cell
    empty = np.ones(grid.shape, bool)
    empty[grid.cell_of(positions.xy[~problem.candidates.left_out])] = False
    closest = ndimage.distance_transform_edt(empty, return_distances=False, return_indices=True)
    cell = np.ravel_multi_index(grid.cell_of(positions.xy), grid.shape)
    order = np.argsort(cell, kind="stable")
    following, after = np.empty(len(order), np.int32), np.roll(order, -1)
    following[order] = np.where(cell[after] == cell[order], after, in_cell.flat[cell[order]])

    # Off the grid, two cameras a hair apart would pass for different positions.
    off_grid = settings.area and not settings.walls_only and (problem.targets.views == 1).all()
    off_grid = off_grid and not problem.site.is_uneven  # each new place would need its horizon
    free, like = free_area(problem) if off_grid else (None, 0)
    mountable, poles = [] if free is None else [(free, None)], problem.candidates.limits.poles
    span = np.sqrt(shapely.area(poses.outlines)) / grid.size
    ahead = shapely.get_x(shapely.centroid(poses.outlines)) / grid.size
    is_wide = np.array([camera.hfov > 180 for camera in poses.mountings])
    return MountingArea(
        positions=np.ascontiguousarray(positions.cells),
        places=problem.candidates.places,
        nearest=in_cell[tuple(closest)],
        following=following,
        boundary=barriers(Walls(mountable), grid, 0.0, grid.size),
        pans=np.array([] if settings.area else poses.pans, float),
        cost=problem.candidates.pose_cost[:: len(poses.pans)].copy(),
        cheapest=float(problem.candidates.pose_cost.min()),
        ahead=ahead,
        back=np.where(is_wide, span / 4, ahead),
        span=span,
        finest=float(span.max() / 100 if mountable else 1.5),
        like=like,
        pole_price=poles.price[poles.place] if poles else np.empty(0),
        free_up_to=poles.free_up_to if poles else np.empty(0),
        height=poles.height[:: len(poses.pans)].copy() if poles else np.empty(0),
    )


def free_area(problem: Problem) -> tuple[shapely.Geometry | None, int]:
    """The mountable area that has no rules of its own, if any, and a position like it."""
    site, xy = problem.site, problem.positions.xy
    area = site.mount & shapely.box(*problem.grid.bbox)
    if any(limit.per_position for limit in problem.limits):
        return None, 0
    ruled = [each.geometry for each in site.features if each.has_terms]
    ruled += [each.within for each in problem.limits if isinstance(each.within, shapely.Geometry)]
    if not ruled and not problem.candidates.limits.poles:
        return area, 0
    area -= shapely.union_all(shapely.buffer(ruled, 2 * SAME_POSITION))
    inside = np.flatnonzero(shapely.contains_xy(area, *xy.T))
    if poles := problem.candidates.limits.poles:  # rather none that has a wall or a pole already
        inside = inside[np.argsort(poles.free_up_to[inside], kind="stable")]
    return (area, int(inside[0])) if len(inside) else (None, 0)


def from_candidates(problem: Problem, candidates: ArrayLike) -> CameraRows:
    position, pose = np.divmod(np.asarray(candidates, np.int64), len(problem.poses))
    mounting, pan = np.divmod(pose, len(problem.poses.pans))
    pans = np.array(problem.poses.pans)[pan]
    cells, place = problem.positions.cells[position], problem.candidates.places[position]
    return np.c_[cells, pans, mounting, position, place].reshape(-1, CAMERA_SIZE)


def from_cameras(problem: Problem, mounts: MountingArea, cameras: Sequence[Camera]) -> CameraRows:
    """The cameras as they are where that is allowed, and otherwise the nearest candidates."""
    placed = from_candidates(problem, problem.snap(cameras))
    if problem.settings.area and len(placed) == len(cameras):
        free = free_area(problem)[0] if mounts.leaves_grid else None
        for row, camera in zip(placed, cameras, strict=True):
            row[PAN] = camera.pan
            point = np.array([camera.x, camera.y])
            if free is not None and shapely.Point(point).within(free):
                row[[X, Y]], row[[POSITION, PLACE]] = problem.grid.to_cells(point), -1
    return placed


def to_cameras(problem: Problem, placed: CameraRows) -> tuple[Camera, ...]:
    position = placed[:, POSITION].astype(np.intp)
    off_grid = problem.grid.to_metres(placed[:, [X, Y]])
    points = np.where(position[:, None] < 0, off_grid, problem.positions.xy[position])
    return tuple(
        problem.poses.turned(int(row[MOUNTING]), x, y, row[PAN])
        for row, (x, y) in zip(placed.tolist(), points.tolist(), strict=True)
    )
