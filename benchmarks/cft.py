"""The `pycft` package on a set-cover file: `python -m benchmarks.cft FOLDER RUN`."""

import json
import sys
import time
from pathlib import Path

import numpy as np

from . import academic
from .child import Figures, peak_mb, post
from .reference import reference_file
from .schedule import Run


def solve(path: Path, limit: float, seed: int) -> Figures:
    from pycft import SetCoverSolver

    matrix, cost = academic.read(path)
    solver = SetCoverSolver()
    useful = np.flatnonzero(np.diff(matrix.indptr))  # it refuses an empty set
    targets = np.split(matrix.indices, matrix.indptr[1:-1])
    for row in useful:
        # `add_set` copies all the costs at each call, which is quadratic on rail507.
        solver._instance.add(targets[row].tolist(), float(cost[row]))
    began = time.perf_counter()
    solver.solve(seed=seed, time_limit=limit, verbose=0)
    figures = {"seconds": round(time.perf_counter() - began, 3), "peak_mb": peak_mb()}
    return figures | academic.recount(matrix, cost, useful[solver.get_solution() or []])


if __name__ == "__main__":
    run = Run(*json.loads(sys.argv[2]))
    post(Path(sys.argv[1]), **solve(reference_file(run.site), run.limit, run.seed))
