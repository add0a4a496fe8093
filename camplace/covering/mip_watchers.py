"""Hearing from a solver while it works.

CVXPY makes each solver's model itself. It takes no callback, drops the solver's errors and some of
its bounds, and builds the model outside the time limit. So, in the child process, the class that
it makes is replaced by one that reports.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .mip_process import Report

NO_BOUND = 1e19  # solvers write infinity as 1e20 or more


@dataclass
class Watcher:
    """Turns what a solver says into reports."""

    send: Callable[[Report], None]
    columns: slice  # of the candidates, among the solver's variables
    factor: float  # from the solver's objective to ours
    deadline: float
    start: list[int] | None
    best_bound: float = -math.inf
    offset: float = 0.0  # the objective's constant, which CVXPY keeps from the solver
    own_values: Callable[[Any], dict[int, Any]] = lambda _: {}  # from all of the solver's
    is_muted: bool = False  # while the solver works on another question

    @property
    def seconds(self) -> float:
        return min(max(self.deadline - time.perf_counter(), 0.01), 1e6)

    @property
    def start_values(self) -> list[float]:
        rows = np.arange(self.columns.stop - self.columns.start)
        return np.isin(rows, self.start or []).astype(float).tolist()

    def plan(self, values: Any) -> None:
        if not self.is_muted:
            rows = np.flatnonzero(np.asarray(values)[self.columns] > 0.5).tolist()
            self.send(Report(rows=rows, values=self.own_values(np.array(values))))

    def bound(self, value: float, least_gain: float = 1e-3) -> None:
        if not self.is_muted and abs(value) < NO_BOUND and value > self.best_bound + least_gain:
            self.best_bound = value
            self.send(Report(bound=self.factor * (value + self.offset)))

    @contextmanager
    def failures(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.send(Report(failure=str(error) or type(error).__name__, last=True))
            raise


def _highs(watcher: Watcher) -> None:
    import highspy

    class Highs(highspy.Highs):
        def __init__(self) -> None:
            super().__init__()
            self.cbMipImprovingSolution.subscribe(lambda at: watcher.plan(at.data_out.mip_solution))
            self.cbMipInterrupt.subscribe(lambda at: watcher.bound(at.data_out.mip_dual_bound))

    highspy.Highs = Highs  # type: ignore[misc]


def _scip(watcher: Watcher) -> None:
    from pyscipopt import SCIP_EVENTTYPE, scip

    class Model(scip.Model):
        def optimize(self) -> None:
            # SCIP lists its variables by type. CVXPY names them x_0, x_1 and so on.
            variables = sorted(self.getVars(), key=lambda each: int(each.name[2:]))

            def improved(*_: Any) -> None:
                best: Any = self.getBestSol()
                watcher.plan([best[each] for each in variables])

            with watcher.failures():
                self.attachEventHandlerCallback(improved, [SCIP_EVENTTYPE.BESTSOLFOUND])
                self.attachEventHandlerCallback(
                    lambda *_: watcher.bound(self.getDualbound()), [SCIP_EVENTTYPE.LPSOLVED]
                )
                self.setParam("limits/time", watcher.seconds)
                super().optimize()
            watcher.bound(self.getDualbound(), 0)

    scip.Model = Model  # type: ignore[misc]


def _gurobi(watcher: Watcher) -> None:
    import gurobipy

    def heard(model: Any, where: int) -> None:
        codes = gurobipy.GRB.Callback
        if where == codes.MIPSOL:
            watcher.plan(model.cbGetSolution(model.getVars()))
        elif where == codes.MIP:
            watcher.bound(model.cbGet(codes.MIP_OBJBND))

    class Model(gurobipy.Model):
        def optimize(self, *_: Any) -> None:
            with watcher.failures():
                if watcher.start is not None:
                    self.update()
                    self.setAttr("Start", self.getVars()[watcher.columns], watcher.start_values)
                self.setParam("TimeLimit", watcher.seconds)
                super().optimize(heard)
            watcher.bound(getattr(self, "ObjBound", math.inf), 0)

    gurobipy.Model = Model


def _cplex(watcher: Watcher) -> None:
    import cplex

    class Listener(cplex.callbacks.MIPInfoCallback):
        best = math.inf

        def __call__(self) -> None:
            if self.has_incumbent() and self.get_incumbent_objective_value() < self.best:
                self.best = self.get_incumbent_objective_value()
                watcher.plan(self.get_incumbent_values())
            watcher.bound(self.get_best_objective_value())

    class Cplex(cplex.Cplex):
        def solve(self, *_: Any) -> None:
            with watcher.failures():
                if watcher.start is not None:
                    columns = list(range(watcher.columns.start, watcher.columns.stop))
                    effort = self.MIP_starts.effort_level.solve_MIP
                    self.MIP_starts.add([columns, watcher.start_values], effort)
                self.register_callback(Listener)
                self.parameters.timelimit.set(watcher.seconds)
                super().solve()
            watcher.bound(self.solution.MIP.get_best_objective(), 0)

    cplex.Cplex = Cplex


WATCHED = {"HIGHS": _highs, "SCIP": _scip, "GUROBI": _gurobi, "CPLEX": _cplex}
