"""Camera types, and cameras in place. Lengths are metres and angles degrees."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from .errors import InputError, flag, number, out_of_range, set_checked, whole

FOOTPRINTS = ("paper", "pinhole", "fisheye")
# Pixels per metre to detect, observe, recognise and identify a person (IEC 62676-4:2014).
DORI = {"detect": 25.0, "observe": 62.5, "recognise": 125.0, "identify": 250.0}
# The levels that replace them in IEC 62676-4:2025, from a secondary source (docs/tasks.md).
OODPCVS = {"overview": 20.0, "outline": 40.0, "discern": 80.0, "perceive": 125.0}
OODPCVS |= {"characterize": 250.0, "validate": 500.0, "scrutinize": 1500.0}
MAX_LENGTH = 100_000.0


def pixel_density(value: Any) -> float:
    """Pixels per metre, from a number or the name of a level. Only DORI's have initials."""
    if not isinstance(value, str):
        return number("density", value, 0, 1e6)
    word = value.strip().lower()
    levels = DORI | OODPCVS
    for level, density in levels.items():
        if (word == level[0] and level in DORI) or word.startswith(level[:6]):
            return density
    try:
        parsed = float(word.removesuffix("px/m"))
    except ValueError:
        raise InputError(
            f"density must be pixels per metre or one of {', '.join(levels)}, not {value!r:.60}"
        ) from None
    return pixel_density(parsed)


def _check_optics(camera: CameraType | Camera, **more: Any) -> None:
    if camera.footprint not in FOOTPRINTS:
        raise out_of_range("footprint", "paper, pinhole or fisheye", f"{camera.footprint!r:.60}")
    widest = 360 if camera.footprint == "fisheye" else 179
    if widest < number("hfov", camera.hfov) <= 360:
        rule = f"at most {widest} unless the footprint is fisheye"
        raise out_of_range("hfov", rule, f"{camera.hfov:g}")
    set_checked(
        camera,
        hfov=number("hfov", camera.hfov, 0, widest, above=True),
        vfov=number("vfov", camera.vfov, 0, widest, above=True),
        range=number("range", camera.range, 0, MAX_LENGTH, above=True),
        price=number("price", camera.price, 0, 1e12, above=True),
        pixels=None if camera.pixels is None else whole("pixels", camera.pixels, 1, 1e6),
        **more,
    )


class Zoom(NamedTuple):
    """One setting of a zoom lens."""

    hfov: float
    vfov: float
    range: float
    lens: float | None = None  # the focal length in millimetres, if it is known


@dataclass(frozen=True)
class CameraType:
    """A model of camera and the heights it can hang at. The defaults are the paper's."""

    name: str = "paper"
    hfov: float = 80.0
    vfov: float = 80.0
    range: float = 60.0
    heights: tuple[float, ...] = (7.0,)
    price: float = 1.0
    pixels: int | None = None  # across the image; needed only for a pixel density
    footprint: str = "paper"
    zoom: tuple[Zoom, ...] = ()  # the settings on offer, each in place of the angles and the range

    def __post_init__(self) -> None:
        _check_optics(self, name=str(self.name), heights=mounting_heights(self.heights))
        try:
            set_checked(self, zoom=tuple(Zoom(*each) for each in self.zoom))
        except TypeError:
            raise InputError("zoom must be a list of (hfov, vfov, range, lens)") from None
        if self.zoom:
            checked = (Zoom(c.hfov, c.vfov, c.range, c.lens) for c in self.cameras())
            set_checked(self, zoom=tuple(checked))

    def cameras(self) -> list[Camera]:
        """A camera of this type at the origin, for each setting of its lens."""
        same: dict[str, Any] = {key: getattr(self, key) for key in ("footprint", "price", "pixels")}
        return [
            Camera(0, 0, 0, 0, self.heights[0], type=self.name, **same, **setting._asdict())
            for setting in self.zoom or [Zoom(self.hfov, self.vfov, self.range)]
        ]


def mounting_heights(value: Any) -> tuple[float, ...]:
    """One height or several, as a sorted tuple."""
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    heights = {
        number("height", height, 0, MAX_LENGTH, above=True)
        for height in (value if several else [value])
    }
    if not heights:
        raise InputError("a camera needs at least one height")
    return tuple(sorted(heights))


@dataclass(frozen=True)
class Camera:
    """A camera in place.

    `pan` turns counter-clockwise from east. `tilt` runs from straight down to the near edge of
    the view; a fisheye has none. An `installed` camera was there before the plan, and costs it
    nothing.
    """

    x: float
    y: float
    pan: float
    tilt: float
    height: float = 7.0
    hfov: float = 80.0
    vfov: float = 80.0
    range: float = 60.0
    footprint: str = "paper"
    type: str = "paper"
    price: float = 1.0
    pixels: int | None = None
    installed: bool = False
    lens: float | None = None  # the focal length in millimetres that its zoom is set to

    def __post_init__(self) -> None:
        _check_optics(
            self,
            x=number("x", self.x, -1e9, 1e9),
            y=number("y", self.y, -1e9, 1e9),
            pan=number("pan", self.pan) % 360 % 360,  # twice, as -1e-20 % 360 is 360
            tilt=number("tilt", self.tilt, -90, 180),
            height=number("height", self.height, 0, MAX_LENGTH, above=True),
            type=str(self.type),
            installed=flag("installed", self.installed),
            lens=None if self.lens is None else number("lens", self.lens, 0, 1e4, above=True),
        )

    @property
    def down(self) -> float | None:
        """Degrees from the horizon down to the middle of the view. A fisheye has none."""
        return None if self.footprint == "fisheye" else round(90 - self.tilt - self.vfov / 2, 12)

    @property
    def focal(self) -> float:
        """Focal length in pixels: at a distance d the image has focal / d pixels per metre."""
        if self.pixels is None:
            return math.inf
        if self.footprint == "fisheye":  # it spreads its pixels evenly over the angle
            return self.pixels / math.radians(self.hfov)
        return self.pixels / (2 * math.tan(math.radians(self.hfov) / 2))


Lens = TypeVar("Lens", Camera, CameraType)


def as_pinhole(camera: Lens) -> Lens:
    return replace(camera, footprint="pinhole") if camera.footprint == "paper" else camera
