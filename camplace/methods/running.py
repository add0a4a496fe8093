"""Running a method: each of its answers is judged, and the last becomes the plan."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from ..camera import Camera
from ..plan import Milestone, Plan
from ..problem import Problem
from ..support.stopping import Abandoned, Stop
from . import built_in
from .feasibility import beyond_the_limits, refutes, require_reachable
from .judging import Answer, Method, judge


def run_method(
    method: Method, problem: Problem, stop: Stop, progress: Callable[[Plan], None] | None
) -> Plan:
    trace: list[Milestone] = []
    latest: list[tuple[Answer, Plan]] = []
    is_users = is_foreign(method)

    def record(answer: Answer | Iterable[Camera]) -> Plan:
        stop.enforce()
        answer = answer if isinstance(answer, Answer) else Answer(tuple(answer))
        # Judging can mean work on polygons, so the same answer is not judged twice.
        same = latest and latest[0][0] == answer
        plan = latest[0][1] if same else judge(problem, answer, 0.0, "running")
        if not same:
            plan = replace(plan, is_bound_claimed=is_users and plan.bound is not None)
            figures = stop.elapsed, len(plan.cameras), plan.cost, plan.coverage, plan.bound
            strategy = answer.strategy or problem.settings.method
            trace.append(Milestone(*figures, strategy=strategy, is_short=plan.status == "short"))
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
    plan = replace(plan, tried=plans_tried(method, stop, len(trace)), notes=(*notes, *plan.notes))
    return replace(plan, seconds=stop.elapsed, ended=stop.reason)


def is_foreign(method: Method) -> bool:
    is_ours = str(getattr(method, "__module__", "")).startswith(f"{__package__}.")
    return not (is_ours or built_in(method))


def plans_tried(method: Method, stop: Stop, reported: int) -> int:
    """A user's method that keeps no count is taken to ask `stop` once for each."""
    return stop.tried or stop.counted or max(stop.asked * is_foreign(method), reported)
