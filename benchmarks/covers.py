"""One run of `camplace.cover` on a public instance."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import camplace
from camplace.support.compiling import compiler
from camplace.support.files import write_whole

from . import academic, cities
from .child import Figures, idle_mb, peak_mb
from .reference import ROOT, listed, reference_file
from .schedule import Run

RECORDS = ROOT / "benchmarks" / "records"


def least_cost(run: Run) -> Figures:
    if run.site in academic.AC:
        matrix = academic.generate(run.site)
        cost = np.ones(matrix.shape[0])
    else:
        matrix, cost = academic.read(reference_file(run.site))
    best = academic.BEST_KNOWN[run.site]
    small = academic.generate("AC_10")
    camplace.cover(small, cost=np.resize(cost, small.shape[0]), time_limit=0.2)

    curve: list[tuple[float, float]] = []

    def note(paid: float) -> None:
        if not curve or paid < curve[-1][1]:
            curve.append((round(compiler.now() - began, 4), paid))

    idle, began = idle_mb(), compiler.now()
    result = camplace.cover(
        matrix,
        cost=cost,
        time_limit=run.limit,
        seed=run.seed,
        progress=lambda found: note(found.cost),
        stop=lambda: run.site not in academic.OPEN and bool(curve) and curve[-1][1] <= best,
    )
    note(result.cost)
    figures = {"seconds": round(compiler.now() - began, 3), "peak_mb": peak_mb(), "idle_mb": idle}
    counted = academic.recount(matrix, cost, result.chosen)
    if counted["met"] and counted["cost"] < best:
        save_record(RECORDS / f"{run.site}-{counted['cost']:g}.txt", result.chosen)
    claims = {"bound": result.bound, "status": result.status, "curve": curve}
    return figures | counted | claims | sizes(matrix)


def save_record(path: Path, chosen: NDArray[np.int64]) -> None:
    write_whole(path, "".join(f"{row}\n" for row in chosen))


def most_demand(run: Run) -> Figures:
    case = listed("cities", instance=run.site, p=run.variant)
    best, budget = float(case["best_known"]), int(run.variant)
    matrix, demands = cities.read_city(reference_file(run.site), float(case["radius_m"]))
    total = float(demands.sum())
    small = academic.generate("AC_10")
    camplace.cover(small, weights=np.resize(demands, small.shape[1]), budget=5, time_limit=0.2)

    curve: list[tuple[float, float]] = []

    def note(share: float) -> None:
        demand = round(share * total)  # demands are whole
        if not curve or demand > curve[-1][1]:
            curve.append((round(compiler.now() - began, 4), demand))

    idle, began = idle_mb(), compiler.now()
    result = camplace.cover(
        matrix,
        weights=demands,
        budget=budget,
        time_limit=run.limit,
        seed=run.seed,
        progress=lambda found: note(found.coverage),
        stop=lambda: bool(curve) and curve[-1][1] >= best,
    )
    note(result.coverage)
    figures = {"seconds": round(compiler.now() - began, 3), "peak_mb": peak_mb(), "idle_mb": idle}
    if len(result.chosen) > budget:
        raise RuntimeError(f"{len(result.chosen)} points were chosen, and {budget} allowed")
    demand = float(demands[np.unique(matrix[result.chosen].indices)].sum())
    counted = {"cost": len(result.chosen), "demand": demand, "coverage": demand / total}
    claims = {"bound": round(result.bound * total, 3), "status": result.status, "curve": curve}
    return figures | counted | claims | sizes(matrix) | {"met": True, "best_known": best}


def sizes(matrix: sparse.csr_array) -> Figures:
    return {"candidates": matrix.shape[0], "targets": matrix.shape[1], "entries": matrix.nnz}
