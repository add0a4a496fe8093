"""What cameras earn at prices on the pieces of the target: in some poses, and in all."""

import math
from collections.abc import Generator

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse

from ...camera import Camera
from ...footprint import half_planes, radius
from ...sight.criteria import Criteria
from ...site import Walls
from ...support.work import CALL, LOOP, SLICE, SORT, STEP, Work
from . import boxes_kernels as kernels
from .ceiling_kernels import (
    BOX_SIZE,
    CORNERS,
    LINE_SIZE,
    LINES,
    MOUNTING,
    NODE,
    SIDES,
    TURN,
    UNSURE,
    Scene,
    Scratch,
)
from .ground import Ground
from .pieces import Shapes, packed
from .walls_kernels import SECTORS, Outlines

Poses = NDArray[np.void]  # of `kernels.POSE`: radians, and metres from the site's south-west corner
DEEPEST = 100  # halvings of a box
ENTRIES = 200_000  # of rows, at one call
SAFELY = 1 - 1e-4  # of the rate: far more room than rounding needs


class Earnings:
    """Call `prepare` first. It errs upwards: low walls hide nothing, and any facing will do."""

    def __init__(self, ground: Ground, stands: Shapes, reach: float) -> None:
        site, mountings = ground.problem.site, ground.problem.poses.mountings
        self.ground, self._stands, self._reach = ground, stands, reach
        self._origin = np.array(site.bbox[:2])
        self._places, targets = packed(stands, self._origin), packed(ground.shapes, self._origin)
        lines = {each: [_offsets(camera, each) for camera in mountings] for each in ground.criteria}
        heights, levels = np.unique([camera.height for camera in mountings], return_inverse=True)
        self._walls = Walls(
            (each.solid, height)
            for each in site.standing
            for height in heights[heights <= (each.height or math.inf)]
        )
        self._scene = Scene(
            targets,
            ground.patch,
            np.array([half_planes(camera)[:, :2] for camera in mountings]),
            np.stack([lines[each] for each in ground.criteria], axis=1),
            heights,
            levels,
            _outlines(self._walls, self._origin),
        )
        # The sides of a fisheye that is not convex are ignored, so its pan makes no difference.
        self._turns = np.array([math.pi * (camera.hfov <= 180) for camera in mountings])
        count, edges = len(ground.shapes), len(self._walls.edges)
        corners = 2 * max(np.diff(each.first).max() for each in (targets, self._places)) + DEEPEST
        self._own = Scratch(
            np.zeros(count, np.int32),
            np.zeros(count + 1),
            np.zeros(count),
            np.zeros((3, corners, 3)),
            np.zeros((LINES + 1, LINE_SIZE)),
            np.zeros((SIDES, 4)),
            np.zeros((SECTORS, edges + 1, 2), np.float32),
            np.zeros((count, kernels.NODES if edges else 0, 2), np.int16),
        )
        depth = len(mountings) + DEEPEST
        self._stack = kernels.Stack(np.zeros((depth, BOX_SIZE)), np.zeros((depth, corners, 3)))

    def prepare(self) -> Work:
        """Find the pieces that each stand may see, and the walls that may hide them."""
        scene, walls, found = self._scene, self._walls, []
        tree, discs, edges = shapely.STRtree(self.ground.shapes), scene.targets.discs, walls.edges
        middles, lengths = (edges[:, :2] + edges[:, 2:4]) / 2, shapely.length(walls.tree.geometries)
        for stand, (x, y, size, _) in enumerate(self._places.discs):
            middle, reach = self._origin + np.array([x, y]), self._reach + size
            around = shapely.box(*middle - reach, *middle + reach)
            pieces, close = tree.query(around), walls.tree.query(around)
            work = 10 * CALL + SORT * (len(pieces) + len(close))
            pieces = pieces[np.hypot(*(discs[pieces, :2] - (x, y)).T) - discs[pieces, 2] <= reach]
            if len(close):
                away = np.hypot(*(middles[close] - middle).T) - lengths[close] / 2
                close, away = close[np.argsort(away)].astype(np.int32), np.sort(away)
                box, corners = self._open(stand, pieces)
                box[MOUNTING], box[NODE] = scene.level.argmax(), 0
                work += kernels.shade(scene, self._own, close, box, corners, 0)
                pieces = self._own.order[: int(box[UNSURE])]
                furthest = np.hypot(*(discs[pieces, :2] - (x, y)).T).max(initial=0)
                close = close[away < furthest + size]
            found.append((pieces.astype(np.int32), close.astype(np.int32)))
            yield work
        first = np.cumsum([(0, 0), *([*map(len, each)] for each in found)], axis=0)
        pieces, close = map(np.concatenate, zip(*found, strict=True))
        self._nearby = kernels.Nearby(pieces, close, first)

    def _open(self, stand: int, pieces: NDArray) -> tuple[NDArray, NDArray]:
        """Put a box for each mounting on the stack, with all of a stand. Return the first."""
        corners = self._places.corners[slice(*self._places.first[stand : stand + 2])]
        boxes, stands = (each[: len(self._turns)] for each in self._stack)
        boxes[:], stands[:, : len(corners), :2] = 0, corners
        boxes[:, MOUNTING], boxes[:, TURN] = np.arange(len(boxes)), self._turns
        boxes[:, [UNSURE, CORNERS, NODE]] = len(pieces), len(corners), 1
        self._own.order[: len(pieces)] = pieces
        return boxes[0], stands[0, : len(corners)]

    def hold_down(
        self, prices: NDArray[np.float64], rate: float, finest: float
    ) -> Generator[float, None, Poses]:
        """Lower the prices until no pose earns over `rate` for its cost. Return some that did."""
        nearby, rich = self._nearby, [np.zeros(0, kernels.POSE)]
        most = SAFELY * rate * self.ground.cost
        for stand, (start, stop) in enumerate(zip(nearby.first, nearby.first[1:], strict=False)):
            self._open(stand, pieces := nearby.pieces[start[0] : stop[0]])
            self._own.shadows[pieces] = -1
            given = self._scene, prices, self._own, nearby.edges[start[1] : stop[1]], self._stack
            depth = len(self._turns)
            while depth:
                poses = np.zeros(64, kernels.POSE)
                depth, count, work = kernels.hold_down(*given, depth, most, finest, SLICE, poses)
                poses["stand"] = stand
                rich += [poses[:count].copy()] * bool(count)
                yield work + 5 * CALL
        return np.concatenate(rich)

    def rows(
        self, poses: Poses, prices: NDArray[np.float64], rate: float
    ) -> Generator[float, None, tuple[Poses, sparse.csr_array]]:
        """The poses that earn over `rate` for their cost, and what they see of each piece."""
        given = self._scene, prices, self._own, self._nearby, self._stack
        blocks, done = [sparse.csr_array((0, len(prices)), dtype=np.float32)], 0
        least, room = rate * self.ground.cost, ENTRIES + len(prices)
        while done < len(poses):
            ends = np.zeros(len(poses) + 1, np.int32)
            pieces, seen = np.empty(room, np.int32), np.empty(room, np.float32)
            count, work = kernels.rows(*given, poses[done:], least, SLICE, ends, pieces, seen)
            entries = seen[: ends[count]].copy(), pieces[: ends[count]].copy(), ends[: count + 1]
            blocks.append(sparse.csr_array(entries, shape=(count, len(prices))))
            done += count
            yield work + 10 * CALL
        matrix = sparse.vstack(blocks, format="csr")
        is_rich = np.diff(matrix.indptr) > 0
        yield STEP + LOOP * matrix.nnz
        return poses[is_rich], matrix[is_rich]

    def scattered(self, random: np.random.Generator, count: int) -> Poses:
        """Poses in the middles of stands."""
        poses = np.zeros(count, kernels.POSE)
        poses["stand"] = random.integers(len(self._stands), size=count)
        poses["mounting"] = random.integers(len(self._turns), size=count)
        poses["xy"] = self._places.discs[poses["stand"], :2]
        poses["pan"] = random.uniform(-math.pi, math.pi, count)
        return poses

    def moved(self, poses: Poses, shifts: NDArray, turns: NDArray) -> Poses:
        """Each stays on its stand, so many end on an edge, where the best poses often are."""
        poses, points = poses.copy(), shapely.points(self._origin + poses["xy"] + shifts)
        ways = shapely.shortest_line(self._stands[poses["stand"]], points)
        poses["xy"] = shapely.get_coordinates(ways)[::2] - self._origin
        poses["pan"] = (poses["pan"] + turns) * (self._turns[poses["mounting"]] > 0)
        return poses


def _offsets(camera: Camera, criteria: Criteria) -> NDArray[np.float64]:
    """Of a footprint's lines. At any target height, its sides run in the same directions."""
    if not (above := criteria.above(camera)):
        return np.full(LINES, -1e9)
    sides = np.min([half_planes(each)[:, 2] for each in above], axis=0)
    reach = min(radius(each, criteria.density) for each in above)
    return np.r_[sides, reach, criteria.nearest(camera)]


def _outlines(walls: Walls, origin: NDArray[np.float64]) -> Outlines:
    edges = walls.edges - np.r_[origin, origin, 0]
    is_last = np.r_[(edges[:-1, 2:] != edges[1:, [0, 1, 4]]).any(axis=1), True][: len(edges)]
    last, first = np.flatnonzero(is_last), np.flatnonzero(np.roll(is_last, 1))
    neighbours = np.add.outer(np.arange(len(edges)), [-1, 1])
    neighbours[first, 0], neighbours[last, 1] = last, first
    return Outlines(edges, neighbours)
