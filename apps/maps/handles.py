"""Marks on a map that can be dragged, and clicks on that map."""

import math
from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

from bokeh import models

from camplace.pictures.palette import PAPER, ZONE

from ..widgets import script, send
from .canvas import Map

Point = tuple[float, float]


class Gesture(NamedTuple):
    kind: str  # click, grab, drag or drop
    point: Point
    reach: float  # metres within which a click hits something, at the present zoom

    def reaches(self, point: Point) -> bool:
        return math.dist(point, self.point) <= self.reach

    @property
    def blur(self) -> float:
        """Metres within which two handles look like one."""
        return self.reach / 10


class Handles:
    def __init__(self, on: Map, listener: Callable[[Gesture], None] | None = None) -> None:
        """Without a listener, they only mark places."""
        self._listener = listener
        self._points: Sequence[Point] = ()
        plot = on.plot
        self._lines = models.ColumnDataSource({"x": [], "y": []})
        self._marks = models.ColumnDataSource(
            {"x": [], "y": [], "size": [], "alpha": []}, name=f"{plot.name} handles"
        )
        # The overlay has a canvas of its own, so a drag does not repaint the whole map.
        edge = {"line_color": ZONE, "line_width": 2, "visible": False, "level": "overlay"}
        self._renderers = [
            plot.line("x", "y", source=self._lines, **edge),
            plot.scatter(
                "x",
                "y",
                size="size",
                fill_color=PAPER,
                fill_alpha="alpha",
                source=self._marks,
                **edge,
            ),
        ]
        if listener is None:
            return
        mailbox = models.ColumnDataSource()
        mailbox.on_change("tags", self._receive)
        plot.remove_tools(on.pan)
        plot.styles = {"touch-action": "none"}  # without a pan tool, a finger would scroll the page
        parts = {"renderer": self._renderers[1], "hover": on.hover}
        report = script("gestures.js", plot=plot, mailbox=mailbox, **parts)
        for event in ("tap", "doubletap", "panstart", "pan", "panend"):
            plot.js_on_event(event, report)
        plot.js_on_change("inner_width", script("unhurried.js"))

    def enable(self, enabled: bool) -> None:
        for renderer in self._renderers:
            renderer.visible = enabled

    def show(
        self,
        rings: Sequence[Point],
        knobs: Sequence[Point],
        lines: Sequence[Sequence[Point]],
        ring_size: int = 15,
        chosen: int | None = None,
        spot: Point | None = None,
    ) -> None:
        """Large open rings, small solid knobs, and lines. Rings are numbered before knobs.

        The `chosen` ring is larger, and a `spot` looks like a knob but is no handle.
        """
        self._points = [*rings, *knobs]
        dots = [*knobs, spot] if spot else knobs
        sizes = [24 if index == chosen else ring_size for index in range(len(rings))]
        marks = _columns([*rings, *dots]) | {
            "size": sizes + [8] * len(dots),
            "alpha": [0] * len(rings) + [1] * len(dots),
        }
        send(self._marks, data=marks)
        gap = (math.nan, math.nan)
        send(self._lines, data=_columns([point for line in lines for point in (*line, gap)]))

    def hit(self, gesture: Gesture, on_top: Container[int] = ()) -> int | None:
        """The number of the handle under a gesture. Of several in one place, that `on_top`."""
        gaps = [
            math.dist(point, gesture.point) - gesture.blur * (number in on_top)
            for number, point in enumerate(self._points)
        ]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= gesture.reach else None

    def _receive(self, attr: str, old: Any, new: Any) -> None:
        kind, *numbers = new[:4]
        usable = all(isinstance(each, int | float) and abs(each) < 1e9 for each in numbers)
        if usable and self._listener is not None:
            self._listener(Gesture(kind, (numbers[0], numbers[1]), numbers[2]))


def _columns(points: Sequence[Point]) -> dict[str, Any]:
    return {"x": [float(x) for x, _ in points], "y": [float(y) for _, y in points]}
