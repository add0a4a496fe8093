"""One run of camplace, in this process: `python -m benchmarks.measure FOLDER RUN`."""

import json
import sys
import threading
from pathlib import Path

import numpy as np
from scipy import sparse

from camplace.covering.greedy import greedy_rows
from camplace.covering.presolve import presolve
from camplace.problem import Problem
from camplace.settings import Settings
from camplace.support.compiling import compiler, on_compile

from . import covers, sites, solves
from .child import Figures, post
from .schedule import CITIES, ON_MATRIX, Run


def export(run: Run, folder: Path) -> Figures:
    """Write the presolved matrix and the greedy start, for a peer."""
    site, settings = sites.load(run)
    instance = presolve(Problem(site, Settings(**settings)).instance())
    demand = instance.demand
    assert (demand.weight == 1).all() and (demand.need == 1).all(), "the peers only count targets"
    sparse.save_npz(folder / "matrix.npz", instance.matrix.astype(bool), compressed=False)
    np.savez(folder / "goal.npz", need=np.ceil(demand.goal - 1e-9), start=greedy_rows(instance))
    return covers.sizes(instance.matrix)


if __name__ == "__main__":
    folder, run = Path(sys.argv[1]), Run(*json.loads(sys.argv[2]))
    compiled = threading.Event()
    with on_compile(compiled.set):
        if run.method in ON_MATRIX:
            post(folder, **export(run, folder))
        elif run.method == "cover":
            post(folder, **(covers.most_demand if run.site in CITIES else covers.least_cost)(run))
        else:
            solves.solve(run, folder, compiler.now)
    post(folder, compiled=compiled.is_set())
