"""Layers as HoloViews elements, styled for Bokeh or for Matplotlib."""

from typing import Any

import holoviews as hv

# Bokeh first: the first back end to load becomes HoloViews' current one.
import holoviews.plotting.bokeh

from .layers import MapLayer
from .palette import Style

POINTS_PER_PIXEL = 0.72
MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle": "^"}  # Matplotlib's names


def element(layer: MapLayer, backend: str = "bokeh", scale: float = 1.0) -> Any:
    """One layer, ready to overlay. `scale` shrinks lines and marks for a small picture."""
    if layer.kind == "image":
        drawn = hv.RGB(layer.image[::-1], bounds=layer.shapes[0].bounds, vdims=list("RGBA"))
        smooth = {} if backend == "bokeh" else {"interpolation": "bilinear"}
        return drawn.opts(backend=backend, show_legend=False, **smooth)
    if layer.kind == "area":
        drawn = hv.Polygons(layer.polygons())
    elif layer.kind == "line":
        drawn = hv.Path([layer.path()])
    else:
        x, y = layer.points().T
        columns = {name.replace(" ", "_"): column for name, column in layer.table.items()}
        make = hv.Labels if layer.kind == "text" else hv.Points
        drawn = make({"x": x, "y": y, **columns}, ["x", "y"], list(columns))
    options = _bokeh if backend == "bokeh" else _matplotlib
    return drawn.opts(backend=backend, show_legend=False, **options(layer.kind, layer.style, scale))


def _bokeh(kind: str, style: Style, scale: float) -> dict[str, Any]:
    if kind == "text":
        return {"text_color": style.fill, "text_font_size": f"{style.size:.0f}px"}
    line = {"line_color": style.line, "line_width": style.width * scale}
    if kind == "line":
        return line | {"line_dash": style.dash, "line_join": "round"}
    fill = {"fill_color": style.fill, "fill_alpha": style.alpha}
    if kind == "area":
        return line | fill | {"line_dash": style.dash, "line_join": "round"}
    stretch = 1.4 if style.marker == "diamond" else 1  # Bokeh's diamonds are thin
    return line | fill | {"marker": style.marker, "size": style.size * scale * stretch}


def _matplotlib(kind: str, style: Style, scale: float) -> dict[str, Any]:
    if kind == "text":
        return {"color": style.fill, "size": style.size * POINTS_PER_PIXEL}
    width = style.width * scale * POINTS_PER_PIXEL
    if kind == "line":
        return {"color": style.line, "linewidth": width, "linestyle": style.dash}
    if kind == "area":
        colours = {"facecolor": fill_colour(style), "edgecolor": style.line or "none"}
        # HoloViews' default `color` would override both, so a hook sets them last.
        paint = [lambda plot, _: plot.handles["artist"].set(**colours)]
        return {"hooks": paint, "linewidth": width, "linestyle": style.dash, "joinstyle": "round"}
    return {
        "facecolors": fill_colour(style),
        "edgecolors": style.line or "none",
        "linewidth": width,
        "marker": MARKERS[style.marker],
        "s": (marker_size(style) * scale) ** 2,
    }


def fill_colour(style: Style) -> str:
    """The fill with its own alpha, so that the outline stays solid."""
    return f"{style.fill}{round(255 * style.alpha):02x}" if style.fill else "none"


def marker_size(style: Style) -> float:
    return style.size * POINTS_PER_PIXEL * (0.75 if style.marker == "diamond" else 1)
