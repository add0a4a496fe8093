"""One visitor's page: the controls, the tabs, and the wires between them."""

from collections.abc import Mapping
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
from ..state.bundled import builtin_site
from ..state.solver import Request, Solver, State
from ..state.visit import Soon, Visit
from ..tabs.beat import BeatTab
from ..tabs.camera_view import CameraViewTab
from ..tabs.compare import CompareTab
from ..tabs.curve import CurveTab
from ..tabs.files import FilesTab, show_saved
from ..tabs.paper import PaperTab
from ..tabs.site.tab import SiteTab
from ..tabs.tab import PlanTab, Shared, Tab
from ..tabs.tour import Tour
from .frame import Frame

TABS: dict[str, tuple[str, type[Tab]]] = {
    "plan": ("Plan", PlanTab),
    "camera": ("Camera's view", CameraViewTab),
    "paper": ("The paper's pictures", PaperTab),
    "compare": ("Compare", CompareTab),
    "curve": ("Cameras against coverage", CurveTab),
    "beat": ("Beat the solver", BeatTab),
    "site": ("Your site", SiteTab),
    "files": ("Save and open", FilesTab),
}


def page(subject: Site | Plan | None = None) -> Any:
    """The page of the visitor who is being served, opened on a site or a plan if one is given."""
    query = {k: v[-1].decode(errors="replace") for k, v in pn.state.session_args.items() if v}
    assert pn.state.curdoc is not None
    return Page(Visit(pn.state.curdoc), query, subject).view


class Page:
    def __init__(self, visit: Visit, query: Mapping[str, str], subject: Site | Plan | None) -> None:
        asked = address.read(query, TABS)
        controls = Controls(visit, self._changed)
        plan_view = PlanView(visit, self._cancel, self._pin, self._drawn)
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
        ignored = "\n".join(["Part of this link was ignored.", *asked.complaints[:5]])
        self._complaints = widgets.text(widgets.notice(ignored) if asked.complaints else "")
        self._frame = Frame(
            {title: name for name, (title, _) in TABS.items()},
            asked.view,
            sections(controls, self._complaints, self._optics.view),
            tools=[self._query],
            banners=[Tour(self._shared, is_first_visit=not query and subject is None).view],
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

    def _changed(self) -> None:
        shared = self._shared
        self._complaints.object = ""
        request, state = shared.controls.request(), shared.solver.state
        # Only the paper's pictures use the coarse grid, unless the method is theirs.
        if (
            shared.controls.paper_shown
            and state
            and state.answered
            and request.same_as(state.request)
        ):
            self._follow(state)
            self._readdress()
        else:
            shared.solver.start(request)

    def _follow(self, state: State) -> None:
        if state.request is not self._request:
            self._request = state.request
            self._optics.show(state.request)
            self._readdress()
        if self._tab.stage is None:
            self._shared.plan_view.show(state)
        self._tab.follow(state)

    def _drawn(self, state: State) -> None:
        self._tab.drawn(state)

    def _write_address(self) -> None:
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
            shared.plan_view.open(tab.panel, tab.wide)
        tab.enter()
        self._readdress()
        if shared.solver.state is not None:
            self._follow(shared.solver.state)

    def _cancel(self) -> None:
        self._shared.solver.cancel()

    def _pin(self) -> None:
        self._shared.pinned = self._shared.plan_view.map.drawn
        self._open("compare")

    def _open(self, tab: str) -> None:
        self._menu.value = tab
