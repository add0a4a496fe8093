"""Maps of a building's inside: its rooms and walls, and the building round them."""

import shapely

from ..messages import Mention, Message
from ..site import WALL_THICKNESS, parts
from . import tags
from .layer import Shape
from .text import folded

_INSIDE = 0.9  # the share of the ground that must lie in buildings, if no tag says that it does
_THICKEST = 1.0  # metres: a wall drawn as a wider polygon runs round a room


def open_buildings(shapes: list[Shape], notes: list[str]) -> bool:
    """Cut the floor out of assumed buildings, in metres. Return whether all of it is indoors."""
    for shape in shapes:
        _as_mapped(shape)
    areas = [s for s in shapes if s.meaning in ("ground", "target") and s.geometry.area]
    rooms = [shape for shape in areas if tags.is_indoor(shape.properties)]
    buildings = [
        s for s in shapes if s.is_building and (s.meaning, s.basis) == ("obstacle", "assumed")
    ]
    if (
        buildings
        and not rooms
        and _lies_inside([s for s in areas if s.basis != "assumed"], buildings)
    ):
        rooms = areas
    floor, opened = _union(rooms), 0
    shapely.prepare(floor)
    for shape in buildings if rooms else ():
        whole = shapely.make_valid(shape.geometry)
        if floor.intersects(whole) and (whole & floor).area > WALL_THICKNESS:
            # Rooms never meet exactly, and the hairlines between them are no walls.
            rest = (whole - floor).buffer(-WALL_THICKNESS, join_style="mitre")
            shape.geometry = parts(rest.buffer(WALL_THICKNESS, join_style="mitre") - floor, 2)
            opened += 1
    if opened:
        notes.append(
            Message(
                f"Buildings that hold the ground are solid only round it: {opened} (naming them "
                "with ",
                Mention("obstacle"),
                " keeps them whole).",
            )
        )
    if len(rooms) > 1:
        notes.append("The outline of a room is no wall: only obstacles block sight between rooms.")
    return bool(rooms) and len(rooms) == len(areas)


def _as_mapped(shape: Shape) -> None:
    """Exporters guess whether a closed way is a line or an area, and its tag knows better."""
    kind, geometry = folded(shape.properties.get("indoor")), shape.geometry
    if kind in ("room", "area", "corridor", "column") and geometry.geom_type == "LineString":
        area = shapely.build_area(geometry)
        shape.geometry = geometry if area.is_empty else area
    elif kind == "wall" and folded(shape.properties.get("area")) != "yes":
        is_thin = geometry.buffer(-_THICKEST / 2).is_empty
        shape.geometry = geometry if is_thin else parts(geometry, 2).boundary


def _lies_inside(areas: list[Shape], buildings: list[Shape]) -> bool:
    """A plot that is nearly all built on is still larger than its buildings."""
    ground = _union(areas)
    shapely.prepare(ground)
    near = [shape for shape in buildings if ground.intersects(shape.geometry.envelope)]
    if sum(shape.geometry.area for shape in near) <= 0.9999 * ground.area:
        return False
    return (_union(near) & ground).area > _INSIDE * ground.area


def _union(shapes: list[Shape]) -> shapely.Geometry:
    return shapely.union_all([shapely.make_valid(shape.geometry) for shape in shapes])
