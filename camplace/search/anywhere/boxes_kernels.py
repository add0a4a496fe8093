"""Branch and bound on boxes of poses (Hansen and Walster 2004), which proves that none is too rich.

A box whose ceiling is too high is halved, in place or in pan. If it is too small for that, the
prices that it sees are lowered. Prices only fall, so the boxes that were done stay proved.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...support.compiling import kernel
from ...support.work import LOOP, MOVE
from .ceiling_kernels import (
    BOX_SIZE,
    CORNERS,
    MOUNTING,
    NODE,
    PAN,
    SHADED,
    SURE,
    TURN,
    UNSURE,
    WIDEST_TURN,
    Scene,
    Scratch,
    ceiling,
)
from .polygon_kernels import clip, disc_round
from .walls_kernels import PARTS, sort_by_sector, unhidden

# A stand is node 1, and the halves of node n are 2n and 2n + 1. Later nodes keep their shadows.
NODES = 256
SLICES = 5  # of a piece that may be partly hidden, each along the line of sight
UNDERCUT = 0.9995  # a little more is cut than must be, or the next box would need a cut too
POSE = np.dtype([("xy", float, 2), ("pan", float), ("mounting", np.intp), ("stand", np.intp)])


class Stack(NamedTuple):
    boxes: NDArray[np.float64]
    stands: NDArray[np.float64]  # of each box


class Nearby(NamedTuple):
    """The pieces of the target and the edges of walls that matter, one stand after another."""

    pieces: NDArray[np.int32]
    edges: NDArray[np.int32]
    first: NDArray[np.intp]  # [stand]: where its own start in each of the two


@kernel
def shade(
    scene: Scene, own: Scratch, nearby: NDArray, box: NDArray, stand: NDArray, slices: int
) -> float:
    """Drop the box's pieces that walls hide from all of its stand. Node 0 remembers nothing."""
    node, level, targets = int(box[NODE]), scene.level[int(box[MOUNTING])], scene.targets
    (x, y, _), work, unsure = disc_round(stand), 0.0, int(box[UNSURE])
    for at in range(unsure - 1, int(box[SURE]) - 1, -1):
        piece = own.order[at]
        known = own.shadows[piece, node]
        if not node or known[0] != level:
            if not work:
                sort_by_sector(scene.walls, nearby, x, y, scene.heights[level], own.sectors)
                work += MOVE + 4 * LOOP * len(nearby)
            corners = targets.corners[targets.first[piece] : targets.first[piece + 1]]
            seen = corners, targets.discs[piece], slices, own.polygons
            known[0], known[1] = level, unhidden(scene.walls, own.sectors, stand, x, y, *seen)
            work += MOVE * (1 + slices * (known[1] > 0))
        if not known[1]:
            unsure -= 1
            own.order[at], own.order[unsure] = own.order[unsure], piece
    box[UNSURE], box[SHADED] = unsure, node
    return work


@kernel
def _halve(stack: Stack, top: int, is_by_pan: bool, whole: NDArray) -> None:
    box, twin, count = stack.boxes[top], stack.boxes[top + 1], int(stack.boxes[top, CORNERS])
    stand, other = stack.stands[top], stack.stands[top + 1]
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    for i in range(count):
        x, y = stand[i, 0], stand[i, 1]
        whole[i, 0], whole[i, 1], other[i, 0], other[i, 1] = x, y, x, y
        west, south, east, north = min(west, x), min(south, y), max(east, x), max(north, y)
    for field in range(BOX_SIZE):
        twin[field] = box[field]
    if is_by_pan:
        box[TURN] = twin[TURN] = box[TURN] / 2
        box[PAN], twin[PAN] = box[PAN] - box[TURN], box[PAN] + box[TURN]
        return
    nx, ny = (1.0, 0.0) if east - west > north - south else (0.0, 1.0)
    middle = (nx * (west + east) + ny * (south + north)) / 2
    box[CORNERS] = clip(whole, count, nx, ny, middle, 0, stand)
    twin[CORNERS] = clip(whole, count, -nx, -ny, -middle, 0, other)
    box[NODE], twin[NODE] = 2 * box[NODE], 2 * box[NODE] + 1


@kernel
def _lower(scene: Scene, prices: NDArray, own: Scratch, box: NDArray, excess: float) -> None:
    """Cut the prices that a box sees. A piece that it half sees would lose more than it gives."""
    area, earned = scene.targets.discs[:, 3], 0.0
    for piece in own.order[: int(box[UNSURE])]:
        earned += prices[piece] * own.seen[piece] * (own.seen[piece] / area[piece]) ** 2
    for at in range(int(box[UNSURE])):
        piece = own.order[at]
        prices[piece] *= max(1 - excess / earned * (own.seen[piece] / area[piece]) ** 2, 0.5)
        if at < box[SURE]:
            own.sums[at + 1] = own.sums[at] + prices[piece] * own.seen[piece]


@kernel
def hold_down(
    scene: Scene, prices: NDArray, own: Scratch, nearby: NDArray, stack: Stack, depth: int,
    most: NDArray, finest: float, work: float, rich: NDArray,
) -> tuple[int, int, float]:  # fmt: skip
    """Go on until no box on the stack earns its mounting's `most`, or the work is done.

    No box is halved that is `finest` times the size of its pieces. Those that were too rich go
    into `rich`. Returned: the depth of the stack, their number, and the work.
    """
    spent, found = 0.0, 0
    while depth and spent < work and found < len(rich):
        box = stack.boxes[depth - 1]
        stand, allowed = stack.stands[depth - 1, : int(box[CORNERS])], most[int(box[MOUNTING])]
        may_hide = len(nearby) > 0 and box[NODE] < NODES
        earned, size, lever, effort = ceiling(scene, prices, own, box, stand, may_hide)
        spent += effort
        if earned <= allowed:
            depth -= 1
            continue
        if may_hide and box[SHADED] != box[NODE]:
            spent += shade(scene, own, nearby, box, stand, SLICES)
            continue
        x, y, radius = disc_round(stand)
        swing = math.inf if box[TURN] > WIDEST_TURN else box[TURN] * lever
        if max(radius, swing) > finest * size > 0 and depth < len(stack.boxes):
            _halve(stack, depth - 1, swing > radius, own.polygons[0])
            depth += 1
            continue
        _lower(scene, prices, own, box, earned - UNDERCUT * allowed)
        pose, found = rich[found], found + 1
        pose.xy[0], pose.xy[1], pose.pan, pose.mounting = x, y, box[PAN], box[MOUNTING]
    return depth, found, spent


@kernel
def rows(
    scene: Scene, prices: NDArray, own: Scratch, nearby: Nearby, stack: Stack, poses: NDArray,
    least: NDArray, work: float, ends: NDArray, pieces: NDArray, seen: NDArray,
) -> tuple[int, float]:  # fmt: skip
    """Write the areas that poses see as a sparse matrix, until it is full or the work is done.

    A pose that earns no more than its mounting's `least` gets an empty row.
    """
    box, point, spent, end = stack.boxes[0], stack.stands[0, :1], 0.0, 0
    for i in range(len(poses)):
        pose, start, stop = poses[i], nearby.first[poses[i].stand], nearby.first[poses[i].stand + 1]
        count, edges = stop[0] - start[0], nearby.edges[start[1] : stop[1]]
        if spent > work or end + count > len(pieces):
            return i, spent
        for at in range(count):
            own.order[at] = nearby.pieces[start[0] + at]
        box[MOUNTING], box[PAN], box[TURN] = pose.mounting, pose.pan, 0
        box[SURE], box[UNSURE], box[NODE], box[SHADED] = 0, count, 0, 0
        point[0, 0], point[0, 1] = pose.xy[0], pose.xy[1]
        earned, _, _, effort = ceiling(scene, prices, own, box, point, len(edges) > 0)
        if earned > least[pose.mounting] and len(edges):
            effort, earned = effort + shade(scene, own, edges, box, point, SLICES), 0.0
            for piece in own.order[: int(box[UNSURE])]:
                in_sight = scene.targets.discs[piece, 3] * own.shadows[piece, 0, 1] / PARTS
                own.seen[piece] = min(own.seen[piece], in_sight)
                earned += prices[piece] * own.seen[piece]
        for piece in own.order[: int(box[UNSURE]) * (earned > least[pose.mounting])]:
            pieces[end], seen[end], end = piece, own.seen[piece], end + 1
        ends[i + 1], spent = end, spent + effort
    return len(poses), spent
