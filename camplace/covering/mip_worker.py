"""The child process of `mip_process`: it solves one BIP through CVXPY and reports as it goes."""

import math
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

from ..errors import InputError
from ..optima import no_gap
from ..support.child import end_with_parent, line_to_parent
from .bip_model import build
from .extension import Extension
from .instance import Instance
from .mip_process import Conflict, MipJob, Report
from .mip_watchers import WATCHED, Watcher

Send = Callable[[Report], None]
USUAL_GAP = 1e-4  # what a solver may still call optimal, unless told otherwise
EARLY_SECONDS = 0.05  # a solver that ends this long before its time was not ended by that
BLAME_SECONDS = 3.0  # for each question on which parts of an infeasible model are at fault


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
    watcher = Watcher(send, slice(0), 1.0, time.perf_counter() + job.seconds, job.start)
    if solver in WATCHED:
        WATCHED[solver](watcher)
    session, (instance, unit) = Session(solver, job, watcher), _well_scaled(job.instance)
    if job.extension:
        return _solve_extended(session, instance, unit)
    program, x = build(instance, job.literal)
    return session.optimise(program, x, unit, [] if job.start is None else [job.start])


class Session(NamedTuple):
    solver: str
    job: MipJob
    watcher: Watcher

    def run(self, program: cp.Problem) -> bool:
        """False if the time ran out with no plan, which to CVXPY is an error."""
        settings = options(self.solver, self.watcher.seconds, self.job.seed)
        try:
            program.solve(solver=self.solver, warm_start=True, **settings)
        except cp.SolverError:
            if time.perf_counter() < self.watcher.deadline - EARLY_SECONDS:
                raise
            return False
        return True

    def optimise(
        self,
        program: cp.Problem,
        x: cp.Variable,
        unit: float,
        starts: list[list[int]],
        own: Sequence[cp.Variable] = (),
    ) -> Report:
        """From the first of the starts that the program allows. `own` variables are reported."""
        solver, job, watcher = self
        sign = 1 if isinstance(program.objective, cp.Minimize) else -1  # solvers minimise

        def solution() -> Report:
            if x.value is None or any(each.value is None for each in own):
                return Report()
            rows = np.flatnonzero(x.value > 0.5).tolist()
            return Report(rows, values={each.id: each.value for each in own})

        # HiGHS ignores x.value, and only a solver can find the values of a user's own variables.
        # So a start is forced by a floor and a ceiling, which are then lifted.
        floor, ceiling = cp.Parameter(x.size, value=np.zeros(x.size)), cp.Parameter(value=x.size)
        if is_forced := solver == "HIGHS" or bool(own):
            forcing = [x >= floor, *[cp.sum(x) <= ceiling] * bool(job.extension)]
            program = cp.Problem(program.objective, [*program.constraints, *forcing])
        self._watch(program, x, own)
        watcher.factor, watcher.is_muted, watcher.start = sign * unit, True, None
        for watcher.start in starts:
            if not is_forced:
                break
            floor.value, ceiling.value = np.array(watcher.start_values), len(watcher.start)
            if self.run(program) and program.status in cp.settings.SOLUTION_PRESENT:
                watcher.send(solution())
                break
        floor.value, ceiling.value, watcher.is_muted = np.zeros(x.size), x.size, False
        if not self.run(program):
            return Report(last=True)

        if program.status in cp.settings.INF_OR_UNB:
            return Report(infeasible=True, last=True)
        stats: Any = program.solver_stats.extra_stats
        bound, failure, is_optimal = None, "", program.status == cp.OPTIMAL
        if is_optimal:
            bound = program.value - sign * abs(program.value) * (0 if no_gap(solver) else USUAL_GAP)
        elif time.perf_counter() < watcher.deadline - EARLY_SECONDS - 0.05 * min(job.seconds, 1e6):
            failure = f"it ended early, with the status {program.status}"
        if solver == "HIGHS":
            bound = sign * (stats.mip_dual_bound + watcher.offset)
        elif solver == "SCIPY" and "mip_dual_bound" in (stats or {}):
            bound = sign * (stats["mip_dual_bound"] + watcher.offset)
        bound = bound and bound * unit
        return solution()._replace(bound=bound, failure=failure, last=True, is_optimal=is_optimal)

    def _watch(self, program: cp.Problem, x: cp.Variable, own: Sequence[cp.Variable]) -> None:
        """Tell the watcher how to read the solver's variables and objective."""
        data, chain, inverse = program.get_problem_data(self.solver)
        first = data[cp.settings.PARAM_PROB].var_id_to_col[x.id]

        def own_values(values: np.ndarray) -> dict[int, Any]:
            found = Solution(cp.OPTIMAL, 0.0, {0: values}, {}, {})
            for reduction, step in reversed([*zip(chain.reductions, inverse, strict=True)][:-1]):
                found = reduction.invert(found, step)
            return {each.id: found.primal_vars[each.id] for each in own}

        self.watcher.columns = slice(first, first + x.size)
        self.watcher.offset = float(inverse[-1][cp.settings.OFFSET])
        if own:
            self.watcher.own_values = own_values


def _solve_extended(session: Session, instance: Instance, unit: float) -> Report:
    job, watcher = session.job, session.watcher
    added, starts = Extension.unpacked(job.extension)
    unit, deadline = added.unit if added.objective else unit, watcher.deadline
    while True:
        try:
            program = added.program(instance, job.literal)
        except InputError as error:
            return Report(refusal=str(error), last=True)
        report = session.optimise(program, added.variables.x, unit, starts, added.own)
        if not (report.is_optimal and added.cut_off(instance, report.rows or [])):
            break
        watcher.send(report._replace(last=False))
    if not report.infeasible:
        return report

    def is_feasible(program: cp.Problem, seconds: float = BLAME_SECONDS) -> bool | None:
        watcher.deadline = min(time.perf_counter() + seconds, deadline)
        if not session.run(program) or program.status == cp.USER_LIMIT:
            return None
        return program.status not in cp.settings.INF_OR_UNB

    watcher.is_muted, watcher.start = True, None
    if added.objective and added.own:  # solvers do not always tell unbounded from infeasible
        verdict = is_feasible(cp.Problem(cp.Minimize(0), program.constraints), math.inf)
        if verdict is not False:
            refusal = "the objective is unbounded: give its variables bounds or constraints"
            return Report(refusal=refusal if verdict else "", last=True)
    watcher.send(Report(conflict=Conflict(tuple(added.constraints))))
    for conflict in added.conflicts(instance, is_feasible):
        watcher.send(Report(conflict=conflict))
    return Report(last=True)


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
