"""The strategies that follow from the relaxation's prices, and the MIP solver after them."""

import itertools

from ...covering import mip
from ...covering.mip_process import MipJob, SolverProcess
from ...support.work import Work
from .. import DEFAULT_SECONDS
from ..scheduler import Found, Job
from .search import StoredSearch
from .subproblem import Subproblem


def relax(search: StoredSearch) -> Job:
    """A rough relaxation: a bound and, if that is near, a core."""
    prover = search.prover
    yield from _follow(search, prover.sifting.steps(search.parameters.rough))
    if prover.has_small_gap and not search.instance.poles:
        core, guided_cost = prover.sifting.guided(also=prover.rows)
        yield Found(core=Subproblem.of(core, search.stop.check, guided_cost))
    search.relaxed_at = search.rounds


def is_promising(search: StoredSearch) -> bool:
    prover = search.prover
    return not prover.is_proved and (prover.has_small_gap or prover.has_little_waste)


def refine(search: StoredSearch) -> Job:
    return _follow(search, search.prover.sifting.steps(search.parameters.fine))


def can_redo_regions(search: StoredSearch) -> bool:
    return search.prover.can_go_on and is_promising(search)


def dive(search: StoredSearch) -> Job:
    return _follow(search, search.prover.redo([], is_wide=True))


def narrow(search: StoredSearch) -> Job:
    return _follow(search, search.prover.redo(search.prover.rows, is_wide=False))


def wide(search: StoredSearch) -> Job:
    return _follow(search, search.prover.redo(search.prover.rows, is_wide=True))


def can_list_all(search: StoredSearch) -> bool:
    prover = search.prover
    is_open = search.is_feasible and not (prover.has_given_up or prover.is_proved)
    return is_open and prover.can_go_on and prover.has_little_waste


def list_all(search: StoredSearch) -> Job:
    return _follow(search, search.prover.list_all())


def is_solvers_turn(search: StoredSearch) -> bool:
    """When the search has ended, has had its share, or has a good start and no way to a proof."""
    stop, prover, parameters = search.stop, search.prover, search.parameters
    if search.solver is None:
        return False
    is_stuck = prover.has_given_up or search.demand.several_views
    is_due = search.has_ended or stop.elapsed >= parameters.solver_after * stop.seconds
    is_due |= is_stuck and stop.elapsed >= DEFAULT_SECONDS
    return is_due and prover.remainder.spans.sizes.sum() <= parameters.solver_entries


def hand_over(search: StoredSearch) -> Job:
    assert search.solver is not None
    rest, stop = search.prover.remainder, search.stop
    start = rest.rows_of(search.instance.candidates[search.prover.rows])
    job, stop.reason = MipJob(rest, start, search.literal, search.seed), "finished"
    with SolverProcess(search.solver, stop) as solver:
        for best in mip.improvements(solver, job, "search's", search.bound):
            plan = search.recounted(rest.candidates[best.rows]).plan
            yield Found(plan, best.bound, notes=best.notes, is_infeasible=best.is_infeasible)


def _follow(search: StoredSearch, job: Work) -> Job:
    """Tell of the prover's better plans and bounds."""
    prover, rank = search.prover, search.demand.rank
    for work in itertools.chain(job, [0.0]):
        if rank(prover.score) < rank(search.score):
            yield Found((search.instance.candidates[prover.rows], prover.score))
        if prover.bound != search.bound:
            yield Found(bound=prover.bound)
        yield work
