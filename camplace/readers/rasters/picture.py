"""A picture or a PDF's page as a site: its kind, its scale and its place."""

import math

import numpy as np
import shapely

from ...errors import InputError
from ...messages import Mention, Message
from ..coordinates import locate, to_metres
from ..layer import Layer, Thumbnail
from ..options import MEANINGS, Reading
from ..source import File
from ..text import folded
from ..values import METRES
from . import elevations, painted, satellite
from .images import Image, read_image
from .outlines import Mask
from .pdf import read_page
from .placement import placement
from .raster import EXACT_SIDE, Affine, Class, Raster

INDOORS = Message(
    "Indoors, give the cameras' ",
    Mention("height"),
    " (the default is 7 m) and ",
    Mention("footprint", "pinhole"),
    ".",
    is_hint=True,
)
_PLAN_WORDS = {"dark", "light", "black", "white", "outside", "rest", "extent"}
_KINDS = {"mask": "a painted mask", "plan": "a floor plan", "satellite": "a satellite picture"}
_AS_MASK = Mention("picture_kind", "mask")
_IF_COLOURED = {
    "mask": Message(
        "Doubtful reading: if the colours only tint rooms, ",
        Mention("picture_kind", "plan", "give"),
        ".",
    ),
    "plan": Message(
        "The colours are taken for tints of the floor. With ",
        _AS_MASK,
        ", give each a role, as with ",
        Mention("ground"),
        ".",
    ),
}
_PLAN_CLASSES = [
    Class("light", {"tone": "light", "colour": "white"}, "blank"),
    Class("dark", {"tone": "dark", "colour": "black"}, "obstacle"),
    Class("outside", {"place": "outside"}, "ignore"),
]


def read_picture(file: File, companions: list[File], reading: Reading) -> Raster:
    is_pdf = file.content.startswith(b"%PDF")
    if is_pdf:
        image, drawing, affine, notes = read_page(file.content, reading)
        crs = "m"
    else:
        if reading.drawing_scale or (reading.page or 1) > 1:
            raise InputError(
                Mention("page"),
                " and a scale such as 1:100 are for a PDF. For a picture, give the metres "
                "that one pixel measures: a scan of 300 dpi at 1:100 has ",
                Mention("scale", "0.00847"),
            )
        image = drawing = read_image(file.content, companions)
        if image.bands.shape[2] == 1:
            found = elevations.heights(image.bands[..., 0], image.opaque, bool(image.affine))
            otherwise = Message("give ", _AS_MASK, " or ", Mention("picture_kind", "satellite"))
            image.notes += elevations.refuse(found, reading, otherwise)
        affine, crs, notes = placement(image, reading)
    rows, columns = image.opaque.shape
    words = [word for meaning in MEANINGS for word in getattr(reading, meaning)]
    kind = reading.picture_kind or ("satellite" if reading.water_at else None)
    kind = kind or ("plan" if is_pdf else painted.kind_of(image))
    if not reading.picture_kind:
        if kind == "plan" and (reading.water or not set(map(folded, words)) <= _PLAN_WORDS):
            kind = "mask"
        notes.append(Message(f"Assumed to be {_KINDS[kind]} (", _AS_MASK, ", plan or satellite)."))
        if kind in _IF_COLOURED and not words and painted.signs_of_tints(drawing):
            notes.append(_IF_COLOURED[kind])
    grid: int | None = min(max(rows, columns), EXACT_SIDE)
    thumbnail = image.thumbnail(stretched=kind == "satellite")
    is_indoors = kind in ("plan", "literal")
    if kind == "satellite":
        codes, classes, note = satellite.split(image, reading)
        notes.append(note)
        grid = None
    elif kind == "mask":
        codes, classes = painted.mask(drawing, reading.threshold, words)
    else:
        codes, said = _floor_plan(drawing, _pixel(affine, crs), reading, words)
        classes = _PLAN_CLASSES
        notes += [*said, INDOORS]
        thumbnail = _with_dropped(thumbnail, painted.ink(image, reading.threshold) & (codes != 1))
    a, b, d, e, x0, y0 = affine
    tall, wide = rows / codes.shape[0], columns / codes.shape[1]
    affine = (a * wide, b * tall, d * wide, e * tall, x0, y0)
    return Raster(codes, classes, affine, crs, notes, grid, thumbnail, is_indoors)


def _floor_plan(
    image: Image, pixel: float, reading: Reading, words: list[str]
) -> tuple[painted.Codes, list[str]]:
    from . import floorplan  # SciPy's and scikit-image's filters are slow to import

    tones = {folded(word) for word in (*reading.ground, *reading.target, *reading.mount)}
    if reading.picture_kind == "literal" or tones & {"dark", "black"}:
        plan = floorplan.literal(painted.ink(image, reading.threshold))
    else:
        dark = painted.ink(image, reading.threshold, tint=max(round(floorplan.TINT / pixel), 9))
        plan = floorplan.interpret(dark, pixel, keeps_outside="outside" in map(folded, words))
    return np.where(plan.walls, 1, 2 * plan.outside.view(np.uint8)), plan.notes


def _pixel(affine: Affine, crs: str) -> float:
    """The metres of a pixel's side, near enough to tell a letter from a wall."""
    a, b, d, e, x0, y0 = affine
    if not 1e-20 < abs(a * e - b * d) < 1e12:
        return math.inf  # `trace` refuses it
    if folded(crs) in METRES:
        return math.hypot(a, d) * METRES[folded(crs)]
    pixel = Layer("", [], frame=shapely.MultiPoint([(x0, y0), (x0 + a, y0 + d)]))
    locate(pixel, crs)
    to_metres([pixel], pixel)
    return float(shapely.distance(*shapely.get_parts(pixel.frame)))


def _with_dropped(thumbnail: Thumbnail, dropped: Mask) -> Thumbnail:
    from .masks import shrunk

    # Shrunk further than the picture, so that a hairline still shows.
    return thumbnail._replace(dropped=shrunk(dropped, -(-max(dropped.shape) // 700)))
