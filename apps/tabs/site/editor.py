"""Drawing areas and walls, and editing those of any site."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from camplace.errors import InputError, number
from camplace.readers.limits import MAX_SIDE
from camplace.site import Feature, Site

from ... import widgets
from ...controls.number_box import metres, number_box
from ...maps.canvas import Map
from ...maps.handles import Gesture, Handles
from ...state.bundled import edited_name
from ...state.visit import explain
from .. import editing
from ..editing import Point
from . import rooms
from .shape_form import ShapeForm
from .sketch import Sketch

SELECT, MEASURE, DROP, FILL = "select", "measure", "drop", "fill"
TOOLS = {
    "Select": SELECT,
    "Ground": "ground",
    "Target": "target",
    "Mount": "mount",
    "Obstacle": "obstacle",
    "Wall": "wall",
    "Water": "water",
    "Set the scale": MEASURE,
    "Drop a wall": DROP,
    "Fill a room": FILL,
}
_MEANS = {
    "ground": "Ground is watched, and cameras may stand on it.",
    "target": "A target is watched.",
    "mount": "Cameras may stand on a mount.",
    "obstacle": "An obstacle blocks the view.",
    "wall": "A wall is a line that blocks the view.",
    "water": "Water is only drawn.",
}
_HINTS = {
    SELECT: "Click a shape to edit it, or choose what to draw.",
    MEASURE: "Click both ends of something whose length you know, and type that length.",
    DROP: "Click a false wall. It goes as far as its next corner or junction.",
    FILL: "Click inside a room. It becomes ground or, if it is ground already, a target.",
}
_TO_EDIT = "Drag a ring to move a corner, or click it to take it out. Drag a dot to add one."
_TO_DRAW = "Click its corners, then Finish or click the last corner again. Esc cancels."
MOST_CORNERS = 1500  # that get handles
_LONGEST_BARE = 100  # beyond it, a length without a unit may well be a drawing's millimetres


class SiteEditor:
    def __init__(
        self, on: Map, use: Callable[[Site, bool], None], rescale: Callable[[float], None]
    ) -> None:
        """`use` gets each new site, and whether it is an edit of the last."""
        self._use, self._rescale = use, rescale
        self._site: Site | None = None
        self._selected: int | None = None
        self._points: list[Point] = []  # of the shape that is being drawn
        self._reshape: Callable[[Point], shapely.Geometry] | None = None
        self.handles, self._sketch = Handles(on, self._gesture), Sketch(on, self._pressed)
        self._tool = widgets.read_by_clicks(widgets.choice("tool", TOOLS, label="Tool"))
        self._tool.stylesheets = [*self._tool.stylesheets, widgets.asset("tools.css")]
        self._tool.param.watch(lambda _: self._select(None), "value")  # before the next click
        self._hint, self._problem = widgets.text(min_height=38), widgets.text()
        self._form = ShapeForm(lambda values: self._change(**values))
        self._finish = widgets.button("Finish", self._finish_shape, color="primary")
        self._delete = widgets.button("Delete shape", lambda: self._change(geometry=None))
        self._cancel = widgets.button("Cancel", lambda: self._select(None))
        self._length = number_box(
            "length", "True length, m", _true_length, placeholder="Such as 8.4, 8400 mm or 27 ft"
        )
        widgets.watch(self._length, self._measured)
        self._door = widgets.read_by_clicks(number_box("door", "Widest door, m", metres, value=1.5))
        self._size = [
            number_box(f"site-{side}", f"{side.title()}, m", metres, value=value)
            for side, value in (("width", 200), ("height", 150))
        ]
        blank = widgets.button("New empty site", self._blank, align="end")
        self.view = widgets.column(
            self._tool,
            self._hint,
            self._length,
            self._door,
            widgets.row(self._finish, self._cancel, self._delete),
            self._problem,
            self._form.view,
            widgets.heading("A new site"),
            widgets.row(*self._size, blank),
        )

    def follow(self, site: Site) -> None:
        if site is not self._site:
            self._site, self._problem.object = site, ""
            self._select(None)

    def enable(self, enabled: bool) -> None:
        self.view.visible = enabled
        self.handles.enable(enabled)
        if not enabled:
            self._select(None)

    def take(self, tool: str) -> None:
        self._tool.value = tool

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
        hint, points = _HINTS.get(tool) or f"{_MEANS[tool]} {_TO_DRAW}", self._points
        is_measured = tool == MEASURE and len(points) == 2
        if feature is None:
            self.handles.show(points, [], [points])
            self._sketch.show(list(pairwise(points)), [] if is_measured else points[-1:])
        elif tool == FILL:
            self.handles.show([], [], editing.paths(feature.geometry))
        else:
            editable = self._outline(feature.geometry)
            hint = _TO_EDIT if editable else "This shape has too many corners to drag."
        self._hint.object = f'<p class="hint">{hint}</p>'
        self._finish.disabled = len(points) < (2 if tool == "wall" else 3)
        self._length.visible, self._door.visible = tool == MEASURE, tool == FILL
        self._delete.disabled = feature is None
        self._cancel.disabled = not points

    def _outline(self, shape: shapely.Geometry) -> bool:
        editable = bool(shapely.get_num_coordinates(shape) <= MOST_CORNERS)
        middles = [((a + c) / 2, (b + d) / 2) for (a, b), (c, d) in self._long_sides(shape)]
        rings, knobs = (editing.corners(shape), middles) if editable else ([], [])
        self.handles.show(rings, knobs, editing.paths(shape), ring_size=11)
        self._sketch.show(self._long_sides(shape))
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
            if gesture.kind == "click":
                self._click(gesture, hit, (x, y))
        elif gesture.kind in ("drag", "drop") and self._reshape is not None:
            if gesture.kind == "drop":
                self._change(geometry=self._reshape((x, y)))
            else:
                self._outline(self._reshape((x, y)))
        elif feature is not None and hit is not None and gesture.kind in ("grab", "click"):
            self._take(feature.geometry, hit, gesture.kind)
        elif gesture.kind == "click":
            self._select(shape_at(self._site, gesture))

    def _click(self, gesture: Gesture, hit: int | None, point: Point) -> None:
        site, tool = self._site, self._tool.value
        assert site is not None
        try:
            if tool == DROP:
                self._commit(rooms.without_wall(site, gesture.point, gesture.reach), None)
            elif tool == FILL:
                room = rooms.room(site, point, number("widest door", self._door.value, 0, 100))
                role = "target" if site.target.covers(shapely.Point(point)) else "ground"
                self._commit((*site.features, Feature(room, role)), len(site.features))
            elif tool == MEASURE:
                self._points = [*self._points[: len(self._points) % 2], gesture.point]
                self._refresh()
                self._measured()
            else:
                self._draw(hit, point)
        except InputError as error:
            self._refuse(explain(error))

    def _measured(self) -> None:
        if self._tool.value != MEASURE or len(self._points) != 2 or self._length.value is None:
            return
        try:
            if not (apart := math.dist(*self._points)):
                raise InputError("the two clicks are on one spot")
            self._rescale(self._length.value / apart)
        except InputError as error:
            self._refuse(explain(error))
        else:
            self._length.value, self._problem.object, self._tool.value = None, "", SELECT

    def _pressed(self, key: str) -> None:
        if key == "Escape":
            self._select(None)
        elif self._points:
            self._points.pop()
            self._refresh()

    def _draw(self, hit: int | None, point: Point) -> None:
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
            self._form.show(self._feature)
            self._refuse(explain(error))

    def _refuse(self, message: str) -> None:
        self._problem.object = widgets.notice(message)

    def _commit(self, features: tuple[Feature, ...], selected: int | None) -> None:
        assert self._site is not None
        name = edited_name(self._site)
        self._replace(replace(self._site, features=features, name=name), selected)

    def _blank(self) -> None:
        try:
            width, height = (number("a side", each.value, 1, MAX_SIDE) for each in self._size)
        except InputError as error:
            self._refuse(explain(error))
            return
        self._replace(Site((), (0, 0, width, height), "My site", grid=60), None, edited=False)
        self._tool.value = "ground"

    def _replace(self, site: Site, selected: int | None, edited: bool = True) -> None:
        self._site = site
        self._problem.object = ""
        self._select(selected)
        self._use(site, edited)


def _true_length(name: str, text: str) -> float:
    length = number(name, metres(name, text), 0, above=True)
    if length > _LONGEST_BARE and text.rstrip(".,")[-1].isdigit():
        raise InputError(f"is that {text} mm, {text} cm or {text} m? Type it with its unit")
    return length


def shape_at(site: Site, gesture: Gesture) -> int | None:
    """The smallest shape under a click, so that a wall on the ground can be picked."""
    shapes = np.array([feature.geometry for feature in site.features], object)
    areas = shapely.area(shapes)
    near = shapely.dwithin(shapes, shapely.Point(gesture.point), gesture.reach * (areas == 0) / 2)
    return int(np.where(near, areas, math.inf).argmin()) if near.any() else None
