"""The paper's four pictures, and a player that replays the climb in the third."""

from dataclasses import replace
from functools import partial

import panel as pn
import shapely

import camplace
from camplace.camera import Camera
from camplace.footprint import outline
from camplace.pictures.layers import MapLayer
from camplace.pictures.palette import ZONE, Style
from camplace.plan import Plan
from camplace.sight.criteria import Criteria
from camplace.sight.outlines import visible_outline
from camplace.site import Site

from .. import widgets
from ..maps.canvas import Canvas, link
from ..maps.charts import Chart
from ..maps.drawing import columns
from ..maps.figures import caption_html, status_html
from ..maps.plan_view import LiveMap
from ..state.solver import Solver, State
from ..state.visit import Newest
from .paper_figures import ending, ours_html, published_html
from .tab import Shared, Tab

TITLES = {
    "a": "(a) Phase 1: the BIP on the coarse grid",
    "b": "(b) Start of phase 2, on the fine grid",
    "c": "(c) End of phase 2: after the climb",
    "d": "(d) The BIP directly on the fine grid",
}
LEAST_SECONDS = 5.0  # for each BIP, when the time limit was set for a quicker method
_PHASE_ONE = "Phase 1 is running…"
_REWIND = "if (cb_obj.direction > 0 && cb_obj.value >= cb_obj.end) cb_obj.value = 0"


class PaperTab(Tab):
    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._maps = {key: LiveMap(f"paper {key}", shared.visit, marks=0.85) for key in TITLES}
        self._captions = {
            key: widgets.text(caption_html(TITLES[key], None, ending="")) for key in TITLES
        }
        link(list(self._maps.values()))
        self._marker = Canvas(self._maps["c"].plot)
        self._marker.sheet("move", "line", "point", "text")
        self._is_replayed = False
        self._ours, self._published = widgets.text(), widgets.text()
        self._site: Site | None = None
        self._listeners = {"two-phase": self._two_phase, "bip": self._bip}
        self._solvers = {name: Solver(shared.visit, each) for name, each in self._listeners.items()}
        self._states: dict[str, State] = {}
        self._climb: State | None = None
        self._replayer = Newest(shared.visit, self._refuse)
        self._status = {name: widgets.text() for name in self._solvers}
        self._writers = {name: Newest(shared.visit, self._refuse, 0.3) for name in self._solvers}
        self._cancel = widgets.button("Cancel", self._cancel_all, visible=False)
        self._player = widgets.widget(
            pn.widgets.Player,
            "player",
            label="Replay",
            start=0,
            end=1,
            interval=400,
            visible_buttons=["first", "previous", "pause", "play", "next", "last"],
            show_loop_controls=False,
            disabled=True,
            width=None,
            height=88,
        )
        widgets.watch(self._player, self._replay)
        self._player.jscallback(direction=_REWIND)
        self._move = widgets.text(min_height=40)
        self._chart = Chart("climb", ("line", "here"), "Move")
        cells = [
            widgets.fill(pn.Column, self._captions[key], self._maps[key].view) for key in TITLES
        ]
        for key, cell in zip(TITLES, cells, strict=True):
            shared.controls.spotlight.outline(key, cell, offset=-2)
        widgets.watch(shared.controls.spotlight, self._play_for_the_tour)
        rows = [widgets.fill(pn.Row, *cells[:2]), widgets.fill(pn.Row, *cells[2:])]
        side = [
            widgets.heading("Ours, computed just now"),
            self._ours,
            *self._status.values(),
            self._cancel,
            widgets.heading("Published in the paper"),
            self._published,
            widgets.heading("The climb in (c)"),
            self._player,
            self._move,
            self._chart.view,
        ]
        maps = widgets.fill(pn.Column, *rows, self._maps["d"].legend)
        self.stage = widgets.fill(pn.Row, maps, widgets.sidebar(side))

    def enter(self) -> None:
        self._set_shown(True)

    def leave(self) -> None:
        self._set_shown(False)
        self._player.direction = 0
        for solver in self._solvers.values():
            solver.drop()

    def follow(self, state: State) -> None:
        main, plan, coarse = state.request, state.plan, self.shared.controls["coarse"]
        if main.site is not self._site:
            self._site, self._published.object = main.site, published_html(main.site)
        seconds = main.settings["time_limit"]
        if main.settings["method"] not in self._solvers:
            seconds = max(seconds, LEAST_SECONDS)
        for method, solver in self._solvers.items():
            wanted = main.but(method=method, time_limit=seconds, coarse=None)
            wanted = wanted.but(coarse=coarse) if method == "two-phase" else wanted
            is_its_own = not state.by_hand and (not plan or plan.settings.method == method)
            if wanted.same_as(main) and is_its_own:  # no need to solve it twice
                solver.adopt(state)
            elif solver.state is None or not wanted.same_as(solver.state.request):
                solver.start(wanted)

    def _set_shown(self, shown: bool) -> None:
        self.shared.controls.paper_shown = shown
        self.shared.controls.refresh()

    def _cancel_all(self) -> None:
        for solver in (self.shared.solver, *self._solvers.values()):
            solver.cancel()

    def _note(self, method: str, state: State) -> None:
        self._states[method] = state
        self._cancel.visible = any(each.busy for each in self._states.values())
        ended = {name: each.plan for name, each in self._states.items() if not each.busy}
        ours = ours_html(ended.get("two-phase"), ended.get("bip"))
        self._ours.object = f'<div data-state="done">{ours}</div>' if any(ended.values()) else ours
        self._writers[method].submit(
            partial(_status_html, state), partial(setattr, self._status[method], "object")
        )

    def _bip(self, state: State) -> None:
        self._note("bip", state)
        self._show("d", state)

    def _two_phase(self, state: State) -> None:
        self._note("two-phase", state)
        plan = state.plan
        self._replayer.forget()
        self._climb = state if plan and plan.stages and plan.moves and not state.busy else None
        self._set_player()
        if plan is not None and not plan.stages:
            state = replace(state, plan=None, remark=_PHASE_ONE if state.busy else "")
        for key, stage in zip("ab", (plan and plan.stages) or (None, None), strict=False):
            drawn = self._maps[key].drawn
            if stage is None or drawn is None or drawn.plan is not stage:
                self._show(key, replace(state, plan=stage))
        self._show("c", state)

    def _show(self, key: str, state: State, title: str = "") -> None:
        def write(_: State, caption: str) -> None:
            self._captions[key].object = caption

        def caption(state: State) -> str:
            whole = self._states.get("two-phase")
            plan = whole.plan if whole and title else state.plan  # a replay has no time of its own
            if key == "b" and plan and whole and whole.plan and whole.plan.stages:
                plan = whole.plan.stages[0]
            last = ending(plan, timed=key != "b") if plan else ""
            return caption_html(title or TITLES[key], state.plan, ending=last)

        self._maps[key].follow(state, caption, write)

    def _set_player(self) -> None:
        plan = self._climb.plan if self._climb else None
        last = len(plan.moves) if plan else 1
        self._player.param.update(end=last, value=last, direction=0, disabled=plan is None)
        self._is_replayed = False
        self._tell_move(plan, last)
        self._play_for_the_tour()

    def _play_for_the_tour(self) -> None:
        if self._climb is not None and self.shared.controls.spotlight.value == "c":
            self._player.value = 0
            self._player.direction = 1

    def _replay(self) -> None:
        if self._climb is not None and (plan := self._climb.plan) is not None:
            done, state = min(self._player.value, len(plan.moves)), self._climb

            def show(now: Plan) -> None:
                title = "" if now is plan else f"(c) Phase 2 after move {done}"
                self._show("c", replace(state, plan=now), title)
                self._tell_move(plan, done)

            self._replayer.submit(partial(after_moves, plan, done), show)

    def _tell_move(self, plan: Plan | None, done: int) -> None:
        self._is_replayed |= plan is not None and done < len(plan.moves)
        marks = []
        if plan is None:
            self._marker.fill({})
            self._move.object = f'<p class="hint">{_why_no_moves(self._states["two-phase"])}</p>'
            self._chart.draw("Coverage, %", {})
            return
        words = f"The start: phase 1's cameras on the fine grid. {len(plan.moves)} moves follow."
        if done:
            move = plan.moves[done - 1]
            before = plan.cameras_after(done - 1)[move.index]
            old, new = (_value(each, move.variable) for each in (before, move.camera))
            words = f"<b>Move {done} of {len(plan.moves)}</b>, sweep {move.sweep}: " + widgets.safe(
                f"camera {move.index + 1} changes its {move.variable} from {old} to {new}."
            )
            if self._is_replayed:  # or picture (c) would never be seen plain
                marks = _move_layers(plan, move.index + 1, before, move.camera)
                words += " Its footprint is blue; the dashed one is where it came from."
        self._marker.fill({f"move {kind}": data for kind, data in columns(marks).items()})
        self._move.object = f'<p data-figure="move">{words}</p>'
        shares = [plan.stages[-1].coverage, *(move.coverage for move in plan.moves)]
        line = [(number, 100 * share) for number, share in enumerate(shares)]
        self._chart.draw("Coverage, %", {}, line=line, here=[line[done]])

    def _refuse(self, message: str) -> None:
        self._move.object = widgets.notice(message)


def _status_html(state: State) -> str:
    """Only what the table and the captions cannot say: work, a remark or a failure."""
    return status_html(state) if state.busy or state.remark or state.error else ""


def _why_no_moves(state: State) -> str:
    if state.busy:
        return "The moves appear once phase 2 has ended."
    if state.plan is None or not state.plan.stages:
        return "There are no moves, as phase 2 did not start."
    return "Phase 2 ended without a move, so (c) is the same as (b)."


def _value(camera: Camera, variable: str) -> str:
    value = getattr(camera, variable, "?")
    unit = "°" if variable in ("pan", "tilt") else " m"
    return value if isinstance(value, str) else f"{round(value, 1):.10g}{unit}"


def _move_layers(plan: Plan, number: int, before: Camera, after: Camera) -> list[MapLayer]:
    """A camera's old place and footprint, the way to its new ones, and its number."""
    old, new = (shapely.Point(each.x, each.y) for each in (before, after))
    seen = partial(visible_outline, plan.site, criteria=Criteria.of(plan.settings))
    was, now = ((seen if plan.site.terrain else outline)(each) for each in (before, after))
    edges = [list(shapely.get_rings(shapely.get_parts(each))) for each in (was, now)]
    solid, dashed = Style(line=ZONE, width=2), Style(line=ZONE, width=1.5, dash="dashed")
    return [
        MapLayer("was", "line", edges[0], dashed),
        MapLayer("is", "line", [*edges[1], shapely.LineString([old, new])], solid),
        MapLayer("was", "point", [old], Style("white", ZONE, width=1.5, size=7)),
        MapLayer("is", "point", [new], Style(ZONE, "white", size=18)),
        MapLayer("number", "text", [new], Style("white"), table={"text": [str(number)]}),
    ]


def after_moves(plan: Plan, done: int) -> Plan:
    """The plan as it stood after so many moves of its climb."""
    if done == len(plan.moves):
        return plan
    return camplace.evaluate(plan.site, replace(plan, cameras=plan.cameras_after(done)))
