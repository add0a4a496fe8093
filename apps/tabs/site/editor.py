"""Drawing areas and walls, and editing those of any site."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import panel as pn
import shapely

from camplace.errors import InputError, number
from camplace.readers.limits import MAX_SIDE
from camplace.site import Feature, Site

from ... import widgets
from ...maps.canvas import Map
from ...maps.handles import Gesture, Handles
from ...state.bundled import builtin_name
from ...state.visit import explain
from ...widgets import widget
from .. import editing
from ..editing import Point
from .shape_form import ShapeForm

SELECT = "select"
TOOLS = {
    "Select": SELECT,
    "Ground": "ground",
    "Target": "target",
    "Mount": "mount",
    "Obstacle": "obstacle",
    "Wall": "wall",
    "Water": "water",
}
_MEANS = {
    "ground": "Ground is watched, and cameras may stand on it.",
    "target": "A target is watched.",
    "mount": "Cameras may stand on a mount.",
    "obstacle": "An obstacle blocks the view.",
    "wall": "A wall is a line that blocks the view.",
    "water": "Water is only drawn.",
}
_TO_SELECT = "Click a shape to edit it, or choose what to draw."
_TO_EDIT = "Drag a ring to move a corner, or click it to take it out. Drag a dot to add one."
_TO_DRAW = "Click its corners, then Finish or click the last corner again."
MOST_CORNERS = 1500  # that get handles
MOST_UNDONE = 50


class SiteEditor:
    def __init__(self, on: Map, use: Callable[[Site, bool], None]) -> None:
        """`use` gets each new site, and whether it is an edit of the last."""
        self._use = use
        self._site: Site | None = None
        self._history: list[Site] = []
        self._selected: int | None = None
        self._points: list[Point] = []  # of the shape that is being drawn
        self._reshape: Callable[[Point], shapely.Geometry] | None = None
        self.handles = Handles(on, self._gesture)
        self._tool = widgets.choice("tool", TOOLS)
        widgets.watch(self._tool, lambda: self._select(None))
        self._hint, self._problem = widgets.text(min_height=38), widgets.text()
        self._form = ShapeForm(lambda values: self._change(**values), self._refuse)
        self._finish = widgets.button("Finish", self._finish_shape, color="primary")
        self._delete = widgets.button("Delete shape", lambda: self._change(geometry=None))
        self._undo = widgets.button("Undo", self._undo_last)
        self._size = [
            widget(pn.widgets.FloatInput, label=f"{label}, m", value=value, step=10, start=1)
            for label, value in (("Width", 200), ("Height", 150))
        ]
        blank = widgets.button("New empty site", self._blank, align="end")
        self.view = widgets.column(
            self._tool,
            self._hint,
            widgets.row(self._finish, self._delete, self._undo),
            self._problem,
            self._form.view,
            widgets.heading("Start afresh"),
            widgets.row(*self._size, blank),
        )

    def follow(self, site: Site) -> None:
        if site is not self._site:
            self._site, self._history = site, []
            self._select(None)

    @property
    def _feature(self) -> Feature | None:
        chosen = self._selected
        return None if self._site is None or chosen is None else self._site.features[chosen]

    def _select(self, index: int | None) -> None:
        self._selected, self._points, self._reshape = index, [], None
        self._form.show(self._feature)
        self._refresh()

    def _refresh(self) -> None:
        feature, tool = self._feature, self._tool.value
        hint = _TO_SELECT if tool == SELECT else f"{_MEANS[tool]} {_TO_DRAW}"
        if feature is None:
            self.handles.show(self._points, [], [self._points])
        else:
            editable = self._outline(feature.geometry)
            hint = _TO_EDIT if editable else "This shape has too many corners to drag."
        self._hint.object = f'<p class="hint">{hint}</p>'
        self._finish.disabled = len(self._points) < (2 if tool == "wall" else 3)
        self._delete.disabled = feature is None
        self._undo.disabled = not (self._history or self._points)

    def _outline(self, shape: shapely.Geometry) -> bool:
        editable = bool(shapely.get_num_coordinates(shape) <= MOST_CORNERS)
        middles = [((a + c) / 2, (b + d) / 2) for (a, b), (c, d) in self._long_sides(shape)]
        rings, knobs = (editing.corners(shape), middles) if editable else ([], [])
        self.handles.show(rings, knobs, editing.paths(shape), ring_size=11)
        return editable

    def _long_sides(self, shape: shapely.Geometry) -> list[tuple[Point, Point]]:
        """Those with room for a knob between their corners."""
        assert self._site is not None
        least = math.dist(self._site.bbox[:2], self._site.bbox[2:]) / 40
        return [side for side in editing.sides(shape) if math.dist(*side) > least]

    def _gesture(self, gesture: Gesture) -> None:
        if self._site is None:
            return
        west, south, east, north = self._site.bbox
        x, y = np.clip(np.round(gesture.point, 2), (west, south), (east, north)).tolist()
        hit, feature = self.handles.hit(gesture), self._feature
        if self._tool.value != SELECT:
            self._draw(gesture.kind, hit, (x, y))
        elif gesture.kind in ("drag", "drop") and self._reshape is not None:
            if gesture.kind == "drop":
                self._change(geometry=self._reshape((x, y)))
            else:
                self._outline(self._reshape((x, y)))
        elif feature is not None and hit is not None and gesture.kind in ("grab", "click"):
            self._take(feature.geometry, hit, gesture.kind)
        elif gesture.kind == "click":
            self._select(shape_at(self._site, gesture))

    def _draw(self, kind: str, hit: int | None, point: Point) -> None:
        if kind != "click":
            return
        if hit == 0 and len(self._points) > 2 and self._tool.value == "wall":
            self._points.append(self._points[0])
        if hit is None or hit not in (0, len(self._points) - 1):
            self._points.append(point)
            self._refresh()
        elif not self._finish.disabled:
            self._finish_shape()

    def _take(self, shape: shapely.Geometry, handle: int, kind: str) -> None:
        corners = editing.corners(shape)
        if handle >= len(corners):
            side = self._long_sides(shape)[handle - len(corners)]
            self._reshape = lambda to: editing.with_side_bent(shape, side, to)
        elif kind == "click":
            self._change(geometry=editing.without_corner(shape, corners[handle]))
        else:
            self._reshape = lambda to: editing.with_corner_moved(shape, corners[handle], to)

    def _finish_shape(self) -> None:
        tool, points = self._tool.value, self._points
        if self._site is None or self._finish.disabled:
            return
        if tool == "wall":
            feature = Feature(shapely.LineString(points), "obstacle")
        elif tool == "water":
            feature = Feature(shapely.Polygon(points), "backdrop", "water")
        else:
            feature = Feature(shapely.Polygon(points), tool)
        self._commit((*self._site.features, feature), None)

    def _change(self, **values: object) -> None:
        """Change the selected shape; without a geometry, it is deleted."""
        if self._site is None or self._selected is None:
            return
        features, index = list(self._site.features), self._selected
        try:
            if values.get("geometry", True) is None:
                del features[index]
                self._commit(tuple(features), None)
            else:
                features[index] = replace(features[index], **values)  # type: ignore[arg-type]
                self._commit(tuple(features), index)
        except InputError as error:
            self._refuse(explain(error))

    def _refuse(self, message: str) -> None:
        self._problem.object = widgets.notice(message)

    def _commit(self, features: tuple[Feature, ...], selected: int | None) -> None:
        assert self._site is not None
        name = f"{self._site.name}, edited" if builtin_name(self._site) else self._site.name
        self._replace(replace(self._site, features=features, name=name), selected)

    def _blank(self) -> None:
        try:
            width, height = (number("a side", each.value, 1, MAX_SIDE) for each in self._size)
        except InputError as error:
            self._refuse(explain(error))
            return
        self._replace(Site((), (0, 0, width, height), "My site", grid=60), None)
        self._tool.value = "ground"

    def _undo_last(self) -> None:
        if self._points:
            self._points.pop()
            self._refresh()
        elif self._history:
            self._replace(self._history.pop(), None, remember=False)

    def _replace(self, site: Site, selected: int | None, remember: bool = True) -> None:
        assert self._site is not None
        if remember:
            self._history = [*self._history, self._site][-MOST_UNDONE:]
        edited, self._site = site.bbox == self._site.bbox, site
        self._problem.object = ""
        self._select(selected)
        self._use(site, edited)


def shape_at(site: Site, gesture: Gesture) -> int | None:
    """The smallest shape under a click, so that a wall on the ground can be picked."""
    shapes = np.array([feature.geometry for feature in site.features], object)
    areas = shapely.area(shapes)
    near = shapely.dwithin(shapes, shapely.Point(gesture.point), gesture.reach * (areas == 0) / 2)
    return int(np.where(near, areas, math.inf).argmin()) if near.any() else None
