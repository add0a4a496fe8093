"""A plan as a DXF drawing, to lay over the site's own."""

import io
import math
from functools import partial
from typing import Any

import shapely

from ..plan import Plan
from ..projection import LONLAT, system, to_source
from ..support.units import DXF_UNITS, UNITS
from .shapes import shapes

_LAYERS = {"camera": ("CAMERAS", 1), "footprint": ("FOOTPRINTS", 40), "blind": ("BLIND", 6)}


def plan_to_dxf(plan: Plan) -> bytes:
    import ezdxf
    from ezdxf import zoom

    site, move, unit = plan.site, partial(to_source, plan.site), plan.site.source_unit
    if site.crs:
        source = system(site.source_crs or LONLAT)
        if source.is_geographic:  # a drawing in degrees would be out of shape
            move = partial(shapely.transform, transformation=lambda points: points)
        else:
            metres = source.axis_info[0].unit_conversion_factor
            unit = min(UNITS, key=lambda name: abs(UNITS[name] - metres))
    document = ezdxf.new(units=DXF_UNITS.index(unit))
    space = document.modelspace()
    west, south, east, north = site.bbox
    mark = max(east - west, north - south) / 150  # metres: the size of a camera's symbol
    for kind, items in shapes(plan, move).items():
        name, colour = _LAYERS[kind]
        document.layers.add(name, color=colour)
        on: dict[str, Any] = {"dxfattribs": {"layer": name}}
        for geometry, row in items:
            for ring in shapely.get_rings(shapely.get_parts(geometry)):
                space.add_lwpolyline(ring.coords[:-1], close=True, **on)
            if geometry.geom_type == "Point":
                space.add_point(geometry.coords[0], **on)
            if kind == "camera":
                pan, size = math.radians(row["pan"]), mark / UNITS[unit]
                ahead = (row["x"] + 4 * mark * math.cos(pan), row["y"] + 4 * mark * math.sin(pan))
                tip = move(shapely.Point(ahead)).coords[0]
                space.add_circle(geometry.coords[0], size, **on)
                if row["hfov"] < 360:
                    space.add_line(geometry.coords[0], tip, **on)
                space.add_text(str(row["camera"]), height=2 * size, **on).set_placement(tip)
    corners = move(shapely.box(*site.bbox)).bounds
    zoom.window(space, corners[:2], corners[2:])
    text = io.StringIO()
    document.write(text)
    return text.getvalue().encode()
