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
    """Minimise objective·(x, y) with  Vᵀx ≥ need∘y,  side·(x, y) ≥ limit,  floor ≤ (x, y) ≤ 1.

    With one view for each target, x ≤ 1 is needless; without it, no row earns more than it costs.
    """

    limits: NDArray[np.int64]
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
    rows, targets = len(lp.limits), len(lp.need)
    duals, last = rows + targets, rows + 2 * targets
    for iteration in range(done, done + count):
        anchoring, side = 1 / (iteration + 2), 0.0
        for t in range(targets):
            prefix[t + 1], steps[t] = prefix[t] + point[duals + t], 0.0
        for i in range(duals):
            if i < rows:
                slope = -row_sum(lp.limits, lp.runs, i, prefix)
            else:
                slope = lp.need[i - rows] * point[i + targets]
            slope += lp.objective[i] - point[last] * lp.side[i]
            new = max(point[i] - lp.steps[i] / balance * slope, lp.floor[i])
            new = min(new, lp.most_x if i < rows else 1.0)
            reflected = _blend(point, anchor, latest, i, new, anchoring)
            side += lp.side[i] * reflected
            if i >= rows:
                steps[i - rows] -= lp.need[i - rows] * reflected
                steps[i - rows + 1] += lp.need[i - rows] * reflected
            elif abs(reflected) > 1e-12:
                for run in range(lp.limits[i, 0], lp.limits[i, 1]):
                    steps[lp.runs[run, 0]] += reflected
                    steps[lp.runs[run, 1]] -= reflected
        surplus = 0.0
        for i in range(duals, last + 1):
            surplus = surplus + steps[i - duals] if i < last else side - lp.limit
            new = max(point[i] - lp.steps[i] * balance * surplus, 0.0)
            _blend(point, anchor, latest, i, new, anchoring)
