"""A plan as a GeoPackage or as KML, through GDAL, with a layer for each kind of shape."""

import re
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..plan import Plan
from ..projection import LONLAT, system, to_lonlat, to_source
from ..support.words import printable
from .shapes import Item, shapes

_LAYERS = {"camera": "cameras", "footprint": "footprints", "blind": "blind"}
# Without a style, Google Earth fills every polygon with opaque white.
_STYLES = {
    "footprint": "BRUSH(fc:#FFC20A59);PEN(c:#B07D00FF,w:1px)",
    "blind": "BRUSH(fc:#8E3B9C80);PEN(c:#8E3B9CFF,w:1px)",
}


def plan_to_geopackage(plan: Plan) -> bytes:
    site = plan.site
    crs = site.crs and system(site.source_crs or LONLAT).to_wkt()
    return _written("plan.gpkg", "GPKG", shapes(plan, partial(to_source, site)), crs)


def plan_to_kml(plan: Plan) -> bytes:
    kinds = shapes(plan, partial(to_lonlat, plan.site))
    for kind, items in kinds.items():
        for _, properties in items:
            properties["Name"] = f"{kind} {properties.get('camera', 'spot')}"
            if kind in _STYLES:
                properties["OGR_STYLE"] = _STYLES[kind]
            else:
                # GDAL would take `tilt` for that of Google Earth's own view.
                properties["tilt_from_down"] = properties.pop("tilt")
                del properties["longitude"], properties["latitude"]
                # Google Earth shows a value as HTML.
                for text in ("type", "mount"):
                    properties[text] = printable(properties[text]).replace("<", "&lt;")
    written = _written("plan.kml", "LIBKML", kinds, LONLAT)
    return re.sub(rb' *<Simple\w+ name="OGR_STYLE".*\n', b"", written)


def _written(name: str, driver: str, kinds: dict[str, list[Item]], crs: str | None) -> bytes:
    from pyogrio import raw

    # GDAL adds a second layer only to a file on disk.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, name)
        for kind, items in kinds.items():
            fields = list(dict.fromkeys(key for _, properties in items for key in properties))
            columns = [[properties.get(key) for _, properties in items] for key in fields]
            types = {geometry.geom_type for geometry, _ in items}
            raw.write(
                path,
                shapely.to_wkb(np.array([geometry for geometry, _ in items], object)),
                [_filled(column) for column in columns],
                fields,
                field_mask=[np.array([value is None for value in column]) for column in columns],
                layer=_LAYERS[kind],
                driver=driver,
                geometry_type=types.pop() if len(types) == 1 else "Unknown",
                crs=crs,
                append=path.exists(),
            )
        return path.read_bytes()


def _filled(column: list[Any]) -> Any:
    values = [0 if value is None else value for value in column]
    return np.array(values, object if isinstance(values[0], str) else None)
