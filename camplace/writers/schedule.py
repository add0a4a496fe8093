"""The camera schedule: a row for each camera, for a spreadsheet or an installer."""

import csv
import io
from typing import Any

import shapely

from ..plan import Plan
from ..projection import bearing, to_lonlat
from ..summary import mount_names
from ..support.words import printable

_PLACE = ("camera", "type", "x", "y")
_ON_THE_MAP = ("longitude", "latitude")
_POSE = ("height", "pan", "bearing", "tilt")
_MODEL = ("hfov", "vfov", "range", "footprint", "pixels", "price", "installed")


def columns(plan: Plan) -> list[str]:
    names = [*_PLACE, *(_ON_THE_MAP if plan.site.crs else ()), *_POSE, *_MODEL]
    if any(camera.lens for camera in plan.cameras):
        names.append("lens")
    if plan.site.having("obstacle") or plan.settings.ceiling is not None:
        names.append("support")
    names += ["down", "mount"]
    if plan.site.terrain and plan.site.terrain.ground:
        names.append("elevation")
    return names


def schedule(plan: Plan) -> list[dict[str, Any]]:
    """The rows, numbered from 1 as on the map. x and y are the site's metres."""
    site, names, rows = plan.site, columns(plan), []
    for index, (camera, mount) in enumerate(zip(plan.cameras, mount_names(plan), strict=True)):
        values = vars(camera) | {
            "camera": index + 1,
            "bearing": round(bearing(site, camera.x, camera.y, camera.pan), 4) % 360,
            "down": camera.down,
            "mount": mount,
        }
        if "support" in names:
            values["support"] = plan.supports[index]
        if "elevation" in names:
            [ground] = site.elevation([(camera.x, camera.y)]).tolist()
            values["elevation"] = round(ground + camera.height, 3)
        if site.crs:
            place = to_lonlat(site, shapely.Point(camera.x, camera.y))
            values |= {"longitude": round(place.x, 9), "latitude": round(place.y, 9)}
        rows.append({name: values[name] for name in names})
    return rows


def schedule_csv(plan: Plan) -> bytes:
    """With a byte-order mark, without which Excel reads UTF-8 as the local code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns(plan))
    writer.writerows([csv_cell(value) for value in row.values()] for row in schedule(plan))
    return text.getvalue().encode("utf-8-sig")


def csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str):
        # Every digit, so that the cameras read back see exactly the same cells.
        return repr(value).removesuffix(".0")
    # A spreadsheet runs a cell that starts with one of these. Where its separator is the
    # semicolon, a cell also starts after each semicolon.
    first, *rest = printable(value).split(";")
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(tuple("=+-@＝＋－＠")) else part
        for part in (first, *rest)
    )
