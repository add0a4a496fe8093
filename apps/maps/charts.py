"""Line charts. HoloViews builds each once; new data goes to the Bokeh sources beneath."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh import models

from camplace.pictures.palette import DORI, INK, INSTALLED, MUTED
from camplace.plan import Plan

from .. import widgets

PLAN, BOUND = INSTALLED, DORI["identify"]
_LINE = {"color": PLAN, "line_width": 2.5}
_BOUND = {"color": BOUND, "line_width": 2, "line_dash": "dashed"}
SERIES: dict[str, tuple[Any, dict[str, Any]]] = {
    "area": (hv.Curve, {"color": MUTED, "line_width": 1.5, "line_dash": "dotted"}),
    "bound": (hv.Curve, _BOUND),
    "line": (hv.Curve, _LINE),
    "dots": (hv.Scatter, {"color": PLAN, "line_color": "white", "size": 9}),
    "here": (hv.Scatter, {"fill_alpha": 0, "line_color": INK, "line_width": 2, "size": 15}),
}
Points = Sequence[tuple[float, float]]


class Chart:
    def __init__(self, name: str, series: Sequence[str], xlabel: str, log: bool = False) -> None:
        elements = [
            SERIES[key][0]([(1, 1), (2, 2)]).opts(backend="bokeh", **SERIES[key][1])
            for key in series
        ]
        overlay = hv.Overlay(elements).opts(
            backend="bokeh", xlabel=xlabel, ylabel="", logx=log, show_grid=True, show_frame=False
        )
        self.plot = plot = hv.render(overlay, backend="bokeh")
        self.renderers = dict(zip(series, plot.renderers, strict=True))
        plot.update(
            name=name,
            output_backend="canvas",
            tools=[],
            toolbar_location=None,
            title=None,
            x_range=models.DataRange1d(range_padding=0.1, syncable=False),
            y_range=models.DataRange1d(range_padding=0.2, syncable=False),
            sizing_mode="stretch_both",
            width=None,
            height=None,
            min_border=4,
            min_border_left=34,
            background_fill_color=None,
            border_fill_color=None,
        )
        for axis in plot.axis:
            axis.update(
                axis_label_text_font_style="normal",
                axis_label_text_font_size="12px",
                axis_label_text_color=MUTED,
                axis_label_standoff=0,
                major_label_text_color=MUTED,
                major_label_text_font_size="12px",
                major_label_policy=models.NoOverlap(min_distance=6),
                minor_tick_line_color=None,
                major_tick_line_color=None,
                axis_line_color=None,
                formatter=models.NumeralTickFormatter(format="0,0.[000]"),
            )
        plot.yaxis.ticker.desired_num_ticks = 4
        for key, renderer in self.renderers.items():
            renderer.update(selection_glyph=None, nonselection_glyph=None)
            renderer.data_source.update(name=f"{name} {key}", data={"x": [], "y": []})
        self._key = widgets.text()
        self.draw("", {})
        room = {"min-height": "130px", "max-height": "var(--chart)"}
        self.view = widgets.column(
            self._key,
            widgets.plot(plot, sizing_mode="stretch_both"),
            height_policy="max",
            styles=room,
        )

    def draw(self, title: str, labels: dict[str, str], **series: Points) -> None:
        keys = "".join(
            f'<span><i class="line" style="border:1px {SERIES[key][1].get("line_dash", "solid")} '
            f'{SERIES[key][1]["color"]}"></i>{label}</span>'
            for key, label in labels.items()
            if series.get(key)
        )
        self._key.object = f'<div class="legend key"><h2>{title}</h2>{keys}</div>'
        for part in (*self.plot.axis, *self.plot.grid):
            widgets.send(part, visible=bool(series.get("line")))
        for key, renderer in self.renderers.items():
            points = series.get(key, ())
            if key == "line" and not points:  # Bokeh complains of a chart without any data
                points = [(1, 1)]
            data = {"x": [x for x, _ in points], "y": [y for _, y in points]}
            if data != renderer.data_source.data:
                widgets.send(renderer.data_source, data=data)


class Convergence(Chart):
    """The best plan and the bound against time."""

    def __init__(self) -> None:
        super().__init__("convergence", ("bound", "line"), "Seconds", log=True)
        ticks = [step * 10.0**power for power in range(-3, 3) for step in (1, 3)]
        self.plot.xaxis.ticker = self.plot.xgrid.ticker = models.FixedTicker(ticks=ticks)

    def show(self, plan: Plan | None) -> None:
        if plan is None or not plan.trace:
            self.draw("Convergence", {})
            return
        goal, label = plan.settings.coverage, "Bound"
        best: list[tuple[float, float]]
        if goal is not None and plan.settings.method != "two-phase":
            title = "Cost" if plan.is_priced else "Cameras"
            best = [(each.seconds, each.cost) for each in plan.trace]
            bound = [(each.seconds, each.bound) for each in plan.trace if each.bound is not None]
        else:
            title = "Coverage, %"
            best = [(each.seconds, 100 * each.coverage) for each in plan.trace]
            bound = [(each.seconds, 100 * each.bound) for each in plan.trace if each.bound]
            if plan.settings.area:  # its bound is on the area, which the trace lacks
                title, bound = "Grid coverage, %", []
            if goal is not None:  # phase 2 keeps its cameras, and climbs towards the goal
                bound, label = [(best[0][0], 100 * goal)], "Goal"
        end = max(plan.seconds, 3.5 * best[0][0])
        widgets.send(self.plot.yaxis.ticker, min_interval=int(title == "Cameras"))
        labels = {"line": title, "bound": label}
        self.draw("Convergence", labels, line=steps(best, end), bound=steps(bound, end))


def steps(points: Points, end: float) -> Points:
    """The corners of a line that keeps each value until the next, and the last until `end`."""
    changes = [now for i, now in enumerate(points) if not i or now[1] != points[i - 1][1]]
    ends = [x for x, _ in changes[1:]] + [end]
    corners = [(x, y) for (at, y), to in zip(changes, ends, strict=False) for x in (at, to)]
    return [(max(x, 1e-3), y) for x, y in corners]  # a log axis has no zero
