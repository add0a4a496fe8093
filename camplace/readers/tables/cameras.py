"""Cameras that exist already: a table of them, points on a map, or a saved plan."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import shapely

from ... import projection
from ...camera import Camera, CameraType
from ...errors import InputError, naming
from ...plan import Plan
from ...settings import MAX_CAMERAS
from ...site import Site
from ...support.words import quoted
from ..bundle import JSON
from ..limits import within
from ..plans import labels_in, plan_from_dict
from ..source import Source, as_json, base_name, open_file
from ..text import decode, parse_json
from ..vectors.geojson import parse_records
from . import positions
from .account import Noted, noted, refuse_misspellings
from .columns import OF_CAMERAS, Columns, assigning
from .listed import listed_cameras
from .maps import as_map, of_json, read_map
from .points import read_points
from .rows import Table
from .table import read_table


def load_plan(source: Source | Mapping[str, Any]) -> Plan:
    """A saved plan, from its path, its bytes or its JSON as a dict."""
    file = open_file(as_json(source) if isinstance(source, Mapping) else source, "the plan")
    with naming(base_name(file.name)):
        return plan_from_dict(_plan_document(parse_json(decode(file.content))))


def load_cameras(
    source: Source,
    site: Site,
    *,
    catalogue: Iterable[CameraType] = (),
    encoding: str | None = None,
    columns: Columns = None,
) -> Noted[Camera]:
    """The cameras of a CSV file, a map of points or a plan, in the site's metres.

    A row whose `type` is in the `catalogue` takes from there the optics that it lacks. `columns`
    and the tuple's `notes` are as for `load_catalogue`.
    """
    file = open_file(source, "the cameras")
    name = base_name(file.name)
    with naming(name), assigning(columns) as assigned:
        if mapped := as_map(file):
            if mapped.ending in JSON:
                document = parse_records(decode(file.content, encoding))
                if isinstance(document, dict) and "cameras" in document:
                    return of_a_plan(_of_plan(_plan_document(document), site), labels_in(document))
                layer, crs = of_json(document)
            else:
                layer, crs = read_map(mapped, not isinstance(source, bytes | bytearray), encoding)
            table, given = read_points(layer, assigned)
            if not given:  # the export of a plan with no cameras
                return Noted()
            _set_others_aside(table)
            points = positions.of_geometry(table, site, np.array(given), crs)
        else:
            table = read_table(file, OF_CAMERAS, assigned, encoding)
            _set_others_aside(table)
            refuse_misspellings(table)
            points = positions.of_columns(table, site) if table.rows else np.empty((0, 2))
        cameras = noted(listed_cameras(table, points, site, catalogue), table, name)
    if isinstance(catalogue, Noted):
        cameras.warnings = (*catalogue.warnings, *cameras.warnings)
    return cameras


def of_a_plan(cameras: Iterable[Camera], constraints: Sequence[str]) -> Noted[Camera]:
    """A plan's cameras, with a warning if it had constraints of a user's own."""
    result = Noted(cameras)
    if constraints:
        result.notes = result.warnings = (
            f"The given plan was made under added constraints ({quoted(constraints)}). It keeps "
            "only their labels, so this run does not know them, and they may not hold here.",
        )
    return result


def _set_others_aside(table: Table) -> None:
    """In a city's list, "Location" may be an address, and "Installed" a date."""
    for index, title in table.meaning("point", "installed"):
        cells = table.cells(index)
        is_date = any(re.search(r"\d\d", cell) for cell in cells)
        if is_date if title.column == "installed" else not any(map(positions.holds_point, cells)):
            table.set_aside(index)


def _plan_document(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or not isinstance(document.get("cameras"), list):
        raise InputError('this is not a plan: it has no list of "cameras"')
    within(len(document["cameras"]), MAX_CAMERAS, "cameras")
    return document


def _of_plan(document: dict[str, Any], site: Site) -> tuple[Camera, ...]:
    crs: Any = document
    for key in ("site", "georeference", "crs"):
        crs = crs.get(key) if isinstance(crs, dict) else None
    known = [field.name for field in fields(Camera)]
    cameras = []
    for count, entry in enumerate(document["cameras"], 1):
        with naming(f"camera {count}"):
            if not isinstance(entry, dict) or not entry.keys() >= {"x", "y", "pan", "tilt"}:
                raise InputError("it needs at least x, y, pan and tilt")
            camera = Camera(**{key: entry[key] for key in known if key in entry})
            if isinstance(crs, str) and site.crs and crs != site.crs:
                # The plan was made on another cut of the map, whose metres start elsewhere.
                bearing = projection.bearing(replace(site, crs=crs), camera.x, camera.y, camera.pan)
                point = projection.reproject(shapely.Point(camera.x, camera.y), crs, site.crs)
                pan = projection.pan(site, point.x, point.y, bearing)
                camera = replace(camera, x=point.x, y=point.y, pan=pan)
            cameras.append(camera)
    return tuple(cameras)
