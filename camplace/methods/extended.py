"""The BIP with a user's constraints or objective, as a method. Nothing is presolved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..covering.bound import tighter
from ..covering.extension import Extension, Values
from ..covering.instance import Instance, round_bound
from ..covering.mip import SOLVER_TOLERANCE
from ..covering.mip_process import Conflict, MipJob, Report, SolverProcess
from ..errors import InputError, UnreachableError
from ..plan import Plan
from ..problem import Problem
from ..result import Objective
from ..support.stopping import Stop
from ..support.words import printable, quoted
from .feasibility import beyond_the_limits, scope
from .judging import Answer, Progress


class _Checked(NamedTuple):
    """A plan that meets the goal and keeps the added constraints."""

    rank: tuple[float, ...]
    rows: list[int]
    values: Values
    value: float  # of the user's objective, or else of the goal's


class Extended:
    """One solve. `first` gives a plan for the goal alone; no constraint can undo its bound."""

    def __init__(
        self, problem: Problem, instance: Instance, added: Extension, first: Callable[[], Plan]
    ) -> None:
        self._problem, self._instance, self._added, self._first = problem, instance, added, first
        self._best: _Checked | None = None
        self._bound: float | None = None  # on the objective that is in force
        self._notes: dict[str, None] = {}
        self._is_goal_reachable = False

    def __call__(self, problem: Problem, seed: int, stop: Stop, progress: Progress) -> Answer:
        instance, added = self._instance, self._added
        with SolverProcess(problem.settings.solver, stop) as solver:
            starts = self._starts(first := self._first())
            stop.enforce()
            self._is_goal_reachable = bool(starts)
            if not added.own:  # otherwise it takes the solver to tell whether they are allowed
                for rows in starts:
                    self._offer(rows, {})
                starts = [self._best.rows] if self._best else []
            if not (added.objective or first.is_bound_claimed or first.bound is None):
                seen = (first.bound - problem.coverage(0.0)) * problem.total
                self._take_bound(first.bound if instance.demand.is_min else seen)
            if self._best:
                progress(self._answer("start"))
            if not (self._is_proved() or stop()):
                added.clear()
                job = MipJob(instance, None, problem.settings.literal, seed)
                job = job._replace(extension=added.packed(starts))
                for _ in self._improvements(solver, job, first):
                    progress(self._answer("MIP solver"))
        return self._answer("MIP solver")

    def stamped(self, plan: Plan) -> Plan:
        """The plan of the latest answer, with what was added and the status that follows."""
        best, status, objective = self._best, plan.status, None
        if self._added.objective:
            sense = self._added.objective.NAME
            bound = self._bound if self._problem.can_prove else None
            objective = Objective(sense, best and best.value, bound)
            if status != "short" and bound is not None and self._is_proved():
                status = "optimal"
        labels = tuple(self._added.constraints)
        status = status if best else "short"
        return replace(plan, constraints=labels, objective=objective, status=status)

    def leave_values(self) -> None:
        """In the variables, for the user to read. With no plan, they have none."""
        self._added.clear()
        if best := self._best:
            self._assign(best.rows, best.values)

    def _starts(self, first: Plan) -> list[list[int]]:
        problem, instance = self._problem, self._instance
        found = [camera for camera in first.cameras if not camera.installed]
        plans = [problem.start, found] if problem.start else [found]
        starts = [instance.rows_of(problem.snap(cameras)) for cameras in plans]
        starts = starts if self._added.objective else sorted(starts, key=instance.rank)
        starts += [[]] * (not instance.demand.is_min)  # no camera at all keeps any budget
        return [rows for rows in starts if instance.demand.is_feasible(instance.recount(rows))]

    def _improvements(self, solver: SolverProcess, job: MipJob, first: Plan) -> Iterator[None]:
        conflict = None
        for report in solver.solve(job, 0.0):
            if report.refusal:
                raise InputError(report.refusal)
            before, conflict = (self._best, self._bound), report.conflict or conflict
            self._take(report, solver)
            if self._best and (self._best is not before[0] or self._bound != before[1]):
                yield
            if self._is_proved():
                return
        if conflict and not self._best:
            raise self._infeasible(conflict, first)

    def _take(self, report: Report, solver: SolverProcess) -> None:
        if report.failure:
            solver.stop.reason, cause = "solver failed", printable(report.failure, 300).rstrip(".")
            self._notes[f"{solver.name} failed: {cause}."] = None
        if report.rows is not None and report.values is not None:
            broken = self._offer(report.rows, report.values)
            if broken and report.last and report.is_optimal:
                note = (
                    f"{solver.name}'s best plan was set aside: it keeps {quoted(broken)} only "
                    "within the solver's tolerance. Scale the constraint's numbers nearer to 1."
                )
                self._notes[note] = None
        self._take_bound(report.bound)

    def _offer(self, rows: list[int], values: Values) -> list[str]:
        """Keep a plan if it is allowed and better. Returns the labels that it breaks."""
        instance, objective = self._instance, self._added.objective
        score = instance.recount(rows)
        if not (instance.allows(rows) and instance.demand.is_feasible(score)):
            return []
        self._assign(rows, values)
        if broken := self._added.broken():
            return broken
        rank, value = instance.rank(rows), score.cost if instance.demand.is_min else score.seen
        if objective:
            value = float(np.asarray(objective.value).item())
            rank = (self._sign * value, *rank)
        if not self._best or rank < self._best.rank:
            self._best = _Checked(rank, rows, values, value)
            self._take_bound(self._bound)
        return []

    def _assign(self, rows: list[int], values: Values) -> None:
        cameras = self._problem.cameras(self._instance.candidates[rows])
        self._added.assign(rows, self._problem.recount(cameras).seen, values)

    @property
    def _sign(self) -> int:
        objective = self._added.objective
        is_min = objective.NAME == "minimize" if objective else self._instance.demand.is_min
        return 1 if is_min else -1

    def _take_bound(self, bound: float | None) -> None:
        if bound is None or not math.isfinite(bound):
            return
        demand, best, sign = self._instance.demand, self._best, self._sign
        if best and math.isclose(bound, best.value, rel_tol=1e-8, abs_tol=1e-9 * self._added.unit):
            self._bound = best.value
        elif self._added.objective:
            known = -math.inf if self._bound is None else sign * self._bound
            reached = sign * best.value if best else math.inf
            self._bound = sign * min(max(sign * bound, known), reached) + 0.0
        else:
            rounded = round_bound(bound, demand, self._instance.price_list, SOLVER_TOLERANCE)
            self._bound = tighter(demand, self._bound, rounded)

    def _is_proved(self) -> bool:
        best, bound = self._best, self._bound
        return bool(best and bound is not None and self._sign * (best.value - bound) <= 0)

    def _answer(self, strategy: str) -> Answer:
        problem, best = self._problem, self._best
        cameras = problem.cameras(self._instance.candidates[best.rows]) if best else ()
        bound = problem.plan_bound(self._bound) if best and not self._added.objective else None
        return Answer(cameras, bound, notes=tuple(self._notes), strategy=strategy)

    def _infeasible(self, conflict: Conflict, first: Plan) -> UnreachableError:
        problem, labels = self._problem, quoted(conflict.labels)
        if not conflict.labels:
            return beyond_the_limits(problem, [c for c in first.cameras if not c.installed])
        is_known = self._is_goal_reachable or conflict.is_goal_reachable or not conflict.has_goal
        claim = f"keeps {labels}{' together' * (len(conflict.labels) > 1)}"
        claim = (
            f"meets the goal and {claim}" if conflict.has_goal else f"{claim}, whatever the goal"
        )
        verdict = "The added constraints are at fault"
        if not is_known:
            verdict = "There was no time to tell whether the goal or the constraints are at fault"
        elif conflict.has_goal:
            verdict += ", as the goal can be met without them"
        message = f"{verdict}: no choice among the candidates {claim}.\n{scope(problem)}"
        return ConflictError(message, first.coverage, np.empty((0, 2)), problem.grid)


class ConflictError(UnreachableError):
    """No placement keeps the added constraints, or does so and meets the goal."""
