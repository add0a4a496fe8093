"""The lines of one entity of a DXF drawing, in the coordinates of its block."""

from collections import Counter
from typing import Any

import numpy as np
import shapely

from ...site import parts
from ..limits import MAX_VERTICES, within
from .geojson import limit_crossings

_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE"}
_TEXT_BOX, _NOT_CLOSED = 8, 32  # flags of a hatch's path
_SLACK = 0.01  # the share of a hatch's path that may be gaps


def outlines(entity: Any, dropped: Counter[str]) -> list[shapely.Geometry]:
    """Its point or its lines, if any; and after them, the edge of a wide polyline's band."""
    from ezdxf import path

    kind = entity.dxftype()
    lines = []
    if kind == "POINT":
        return [shapely.Point(np.asarray_chkfinite(entity.dxf.location.xyz))]
    if kind in ("HATCH", "MPOLYGON"):
        for boundary in entity.paths:
            if not boundary.path_type_flags & _TEXT_BOX:
                lines += _loops(entity, boundary, dropped)
    elif kind in _CURVES and not (kind == "POLYLINE" and entity.get_mode().endswith("Mesh")):
        lines = _flattened(path.make_path(entity))
    if not lines:
        return []
    drawn = shapely.multilinestrings(lines)
    is_flat = kind == "LWPOLYLINE" or (kind == "POLYLINE" and entity.is_2d_polyline)
    return [drawn, *_band(entity, drawn)] if is_flat and entity.has_width else [drawn]


def area_within(lines: shapely.Geometry) -> shapely.Geometry:
    limit_crossings([lines])
    return shapely.build_area(shapely.node(lines))


def _flattened(whole: Any) -> list[shapely.Geometry]:
    lines = []
    for each in whole.sub_paths():
        points = np.asarray_chkfinite([point.xyz for point in each.control_vertices()])
        if not len(each) or not (size := np.hypot(*np.ptp(points[:, :2], axis=0))):
            continue
        if each.has_curves:
            # The unit is not known yet, so a curve is followed to within a share of its own size.
            points = np.array([point.xyz for point in each.flattening(size / 1000, 2)])
        within(len(points), MAX_VERTICES, "vertices")
        # ezdxf's own test allows more the further a drawing lies from its origin.
        if np.abs(points[-1] - points[0]).max() < 1e-6 * size:
            points[-1] = points[0]
        lines.append(shapely.linestrings(points))
    return lines


def _loops(hatch: Any, boundary: Any, dropped: Counter[str]) -> list[shapely.Geometry]:
    """The closed loops of a hatch's path. ezdxf would bridge any gap in it, however wide."""
    from ezdxf import path

    plane = hatch.ocs(), hatch.dxf.elevation.z
    loops = _flattened(path.from_hatch_boundary_path(boundary, *plane))
    if hasattr(boundary, "edges"):
        edges = []
        for edge in boundary.edges:
            only: Any = [edge]
            alone = path.from_hatch_edge_path(only, *plane)
            is_bridged = len(alone) > 1 and alone[-1].type == path.Command.LINE_TO
            edges += [
                shapely.linestrings(line.coords[:-1]) if is_bridged else line
                for line in _flattened(alone)
            ]
        drawn = shapely.multilinestrings(edges or [None])
        if shapely.length(loops).sum() <= (1 + _SLACK) * drawn.length:
            return loops
        # The edges may only be out of order.
        limit_crossings([drawn])
        area = shapely.build_area(shapely.union_all(edges, grid_size=1e-7 * drawn.length))
        loops = list(shapely.get_rings(shapely.get_parts(area)))
        if area.length >= (1 - _SLACK) * drawn.length:
            return loops
    elif not loops or loops[0].is_closed:
        return loops
    else:
        # Some programs leave out the last side, which is then no longer than another.
        points = np.array([*loops[0].coords, loops[0].coords[0]])
        *sides, gap = np.linalg.norm(np.diff(points, axis=0), axis=1)
        if gap <= (1 + _SLACK) * max(sides) and not boundary.path_type_flags & _NOT_CLOSED:
            return [shapely.linestrings(points)]
        loops = []
    dropped["edges of a hatch that do not close"] += 1
    return loops


def _band(polyline: Any, middle: shapely.Geometry) -> list[shapely.Geometry]:
    from ezdxf.render import TraceBuilder

    limit_crossings([middle])
    if polyline.dxftype() == "LWPOLYLINE":
        height = polyline.dxf.elevation
        widest = polyline.dxf.const_width or np.max(polyline.get_points("se"))
    else:
        height = polyline.dxf.elevation[2]
        widths = [(each.dxf.start_width, each.dxf.end_width) for each in polyline.vertices]
        widest = np.max(
            [*widths, (polyline.dxf.default_start_width, polyline.dxf.default_end_width)]
        )
    faces = TraceBuilder.from_polyline(polyline).faces_wcs(polyline.ocs(), height)
    quads = [shapely.Polygon([corner.xyz for corner in face]) for face in faces]
    solid = shapely.make_valid(quads, method="structure", keep_collapsed=False)
    # ezdxf's mitre has no limit, so a sharp turn would grow a long spike.
    band = shapely.union_all(solid, grid_size=1e-9 * middle.length) & middle.buffer(widest)
    return [parts(band, 2).boundary] if band.area else []
