"""The main map with its figures. Several tabs share it, each with a panel of its own."""

import re
from collections.abc import Callable
from typing import Any

import panel as pn

from .. import widgets
from ..state.solver import Request, State
from ..state.visit import Newest, Soon, Visit
from .canvas import Map
from .charts import Convergence
from .drawing import Drawing
from .figures import figures_html
from .flat_plan import FlatPlan
from .handles import Gesture, Handles

REST_SECONDS = 0.2  # between redraws of one solve, so that the browser keeps up


class LiveMap(Map):
    """A map that follows states, and says so when what it shows is out of date."""

    def __init__(self, name: str, visit: Visit, marks: float) -> None:
        super().__init__(name)
        self._marks = marks
        self._painter = Newest(visit, self._complain, REST_SECONDS)
        self.graded, self.priced = True, False
        self.drawn: State | None = None
        self._request: Request | None = None
        overlay = {"position": "absolute", "inset": "0", "pointer-events": "none", "z-index": "9"}
        self._banner = widgets.text(styles=overlay, sizing_mode="stretch_both")
        self.view.append(self._banner)

    def follow(
        self,
        state: State,
        words: Callable[[State], Any] = lambda _: None,
        then: Callable[[State, Any], None] = lambda *_: None,
    ) -> None:
        """Draw a state. `words` runs off the page's thread, and `then` gets its result."""

        def prepare() -> tuple[Drawing, Any]:
            if state.plan is None:
                return self.artist.site(state.request.site, state.unreachable), words(state)
            drawing = self.artist.plan(state.plan, self.graded, self._marks, self.priced)
            return drawing, words(state)

        def draw(prepared: tuple[Drawing, Any]) -> None:
            self.drawn = state
            with pn.io.unlocked():  # one message, so that the browser paints once
                self.draw(prepared[0])
            then(state, prepared[1])
            self._complain(state.error)

        if state.by_hand and not state.answered and self._request is state.request:
            if state.counted:  # a slow picture of older cameras would undo its figures
                self._painter.forget()
            return
        self._painter.rest = REST_SECONDS if state.busy else 0
        if self._request is not state.request:
            self._painter.forget()
            if state.answered and self.drawn is not None:
                self._mark("")
        if state.answered:
            self._painter.submit(prepare, draw)
        else:
            self._mark(state.remark or ("Solving…" if state.busy else "Cancelled."))
            if self.drawn is None:
                self._painter.submit(lambda: self.artist.site(state.request.site), self.draw)
        self._request = state.request

    def _mark(self, words: str) -> None:
        if self.drawn is not None:
            words = f"Out of date: this no longer matches the controls. {words}"
        self._banner.object = f'<div class="veil" data-stale>{widgets.notice(words, "wait")}</div>'

    def _complain(self, message: str) -> None:
        self._banner.object = message and f'<div class="over">{widgets.notice(message)}</div>'


class PlanView:
    def __init__(
        self,
        visit: Visit,
        cancel: Callable[[], None],
        pin: Callable[[], None],
        longer: Callable[[], None],
        hand_back: Callable[[], None],
        drawn: Callable[[State], None],
    ) -> None:
        self.map, self._drawn = LiveMap("map", visit, marks=1.3), drawn
        self.on_gesture: Callable[[Gesture], None] = lambda _: None
        self.handles = Handles(self.map, lambda gesture: self.on_gesture(gesture))
        self._state: State | None = None
        self._figures = widgets.text(css_classes=["figures"])
        self._cancel = widgets.button("Cancel", cancel, disabled=True)
        self._pin = widgets.button("Pin to compare", pin, disabled=True)
        self._longer = widgets.button("Search longer", longer, disabled=True)
        self._hand_back = widgets.button("Back to the solver's plan", hand_back, visible=False)
        self._link_note = widgets.text(visible=False)
        self._shading = widgets.choice(
            "shading", {"Image quality": "quality", "Cameras per cell": "counts"}, visible=False
        )
        self._prices = widgets.widget(
            pn.widgets.Checkbox, "prices", label="Show the prices: where it is hard", visible=False
        )
        for each in (self._shading, self._prices):
            widgets.watch(each, self._shade)
        self._convergence = Convergence()
        self.panel = self._convergence.view
        buttons = [widgets.row(self._cancel, self._longer, self._pin), self._hand_back]
        buttons.append(self._link_note)
        shades = [self._shading, self._prices]
        self._side = widgets.sidebar([self._figures, *buttons, *shades, self.panel])
        self._panels = [self.panel]
        self._catch_up = Soon(visit, self._update_rest)
        self._strips = widgets.column()
        self._flat = FlatPlan(visit, self.map)
        beneath = self.map.legend, self._flat.view, self._strips
        stage = widgets.fill(pn.Column, self.map.view, *beneath)
        self.view = widgets.fill(pn.Row, stage, self._side)

    def open(self, panel: Any, wide: bool = False, strip: Any = None) -> None:
        """Show one tab's panel under the figures, and its strip under the map."""
        if strip is not None and strip not in self._strips:
            self._strips.append(strip)
        for each in self._strips:
            each.visible = each is strip
        if panel not in self._panels:
            self._panels.append(panel)
            self._side.append(panel)
        for each in self._panels:
            each.visible = each is panel
        self._side.styles = widgets.sidebar_styles(wide=wide)
        self._catch_up()

    def tell_of_link(self, left_out: list[str]) -> None:
        words = f"The address cannot hold {' or '.join(left_out)}: to share this, save the plan."
        self._link_note.param.update(object=f'<p class="hint">{words}</p>', visible=bool(left_out))

    def show(self, state: State) -> None:
        self._state = state
        self._catch_up()
        if state.counted:
            self._figures.object = _while_measuring(self._figures.object, state.counted)
        self.map.follow(state, figures_html, self._beside)
        self._flat.follow(state)

    def _beside(self, state: State, figures: str) -> None:
        self._figures.object = figures
        cameras = state.plan.cameras if state.plan else ()
        self._pin.disabled = state.plan is None
        self._shading.visible = any(camera.pixels for camera in cameras)
        self._prices.visible = bool(state.plan and state.plan.prices)
        self._catch_up()
        self._drawn(state)

    def _update_rest(self) -> None:
        drawn = self.map.drawn
        if (state := self._state) is not None:
            self._cancel.disabled = not state.busy or state.by_hand
            self._longer.disabled = state.busy or not state.plan or state.plan.status == "optimal"
            self._hand_back.visible = state.by_hand
            if state.busy and drawn and drawn.request is not state.request:
                return  # the last request's chart would only hold up this one's first plan
        if self.panel.visible:
            with pn.io.unlocked():
                self._convergence.show(drawn.plan if drawn else None)

    def _shade(self) -> None:
        self.map.graded, self.map.priced = self._shading.value == "quality", self._prices.value
        if self._state is not None:
            self.show(self._state)


def _while_measuring(figures: str, coverage: str) -> str:
    """The last plan's figures with a newer count written in, so that the panel does not jump."""
    known = {"coverage": coverage, "status": "Measuring the true area…"}
    figures = figures.replace('data-state="done"', 'data-state="busy"')
    return re.sub(
        r'(data-figure="(coverage|status|area)"[^>]*>)[^<]*',
        lambda found: found[1] + known.get(found[2], "…"),
        figures,
    )
