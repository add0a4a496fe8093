"""What a user can say about the files of a site. The names are the command's flags."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, cast

from ..errors import InputError, known, number, set_checked, whole
from ..messages import Mention, Message
from ..support.declarations import Control, declared_in, setting
from .source import encodable
from .text import folded
from .values import METRES, PLAIN, numbers, quantity

MEANINGS = ("ground", "target", "mount", "obstacle", "water", "backdrop", "ignore")
RASTERS = ("terrain", "surface", "above_ground")
PICTURES = ("mask", "plan", "literal", "satellite")
ANY_ROLE = Mention("ground", others=("target", "mount", "obstacle", "water", "ignore"))
PREVIEW = Mention("preview", lead="camplace site")
TRY_THRESHOLD = Message(" (try another ", Mention("threshold"), ")")
_GROUP = "Reading the site"
_selectors = partial(setting, list[str], _GROUP, "WHAT", default=())
_rasters = partial(setting, list[str], "Uneven ground", "FILE", default=())


def _option(placeholder: str, help: str, label: str = "") -> Any:
    """`label` is that of its own control on the dashboard."""
    return setting(
        str, _GROUP, placeholder, help, control=Control(label, _GROUP) if label else None
    )


@dataclass(frozen=True, kw_only=True)
class Reading:
    """docs/formats.md describes each option. None means: as the files say, or as assumed."""

    # fmt: off
    ground: tuple[str, ...] = _selectors(
        "Watched and mountable. WHAT is a vector file, property=value, a colour, a grid's value, "
        "extent or rest. This flag and the next six may be repeated.")
    target: tuple[str, ...] = _selectors("To be watched.")
    mount: tuple[str, ...] = _selectors("Where cameras may stand.")
    obstacle: tuple[str, ...] = _selectors("Blocks sight: buildings and walls.")
    water: tuple[str, ...] = _selectors("Water: drawn, and what --shore measures from.")
    backdrop: tuple[str, ...] = _selectors("Only drawn.")
    ignore: tuple[str, ...] = _selectors("Left out.")
    shore: float | None = _option("METRES", "Keep only the land this close to water.", "Shore")
    obstacle_height: float | str | None = _option(
        "HEIGHT", "Of obstacles that state none, or the property with it.", "Obstacle height")
    height_unit: str | None = _option(
        "UNIT", "Of a map's heights that state none, such as ft. Default: m.", "Height unit")
    level: str | None = _option(
        "L", "The storey to read, or all. Default: the nearest to the ground.", "Level")
    crs: str | None = _option(
        "CRS", "The coordinates: a code such as EPSG:5179, m, ft, lonlat or latlon.", "Coordinates")
    extent: tuple[float, ...] | None = _option(
        "W,S,E,N", "Cut the site to this, in the first file's coordinates.")
    scale: float | None = _option(
        "METRES", "The size of one pixel or cell; for a PDF, the drawing's scale, such as 1:100.",
        "Scale")
    page: int | None = _option("N", "The page of a PDF. Default: the first.", "Page")
    picture_kind: str | None = _option(
        "KIND", "How to read a picture: mask, plan, literal (all dark is wall) or satellite.",
        "Picture")
    threshold: float | None = _option(
        "0..1", "Where dark parts from light, or land from water.", "Threshold")
    water_at: tuple[tuple[float, ...], ...] = setting(
        list[str], _GROUP, "COLUMN,ROW", "A pixel of a satellite picture that shows water.", ())
    encoding: str | None = _option("NAME", "Of text that is not Unicode, such as cp949 or cp1252.")
    terrain: tuple[str, ...] = _rasters(
        "Elevations of the bare ground, as a GeoTIFF or an ASCII grid. Repeat it for tiles. With "
        "no other site, its whole extent is watched.")
    surface: tuple[str, ...] = _rasters(
        "Elevations of the top of everything. It needs --terrain. Repeat it for tiles.")
    above_ground: tuple[str, ...] = _rasters(
        "Heights of buildings or trees over the ground. It may be repeated.")
    elevation_unit: str | None = setting(
        str, "Uneven ground", "UNIT", "Of the rasters' values, if they state none. Default: m.")
    # fmt: on
    # A `scale` of 1:48 is kept here as 48, so that nothing takes it for the size of a pixel.
    drawing_scale = cast("float | None", None)

    def __post_init__(self) -> None:
        values = {name: getattr(self, name) for name in OPTIONS}
        for meaning in MEANINGS:
            values[meaning] = tuple(_selector(meaning, each) for each in _several(values[meaning]))
        for name in RASTERS:
            values[name] = tuple(
                dict.fromkeys(_file(name, each) for each in _several(values[name]))
            )
        if isinstance(self.scale, str) and (ratio := _ratio(self.scale)):
            values |= {"scale": None, "drawing_scale": ratio}
        if self.page is not None:
            values["page"] = whole("page", quantity("page", self.page, PLAIN), 1)
        for name in ("shore", "scale"):
            if values[name] is not None:
                values[name] = number(name, quantity(name, values[name]), 0, 1e5, above=True)
        height = self.obstacle_height
        if height is not None and not (isinstance(height, str) and is_property(height)):
            height = quantity("obstacle height", height)
            values["obstacle_height"] = number("obstacle height", height, 0, 1e5, above=True)
        if self.level is not None:
            values["level"] = encodable(folded(self.level))
        for name in ("height_unit", "elevation_unit"):
            if values[name] is not None:
                values[name] = folded(values[name])
                known(name.replace("_", " "), values[name], METRES, "; give m or ft")
        if self.threshold is not None:
            threshold = quantity("threshold", self.threshold, PLAIN)
            values["threshold"] = number("threshold", threshold, 0, 1)
        if self.extent is not None:
            values["extent"] = numbers("extent (west,south,east,north)", self.extent, 4)
        if self.picture_kind not in (None, *PICTURES):
            kinds = " or ".join(PICTURES)
            raise InputError(f"picture kind must be {kinds}, not {self.picture_kind!r:.60}")
        spots = _several(self.water_at)
        if spots and isinstance(spots[0], Real):
            spots = (spots,)
        values["water_at"] = tuple(numbers("water at (column,row)", spot, 2) for spot in spots)
        for name in ("crs", "encoding"):
            if values[name] is not None:
                values[name] = encodable(str(values[name])).strip()
        set_checked(self, **values)

    @classmethod
    def from_dict(cls, options: Mapping[str, Any]) -> Reading:
        for name in options:
            _check_known(name)
        return cls(**{name: value for name, value in options.items() if not _is_unset(value)})


OPTIONS = declared_in(Reading)


def parse_options(text: str) -> dict[str, Any]:
    """Reading options from flags as they are typed: "--obstacle kind=building --shore 50"."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""  # a # starts a colour here
    try:
        words = iter(list(lexer))
    except ValueError:
        raise InputError("a quotation mark in the options is not closed") from None
    options: dict[str, Any] = {}
    for word in words:
        flag, joined, value = word.partition("=")
        if not flag.startswith("--"):
            raise InputError(f"expected an option such as --obstacle, not {word!r:.60}")
        name = flag[2:].replace("-", "_")
        _check_known(name)
        if not joined:
            value = next(words, "")
        if not value or value.startswith("--"):
            raise InputError(f"{flag} needs a value")
        repeats = OPTIONS[name].kind is not str
        options[name] = [*options.get(name, []), value] if repeats else value
    return options


def is_property(height: str) -> bool:
    """Whether an obstacle height is the name of a property, such as 3d_height, and no length."""
    return height[:1].isalpha() or "_" in height


def _ratio(scale: str) -> float | None:
    """The 48 of 1:48, or of 1/4" = 1'-0"; None if the scale is no such ratio."""
    sides = re.split("[:=]", scale.replace("”", '"').replace("’", "'").replace("'-", "'"))
    if len(sides) != 2:
        return None
    lengths = []
    for side in sides:
        fraction = re.fullmatch(r"\s*(\d{1,3})/([1-9]\d?)(\D+)", side)
        length = f"{int(fraction[1]) / int(fraction[2])}{fraction[3]}" if fraction else side.strip()
        lengths.append(number("scale", quantity("scale", length, thousands=True), 0, above=True))
    return number("the scale's ratio", lengths[1] / lengths[0], 1, 1e5)


def _check_known(name: str) -> None:
    known("reading option", name, OPTIONS, f"; there are {', '.join(OPTIONS)}")


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _several(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple | set) else (value,)


def _file(option: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{option} must be the name of a file, not {value!r:.60}")
    return str(os.fspath(value))


def _selector(meaning: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike | int):
        raise InputError(f"{meaning} must be a file, property=value or a word, not {value!r:.60}")
    return encodable(str(value))
