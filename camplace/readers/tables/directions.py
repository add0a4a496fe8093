"""Which way a row's cameras look, across and down."""

import math
import re

from ... import projection
from ...errors import InputError
from ...messages import Message
from ...site import Site
from ..text import folded
from ..values import DEGREES, compass_point
from .rows import Row, Table, option

USUAL_DOWN = 30.0  # degrees, for the many cameras that OpenStreetMap gives no camera:angle
_DOWN = "0 is level, and 90 straight down"
_NO_ONE_WAY = re.compile(
    r"0\s*[-–~]\s*360°?|.*(전방면|전방향|회전).*|all|ptz|varies|various|unknown"
)


def is_from_openstreetmap(table: Table) -> bool:
    tags = ("camera:", "surveillance:", "man_made")
    return any(title.text.startswith(tags) for title in table.titles)


def pans(row: Row, site: Site, x: float, y: float) -> list[float]:
    """One for each direction that the row gives, which may be none."""
    bearings = _bearings(row) if "bearing" in row else []
    turned = [projection.pan(site, x, y, bearing) for bearing in bearings]
    if "pan" not in row:
        return turned
    pan = row.number("pan", DEGREES)
    for bearing, other in zip(bearings, turned, strict=True):
        if abs(math.remainder(pan - other, 360)) > 1:
            both = f"{row.called('pan')} {pan:g} and {row.called('bearing')} {bearing:g}"
            raise InputError(f"{both} disagree: delete one of them")
    return [pan]


def has_tilt(row: Row) -> bool:
    return "tilt" in row or "down" in row or is_from_openstreetmap(row.table)


def tilt(row: Row, vfov: float, site: Site) -> float:
    """From straight down to the near edge of the view. Only on a terrain may that look up."""
    highest = 180 if site.terrain else 90
    down = row.number("down", DEGREES) if "down" in row else USUAL_DOWN
    if "tilt" not in row:
        if "down" not in row:
            row.doubt("down", f"a camera with no camera:angle was taken to look {down:g}° down")
        elif not 0 <= down <= 90:
            way = "above the horizon" if down < 0 else "backwards"
            looks = f"{row.quoted('down')} looks {way}"
            if not -90 <= 90 - down - vfov / 2 <= highest:
                sign = ". If downwards is negative in your table, drop the sign" * (-90 <= down < 0)
                raise InputError(f"{looks}, and sees no ground: {_DOWN}{sign}")
            row.doubt("up", f"{looks}: {_DOWN}")
        return 90 - down - vfov / 2
    stated, title = row.number("tilt", DEGREES), row.table.title("tilt")
    if highest < stated <= 180:
        raise InputError(
            f"{row.quoted('tilt')} is out of range: it puts the whole view above the horizon, and "
            "sees no ground; on a flat site, tilt must be from -90 to 90"
        )
    if "down" in row:
        implied = 90 - stated - vfov / 2
        both = f"{row.called('tilt')} {stated:g} and {row.called('down')} {down:g} disagree"
        why = f"with a vfov of {vfov:g}°, that tilt is {implied:.4g}° down"
        # In a schedule of ours, programs may change the tilt or the lens and know of no down.
        if abs(implied - down) > 1 and "footprint" not in row:
            raise InputError(f"{both}: delete one of them ({why})")
        if abs(implied - down) > 0.05 + 1e-6:  # more than rounding, so one of them was edited
            row.doubt("both", f"{both}, and tilt was read; to use down, delete tilt")
    elif "pan" not in row and not title.told:
        row.table.doubt(
            "tilt",
            Message(
                f"{row.called('tilt')} was read from straight down to the near edge of the view. "
                "If it is measured from the horizon, name it down, or give ",
                option(title.text, "down"),
            ),
        )
    return stated


def _bearings(row: Row) -> list[float]:
    text = folded(row.cells["bearing"][:200])
    if _NO_ONE_WAY.fullmatch(text):
        return []
    has_decimal_comma = row.table.decimal == "," or re.fullmatch(r"\d+,\d\D*", text)
    if not has_decimal_comma and re.fullmatch(r"\d+,\d+\D*", text):
        fix = f"write {text.replace(',', '.')} for one, or {text.replace(',', ';')} for two"
        raise InputError(f"{row.quoted('bearing')} is ambiguous: {fix}")
    parts = re.split(r"[;/|]|,(?!\d)" + ("" if has_decimal_comma else "|,"), text)
    try:
        bearings = [_bearing(row, part.strip()) for part in parts if part.strip()]
    except InputError:
        # These two are free text, which may name a street or a gate.
        if is_from_openstreetmap(row.table) or "방면" in row.table.title("bearing").text:
            return []
        raise
    if len(bearings) > 1:
        row.doubt("several", f"{row.quoted('bearing')} was read as a camera for each direction")
    if not all(0 <= bearing <= 360 for bearing in bearings):
        row.doubt(
            "bearing", f"{row.quoted('bearing')} is not from 0 to 360, so may be no direction"
        )
    return bearings


def _bearing(row: Row, text: str) -> float:
    if (point := compass_point(text)) is not None:
        return point
    if sector := re.fullmatch(r"([^-–~]+)[-–~]([^-–~]+)", text):
        start, end = (_bearing(row, each.strip()) for each in sector.groups())
        middle = (start + (end - start) % 360 / 2) % 360
        row.doubt("sector", f"{row.quoted('bearing')} was read as its middle, {middle:g}°")
        return middle
    return row.parse("bearing", re.sub(r"\s*\([nsew]{1,3}\)$", "", text), DEGREES)
