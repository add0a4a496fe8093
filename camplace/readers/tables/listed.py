"""The cameras that the rows of a list describe, without those that cannot matter to the site."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...camera import Camera, CameraType
from ...errors import InputError
from ...footprint import has_footprint
from ...messages import Mention, Message, joined
from ...site import Site
from ..limits import NEAR
from ..text import folded
from ..values import DEGREES, MILLIMETRES, yes_or_no
from . import directions, indoors
from .account import columns_read
from .columns import IGNORE, VIEW_COLUMNS
from .datasheet import WIDESCREEN, angles, length
from .optics import HIGHEST, LOWEST, default_range, optics, question, question_widest
from .positions import COLUMNS, Points, beyond
from .rows import Row, Table, option
from .zoom import setting_of

_FIXED = ("fixed", "static", "고정", "고정형")
_TURNING = ("panning", "ptz", "회전", "회전형")
_ASKED = {
    "position": "x and y, longitude and latitude, or easting and northing",
    "direction": "pan (counter-clockwise from east) or bearing (clockwise from north)",
    "tilt": "tilt (from straight down to the near edge of the view) or down (from the horizon to "
    "its middle)",
}


def listed_cameras(
    table: Table, points: Points, site: Site, catalogue: Iterable[CameraType]
) -> list[Camera]:
    types = {folded(kind.name): kind for kind in catalogue}
    cameras: list[Camera] = []
    lacking: dict[str, None] = {}
    faults: list[str] = []
    signs, shut_in = indoors.shut_in(table, site), []
    for row, (x, y), away in zip(table.rows, points.tolist(), beyond(site, points), strict=True):
        if math.isnan(away):
            row.doubt("position", "a row that gives no position was left out")
            continue
        if row.place in signs and away <= Camera.range:
            shut_in.append(signs[row.place])
            continue
        said = dict(table.defaults), dict(table.doubts)
        found: list[Camera] = []
        missing, fault = [], None
        if away <= NEAR and row.place not in signs:
            try:
                with row.quoting():
                    pans = directions.pans(row, site, x, y)
                    missing = _missing(row, pans, types)
                    found = [] if missing else _cameras(row, site, x, y, pans or [0.0], types)
            except InputError as error:
                fault = error.message
        is_outside = away > (_reach(found[0]) if found else Camera.range)
        if found and not is_outside:
            cameras += found
            continue
        table.defaults, table.doubts = said  # nothing is assumed of a row that is left out
        if is_outside:
            row.doubt("outside", "a camera too far outside the site to see it was left out")
        elif fault is None:
            lacking |= dict.fromkeys(missing)
            row.doubt(f"no {missing}", f"a row that gives no {' or '.join(missing)} was left out")
        else:
            faults.append(Message(f"{row.place}: ", fault))
            if not directions.is_from_openstreetmap(table):  # whose tags are not the user's to mend
                raise InputError(faults[0])
            row.doubt("unreadable", Message("a camera was left out, as ", fault))
    if shut_in:
        indoors.report(table, site, shut_in)
    if table.rows and not cameras and (faults or lacking or not shut_in):
        raise InputError(faults[0] if faults else _why_none(table, list(lacking)))
    return cameras


def _missing(row: Row, pans: list[float], types: dict[str, CameraType]) -> list[str]:
    """What the row lacks of a pose. A fisheye has no tilt, and one of 360° no direction."""
    missing = ["direction"] * (not pans) + ["tilt"] * (not directions.has_tilt(row))
    if missing:
        with suppress(InputError):  # the pose is the first thing to mend
            _, values = _model(row, types)
            if values.get("footprint") == "fisheye":
                return ["direction"] * (not pans and values.get("hfov") != 360)
    return missing


def _reach(camera: Camera) -> float:
    """The paper's range bounds the middle of the far edge, and not its corners."""
    is_paper = camera.footprint == "paper"
    return camera.range / (math.cos(math.radians(camera.hfov) / 2) if is_paper else 1)


def _why_none(table: Table, lacking: list[str]) -> str:
    """All that is missing, so that the list need be mended only once."""
    if not lacking and "outside" in table.doubts:
        row = next(row for row in table.rows if row.place == table.doubts["outside"].first)
        cells = ", ".join(row.quoted(column) for column in COLUMNS if column in row)
        such = f", such as {cells} ({row.place})" * bool(cells)
        return f"every camera is too far from the site to see it: check their coordinates{such}"
    columns = table.sources.keys()
    if not lacking:
        lacking = ["position"] + ["direction"] * (not columns & {"pan", "bearing"})
        lacking += ["tilt"] * (not columns & {"tilt", "down"})
    optional = ["height"] * ("height" not in columns)
    if not columns & {"hfov", "fov", "dfov", "lens", "type", "model"}:
        optional += ["hfov", "vfov"] + ["range"] * ("range" not in columns)
    return Message(
        f"no camera at the site has a usable {' or '.join(lacking)}: ",
        "; ".join(f"give {_ASKED[what]}" for what in lacking),
        f". Also missing, though they have defaults: {', '.join(optional)}" * bool(optional),
        f". {columns_read(table)} To read another, give ",
        option("TITLE", "NAME"),
    )


def _cameras(
    row: Row, site: Site, x: float, y: float, pans: list[float], types: dict[str, CameraType]
) -> list[Camera]:
    name, values = _model(row, types)
    if "height" in row:
        values["height"] = _height(row)
    if "installed" in row:
        values["installed"] = yes_or_no("installed", row.cells["installed"])
    hfov, vfov = values.get("hfov", Camera.hfov), values.get("vfov", Camera.vfov)
    # Optics of its own make a real camera; a row without any is the paper's.
    is_paper = (hfov, vfov) == (Camera.hfov, Camera.vfov)
    usual: dict[str, Any] = {
        "footprint": "paper" if is_paper and "pixels" not in values else "pinhole"
    }
    label = name or ("paper" if is_paper else "camera")
    camera = Camera(x, y, pans[0], 0, type=label, **usual | values)  # a bad vfov is no bad tilt
    if values.get("footprint") == "fisheye":
        tilt = row.number("tilt", DEGREES) if "tilt" in row and "pan" in row else 0.0
    else:
        tilt = directions.tilt(row, vfov, site)
    camera = replace(camera, tilt=tilt)
    # The paper's trapezoid cannot reach the horizon, as most real views do.
    if "footprint" not in values and "tilt" not in row and not has_footprint(camera):
        camera = replace(camera, footprint="pinhole")
    if "range" not in values:
        camera = replace(camera, range=default_range(row, camera))
    for column, unit in (("height", " m"), ("hfov", "°"), ("vfov", "°")):
        if column not in values:
            row.table.defaults[column] = f"{getattr(camera, column):g}{unit}"
    if "hfov" not in values and not ("pan" in row and "tilt" in row):
        view = f"{hfov:g}° × {vfov:g}°, with a range of {camera.range:.0f} m"
        row.doubt("optics", f"no optics are given, so the view is {view}; add hfov, vfov and range")
    if row.text("count").isdecimal() and float(row.text("count")) > len(pans):
        row.doubt("count", f"{row.quoted('count')} was scored as one camera for each direction")
    question(row, camera)
    return [replace(camera, pan=pan) for pan in pans]


def _model(row: Row, types: dict[str, CameraType]) -> tuple[str, dict[str, Any]]:
    """Its name, and the row's optics over those of its type in the catalogue."""
    named = [column for column in ("type", "model") if column in row]
    column = next((each for each in named if folded(row.text(each)) in types), [*named, ""][0])
    name = row.text(column)
    kind = types.get(folded(name)) if named else None
    values = _own_optics(row, kind)
    if not named:
        return "", values
    if kind:
        if len(kind.heights) > 1 and "height" not in row:
            raise InputError(f"height is missing, and {kind.name!r:.60} has several")
        if "height" not in row:
            row.table.defaults["height"] = "that of the type"
        shared = ("hfov", "vfov", "range", "price", "pixels", "footprint")
        return name, {key: getattr(kind, key) for key in shared} | {
            "height": kind.heights[0]
        } | values
    is_tag = directions.is_from_openstreetmap(row.table)
    if folded(name) in _TURNING or (is_tag and name == "dome"):
        row.doubt("turning", f"{row.quoted(column)} can turn, but was scored in one direction")
    elif "hfov" not in values and not is_tag and folded(name) not in ("paper", *_FIXED):
        raise InputError(
            f"type {name!r:.60} is in no ",
            Mention("catalogue"),
            ", and the row gives no hfov; for default optics, give ",
            option(row.table.title(column).text, IGNORE),
        )
    return name, values


def _own_optics(row: Row, kind: CameraType | None) -> dict[str, Any]:
    """With a zoom, a lens or an hfov alone is its setting, and the rest follows from the type."""
    if kind and kind.zoom and not angles(row).keys() & {"V", "D"}:
        rest = {column: cell for column, cell in row.cells.items() if column not in VIEW_COLUMNS}
        return setting_of(row, kind)._asdict() | optics(replace(row, cells=rest))
    values = optics(row, WIDESCREEN)
    question_widest(row)
    if "hfov" in row:
        with suppress(InputError):  # beside the angles, a lens only labels the setting
            values["lens"] = row.number("lens", MILLIMETRES) or None
    return values


def _height(row: Row) -> float:
    height, title = length(row, "height"), row.table.title("height")
    if folded(title.text).startswith("z") and not title.told:
        fixes = joined(
            ", or if it is not, ", (option(title.text, each) for each in (IGNORE, "height"))
        )
        if not LOWEST <= height <= HIGHEST:
            raise InputError(
                f"{row.quoted('height')} seems to be an altitude, and not a height above "
                "the ground: add a column height, or give ",
                fixes,
            )
        row.table.doubt(
            "z", Message(f"{title.text!r:.40} was read as the height; if an altitude, give ", fixes)
        )
    return height
