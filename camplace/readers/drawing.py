"""A CAD drawing has only lines. Here they become walls, solids and the floor between them."""

import re

import numpy as np
import shapely

from ..errors import InputError
from ..messages import Mention, Message, joined
from ..site import WALL_THICKNESS, parts
from ..support.units import UNITS, USUAL_UNITS
from .layer import Layer, Shape
from .limits import MAX_VERTICES
from .text import folded

THICKEST_WALL = 0.5  # metres: two lines so close are the faces of one wall
WIDEST_OPENING = 6.0  # metres: a gap in the outer wall up to a double garage door
USUAL_SIZE = (2.5, 5000.0)  # metres across, from a small room to a port
LARGE_BUILDING = 200.0  # metres across
FILLED = ("HATCH", "SOLID", "TRACE")
_STEP = 0.25  # metres between the points along a wall, which no one can pass between
_MOST_STEPS = 3000  # round a drawing: Delaunay's time is the square of the points in one line
_WALLS = {"wall", "walls", "partition", "partitions", "wand", "wände", "mur", "murs", "벽", "벽체"}
_SOLIDS = {"building", "buildings", "bldg", "column", "columns", "cols", "건물", "기둥"}
# Layers that are named after walls, but hold their labels or what does not stand on the floor.
_NOT_STANDING = {
    *("iden", "anno", "text", "tag", "tags", "dim", "dims", "demo", "head", "cntr", "abov"),
    *("stem", "foundation", "fndn", "footing", "grid"),
}


class Drawing(Layer):
    """A layer whose shapes are a draughtsman's lines, on named layers.

    A wide polyline is a collection of two: its middle, and the edge of the band that it covers.
    """


def stands(name: str) -> str | None:
    """Whether the name of a drawing's layer says `wall` or `building`."""
    words = set(re.findall(r"[^\W\d_]+", re.split(r"[$|]", folded(name))[-1]))
    if words & _NOT_STANDING:
        return None
    return "wall" if words & _WALLS else "building" if words & _SOLIDS else None


def check_unit(drawing: Drawing, unit: str | None) -> str:
    """The header's unit, unless the drawing would have an absurd size in it."""
    used = [shape for shape in drawing.shapes if shape.meaning not in (None, "ignore")]
    bounds = shapely.total_bounds([shape.geometry for shape in used or drawing.shapes])
    size = bounds[2:] - bounds[:2]

    def measures(unit: str) -> str:
        return "{:,.3g} × {:,.3g} m".format(*size * UNITS[unit]).replace("e+0", "e")

    usual = [each for each in UNITS if USUAL_SIZE[0] <= size.max() * UNITS[each] <= USUAL_SIZE[1]]
    others = [
        Message(Mention("crs", each), f" ({measures(each)})")
        for each in usual
        if each in USUAL_UNITS and each != unit
    ]
    units = joined(", ", others) or Message(Mention("crs"), " with its unit")
    choices = Message("give ", units, ", or the code of its map projection")
    if unit is None:
        raise InputError("the drawing states no unit: ", choices)
    header = f"Its header says {unit}, which makes the drawing {measures(unit)}"
    if unit not in usual:
        confirm = Mention("crs", unit, "give")
        raise InputError(f"{header}. If that is right, ", confirm, "; if not, ", choices)
    is_building = bool(used) and all(_says(shape) == "wall" for shape in used)
    is_odd = is_building and size.max() * UNITS[unit] > LARGE_BUILDING
    doubt = Message(". That is very large for a building; if it is wrong, ", choices)
    aside = Message(" (", Mention("crs"), " changes that)")
    drawing.notes.append(Message(header, doubt if is_odd else aside, "."))
    return unit


def fill(drawing: Drawing) -> None:
    """Turn closed lines into the areas that they stand for. The drawing must be in metres."""
    if np.abs(shapely.total_bounds([shape.geometry for shape in drawing.shapes])).max() > 1e9:
        raise InputError(f"{drawing.name}: a coordinate is beyond 1e9 m; check ", Mention("crs"))
    bands = {}
    for shape in drawing.shapes:
        if shape.geometry.geom_type == "GeometryCollection":
            shape.geometry, edge = shape.geometry.geoms
            bands[shape] = shapely.build_area(shapely.node(edge))
    for meaning in ("ground", "target", "mount", "water"):
        shapes = [shape for shape in drawing.shapes if shape.meaning == meaning]
        loose = []
        for shape in shapes:
            area = shapely.build_area(shapely.node(shape.geometry))
            loose += [shape] if area.is_empty else []
            shape.geometry = shape.geometry if area.is_empty else area
        # A boundary may also be drawn as separate lines that meet.
        area = shapely.build_area(
            shapely.union_all([each.geometry for each in loose], grid_size=1e-3)
        )
        sides = [each for each in loose if shapely.dwithin(area, each.geometry.centroid, 0.01)]
        for shape in sides:
            shape.geometry, shape.meaning = area, meaning if shape is sides[0] else "ignore"
        for shape in set(loose).difference(sides).intersection(bands):
            if bands[shape].area > THICKEST_WALL * shape.geometry.length:  # a path, not a bold line
                shape.geometry = bands[shape]
    if obstacles := [shape for shape in drawing.shapes if shape.meaning == "obstacle"]:
        _fill_obstacles(drawing, obstacles, bands)


def _fill_obstacles(
    drawing: Drawing, obstacles: list[Shape], bands: dict[Shape, shapely.Geometry]
) -> None:
    lines = [shape.geometry for shape in obstacles]
    tree, whole = shapely.STRtree(lines), shapely.box(*shapely.total_bounds(lines))
    is_alone = not any(shape.meaning in ("ground", "target") for shape in drawing.shapes)
    solids = 0
    for shape in obstacles:
        area = shapely.build_area(shapely.node(shape.geometry))
        if area.is_empty:
            continue
        if shape.properties.get("entity") in FILLED or _says(shape) == "building":
            is_room = False
        else:
            is_room = _says(shape) == "wall" or shape.properties.get("layer") == "0"
            is_room |= len(tree.query(area, "contains")) > 0
            is_room |= is_alone and area.area > whole.area / 2
        if not is_room:
            shape.geometry = area
            solids += 1
    if solids:
        drawing.notes.append(f"Closed outlines that were taken as solid, not as rooms: {solids}.")
    for shape in set(obstacles).intersection(bands):
        shape.properties["is_wall"] = not shape.geometry.area
        bare = shape.geometry - bands[shape].buffer(1e-3)
        shape.geometry = _thickened([bands[shape], shape.geometry if shape.geometry.area else bare])
    walls = _thickened([shape.geometry for shape in obstacles])
    inside = parts(_closed(walls, THICKEST_WALL) - walls, 2)
    slots = [each for each in inside.geoms if each.area > 1e-3]
    if slots:
        filling = shapely.MultiPolygon(slots).buffer(WALL_THICKNESS / 4, join_style="mitre")
        drawing.shapes.append(Shape(filling, {}, "the inside of walls", "obstacle", "told"))
        drawing.notes.append(
            f"Lines up to {THICKEST_WALL:g} m apart are one wall, whose inside is not floor: "
            f"{sum(slot.area for slot in slots):,.1f} m²."
        )


def floor(layers: list[Layer]) -> shapely.Geometry | None:
    """What the walls of drawings enclose, but for doors and windows; None if little."""
    drawn = [shape for layer in layers if isinstance(layer, Drawing) for shape in layer.shapes]
    obstacles = [shape for shape in drawn if shape.meaning == "obstacle"]
    if not any(shapely.get_dimensions(s.geometry) == 1 or _says(s) == "wall" for s in obstacles):
        return None
    from scipy.spatial import Delaunay

    lines = [s.geometry.boundary if s.geometry.area else s.geometry for s in obstacles]
    hull = shapely.GeometryCollection(lines).convex_hull
    step = max(_STEP, hull.length / _MOST_STEPS)
    if hull.area < 1 or shapely.length(lines).sum() > step * MAX_VERTICES / 4:
        return None
    points = np.unique(shapely.get_coordinates(shapely.segmentize(lines, step)).round(4), axis=0)
    mesh = Delaunay(points - points[0])
    corners = points[mesh.simplices]
    sides = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2)
    # The outside flows in wherever a gap narrows, as into a corner. Behind a door it would widen.
    narrows = (sides > 1.01 * step) & (sides == sides.max(axis=1, keepdims=True))
    is_open = narrows | (sides > max(WIDEST_OPENING, 2 * step))
    is_outside = np.zeros(len(corners) + 1, bool)
    is_outside[-1] = True  # Delaunay's number for what lies beyond the hull
    while (reached := (is_open & is_outside[mesh.neighbors]).any(axis=1) & ~is_outside[:-1]).any():
        is_outside[:-1] |= reached
    inside = parts(shapely.union_all(shapely.polygons(corners[~is_outside[:-1]])), 2)
    rooms = parts(inside - _thickened([shape.geometry for shape in obstacles]), 2).geoms
    floor = shapely.MultiPolygon([room for room in rooms if room.area > THICKEST_WALL**2])
    return floor.simplify(1e-4) if floor.area > hull.area / 2 else None


def _says(shape: Shape) -> str | None:
    layer = str(shape.properties.get("layer"))
    return "wall" if shape.properties.get("is_wall") else stands(layer)


def _thickened(geometries: list[shapely.Geometry]) -> shapely.Geometry:
    reach = np.where(shapely.get_dimensions(geometries) == 2, 0, WALL_THICKNESS / 2)
    return shapely.union_all(
        shapely.buffer(geometries, reach, cap_style="square", join_style="mitre")
    )


def _closed(area: shapely.Geometry, gap: float) -> shapely.Geometry:
    return area.buffer(gap / 2, join_style="mitre").buffer(-gap / 2, join_style="mitre")
