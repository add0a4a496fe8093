"""The table of strategies: what each is called, what it runs, and which problems it supports."""

from operator import attrgetter

from ..support.work import Work
from .matrix_free.search import MatrixFreeSearch as Free
from .scheduler import Scheduler, Strategies, Strategy
from .stored import local, proofs
from .stored.among_rigs import among_rigs, has_rigs
from .stored.search import StoredSearch as Stored


def _prove(search: Stored) -> Work:
    return Scheduler(search, STRATEGIES).proofs_alone()


_PROOF_SHARE = attrgetter("proof_share")

STRATEGIES = Strategies(
    local=(
        Strategy("tiling", Stored, local.tile, local.can_tile),
        Strategy("row weighting", Stored, local.weigh, local.suits_weighting),
        Strategy("annealing", Stored, local.anneal),
        Strategy("annealing in halves", Free, Free.anneal_half, Free.is_halved),
        Strategy("core annealing", Free, Free.anneal_on_core, Free.has_core),
        Strategy("matrix-free annealing", Free, Free.anneal),
    ),
    stages=(
        Strategy("relaxation", Stored, proofs.relax, share=lambda s: s.parameters.relaxation_share),
        Strategy("relaxation", Stored, proofs.refine, proofs.is_promising, _PROOF_SHARE),
        Strategy("rigs", Stored, lambda s: among_rigs(s, _prove), has_rigs, _PROOF_SHARE),
        Strategy("dive", Stored, proofs.dive, proofs.can_redo_regions, _PROOF_SHARE),
        Strategy("rigs", Free, Free.rig_sample, Free.needs_rigs, _PROOF_SHARE),
        Strategy("pricing", Free, Free.price, lambda s: s.pricing is not None, _PROOF_SHARE),
        Strategy(
            "area pricing", Free, lambda s: s.price_area(_prove), Free.has_area_prices, _PROOF_SHARE
        ),
        Strategy("witnesses", Free, lambda s: s.witness(_prove), Free.has_witnesses, _PROOF_SHARE),
    ),
    repeated=(
        Strategy(
            "frontier search",
            Stored,
            proofs.list_all,
            proofs.can_list_all,
            _PROOF_SHARE,
            weight=lambda s: s.parameters.frontier_weight,
        ),
        Strategy("narrow regions", Stored, proofs.narrow, proofs.can_redo_regions, _PROOF_SHARE),
        Strategy("wide regions", Stored, proofs.wide, proofs.can_redo_regions, _PROOF_SHARE),
    ),
    final=(Strategy("MIP solver", Stored, proofs.hand_over, proofs.is_solvers_turn),),
)
