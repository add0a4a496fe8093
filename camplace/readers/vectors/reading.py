"""Any file of shapes to a layer with roles and coordinates."""

from typing import Any

import shapely

from ...errors import InputError
from ...messages import Mention, Message
from .. import coordinates, roles
from ..drawing import Drawing, check_unit
from ..layer import Layer
from ..options import Reading
from ..selectors import Selectors
from ..source import File, base_name
from ..text import decode
from .dxf import read_dxf
from .geojson import parse_features, read_geojson
from .gis import read_gis
from .places import keep_one_place


def read_vector(
    file: File, companions: list[File], reading: Reading, selectors: Selectors
) -> Layer:
    layer: Layer
    document: Any = None
    if file.ending == ".dxf":
        layer, stated = read_dxf(file)
    elif file.ending in (".shp", ".gpkg", ".kml"):
        layer, stated = read_gis(file, companions, reading.encoding)
    else:
        notes: list[str] = []
        document = parse_features(decode(file.content, reading.encoding, notes))
        layer, stated = read_geojson(base_name(file.name), document), None
        try:
            stated = coordinates.declared(document)
        except InputError:
            if not reading.crs:
                raise
        layer.notes += notes
    roles.assign(layer, file.name, selectors, reading.height_unit)

    is_alone = len(selectors.files) == 1
    # Among several files, --crs is for those that state none; but a drawing's unit is a mere habit.
    crs = (reading.crs or stated) if is_alone else (stated or reading.crs)
    if isinstance(layer, Drawing):
        crs = reading.crs or check_unit(layer, stated)
    elif is_alone and stated and document is None:
        keep_one_place(layer, str(crs), reading.extent)
    try:
        coordinates.locate(layer, crs or "lonlat")
    except InputError:
        if reading.crs in (None, crs):
            raise
        coordinates.locate(layer, str(reading.crs))
        layer.notes.append(f"{layer.name} cannot be in {crs:.60}, so it is in {reading.crs:.60}.")
    if isinstance(document, dict) and stated and layer.crs is None:
        if document.get("georeference") is not None:
            coordinates.georeference(layer, document["georeference"])
    elif not crs and (abs(shapely.get_coordinates([s.geometry for s in layer.shapes])) <= 90).all():
        swap = Message(Mention("crs", "latlon"), " swaps the two coordinates.")
        layer.notes.append(Message("If that is the wrong place, ", swap))
    return layer
