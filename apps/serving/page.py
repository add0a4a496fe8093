"""One visitor's page: the controls, the tabs, and the wires between them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import panel as pn

from camplace.plan import Plan
from camplace.readers import SITES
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
from .keeper import Keeper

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
        asked = address.read(query, [*TABS, *_MERGED])
        controls = Controls(visit, self._changed)
        plan_view = PlanView(
            visit, self._cancel, self._pin, self._search_longer, self._hand_back, self._drawn
        )
        self._shared = Shared(
            visit, controls, Solver(visit, self._follow, first_look=True), plan_view, self._open
        )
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
            query,
            subject is not None,
            self._recalled,
            lambda key: self._tab.press(key),
        )
        self._frame = Frame(
            {title: name for name, (title, _) in TABS.items()},
            _MERGED.get(asked.view, asked.view),
            sections(controls, self._optics.view),
            tools=[*self._keeper.tools, self._query],
            banners=[
                CompileNotice(visit).view,
                self._complaints,
                self._keeper.notice,
                Tour(self._shared, is_first_visit=not query and subject is None).view,
            ],
        )
        self._frame.add_stage(plan_view.view)
        self.view, self._menu = self._frame.view, self._frame.menu
        widgets.watch(self._menu, self._switch)

        if isinstance(subject, Plan) and not query:
            show_saved(self._shared, subject)
        else:
            own = subject.site if isinstance(subject, Plan) else subject
            chosen = own is not None and query.get("site") not in SITES
            controls.load(own if own and chosen else builtin_site(asked.site), asked.settings)
            self._shared.solver.start(controls.request())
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
        request, state = shared.controls.request(), shared.solver.state
        if (placed := shared.solver.placed) is not None and state and self._suits(state.request):
            if state.request.settings.get("installed") and not shared.controls.locked:
                placed = tuple(replace(camera, installed=False) for camera in placed)
            shared.solver.place(request, placed)
        # Only the paper's pictures use the coarse grid, unless the method is theirs.
        elif (
            shared.controls.paper_shown
            and state
            and state.answered
            and request.same_as(state.request)
        ):
            self._follow(state)
            self._keeper.note()
            self._readdress()
        else:
            shared.solver.start(request)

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
        if self._tab.stage is None:
            self._shared.plan_view.show(state)
        self._tab.follow(state)
        self._keeper.follow(state)

    def _drawn(self, state: State) -> None:
        self._tab.drawn(state)

    def _write_address(self) -> None:
        # Before the browser has answered, or during the tour, a reload would ask for other work.
        if self._keeper.has_recalled and not self._shared.controls.spotlight.value:
            self._query.value = address.write(self._shared.controls, self._menu.value)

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
        controls, solver = self._shared.controls, self._shared.solver
        if solver.state is not None and (plan := solver.state.plan) is not None:
            if solver.state.by_hand:
                with controls.together(tell=False):
                    controls.lock(tuple(camera for camera in plan.cameras if camera.installed))
            solver.start(controls.request(), beyond=plan)

    def _hand_back(self) -> None:
        solver, request = self._shared.solver, self._shared.controls.request()
        if (solved := solver.solved) is not None and request.same_as(solved.request):
            solver.adopt(replace(solved, busy=False))
        else:
            solver.start(request)

    def _pin(self) -> None:
        self._shared.pinned = self._shared.plan_view.map.drawn
        self._open("compare")

    def _open(self, tab: str) -> None:
        self._menu.value = tab
