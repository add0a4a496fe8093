"""The method of Ahn, Chang, Lee and Seo (2016), doi:10.1155/2016/4801784, and nothing else.

Read it from the top, beside the paper: footprint, grid, BIP, hill climber, and the two methods that
its Table 3 compares. Tests hold the rest of camplace to this file. We have the paper's prose but
not its equations, so [R] marks what we reconstructed from the prose, and [A] what we assume.
"""

import itertools
import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import shapely
from scipy import sparse

from .camera import Camera  # a record of x, y, pan, tilt, height, hfov, vfov and range
from .errors import InputError, UnreachableError, number, whole
from .optima import break_tie, checked, prove, zeros_and_ones
from .readers import climbs, load_site

EDGE = 1e-7  # metres: a point this close to a boundary counts as inside [A]
VARIABLES = ("x", "y", "pan", "tilt", "height", "type")
PAN = VARIABLES.index("pan")
Candidate = tuple[int, ...]  # for each variable, the number of one of its values


class Options(NamedTuple):
    """The values that make up a pose, in degrees and metres. The defaults are the paper's."""

    pans: Sequence[float] = range(0, 360, 45)  # φ, counter-clockwise from east [A]
    tilts: Sequence[float] = range(1, 30, 2)  # ψ, from straight down to the near edge of the view
    heights: Sequence[float] = (7,)  # h
    types: Sequence[tuple[float, float, float]] = ((80, 80, 60),)  # θ1, θ2 and the range T


PAPER = Options()


class Move(NamedTuple):
    """One step of the climb: camera number `index` changed a `variable`, and became `camera`."""

    sweep: int
    index: int  # type: ignore[assignment]
    variable: str
    camera: Camera
    coverage: float


class Result(NamedTuple):
    """Cameras, and the share of a grid's targets that they see."""

    cameras: tuple[Camera, ...]
    coverage: float
    cells: int  # along the grid's longer side
    targets: int
    seconds: float = 0.0  # of CPU time for the whole method with its visibility, but no tie-break
    stages: tuple["Result", ...] = ()  # of two phases: phase 1, and the start of phase 2
    moves: tuple[Move, ...] = ()


def footprint(camera: Camera) -> shapely.Polygon:
    """The ground that a camera sees [R]. It is empty if the pose has no footprint."""
    h, near, far = camera.height, math.radians(camera.tilt), math.radians(camera.tilt + camera.vfov)
    # Step 0: the far edge of the view must meet the ground, and within the range.
    if camera.tilt + camera.vfov >= 90 or h / math.cos(far) > camera.range + EDGE:
        return shapely.Polygon()
    # Step 1: the trapezoid's corners, facing east from the origin.
    spread = math.tan(math.radians(camera.hfov) / 2)
    edges = ((near, -1), (far, -1), (far, +1), (near, +1))
    corners = np.array([(h * math.tan(a), side * h / math.cos(a) * spread) for a, side in edges])
    # Steps 2 and 3: turn it by the pan, and move it to the camera.
    cos, sin = math.cos(math.radians(camera.pan)), math.sin(math.radians(camera.pan))
    return shapely.polygons(corners @ [[cos, sin], [-sin, cos]] + [camera.x, camera.y])


class Grid:
    """Square cells. A cell is a target or a position if its centre is in that area [A]."""

    def __init__(self, site: Any, cells: int, options: Options = PAPER) -> None:
        site, self.cells = load_site(site), whole("cells", cells, 1, 1000)
        lines = any(not each.geometry.area for each in site.having("target", "mount", "ground"))
        if lines or site.zones or site.having("obstacle") or site.terrain:
            raise InputError("the paper has no obstacles, zones, lines, points or hills: use solve")
        west, south, east, north = site.bbox
        size = max(east - west, north - south) / cells
        columns, rows = np.ceil(np.round([(east - west) / size, (north - south) / size], 9))
        xs, ys = west + size * (np.arange(columns) + 0.5), south + size * (np.arange(rows) + 0.5)
        centres = shapely.points(*np.meshgrid(xs, ys))  # [row, column]
        areas = shapely.force_2d([site.target, site.mount])  # copies, to be indexed for speed
        shapely.prepare(areas)
        watched, self.mountable = (shapely.dwithin(area, centres, EDGE) for area in areas)
        if not watched.any() or not self.mountable.any():
            raise InputError(f"a grid of {cells} has no targets or no positions: use a finer one")
        self.targets = shapely.STRtree(centres[watched])  # it finds the points in a shape quickly
        self.values: tuple[Any, ...] = (xs, ys, *options)  # in the order of VARIABLES

    def camera(self, candidate: Candidate) -> Camera:
        """The camera that a candidate stands for."""
        *place_and_pose, optics = (v[i] for v, i in zip(self.values, candidate, strict=True))
        return Camera(*place_and_pose, *optics)

    def allows(self, candidate: Candidate) -> bool:
        """Whether these values exist, the cell is mountable, and the pose has a footprint."""
        exists = all(0 <= i < len(v) for v, i in zip(self.values, candidate, strict=True))
        column, row, *_ = candidate
        mountable = exists and self.mountable[row, column]
        return bool(mountable) and not footprint(self.camera(candidate)).is_empty

    def candidates(self) -> list[Candidate]:
        """Every pose that has a footprint, at every mountable cell."""
        cells = [(column, row) for row, column in np.argwhere(self.mountable).tolist()]
        pans, tilts, heights, types = (range(len(values)) for values in self.values[2:])
        poses = [(p, t, h, k) for k in types for h in heights for t in tilts for p in pans]
        usable = [pose for pose in poses if self.allows(cells[0] + pose)]  # any cell will do
        return [cell + pose for cell in cells for pose in usable]

    def sees(self, candidate: Candidate) -> np.ndarray:
        """The numbers of the targets whose centres lie in a candidate's footprint."""
        return self.targets.query(footprint(self.camera(candidate)), "dwithin", EDGE)

    def visibility(self, cameras: Sequence[Camera]) -> sparse.csr_array:
        """The matrix v: v[c, t] is 1 when the centre of target t lies in camera c's footprint."""
        shapes = np.array([footprint(camera) for camera in cameras], object)
        c, t = self.targets.query(shapes, "dwithin", EDGE)  # each camera with each of its targets
        return sparse.csr_array((np.ones(len(c)), (c, t)), (len(cameras), len(self.targets)))

    def score(self, cameras: Sequence[Camera]) -> Result:
        """What these cameras see of this grid."""
        coverage = float((self.visibility(cameras).sum(axis=0) > 0).mean())
        return Result(tuple(cameras), coverage, self.cells, len(self.targets))


def bip(
    v: Any, coverage: float, *, tie_break: int | None = None, solver: str = "HIGHS"
) -> np.ndarray:
    """MIN [R]: the fewest rows of v, candidates × targets, that see a share of the targets.

    v holds 0s and 1s, and is dense or sparse. The result is the row numbers of a proved optimum.
    There are many: a `tie_break` seed picks the same one whatever the `solver` and its version.
    """
    v, cvr = zeros_and_ones(v), number("coverage", coverage, 0, 1, above=True)
    solver = checked(solver, tie_break)
    candidates, targets = v.shape

    x = cp.Variable(candidates, boolean=True)  # x[c] is 1 when candidate c is built
    y = cp.Variable(targets, boolean=True)  # y[t] is 1 when target t is seen
    big_m = candidates  # no target can have more cameras on it
    program = cp.Problem(
        cp.Minimize(cp.sum(x)),
        [
            v.T @ x >= y,  # (8) a target that counts as seen has a camera on it
            v.T @ x <= big_m * y,  # (9) a target with a camera on it counts as seen
            cp.sum(y) >= cvr * targets,  # (10) enough targets are seen
        ],
    )
    if not prove(program, solver):
        seen = v.sum(axis=0) > 0
        words = f"a coverage of {cvr:g} needs more than the {seen.sum()} of {targets} in sight"
        raise UnreachableError(words, float(seen.mean()), np.flatnonzero(~seen))
    rows = np.flatnonzero(np.asarray(x.value) > 0.5)
    return rows if tie_break is None else break_tie(v, cvr, len(rows), tie_break, solver)


def nearest(grid: Grid, camera: Camera) -> Candidate:
    """The start of phase 2 [A]: the same pose, at the nearest mountable cell."""
    xs, ys, *options = grid.values
    rows, columns = np.nonzero(grid.mountable)
    cell = np.hypot(xs[columns] - camera.x, ys[rows] - camera.y).round(9).argmin()  # ties: first
    pose = (camera.pan, camera.tilt, camera.height, (camera.hfov, camera.vfov, camera.range))
    pairs = list(zip(pose, options, strict=True))  # each of its values, with those on offer
    if footprint(camera).is_empty or any(own not in values for own, values in pairs):
        raise InputError(f"this pose is not among the options that have a footprint: {camera}")
    return (columns[cell], rows[cell], *(list(values).index(own) for own, values in pairs))


def step(grid: Grid, candidate: Candidate, variable: int, direction: int) -> Candidate:
    """One cell or one option up or down, where that is allowed. The pan wraps round. [A]"""
    moved = list(candidate)
    moved[variable] += direction
    moved[PAN] %= len(grid.values[PAN])
    return tuple(moved) if grid.allows(tuple(moved)) else candidate


def climb(grid: Grid, cameras: Sequence[Camera], seed: int = 0) -> Result:
    """Phase 2, which is FIX by hill climbing: move these cameras to see more of this grid."""
    random = np.random.default_rng(whole("seed", seed))
    plan = [nearest(grid, camera) for camera in cameras]  # step 0
    start = grid.score([grid.camera(each) for each in plan])
    views = grid.visibility(start.cameras).sum(axis=0)  # how many cameras see each target
    moves, sweep, idle_sweeps = list[Move](), 0, 0
    while idle_sweeps < 2:  # step 3: two sweeps in a row without a gain end the climb
        sweep, before = sweep + 1, np.count_nonzero(views)
        for index, variable in itertools.product(range(len(plan)), range(len(VARIABLES))):
            # Step 1: keep the best of staying, a step up and a step down; chance breaks a tie.
            here = plan[index]
            views[grid.sees(here)] -= 1  # take this camera out
            variants = [step(grid, here, variable, way) for way in (0, +1, -1)]
            gains = {each: np.count_nonzero(views[grid.sees(each)] == 0) for each in variants}
            best = [each for each in gains if gains[each] == max(gains.values())]
            plan[index] = best[random.integers(len(best))]
            views[grid.sees(plan[index])] += 1  # and put the best back
            if plan[index] != here:
                camera, coverage = grid.camera(plan[index]), float((views > 0).mean())
                moves.append(Move(sweep, index, VARIABLES[variable], camera, coverage))
        idle_sweeps = 0 if np.count_nonzero(views) > before else idle_sweeps + 1  # step 2
        # The paper's step 4 undoes a sweep that lost. None can, since staying is always on offer.
    end = grid.score([grid.camera(each) for each in plan])
    return end._replace(stages=(start,), moves=tuple(moves))


def direct(
    site: Any, cells: int, coverage: float = 0.95, options: Options = PAPER,
    *, tie_break: int | None = None, solver: str = "HIGHS",
) -> Result:  # fmt: skip
    """The BIP on one grid: the paper's yardstick on the fine one, and phase 1 on the coarse one.

    The paper gives no coverage rate; we take 95 % [A]. `bip` explains `tie_break` and `solver`.
    """
    solver, began = checked(solver, tie_break), time.process_time()
    grid = Grid(site, cells, options)
    cameras = [grid.camera(each) for each in grid.candidates()]
    if not cameras:
        raise InputError("with these options, no pose has a footprint")
    v = grid.visibility(cameras)
    rows, seconds = bip(v, coverage, solver=solver), time.process_time() - began
    if tie_break is not None:  # no part of the paper's method, so it is not timed
        rows = break_tie(v, coverage, len(rows), tie_break, solver)
    return grid.score([cameras[row] for row in rows])._replace(seconds=seconds)


def two_phase(
    site: Any, coarse: int, fine: int, coverage: float = 0.95, seed: int = 0,
    options: Options = PAPER, *, tie_break: int | None = None, solver: str = "HIGHS",
    climb: Callable[[Grid, Sequence[Camera], int], Result] = climb,
) -> Result:  # fmt: skip
    """The paper's algorithm: `direct` on the coarse grid, and then the climb on the fine one.

    A `climb` of your own may take the paper's place. What it returns is checked and recounted.
    """
    climbs.check_climber(climb)
    one = direct(site, coarse, coverage, options, tie_break=tie_break, solver=solver)
    began = time.process_time() - one.seconds
    two = climb(Grid(site, fine, options), one.cameras, seed)
    seconds = time.process_time() - began
    two = climbs.recounted(two, one.cameras, Grid(site, fine, options), nearest)
    return two._replace(stages=(one, *two.stages), seconds=seconds)
