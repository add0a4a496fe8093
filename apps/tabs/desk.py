"""Between the page and its `Work`: the one way to read all that a visitor has, and to show it."""

from dataclasses import replace

from ..controls import address
from ..state.bundled import OWN, builtin_site
from ..state.solver import State
from ..state.work import Work
from .tab import Shared


def current(shared: Shared) -> Work:
    controls, solver = shared.controls, shared.solver
    state, by_hand = solver.state, solver.placed is not None
    has_plan = state is not None and state.plan is not None and not (state.busy or by_hand)
    return Work(
        address.query(controls, by_hand),
        controls.own_sites,
        controls.own_catalogues,
        () if by_hand else controls.locked,
        shared.underlay,
        solver.placed,
        # A copy, without the counts that a plan works out and keeps.
        replace(state.plan) if state and state.plan and has_plan else None,
        state.rounds if state and (has_plan or state.is_replay) else None,
        shared.pinned,
    )


def show(shared: Shared, work: Work, remark: str = "") -> list[str]:
    """Returns what was refused of its settings."""
    controls, asked = shared.controls, address.read(work.query, (), work.own)
    site = work.sites[0] if asked.site == OWN else None
    site = site or (controls.site if controls["site"] == asked.site else builtin_site(asked.site))
    shared.underlay, shared.pinned = work.underlay, work.pinned
    with controls.together(tell=False):
        controls.own_sites, controls.own_catalogues = work.sites, work.catalogues
        controls.load(site, asked.settings)
    if work.placed is not None:
        shared.place(work.placed, remark=remark)
    elif work.plan is not None and not asked.complaints:
        plan = replace(work.plan, site=site)
        shared.solver.adopt(State(controls.request(), plan=plan, remark=remark, rounds=work.rounds))
    else:
        shared.solve(rounds=work.rounds)
    return asked.complaints
