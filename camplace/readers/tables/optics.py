"""A camera's optics and price from a row of a table, and whether they are credible."""

import math
import re
from typing import Any

from ...camera import DORI, MAX_LENGTH, Camera, CameraType
from ...errors import InputError
from ..text import folded
from ..values import PLAIN, without_currency
from . import datasheet
from .rows import Row

LOWEST, HIGHEST = 0.5, 50.0  # metres: a camera mounted beyond these is questioned
_SHORTEST, _LONGEST = 3.0, 2000.0  # metres of range, likewise
_NARROWEST = 3.2  # degrees; any angle in radians is below it


def optics(row: Row, usual_aspect: float | None = None) -> dict[str, Any]:
    """Those of hfov, vfov, pixels, range, price and footprint that the row gives or implies."""
    across, aspect = datasheet.resolution(row)
    found = _angles(row, aspect, usual_aspect)
    if across:
        found["pixels"] = across
    # Under an infrared range, these say that there is no lamp.
    if "range" in row and not (
        folded(row.cells["range"]) in ("0", "no", "no ir", "없음")
        and row.called("range") != "range"
    ):
        found["range"] = datasheet.length(row, "range", thousands=True)
    if "price" in row:
        amount = without_currency(row.cells["price"][:200])[0]
        amount = re.sub(r"[\s(/]*((ex|excl|inc|incl|\+)\.? ?vat|each|ea|net)\)?$", "", amount)
        found["price"] = row.parse("price", amount, PLAIN, thousands=True)
    if "footprint" in row:
        found["footprint"] = folded(row.cells["footprint"])
    return found


def _angles(row: Row, aspect: float | None, usual_aspect: float | None) -> dict[str, Any]:
    """Wide lenses bend lines, so their angles are nearly in proportion to the picture's sides.

    A pinhole's tangents would give more than such a lens sees.
    """
    stated = datasheet.angles(row)
    hfov, vfov, diagonal = (stated.get(axis) for axis in "HVD")
    if hfov is None and diagonal is not None:
        if aspect := aspect or usual_aspect:
            hfov = diagonal / math.hypot(1, aspect)
        elif vfov is not None and diagonal > vfov > 0:
            hfov = math.sqrt(diagonal**2 - vfov**2)
        else:
            raise InputError("a diagonal angle needs a resolution such as 1920x1080")
        row.doubt("diagonal", f"the diagonal angle of {diagonal:g}° was taken as hfov {hfov:.0f}°")
    has_sensor = "sensor" in row or "sensor_width" in row
    if "lens" in row and (hfov is None or (vfov is None and aspect is None and has_sensor)):
        lens = datasheet.focal_length(row)
        wide, tall = (
            2 * math.degrees(math.atan(s / 2 / lens)) for s in datasheet.sensor(row, aspect)
        )
        row.table.defaults["hfov" if hfov is None else "vfov"] = "from the lens and the sensor"
        hfov, vfov = wide if hfov is None else hfov, tall if vfov is None else vfov
    if hfov is not None and hfov > 179:
        raise InputError(
            f"hfov must be above 0 and at most 179, not {hfov:g}: fisheye and panoramic lenses "
            "cannot be modelled"
        )
    if hfov is not None and vfov is None:
        if not (aspect := aspect or usual_aspect):
            raise InputError("give vfov too, or a resolution such as 1920x1080 to derive it from")
        vfov = hfov * aspect
        row.table.defaults["vfov"] = "from hfov"
        row.doubt("vfov", f"no vfov is given, so it is hfov × the picture's aspect, {vfov:.0f}°")
    return {name: each for name, each in (("hfov", hfov), ("vfov", vfov)) if each is not None}


def default_range(row: Row, camera: Camera | CameraType) -> float:
    """Where the image still has enough pixels per metre to detect a person, if that is known."""
    if camera.pixels is None:
        row.table.defaults["range"] = f"{camera.range:g} m"
        return camera.range
    row.table.defaults["range"] = f"where the image falls to {DORI['detect']:g} px/m"
    focal = camera.pixels / (2 * math.tan(math.radians(camera.hfov) / 2))
    return min(focal / DORI["detect"], MAX_LENGTH)


def question(row: Row, camera: Camera | CameraType) -> None:
    """Warn of values that are possible, but more likely a wrong unit or a wrong column."""
    heights = (camera.height,) if isinstance(camera, Camera) else camera.heights
    for column in {"height", "heights"} & row.cells.keys():
        for height in (each for each in heights if not LOWEST <= each <= HIGHEST):
            hangs = f"{row.quoted(column)} hangs a camera {height:g} m above the ground"
            row.doubt("height", f"{hangs}: check its unit, and that it is the mounting height")
    if "range" in row and not _SHORTEST <= camera.range <= _LONGEST:
        row.doubt(
            "range", f"{row.quoted('range')} is a range of {camera.range:g} m: check its unit"
        )
    if min(camera.hfov, camera.vfov) < _NARROWEST:
        view = f"{camera.hfov:.3g}° × {camera.vfov:.3g}°"
        row.doubt("narrow", f"the view is only {view}: check its unit")
    elif camera.vfov > camera.hfov:
        row.doubt("tall", f"vfov {camera.vfov:g}° exceeds hfov {camera.hfov:g}°: check their order")
