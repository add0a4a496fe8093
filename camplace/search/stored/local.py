"""The local searches on a stored matrix, as strategies."""

from ...covering.greedy import greedy_rows
from ...support.work import Work
from ..scheduler import Job
from ..shared_kernels import best_score
from .borders import Borders
from .chain import Chain
from .local_search import LocalSearch
from .search import StoredSearch
from .subproblem import Subproblem
from .weighting import Weighting


def anneal(search: StoredSearch, worker: int) -> Job:
    chain = Chain(_subproblem(search, worker), search.parameters, search.seed, worker)
    return _follow(search, worker, chain, chain.forever(_start(search, worker)))


def suits_weighting(search: StoredSearch, worker: int) -> bool:
    """Without prices annealing does as well, so one worker keeps to that."""
    own = _subproblem(search, worker)
    return own.lists is not None and (worker == 1 or own.instance.priced)


def weigh(search: StoredSearch, worker: int) -> Job:
    chain = Weighting(_subproblem(search, worker), search.seed, worker)
    return _follow(search, worker, chain, chain.forever(_start(search, worker)))


def can_tile(search: StoredSearch, worker: int) -> bool:
    return bool(search.lattice and search.everything.lists and not search.core_for(worker))


def tile(search: StoredSearch, worker: int) -> Job:
    assert search.lattice is not None
    chain = Weighting(search.everything, search.seed, worker)
    borders = Borders(chain, search.everything.matrix, search.parameters, search.seed, worker)
    return _follow(search, worker, chain, borders.forever(search.lattice, _start(search, worker)))


def _subproblem(search: StoredSearch, worker: int) -> Subproblem:
    return search.core_for(worker) or search.everything


def _start(search: StoredSearch, worker: int) -> list[int]:
    if core := search.core_for(worker):
        return greedy_rows(core.instance, search.stop, core.guided_cost)
    return search.instance.rows_of(search.starts[worker])


def _follow(search: StoredSearch, worker: int, chain: LocalSearch, job: Work) -> Job:
    """Tell of the chain's better plans, and tell it of the others'."""
    own, rank, told, heard = _subproblem(search, worker), search.demand.rank, None, None
    moves = 0
    for work in job:
        search.tried += int(chain.totals.moves) - moves
        moves = int(chain.totals.moves)
        if (score := best_score(chain.totals)) != told and rank(score) < rank(search.score):
            told = score
            yield search.recounted(own.candidates(chain.best))
        yield work
        if search.plan is not heard and search.is_feasible:
            heard = search.plan
            chain.learn(heard[:0] if own.rigs else heard, search.budget)
