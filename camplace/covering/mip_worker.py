"""The child process of `mip_process`: it solves one BIP through CVXPY and reports as it goes."""

import math
import pickle
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

from ..optima import no_gap
from ..support.child import end_with_parent, line_to_parent
from .bip_model import build
from .instance import Instance
from .mip_process import MipJob, Report
from .mip_watchers import WATCHED, Watcher

Send = Callable[[Report], None]
USUAL_GAP = 1e-4  # what a solver may still call optimal, unless told otherwise
EARLY_SECONDS = 0.05  # a solver that ends this long before its time was not ended by that


def options(solver: str, seconds: float, seed: int) -> dict[str, Any]:
    """Each solver's words for a seed, no gap and, unless its watcher sets that, a time limit."""
    seed %= 2**31
    known: dict[str, dict[str, Any]] = {
        "HIGHS": {"time_limit": seconds, "random_seed": seed, "mip_abs_gap": 0},
        "SCIP": {"scip_params": {"randomization/randomseedshift": seed}},
        "SCIPY": {"scipy_options": {"time_limit": seconds}},
        "CBC": {"maximumSeconds": math.ceil(seconds)},
        "GLPK_MI": {"tm_lim": math.ceil(1000 * seconds)},
        "MOSEK": {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
        "COPT": {"TimeLimit": seconds},
    }
    merged = no_gap(solver)
    for name, value in known.get(solver, {}).items():
        merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    return merged


def solve(solver: str, job: MipJob, send: Send) -> Report:
    deadline = time.perf_counter() + job.seconds
    instance, unit = _well_scaled(job.instance)
    program, x = build(instance, job.literal)
    sign = 1 if job.instance.demand.is_min else -1  # solvers minimise, and report that figure

    if solver == "HIGHS":  # it ignores x.value: force the start with a floor, then lift that
        floor = cp.Parameter(x.size, value=np.zeros(x.size))
        program = cp.Problem(program.objective, [*program.constraints, x >= floor])
    first = program.get_problem_data(solver)[0][cp.settings.PARAM_PROB].var_id_to_col[x.id]
    watcher = Watcher(send, slice(first, first + x.size), sign * unit, deadline, job.start)

    def run() -> None:
        program.solve(solver=solver, warm_start=True, **options(solver, watcher.seconds, job.seed))

    if solver == "HIGHS" and job.start is not None:
        floor.value = np.array(watcher.start_values)
        run()
        floor.value = np.zeros(x.size)
    if solver in WATCHED:
        WATCHED[solver](watcher)
    try:
        run()
    except cp.SolverError:
        if time.perf_counter() < deadline - EARLY_SECONDS:
            raise
        return Report(last=True)  # to CVXPY, running out of time with no plan is an error

    if program.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
        return Report(infeasible=True, last=True)
    stats: Any = program.solver_stats.extra_stats
    bound, failure = None, ""
    if program.status == cp.OPTIMAL:
        bound = program.value * (1 if no_gap(solver) else 1 - sign * USUAL_GAP)
    elif time.perf_counter() < deadline - EARLY_SECONDS - 0.05 * min(job.seconds, 1e6):
        failure = f"it ended early, with the status {program.status}"
    if solver == "HIGHS":
        bound = sign * stats.mip_dual_bound
    elif solver == "SCIPY" and "mip_dual_bound" in (stats or {}):
        bound = sign * stats["mip_dual_bound"]
    rows = None if x.value is None else np.flatnonzero(x.value > 0.5).tolist()
    return Report(rows, bound and bound * unit, failure=failure, last=True)


def _well_scaled(instance: Instance) -> tuple[Instance, float]:
    """The instance with tiny prices or weights raised past the solvers' tolerances.

    Also what one unit of the new objective is in the old.
    """
    old = instance.demand
    price, weight = (min(each.max(initial=0.0), 1.0) or 1.0 for each in (instance.cost, old.weight))
    new = replace(
        old, weight=old.weight / weight, goal=old.goal / weight, budget=old.budget / price
    )
    poles = instance.poles and instance.poles._replace(price=instance.poles.price / price)
    limits = instance.limits._replace(poles=poles)
    scaled = replace(instance, cost=instance.cost / price, demand=new, limits=limits)
    return scaled, price if old.is_min else weight


def main() -> None:
    send = line_to_parent()
    send(sorted(INSTALLED_MI_SOLVERS))
    solver, job = pickle.load(sys.stdin.buffer)
    end_with_parent()
    try:
        send(solve(solver, job, send))
    except Exception as error:  # each solver has errors of its own, such as for a licence
        send(Report(failure=str(error) or type(error).__name__, last=True))


if __name__ == "__main__":
    main()
