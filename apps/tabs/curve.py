"""Any slider against cameras, time and coverage: a solve for each of several of its values."""

from typing import Any

import panel as pn
from bokeh import events, models

from camplace.errors import InputError
from camplace.plan import Plan
from camplace.settings import CONTROLS, GOALS

from .. import widgets
from ..controls.sidebar import default_time_limit
from ..controls.useful import MARKED, track, useful_range
from ..maps.charts import Chart
from ..maps.figures import METHODS
from ..state.solver import Request, Solver, State, repeating_rounds
from ..state.visit import explain
from .tab import Shared, Tab

FURTHEST = 0.99  # the cameras' curve ends at the number that greedy needs for this coverage
MOST_POINTS = 24
SLIDER_POINTS = 12  # fewer, as each has the sidebar's whole time limit
POINT_SECONDS = 0.4
SLIDERS = {each.label: name for name, each in CONTROLS.items() if each.slider}
_IRRELEVANT = dict.fromkeys((*GOALS, "area", "coarse", "time_limit"))
_LABELS = {"line": "On the grid", "bound": "Proved bound", "area": "True area"}


class CurveTab(Tab):
    wide = True

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._solver = Solver(shared.visit, self._solved)
        self._slider = widgets.widget(
            pn.widgets.Select, "plotted", label="Slider to plot", options=SLIDERS, value="cameras"
        )
        widgets.watch(self._slider, self._chosen)
        self._stop = widgets.button("Stop", self._stop_or_go_on, align="end", max_width=90)
        self._is_stopped = False
        self._name = "cameras"
        self._base: Request | None = None
        self._wanted: list[float] | None = None
        self._plans: dict[float, Plan] = {}
        self._failures: list[str] = []
        self._seconds = POINT_SECONDS
        self._charts = {
            "cameras": Chart("curve cameras", ("line", "dots", "here"), ""),
            "time": Chart("curve time", ("line", "dots", "here"), ""),
            "coverage": Chart("curve", ("area", "bound", "line", "dots", "here"), ""),
        }
        for key, chart in self._charts.items():
            tips = [("Slider", "@x{0.[00]}"), (key.title(), "@y{0.[00]}")]
            dots = [chart.renderers["dots"]]
            chart.plot.add_tools(models.HoverTool(renderers=dots, tooltips=tips, mode="vline"))
            chart.plot.on_event(events.Tap, self._clicked)
            chart.view.styles |= {"max-height": "none", "min-height": "105px"}
        self._charts["cameras"].plot.yaxis.ticker.min_interval = 1
        self._charts["coverage"].view.styles |= {"min-height": "140px"}
        self._note = widgets.text()
        views = [chart.view for chart in self._charts.values()]
        top = widgets.row(self._slider, self._stop)
        self.panel = widgets.column(top, *views, self._note, height_policy="max")

    def follow(self, state: State) -> None:
        name, base = self._slider.value, state.request
        if name == "cameras":
            base = base.but(**_IRRELEVANT, method="search")
        elif name == "coarse":
            base = base.but(method="two-phase", coarse=None)
        else:
            base = base.but(**dict.fromkeys(GOALS if name in GOALS else [name]))
        if name != self._name or not base.same_as(self._base):
            self._solver.drop()
            self._name, self._base, self._plans, self._failures = name, base, {}, []
            self._wanted = None if name == "cameras" else self._values(base)
            self._is_stopped = False
            self._next()

    def enter(self) -> None:
        if self._base is not None:
            self._next()

    def leave(self) -> None:
        self._solver.drop()

    def drawn(self, state: State) -> None:
        self._draw()

    def _chosen(self) -> None:
        if self.shared.solver.state is not None:
            self.follow(self.shared.solver.state)

    def _stop_or_go_on(self) -> None:
        self._is_stopped = not self._is_stopped
        self._next()

    def _values(self, base: Request) -> list[float]:
        name, values = self._name, track(self._name)
        if self.shared.controls.widgets[name].disabled:
            self._failures = ["This slider has no effect on the cameras that are chosen."]
            return []
        try:
            # A coarse tilt step still has a plan, and that it stays the same is the lesson.
            if name in MARKED and name != "tilt_step":
                low, high = useful_range(name, base.settings, base.site) or (values[0], values[-1])
                values = [value for value in values if low <= value <= high]
        except InputError as error:
            self._failures = [explain(error)]
            return []
        return [values[min(n, len(values)) - 1] for n in spread(len(values), SLIDER_POINTS)]

    def _next(self, coverage: float = FURTHEST) -> None:
        assert self._base is not None
        if self._is_stopped:
            self._solver.drop()
        elif self._wanted is None:
            self._solver.start(self._base.but(method="greedy", coverage=coverage))
        elif self._wanted:
            brief = {"time_limit": self._seconds} if self._name == "cameras" else {}
            self._solver.start(self._base.but(**{self._name: self._wanted[0]}, **brief))
        self._draw()
        self._note.object = self._note_html(self._base)
        self._stop.label = "Go on" if self._is_stopped else "Stop"
        self._stop.disabled = self._wanted == []

    def _note_html(self, base: Request) -> str:
        is_done, failures = self._wanted == [], self._failures
        how = f"Each had {self._seconds:g} s of search."
        if self._name != "cameras":
            late = sum(plan.ended == "time limit" for plan in self._plans.values())
            how = f"Method: {METHODS[base.settings['method']]}."
            how += f" {late} ran to the time limit." * bool(late)
        words = f"Click on a curve to load a plan. {how}"
        words += f" {len(failures)} had no plan." * bool(failures)
        if not is_done:
            words += " Stopped before the last point." if self._is_stopped else " Still working…"
        if is_done and failures and not self._plans:
            return f'<div data-curve="done">{widgets.notice(failures[0])}</div>'
        return f'<p class="hint" data-curve="{"done" if is_done else "busy"}">{words}</p>'

    def _solved(self, state: State) -> None:
        if state.busy:
            return
        asked, most = state.request.settings, state.unreachable and state.unreachable.reachable
        if self._wanted is None and most and most < asked["coverage"] == FURTHEST:
            self._next(FURTHEST * most)
        elif self._wanted is None and state.plan is not None:
            self._wanted = [*spread(sum(not each.installed for each in state.plan.cameras))]
            self._seconds = max(round(5 * state.plan.seconds, 1), POINT_SECONDS)
            self._next()
        elif self._wanted and state.answered:
            value = self._wanted.pop(0)
            if state.plan is None or (self._name == "cameras" and state.plan.status == "short"):
                self._failures.append(state.error or "No plan meets the goal.")
            else:
                self._plans[value] = state.plan
            self._next()
        else:
            self._note.object, self._stop.disabled = widgets.notice(state.error), True

    def _place(self, plan: Plan) -> float | None:
        """Where a plan lies along the slider's axis."""
        if self._name == "cameras":
            return len(plan.cameras)
        value = getattr(plan.settings, self._name)
        value = value[0] if isinstance(value, tuple) else value
        return value and value * (100 if CONTROLS[self._name].unit == "%" else 1)

    def _draw(self) -> None:
        plans = [self._plans[value] for value in sorted(self._plans)]
        shown = self.shared.plan_view.map.drawn
        here = [shown.plan] if shown and shown.plan else []

        def points(among: list[Plan], measure: Any) -> list[tuple[float, float]]:
            return [(x, measure(plan)) for plan in among if (x := self._place(plan)) is not None]

        def curve(measure: Any) -> dict[str, Any]:
            line = points(plans, measure)
            return {"line": line, "dots": line, "here": points(here, measure)}

        control, is_counted = CONTROLS[self._name], self._name == "cameras"
        cameras, time, coverage = self._charts.values()
        cameras.view.visible = time.view.visible = not is_counted  # both are given then
        if not is_counted:
            cameras.draw("Cameras", {}, **curve(lambda plan: len(plan.cameras)))
            time.draw("Time, s", {}, **curve(lambda plan: plan.seconds))
        [axis] = coverage.plot.xaxis
        widgets.send(axis, axis_label=f"{control.label}, {control.unit.strip()}".strip(", "))
        widgets.send(axis.ticker, min_interval=int(is_counted))
        bounded = [plan for plan in plans if plan.bound and plan.settings.coverage is None]
        coverage.draw(
            "Coverage, %",
            _LABELS,
            **curve(lambda plan: 100 * plan.coverage),
            bound=points(bounded, lambda plan: 100 * plan.bound),
            area=points(plans, lambda plan: 100 * plan.area_coverage),
        )

    def _clicked(self, event: Any) -> None:
        if not self._plans or event.x is None:
            return
        name, controls = self._name, self.shared.controls
        value = min(self._plans, key=lambda at: abs((self._place(self._plans[at]) or 0) - event.x))
        plan = self._plans[value]
        with controls.together(tell=False):
            controls.lock(plan.settings.installed)
            value += len(controls.locked) * (name == "cameras")
            if name == "cameras":
                controls.set(method="search", area=False, time_limit=default_time_limit("search"))
            controls.set(method=plan.settings.method, **{name: value})
            controls.set(goal=name if name in GOALS else controls["goal"])
        self.shared.solver.adopt(
            State(controls.request(), plan=plan, rounds=repeating_rounds(plan))
        )


def spread(most: int, points: int = MOST_POINTS) -> list[int]:
    """Whole numbers up to `most`, in an order that sketches the whole curve first."""
    step = -(-most // points) or 1
    counts = sorted({1, *range(step, most + step, step)})
    order = sorted(range(len(counts)), key=lambda i: (0 < i < len(counts) - 1, -(i & -i)))
    return [counts[index] for index in order]
