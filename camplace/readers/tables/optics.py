"""The columns that describe a camera's optics and price, in a catalogue or a schedule."""

import math
import re
from typing import Any

from ...errors import InputError, number
from ..text import folded
from ..values import DEGREES, METRES, MILLIMETRES, PIXELS, PLAIN, without_currency
from .table import Row

COLUMNS = {
    "hfov": "horizontal_fov fov_h horizontal_angle horizontal_angle_of_view fov 수평화각 화각",
    "vfov": "vertical_fov fov_v vertical_angle vertical_angle_of_view 수직화각",
    "lens": "focal_length focal 초점거리 렌즈",
    "sensor": "sensor_size sensor_format 센서",
    "sensor_width": "sensor_w",
    "sensor_height": "sensor_h",
    "resolution": "해상도",
    "pixels": "horizontal_pixels pixels_h pixels_x resolution_x resolution_h",
    "vertical_pixels": "pixels_v pixels_y resolution_y resolution_v",
    "range": "max_range max_distance distance 거리",
    "price": "unit_price cost 가격 단가",
    "footprint": "",
}
_NAMED_RESOLUTIONS = {"720p": (1280, 720), "1080p": (1920, 1080), "1440p": (2560, 1440)}
_NAMED_RESOLUTIONS |= {"2160p": (3840, 2160), "4k": (3840, 2160)}
# A sensor of the format 1/n" has a diagonal of about 18/n mm, or 16/n mm from 1/2" up.
_SMALL_INCH, _LARGE_INCH = 18.0, 16.0
_BY = re.compile(r"\s*[x×*]\s*")


def optics(row: Row) -> dict[str, Any]:
    """Those of hfov, vfov, pixels, range, price and footprint that the row gives or implies."""
    found: dict[str, Any] = {}
    across, down = _resolution(row)
    aspect = down / across if across and down else None
    if across:
        found["pixels"] = across
    if "lens" in row and not ("hfov" in row and ("vfov" in row or aspect)):
        lens = number("lens", row.number("lens", MILLIMETRES), 0, above=True)
        for name, side in zip(("hfov", "vfov"), _sensor(row, aspect), strict=True):
            found[name] = 2 * math.degrees(math.atan(side / 2 / lens))
    found |= {name: row.number(name, DEGREES) for name in ("hfov", "vfov") if name in row}
    if "hfov" in found and "vfov" not in found:
        if aspect is None:
            raise InputError("give vfov too, or a resolution such as 1920x1080 to derive it from")
        half = math.tan(math.radians(found["hfov"]) / 2)
        found["vfov"] = 2 * math.degrees(math.atan(half * aspect))
    if "range" in row:
        found["range"] = row.number("range", METRES, thousands=True)
    if "price" in row:
        amount = without_currency(row.cells["price"])[0]
        found["price"] = row.parse("price", amount, PLAIN, thousands=True)
    if "footprint" in row:
        found["footprint"] = folded(row.cells["footprint"])
    return found


def _resolution(row: Row) -> tuple[float | None, float | None]:
    column = "resolution" if "resolution" in row else "pixels"
    if column not in row:
        return None, None
    text = folded(row.cells[column])
    if text in _NAMED_RESOLUTIONS:
        return _NAMED_RESOLUTIONS[text]
    sides = _BY.split(text.removesuffix("px").removesuffix("pixels"))
    if "vertical_pixels" in row and len(sides) == 1:
        sides.append(row.cells["vertical_pixels"])
    # Pixels are whole, so any mark in them groups thousands.
    sides = [re.sub(r"[.,](?=\d{3}$)", "", side) for side in sides]
    if len(sides) <= 2 and "mp" not in text:
        across, *down = (row.parse(column, side, PIXELS) for side in sides)
        if min([across, *down]) >= 64:
            return across, down[0] if down else None
    raise InputError(f"{column} must be pixels, such as 1920x1080, not {row.cells[column]!r:.40}")


def _sensor(row: Row, aspect: float | None) -> tuple[float, float]:
    """Its width and height in millimetres."""
    column = "sensor" if "sensor" in row else "sensor_width"
    if column not in row:
        raise InputError('a lens needs its sensor: 5.6x3.2 (mm) or a format such as 1/2.8"')
    text = folded(row.cells[column])
    inches = re.fullmatch(r"(\d)(?:/([\d.,]+)\s*(?:\"|”|′′|''|in|inch)?|\s*(?:\"|”|inch))", text)
    if inches:
        size = int(inches[1]) / number(column, row.parse(column, inches[2] or "1", PLAIN), 0.1)
        if aspect is None:
            raise InputError("a sensor format needs a resolution such as 1920x1080")
        sides = [size * (_SMALL_INCH if size < 0.5 else _LARGE_INCH) / math.hypot(1, aspect)]
    else:
        sides = [row.parse(column, side, MILLIMETRES) for side in _BY.split(text, 1)]
    if len(sides) == 1 and "sensor_height" in row:
        sides.append(row.number("sensor_height", MILLIMETRES))
    if len(sides) == 2:
        return sides[0], sides[1]
    if aspect is None:
        raise InputError("give the sensor's height too, or a resolution such as 1920x1080")
    return sides[0], sides[0] * aspect
