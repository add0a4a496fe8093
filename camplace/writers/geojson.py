"""A plan for GIS: cameras, visible footprints and blind spots in the site's own coordinates."""

from functools import partial
from typing import Any

import shapely

from ..plan import Plan
from ..projection import LONLAT, system, to_source
from ..site import Site
from .json_text import spread_json
from .shapes import shapes


def plan_to_geojson(plan: Plan) -> str:
    site = plan.site
    features = [
        {
            "type": "Feature",
            "properties": {"kind": kind, **properties},
            "geometry": shapely.geometry.mapping(geometry),
        }
        for kind, items in shapes(plan, partial(to_source, site)).items()
        for geometry, properties in items
    ]
    collection = {
        "type": "FeatureCollection",
        "name": site.name,
        **_coordinates(site),
        **({"attribution": site.attribution} if site.attribution else {}),
        "status": plan.status,
        "coverage": plan.coverage,
        "area_coverage": plan.area_coverage,
        "features": features,
    }
    return spread_json(collection) + "\n"


def _coordinates(site: Site) -> dict[str, Any]:
    """What the numbers are, unless they are GeoJSON's usual longitude and latitude."""
    if site.crs is None:
        return {"units": site.source_unit}
    crs = system(site.source_crs or LONLAT)
    if crs.equals(system(LONLAT), ignore_axis_order=True):
        return {}
    code = crs.to_authority(min_confidence=100)
    name = f"urn:ogc:def:crs:{code[0]}::{code[1]}" if code else crs.to_wkt()
    return {"crs": {"type": "name", "properties": {"name": name}}}
