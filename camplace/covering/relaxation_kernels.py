"""The linear relaxation by primal-dual hybrid gradient (PDHG); its multipliers give the bound.

A step moves the variables down the Lagrangian's gradient and the multipliers up it, so it needs
only products with the matrix (Chambolle and Pock 2011). Each step is reflected, and averaged with
the point of the last restart (Lu and Yang 2024, "Restarted Halpern PDHG for linear programming").
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.compiling import kernel
from .spans_kernels import row_sum


class Program(NamedTuple):
    """Minimise objective·(x, y) with  Vᵀx ≥ need∘y,  side·(x, y) ≥ limit,  floor ≤ y ≤ 1.

    0 ≤ x ≤ most_x, which only several views need: with no limit, no row earns more than it costs.
    """

    ranges: NDArray[np.int64]
    runs: NDArray[np.int32]
    need: NDArray[np.float64]
    objective: NDArray[np.float64]
    side: NDArray[np.float64]
    limit: float
    floor: NDArray[np.float64]
    most_x: float
    steps: NDArray[np.float64]  # for x, y, the targets' multipliers and the side's, in a row


@kernel
def _blend(
    point: NDArray, anchor: NDArray, latest: NDArray, i: int, new: float, anchoring: float
) -> float:
    reflected = 2 * new - point[i]
    latest[i], point[i] = new, (1 - anchoring) * reflected + anchoring * anchor[i]
    return reflected


@kernel
def iterate(
    lp: Program, balance: float, anchor: NDArray, point: NDArray, latest: NDArray, done: int,
    count: int, prefix: NDArray, steps: NDArray,
) -> None:  # fmt: skip
    """Reflected Halpern PDHG, `done` iterations after a restart at `anchor`."""
    rows, targets = np.uint64(len(lp.ranges)), np.uint64(len(lp.need))
    duals, last, one = rows + targets, rows + targets + targets, np.uint64(1)
    primal_step = 1 / balance
    for t in range(targets):
        prefix[t + one] = prefix[t] + point[duals + t]
    for iteration in range(done, done + count):
        anchoring, side, side_price = 1 / (iteration + 2), 0.0, point[last]
        for row in range(rows):
            slope = lp.objective[row] - side_price * lp.side[row]
            slope -= row_sum(lp.ranges, lp.runs, np.int64(row), prefix)
            new = min(max(point[row] - lp.steps[row] * primal_step * slope, 0.0), lp.most_x)
            reflected = _blend(point, anchor, latest, row, new, anchoring)
            side += lp.side[row] * reflected
            if abs(reflected) > 1e-12:
                for run in range(np.uint64(lp.ranges[row, 0]), np.uint64(lp.ranges[row, 1])):
                    steps[np.uint32(lp.runs[run, 0])] += reflected
                    steps[np.uint32(lp.runs[run, 1])] -= reflected
        views = total = 0.0
        for t in range(targets):  # y, the target's multiplier and their prefix sums, in one pass
            y, dual = rows + t, duals + t
            slope = lp.need[t] * point[dual] + lp.objective[y] - side_price * lp.side[y]
            new = min(max(point[y] - lp.steps[y] * primal_step * slope, lp.floor[t]), 1.0)
            reflected = _blend(point, anchor, latest, y, new, anchoring)
            side += lp.side[y] * reflected
            views, steps[t] = views + steps[t], 0.0
            surplus = views - lp.need[t] * reflected
            new = max(point[dual] - lp.steps[dual] * balance * surplus, 0.0)
            _blend(point, anchor, latest, dual, new, anchoring)
            total += point[dual]
            prefix[t + one] = total
        new = max(side_price - lp.steps[last] * balance * (side - lp.limit), 0.0)
        _blend(point, anchor, latest, last, new, anchoring)
