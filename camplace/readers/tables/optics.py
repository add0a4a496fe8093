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
FISHEYE_VFOV = 180.0  # degrees, where none is given; a fisheye's footprint does not depend on it
_SHORTEST, _LONGEST = 3.0, 2000.0  # metres of range, likewise
_LONG_LENS = 50.0  # millimetres
_WIDEST = 179.0  # degrees; a wider lens is a fisheye
_NARROWEST = 3.2  # degrees; any angle in radians is below it


def optics(row: Row, usual_aspect: float | None = None) -> dict[str, Any]:
    """Those of hfov, vfov, pixels, range, price and footprint that the row gives or implies."""
    across, aspect = datasheet.resolution(row)
    found = _angles(row, aspect, usual_aspect)
    if found.get("hfov", 0) > _WIDEST and "footprint" not in row:
        found["footprint"] = "fisheye"
        row.table.defaults["footprint"] = "fisheye for an hfov of 180° or more"
        _question_fisheye(row, found["hfov"], found["vfov"], aspect)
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
    hfov, vfov, diagonal = (stated[axis][0] if axis in stated else None for axis in "HVD")
    if hfov is None and diagonal is not None:
        if aspect := aspect or usual_aspect:
            hfov = diagonal / math.hypot(1, aspect)
        elif vfov is not None and diagonal > vfov > 0:
            hfov = math.sqrt(diagonal**2 - vfov**2)
        else:
            raise InputError("a diagonal angle needs a resolution such as 1920x1080")
        row.doubt("diagonal", f"the diagonal angle of {diagonal:g}° was taken as hfov {hfov:.0f}°")
    if hfov is not None and (hfov > _WIDEST or folded(row.text("footprint")) == "fisheye"):
        return {"hfov": hfov, "vfov": FISHEYE_VFOV if vfov is None else vfov}
    has_sensor = "sensor" in row or "sensor_width" in row
    if "lens" in row and (hfov is None or (vfov is None and aspect is None and has_sensor)):
        lens = datasheet.focal_lengths(row)[0]
        wide, tall = (
            2 * math.degrees(math.atan(s / 2 / lens)) for s in datasheet.sensor(row, aspect)
        )
        row.table.defaults["hfov" if hfov is None else "vfov"] = "from the lens and the sensor"
        hfov, vfov = wide if hfov is None else hfov, tall if vfov is None else vfov
    if hfov is not None and vfov is None:
        if not (aspect := aspect or usual_aspect):
            raise InputError("give vfov too, or a resolution such as 1920x1080 to derive it from")
        vfov = hfov * aspect
        row.table.defaults["vfov"] = "from hfov"
        row.doubt("vfov", f"no vfov is given, so it is hfov × the picture's aspect, {vfov:.0f}°")
    return {name: each for name, each in (("hfov", hfov), ("vfov", vfov)) if each is not None}


def _question_fisheye(row: Row, hfov: float, vfov: float, aspect: float | None) -> None:
    """A datasheet gives the angles of the lens, and we need those over the ground."""
    circle = "the pixels across its circle"
    if vfov < 90:
        view = f"a view of {hfov:g}° × {vfov:g}° was counted as seeing all below the horizon"
        row.doubt("panorama", f"{view}, though it misses the ground beneath it")
    elif hfov < 270 and vfov > 170:
        row.doubt(
            "fisheye",
            f"a fisheye of {hfov:g}° was read as on a wall, where it sees ahead, and its "
            f"resolution as {circle}. From a ceiling it sees all round: for that, give hfov 360 "
            f"and twice {circle}",
        )
    elif hfov == 360 and aspect and aspect > 0.7:
        spread = (
            f"the width of the picture was spread over 360°. If it is round, give twice {circle}"
        )
        row.doubt("circle", f"{spread} as the resolution")


def question_widest(row: Row) -> None:
    """Say that of several lenses or angles, only the widest counts."""
    stated = datasheet.angles(row)
    if several := next((values for values in stated.values() if len(values) > 1), None):
        view = f"a view of {several[0]:g}° to {several[-1]:g}°"
        row.doubt("zoom", f"{view} was read at its widest, {several[0]:g}°")
    elif "lens" in row and not stated.keys() & {"H", "D"}:
        shortest, *longer = datasheet.focal_lengths(row)
        if longer:
            row.doubt("zoom", f"{row.quoted('lens')} was read at its widest, {shortest:g} mm")


def default_range(row: Row, camera: Camera) -> float:
    """Where the image still has enough pixels per metre to detect a person, if that is known."""
    if camera.pixels is None:
        row.table.defaults["range"] = f"{camera.range:g} m"
        return camera.range
    row.table.defaults["range"] = f"where the image falls to {DORI['detect']:g} px/m"
    return min(camera.focal / DORI["detect"], MAX_LENGTH)


def question(row: Row, camera: Camera | CameraType) -> None:
    """Warn of values that are possible, but more likely a wrong unit or a wrong column."""
    heights = (camera.height,) if isinstance(camera, Camera) else camera.heights
    for column in {"height", "heights"} & row.cells.keys():
        for height in (each for each in heights if not LOWEST <= each <= HIGHEST):
            hangs = f"{row.quoted(column)} hangs a camera {height:g} m above the ground"
            row.doubt("height", f"{hangs}: check its unit, and that it is the mounting height")
    if isinstance(camera, Camera) and camera.lens and camera.lens >= _LONG_LENS:
        return  # the tele end of a long zoom is that narrow, and sees that far
    if "range" in row and not _SHORTEST <= camera.range <= _LONGEST:
        row.doubt(
            "range", f"{row.quoted('range')} is a range of {camera.range:g} m: check its unit"
        )
    if min(camera.hfov, camera.vfov) < _NARROWEST:
        view = f"{camera.hfov:.3g}° × {camera.vfov:.3g}°"
        row.doubt("narrow", f"the view is only {view}: check its unit")
    elif camera.vfov > camera.hfov and camera.footprint != "fisheye":
        row.doubt("tall", f"vfov {camera.vfov:g}° exceeds hfov {camera.hfov:g}°: check their order")
