"""A MIP solver's plans and bounds, believed only as far as they can be checked."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..support.words import printable
from .bound import tighter
from .instance import round_bound
from .mip_process import MipJob, SolverProcess

SOLVER_TOLERANCE = 1e-6


class Best(NamedTuple):
    rows: list[int]
    bound: float | None
    notes: tuple[str, ...] = ()
    is_infeasible: bool = False


def improvements(
    solver: SolverProcess, job: MipJob, origin: str, known: float | None = None, spare: float = 0.0
) -> Iterator[Best]:
    """Each change to the job's start, which a note calls the `origin` plan, or to a known bound.

    The solver leaves `spare` seconds of the time limit.
    """
    instance, demand, stop = job.instance, job.instance.demand, solver.stop
    best = Best(job.start or [], known)
    score = instance.recount(best.rows)
    is_usable, has_answered = demand.is_feasible(score), False
    for report in solver.solve(job if is_usable else job._replace(start=None), spare):
        before, best = best, best._replace(is_infeasible=report.infeasible and not is_usable)
        if report.failure:
            stop.reason, cause = "solver failed", printable(report.failure, 300).rstrip(".")
            best = best._replace(notes=(f"{solver.name} failed: {cause}.",))
        if report.rows is not None and instance.allows(report.rows):
            has_answered |= demand.is_feasible(offered := instance.recount(report.rows))
            if demand.rank(offered) < demand.rank(score):
                best, score = best._replace(rows=report.rows), offered
        if report.bound is not None and np.isfinite(report.bound):
            bound = round_bound(report.bound, demand, instance.price_list, SOLVER_TOLERANCE)
            value = score.cost if demand.is_min else score.seen
            if demand.is_feasible(score) and np.isclose(report.bound, value, 1e-9, 0):
                bound = value  # prices or weights with no common unit cannot be rounded to it
            best = best._replace(bound=tighter(demand, known, bound))
        if best != before:
            yield best
        if demand.proves(best.bound, score):
            return
    if not (has_answered or stop.told()):
        note = f"{solver.name} gave no plan, so the {origin} one stands."
        yield best._replace(notes=(*best.notes, note))
