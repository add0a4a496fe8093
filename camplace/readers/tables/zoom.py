"""A zoom lens: the few settings that a catalogue offers, and the one that a camera is set to."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...camera import CameraType, Zoom
from ...errors import InputError
from . import datasheet
from .optics import default_range
from .rows import Row

_ROUNDED = 0.02  # the share by which a stated setting may pass the end of its zoom


def settings_on_offer(row: Row, kind: CameraType) -> tuple[Zoom, ...]:
    """From the type's own wide end to its tele end, in equal ratios. A fixed lens has none."""
    tele_angles, lenses = datasheet.zoom_ends(row)
    if kind.footprint == "fisheye" or not (lenses or tele_angles.keys() & {"H", "D"}):
        return ()
    stated = datasheet.angles(row)
    power = lenses[1] / lenses[0] if lenses else 1.0
    if "H" in tele_angles:
        hfov = tele_angles["H"]
    elif "D" in tele_angles:
        hfov = kind.hfov * tele_angles["D"] / stated["D"][0]
    else:
        hfov = _angle(_width(kind.hfov) / power)
        if stated:
            taken = f"its angle was taken for the wide end, which makes the tele end {hfov:.0f}°"
            row.doubt("tele", f"{row.quoted('lens')} is a zoom, and {taken}")
    derived = kind.vfov * hfov / kind.hfov if stated else _angle(_width(kind.vfov) / power)
    wide = Zoom(kind.hfov, kind.vfov, kind.range, lenses[0] if lenses else None)
    tele = Zoom(hfov, tele_angles.get("V", derived), kind.range, lenses[1] if lenses else None)
    steps = 2 if _width(wide.hfov) < 3 * _width(tele.hfov) else 3
    shares = [step / steps for step in range(1, steps)]
    if lenses:
        field, figures = "lens", [lenses[0] * power**share for share in shares]
    else:
        ratio = _width(tele.hfov) / _width(wide.hfov)
        field, figures = "hfov", [_angle(_width(wide.hfov) * ratio**share) for share in shares]
    low, high = sorted(getattr(end, field) for end in (wide, tele))
    rounded = (round(figure, 1) for figure in figures)  # as an installer would set them
    middle = [_at((wide, tele), field, each) for each in rounded if low < each < high]
    row.table.defaults["zoom"] = "three or four settings from wide to tele"
    return tuple(dict.fromkeys((wide, *middle, tele)))


def with_own_ranges(row: Row, kind: CameraType) -> CameraType:
    """A longer lens keeps its pixel density further."""
    ranges = [default_range(row, camera) for camera in kind.cameras()]
    zoom = (each._replace(range=reach) for each, reach in zip(kind.zoom, ranges, strict=False))
    return replace(kind, range=ranges[0], zoom=tuple(zoom))


def setting_of(row: Row, kind: CameraType) -> Zoom:
    """What a camera of a zoom type is set to, by its row's hfov or lens."""
    angles = datasheet.angles(row).get("H", [])
    lenses = datasheet.focal_lengths(row) if "lens" in row and len(angles) != 1 else []
    if len(angles) != 1 and len(lenses) != 1:
        row.doubt(
            "setting", f"{kind.name!r:.60} has a zoom, taken at its widest: give lens or hfov"
        )
        return kind.zoom[0]
    field, value, unit = ("lens", lenses[0], " mm") if lenses else ("hfov", angles[0], "°")
    column = "lens" if lenses else next(each for each in ("hfov", "fov", "lens") if each in row)
    offered = [getattr(each, field) for each in kind.zoom]
    if None in offered:
        raise InputError(f"the catalogue gives no focal lengths for {kind.name!r:.60}: give hfov")
    if not min(offered) * (1 - _ROUNDED) <= value <= max(offered) * (1 + _ROUNDED):
        raise InputError(
            f"{row.called(column)} {value:g}{unit} is outside the zoom of {kind.name!r:.60}, "
            f"which runs from {offered[0]:.4g} to {offered[-1]:.4g}{unit}"
        )
    return _at(kind.zoom, field, value)


def _at(settings: Sequence[Zoom], field: str, value: float) -> Zoom:
    """Between the settings. For a pinhole, the logarithms of all its lengths move in step."""

    def log(name: str, figure: float) -> float:
        return -math.log(_width(figure)) if name.endswith("fov") else math.log(figure)

    def between(name: str) -> float | None:
        figures = [getattr(each, name) for each in settings]
        if len(set(figures)) == 1:
            return figures[0]
        known = [log(field, getattr(each, field)) for each in settings]
        found = np.interp(log(field, value), known, [log(name, each) for each in figures])
        return round(_angle(math.exp(-found)) if name.endswith("fov") else math.exp(found), 2)

    same = (each for each in settings if getattr(each, field) == value)
    return next(same, Zoom._make(value if n == field else between(n) for n in Zoom._fields))


def _width(angle: float) -> float:
    """Of the view at a distance of 1."""
    return 2 * math.tan(math.radians(angle) / 2)


def _angle(width: float) -> float:
    return 2 * math.degrees(math.atan(width / 2))
