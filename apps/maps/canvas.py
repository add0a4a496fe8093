"""A map that is built once. A redraw replaces its data, so zoom and pan stay as they are."""

from collections.abc import Sequence
from typing import Any

import panel as pn
from bokeh import models
from bokeh.plotting import figure

from camplace.pictures.live import scale_bar
from camplace.pictures.palette import COUNTS, ZONE

from .. import widgets
from ..widgets import script
from .drawing import (
    ALONE,
    CLEAR,
    FOOTPRINT,
    RULE_TIPS,
    TOOLTIPS,
    Artist,
    Columns,
    Drawing,
    legend_html,
)

_STYLE = ("x", "y", "fill", "line", "alpha", "width", "dash", "marker", "size", "text")
_EDGE: dict[str, Any] = {"line_color": "line", "line_width": "width", "line_join": "round"}
_FILL: dict[str, Any] = {"fill_color": "fill", "fill_alpha": "alpha"}


class Canvas:
    """A Bokeh figure whose sources are known by name."""

    def __init__(self, plot: Any) -> None:
        self.plot = plot
        self.sources: dict[str, Any] = {}
        self._shown: dict[str, Columns | None] = {}

    def source(self, name: str, columns: Sequence[str]) -> Any:
        empty: Any = {column: [] for column in columns}
        self.sources[name] = models.ColumnDataSource(empty, name=f"{self.plot.name} {name}")
        return self.sources[name]

    def sheet(self, sheet: str, *kinds: str) -> None:
        """Renderers for layers of these kinds, styled by their data."""
        for kind in kinds:
            data = {"source": self.source(f"{sheet} {kind}", _STYLE)}
            dashed = _EDGE | {"line_dash": {"field": "dash"}}
            if kind == "area":
                self.plot.multi_polygons("x", "y", **data, **dashed, **_FILL)
            elif kind == "line":
                self.plot.multi_line("x", "y", **data, **dashed)
            elif kind == "point":
                self.plot.scatter("x", "y", marker="marker", size="size", **data, **_EDGE, **_FILL)
            else:
                font = {"text_font_size": "12px", "text_font_style": "bold", "text_color": "fill"}
                self.plot.text("x", "y", "text", anchor="center", **data, **font)

    def fill(self, data: dict[str, Columns]) -> None:
        for name, source in self.sources.items():
            columns = data.get(name)
            if columns is not self._shown.get(name):
                widgets.send(source, data=dict(columns or {column: [] for column in source.data}))
                self._shown[name] = columns


class Map(Canvas):
    def __init__(self, name: str, whole: bool = False) -> None:
        """It opens on the targets and the mounts, or on the `whole` site."""
        self._whole = whole
        self.pan, wheel = models.PanTool(visible=False), models.WheelZoomTool(visible=False)
        zoom = [models.ZoomInTool(factor=0.3), models.ZoomOutTool(factor=0.3)]
        plot = figure(
            name=name,
            # The browser alone keeps the view, since only it knows the size of the window.
            x_range=models.Range1d(syncable=False),
            y_range=models.Range1d(syncable=False),
            x_axis_type=None,
            y_axis_type=None,
            tools=[self.pan, wheel, *zoom, models.ResetTool(description="Reset the zoom")],
            active_scroll=wheel,
            toolbar_location="right",
            sizing_mode="stretch_both",
            min_border=0,
            outline_line_color=None,
            lod_threshold=None,
        )
        plot.toolbar.logo = None
        super().__init__(plot)
        self.artist, self.legend = Artist(), widgets.text(margin=(2, 12, 4, 12))
        self.frame = models.ColumnDataSource({"bbox": []})
        fit = script("fit.js", plot=plot, frame=self.frame)
        self.frame.js_on_change("data", fit)
        plot.js_on_change("inner_width", fit)
        plot.js_on_change("inner_height", fit)
        self._add_renderers()
        plot.add_layout(scale_bar(plot, "top_left", 0.14))
        self.view = widgets.fill(pn.Column, widgets.plot(plot, sizing_mode="stretch_both"))

    def draw(self, drawing: Drawing) -> None:
        bbox = list(drawing.site.bbox if self._whole else drawing.focus)
        if self.frame.data["bbox"] != bbox:
            widgets.send(self.frame, data={"bbox": bbox})
        widgets.send(self._cells, visible=not drawing.graded)
        widgets.send(self._footprints, visible=drawing.footprint is not None)
        if style := drawing.footprint:
            widgets.send(self._footprints.glyph, fill_alpha=style.alpha, line_width=style.width)
        self.fill(drawing.sources)
        self.legend.object = legend_html(drawing)

    def _add_renderers(self) -> None:
        plot = self.plot
        self.sheet("under", "area", "line", "point")
        cells = self.source("cells", ("image", "x", "y", "dw", "dh"))
        colours = models.LinearColorMapper(
            palette=[CLEAR, *COUNTS], low=-0.5, high=len(COUNTS) + 0.5
        )
        self._cells = plot.image("image", "x", "y", "dw", "dh", source=cells, color_mapper=colours)
        self.sheet("seen", "area", "line")
        relief = self.source("terrain image", ("image", "x", "y", "dw", "dh"))
        plot.image_rgba("image", "x", "y", "dw", "dh", source=relief)
        self.sheet("terrain", "line", "area", "text")
        self.sheet("over", "area", "line", "point", "text")
        self.sheet("marks", "area")
        outlines = models.ColumnDataSource({"xs": [], "ys": []}, syncable=False)
        alone = models.ColumnDataSource({"x": [], "y": [], "side": []}, syncable=False)
        cameras = self.source("cameras", ("x", "y", "pan", "xs", "ys", *TOOLTIPS))
        self._footprints = plot.multi_polygons(
            "xs",
            "ys",
            source=cameras,
            fill_color=FOOTPRINT.fill,
            fill_alpha=FOOTPRINT.alpha,
            line_color=FOOTPRINT.line,
            line_width=FOOTPRINT.width,
        )
        alone.name = f"{plot.name} alone"
        plot.rect("x", "y", "side", "side", source=alone, color=ALONE.fill, alpha=ALONE.alpha)
        plot.multi_polygons("xs", "ys", source=outlines, fill_alpha=0, color=ZONE, line_width=2.5)
        self.sheet("marks", "line", "point", "text")
        hover = models.HoverTool(
            renderers=[plot.scatter("x", "y", source=cameras, size=20, alpha=0)],
            tooltips=[(name, f"@{{{name}}}") for name in TOOLTIPS],
            callback=script("hover.js", cameras=cameras, cells=cells, out=[outlines, alone]),
            attachment="vertical",
            limit=3,
            visible=False,
        )
        self.hover = hover
        rules = self.source("rules", ("x", "y", *RULE_TIPS))
        on_rules = models.HoverTool(
            renderers=[plot.scatter("x", "y", source=rules, size=20, alpha=0)],
            tooltips=[(name, f"@{name}") for name in RULE_TIPS],
            attachment="horizontal",
            limit=2,
            visible=False,
        )
        plot.add_tools(hover, on_rules)


def link(maps: Sequence[Map]) -> None:
    """Zoom and pan these maps together, for as long as they show the same ground."""
    plots = [each.plot for each in maps]
    for number, each in enumerate(maps):
        follow = script("link.js", plots=plots, leader=number)
        each.plot.x_range.js_on_change("end", follow)
        each.plot.y_range.js_on_change("end", follow)
