"""What a plan for flat ground would miss on the terrain, drawn over the plan for the slope."""

from dataclasses import replace
from functools import partial

import panel as pn

import camplace
from camplace.pictures.layers import layers_of
from camplace.pictures.palette import Style
from camplace.pictures.plan_layers import blind_shapes
from camplace.plan import Plan
from camplace.site import Site
from camplace.summary import coverage_words
from camplace.support.words import counted

from .. import widgets
from ..state.solver import Request, Solver, State
from ..state.visit import Newest, Visit
from .canvas import Canvas, Map
from .drawing import Columns, columns

MISSED = Style("#d7191c", "#7f0000", alpha=0.75, width=0.8, size=6)
_WAITING = '<p class="hint">Planning for flat ground…</p>'


class FlatPlan:
    def __init__(self, visit: Visit, on: Map) -> None:
        self._canvas = Canvas(on.plot)
        self._canvas.sheet("missed", "area", "point")
        *drawn, area, points = on.plot.renderers
        marks = [each.data_source for each in drawn].index(on.sources["marks area"])
        on.plot.renderers = [*drawn[:marks], area, points, *drawn[marks:]]  # under the cameras
        self._solver, self._scorer = Solver(visit, self._solved), Newest(visit, self._refuse)
        self._state: State | None = None
        self._asked: Request | None = None  # on the terrain
        self._found: tuple[str, dict[str, Columns]] | None = None
        self._switch = widgets.widget(
            pn.widgets.Checkbox, "flat-plan", label="Show what a flat plan would miss"
        )
        widgets.watch(self._switch, self._update)
        self._line = widgets.text()
        self.view = widgets.column(self._switch, self._line, visible=False, margin=(0, 12, 4, 12))

    def follow(self, state: State) -> None:
        """The main solve has a new state."""
        self._state, terrain = state, state.request.site.terrain
        self.view.visible = bool(terrain and terrain.ground)
        self._update()

    def _update(self) -> None:
        state = self._state
        is_on = self.view.visible and self._switch.value
        if self._asked and not (is_on and state and state.request.same_as(self._asked)):
            self._solver.drop()
            self._scorer.forget()
            self._asked = self._found = None
        if state is None or not is_on:
            self._show("", {})
        elif self._found:
            self._show(self._found[0] + _for_the_slope(state), self._found[1])
        else:
            self._show(_WAITING, {})
            if self._asked is None and not state.busy:  # the main plan comes first
                self._asked = state.request
                self._scorer.submit(partial(levelled, state.request), self._solver.start)

    def _solved(self, flat: State) -> None:
        if flat.error:
            self._refuse(flat.error)
        elif self._asked and flat.plan and not flat.busy:
            self._scorer.submit(partial(misses, self._asked.site, flat.plan), self._keep)

    def _refuse(self, message: str) -> None:
        self._keep((widgets.safe(f"There is no flat plan. {message}"), {}))

    def _keep(self, found: tuple[str, dict[str, Columns]]) -> None:
        self._found = found
        self._update()

    def _show(self, words: str, data: dict[str, Columns]) -> None:
        self._canvas.fill(data)
        self._line.object = f'<p data-figure="flat">{words}</p>' if self._found else words


def levelled(request: Request) -> Request:
    """The same request, with the same pinhole, for the same shapes and columns on flat ground."""
    site, asked = request.site, request.checked()
    assert site.terrain is not None
    same = request.but(footprint=asked.footprint, catalogue=asked.catalogue or None)
    return Request(replace(site, terrain=site.terrain.levelled), same.settings)


def misses(site: Site, flat: Plan) -> tuple[str, dict[str, Columns]]:
    """What a flat plan claims and really sees, as HTML; and the targets that it misses."""
    real = camplace.evaluate(site, flat)
    shapes = blind_shapes(site, real.grid, real.recount.xy[~real.recount.seen])
    layers = [replace(each, style=MISSED) for each in layers_of("unseen", shapes, "", "20")]
    words = (
        f"Flat: {counted(len(flat.cameras), 'camera')}, claims <b>{_seen(flat)}</b>, really sees "
        f'<b>{_seen(real)}</b> (misses <b style="color:{MISSED.fill}">red</b>).'
    )
    return words, {f"missed {kind}": data for kind, data in columns(layers).items()}


def _for_the_slope(state: State) -> str:
    if state.plan is None or state.busy:
        return ""
    whose = "Yours" if state.by_hand else "For the slope"
    return f" {whose}: {counted(len(state.plan.cameras), 'camera')}, <b>{_seen(state.plan)}</b>."


def _seen(plan: Plan) -> str:
    return coverage_words(plan, plan.area_coverage if plan.settings.area else plan.coverage)
