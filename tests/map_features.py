"""GeoJSON in few words, for the tests of the readers."""

import json

import shapely

from camplace.readers import read_site


def feature(geometry, **properties):
    if isinstance(geometry, tuple):
        geometry = shapely.box(*geometry)
    mapping = getattr(geometry, "__geo_interface__", geometry)
    return {"type": "Feature", "properties": properties, "geometry": mapping}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def metres(*features, **members):
    return collection(*features, units="m", **members)


def upload(document, name="site.geojson", **options):
    return read_site({name: json.dumps(document).encode()}, **options)
