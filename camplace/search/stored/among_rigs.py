"""Where poles have a price, a search among rigs: each move opens, closes or shifts a whole pole.

The relaxation's prices say how much a better plan could waste. The rigs that waste no more make an
ordinary covering problem with the same optimum, for which every other strategy works (Baldacci,
Christofides and Mingozzi 2008). If they are too many, the least wasteful still give good plans.
"""

import itertools
from collections.abc import Callable

from ...covering.bound import looser
from ...covering.rig_sifting import RigSifting
from ...covering.rigs import Rigs
from ...support.work import ROUND, Work
from ..scheduler import Found, Job
from .search import StoredSearch

Prove = Callable[[StoredSearch], Work]


def has_rigs(search: StoredSearch) -> bool:
    return bool(search.instance.poles)


def among_rigs(search: StoredSearch, prove: Prove) -> Job:
    """List the rigs anew after each better plan, and more of them whenever those are exhausted."""
    parameters, listed = search.parameters, 0.0
    entries = parameters.first_rig_entries
    while entries <= parameters.most_rig_entries:
        score = search.score
        yield from _search(search, prove, entries, gives_core=entries > listed)
        listed = entries
        entries *= parameters.rig_entries_growth if search.score == score else 1
    search.prover.has_given_up = True


def _search(search: StoredSearch, prove: Prove, entries: float, gives_core: bool) -> Job:
    prover, demand, outer = search.prover, search.demand, search.instance
    assert isinstance(prover.sifting, RigSifting)
    allowance, score, is_feasible = prover.allowance(), search.score, search.is_feasible
    wanted = allowance.waste if is_feasible else allowance.rate * outer.cost_of(...)
    rigs, waste = yield from prover.sifting.listed(wanted, entries)
    own = Rigs.of(outer.only(prover.rows))
    instance = (rigs := own.plus(rigs)).instance(outer)
    start = instance.candidates[: len(own.members)].tolist()
    inner = StoredSearch(instance, search.seed, search.stop, search.parameters, start)
    inner.begin()
    inner.prepare()
    yield Found(core=inner.everything._replace(rigs=rigs) if gives_core else None)
    # What the list leaves out can be no better than this.
    beyond, told, spent = allowance.bound(waste) if is_feasible else prover.bound, None, 0.0
    for work in itertools.chain([ROUND], prove(inner), [0.0]):
        if inner.plan is not told:
            yield search.recounted(rigs.cameras(told := inner.plan))
        prover.tighten(looser(demand, inner.prover.bound, beyond))
        prover.has_given_up |= inner.prover.has_given_up
        yield from (Found(bound=prover.bound), work)
        spent += work
        if demand.rank(search.score)[:3] < demand.rank(score)[:3]:
            return
        if waste < wanted and spent > search.parameters.rig_patience * entries:
            return
