"""Running a method: each of its answers is judged, and the last becomes the plan."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from ..camera import Camera
from ..plan import Milestone, Plan
from ..problem import Problem
from ..support.stopping import Abandoned, Stop
from .feasibility import beyond_the_limits, refutes, require_reachable
from .judging import Answer, Method, judge


def run_method(
    method: Method, problem: Problem, stop: Stop, progress: Callable[[Plan], None] | None
) -> Plan:
    trace: list[Milestone] = []
    latest: list[tuple[Answer, Plan]] = []
    is_users = not str(getattr(method, "__module__", "")).startswith(f"{__package__}.")

    def record(answer: Answer | Iterable[Camera]) -> Plan:
        stop.enforce()
        answer = answer if isinstance(answer, Answer) else Answer(tuple(answer))
        # Judging can mean work on polygons, so the same answer is not judged twice.
        same = latest and latest[0][0] == answer
        plan = latest[0][1] if same else judge(problem, answer, 0.0, "running")
        if not same:
            plan = replace(plan, is_bound_claimed=is_users and plan.bound is not None)
            figures = stop.elapsed, len(plan.cameras), plan.cost, plan.coverage, plan.bound
            trace.append(Milestone(*figures, strategy=answer.strategy or problem.settings.method))
        latest[:] = [(answer, plan := replace(plan, seconds=stop.elapsed, trace=tuple(trace)))]
        return plan

    def report(answer: Answer) -> None:
        plan = record(answer)
        if progress is not None:
            progress(plan)

    stop.defer()
    try:
        with suppress(Abandoned):
            require_reachable(problem, stop.check)
            if is_users:
                stop.enforce()  # a user's method may report nothing until it is stopped
            record(method(problem, problem.settings.seed, stop, report))
    except KeyboardInterrupt:
        if not latest:
            raise
        stop.reason = "stopped"
    if not latest:
        record(Answer(()))
    answer, plan = latest[0]
    if plan.status == "short" and plan.bound is not None and refutes(problem, plan.bound):
        raise beyond_the_limits(problem, answer.cameras, is_users)
    notes, needless = [], plan.status != "short" and problem.demand.is_min
    if not (answer.cameras or needless) and stop.reason in ("stopped", "time limit"):
        notes = ["It ended before a first plan."]
    elif stop.overran:
        notes = [f"It overran the time limit of {stop.seconds:g} s to finish a first plan."]
    return replace(plan, seconds=stop.elapsed, ended=stop.reason, notes=(*notes, *plan.notes))
