"""One visitor's page: the controls, the tabs, and the wires between them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import panel as pn

from camplace.camera import as_pinhole
from camplace.plan import Plan
from camplace.readers import BUILT_IN_SITES
from camplace.site import Site

from .. import widgets
from ..controls import address
from ..controls.optics import Optics
from ..controls.sections import sections
from ..controls.sidebar import Controls
from ..maps.plan_view import PlanView
from ..state.bundled import OWN, builtin_site
from ..state.solver import Request, Solver, State
from ..state.visit import Soon, Visit
from ..tabs import editing
from ..tabs.cameras import CamerasTab
from ..tabs.compare import CompareTab
from ..tabs.curve import CurveTab
from ..tabs.files import FilesTab, show_saved
from ..tabs.paper import PaperTab
from ..tabs.site.tab import SiteTab
from ..tabs.tab import PlanTab, Shared, Tab
from ..tabs.tour import Tour
from .compile_notice import CompileNotice
from .frame import Frame
from .keeper import LINKED, Keeper

TABS: dict[str, tuple[str, type[Tab]]] = {
    "plan": ("Plan", PlanTab),
    "beat": ("Cameras", CamerasTab),  # a key is the `view` of links, so it never changes
    "paper": ("The paper's pictures", PaperTab),
    "compare": ("Compare", CompareTab),
    "curve": ("Plot a slider", CurveTab),
    "site": ("Your site", SiteTab),
    "files": ("Save and open", FilesTab),
}
_MERGED = {"camera": "beat"}  # tabs that old links name


def page(subject: Site | Plan | None = None) -> Any:
    """The page of the visitor who is being served, opened on a site or a plan if one is given."""
    query = {k: v[-1].decode(errors="replace") for k, v in pn.state.session_args.items() if v}
    assert pn.state.curdoc is not None
    return Page(Visit(pn.state.curdoc), query, subject).view


class Page:
    def __init__(self, visit: Visit, query: Mapping[str, str], subject: Site | Plan | None) -> None:
        query = address.meant_for_us(query)
        asked = address.read(query, [*TABS, *_MERGED])
        controls = Controls(visit, self._changed)
        plan_view = PlanView(
            visit, self._cancel, self._pin, self._search_longer, self._hand_back, self._drawn
        )
        solver = Solver(visit, self._follow, first_look=True)
        self._shared = Shared(visit, controls, solver, plan_view, self._open, self._note)
        self._optics = Optics(visit)
        self._request: Request | None = None
        self._tabs: dict[str, Tab] = {}
        self._tab = Tab(self._shared)
        self._query = pn.widgets.TextInput(visible=False)
        self._readdress = Soon(visit, self._write_address, 0.35)
        self._query.jscallback(value="history.replaceState(null, '', '?' + cb_obj.value)")
        self._refused = asked.complaints
        self._complaints = widgets.text(visible=False, margin=(0, 12))
        self._keeper = Keeper(
            self._shared,
            query if address.asks(query) else {},
            subject is not None,
            self._recalled,
            lambda key: self._tab.press(key),
        )
        self._tour = Tour(self._shared, not address.asks(query) and subject is None, self._lend)
        self._frame = Frame(
            {title: name for name, (title, _) in TABS.items()},
            _MERGED.get(asked.view, asked.view),
            sections(controls, self._optics.view),
            tools=[*self._keeper.tools, self._query],
            banners=[
                CompileNotice(visit).view,
                self._complaints,
                self._keeper.notice,
                self._tour.view,
            ],
        )
        self._frame.add_stage(plan_view.view)
        self.view, self._menu = self._frame.view, self._frame.menu
        widgets.watch(self._menu, self._switch)

        if isinstance(subject, Plan) and not address.asks(query):
            show_saved(self._shared, subject)
        else:
            own = subject.site if isinstance(subject, Plan) else subject
            chosen = own is not None and query.get("site") not in BUILT_IN_SITES
            controls.load(own if own and chosen else builtin_site(asked.site), asked.settings)
            if asked.placed is None:
                self._shared.solve(rounds=asked.rounds)
            else:
                self._shared.place(asked.placed, remark=LINKED)
        self._switch()

    def _recalled(self, complaints: list[str] | None) -> None:
        """Only now is it known whether the browser has the site that a link points to."""
        if refused := (self._refused if complaints is None else complaints):
            ignored = "\n".join(["Part of this link was ignored.", *refused[:5]])
            self._complaints.param.update(object=widgets.notice(ignored), visible=True)
        self._readdress()

    def _changed(self) -> None:
        shared = self._shared
        self._complaints.param.update(object="", visible=False)
        controls, state, placed = shared.controls, shared.solver.state, shared.solver.placed
        types = state.request.settings.get("catalogue", ()) if state else (), controls.catalogue()
        controls.locked = editing.following(controls.locked, *types)
        request = controls.request()
        if placed is not None and state and self._suits(state.request):
            if not controls.locked:  # "Unlock" was pressed, if there were any
                placed = tuple(replace(camera, installed=False) for camera in placed)
            placed = editing.following(placed, *types)
            shared.place(tuple(map(as_pinhole, placed)) if controls.site.terrain else placed)
        # Only the paper's pictures use the coarse grid, unless the method is theirs.
        elif (
            shared.controls.paper_shown
            and state
            and state.answered
            and request.same_as(state.request)
        ):
            self._follow(state)
            self._note()
        else:
            shared.solve()

    def _suits(self, before: Request) -> bool:
        """Whether cameras placed by hand stay. Another site or method asks for the solver's."""
        controls = self._shared.controls
        is_edit = controls["site"] == OWN and controls.site.bbox == before.site.bbox
        is_same_ground = controls.site is before.site or is_edit
        return is_same_ground and controls["method"] == before.settings["method"]

    def _follow(self, state: State) -> None:
        if state.request is not self._request:
            self._request = state.request
            self._optics.show(state.request)
            self._readdress()
        elif not state.busy:
            self._readdress()
        if self._tab.stage is None:
            self._shared.plan_view.show(state)
        self._tab.follow(state)
        self._keeper.follow(state)

    def _drawn(self, state: State) -> None:
        self._tab.drawn(state)

    def _write_address(self) -> None:
        # Before the browser has answered, or during the tour, a reload would ask for other work.
        if self._keeper.has_recalled and not self._keeper.is_lent:
            link = address.link(self._keeper.work)
            self._query.value = address.write(link, self._menu.value)
            self._shared.plan_view.tell_of_link(address.left_out(link))

    def _note(self) -> None:
        self._keeper.note()
        self._readdress()

    def _lend(self) -> Callable[[], None]:
        tab = self._menu.value
        self._keeper.lend()

        def give_back() -> None:
            self._keeper.take_back()
            self._open(tab)

        return give_back

    def _switch(self) -> None:
        name, shared = self._menu.value, self._shared
        self._tab.leave()
        if name not in self._tabs:  # built on first use, so that the page opens quickly
            self._tabs[name] = TABS[name][1](shared)
            if self._tabs[name].stage is not None:
                self._frame.add_stage(self._tabs[name].stage)
        tab = self._tab = self._tabs[name]
        for each in self._tabs.values():
            if each.stage is not None:
                each.stage.visible = each is tab
        shared.plan_view.view.visible = tab.stage is None
        if tab.stage is None:
            shared.plan_view.open(tab.panel, tab.wide, tab.strip)
        tab.enter()
        self._readdress()
        if shared.solver.state is not None:
            self._follow(shared.solver.state)

    def _cancel(self) -> None:
        self._shared.solver.cancel()

    def _search_longer(self) -> None:
        if (state := self._shared.solver.state) is not None and state.plan is not None:
            self._shared.solve(beyond=state.plan)

    def _hand_back(self) -> None:
        solver, request = self._shared.solver, self._shared.controls.request()
        if (solved := solver.solved) and not solved.busy and request.same_as(solved.request):
            solver.adopt(solved)
        else:
            self._shared.solve()

    def _pin(self) -> None:
        if (state := self._shared.plan_view.map.drawn) is not None and state.plan is not None:
            self._shared.pin(state.plan)
            self._note()
        self._open("compare")

    def _open(self, tab: str) -> None:
        self._menu.value = tab
