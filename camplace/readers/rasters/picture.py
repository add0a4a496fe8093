"""A picture as a site: its kind, its scale and its place."""

from ..options import MEANINGS, Reading
from ..source import File
from ..text import folded
from . import painted, satellite
from .images import read_image
from .placement import placement
from .raster import EXACT_SIDE, Raster

INDOORS = "Indoors, give the cameras' --height (the default is 7 m) and --footprint pinhole."
_PLAN_WORDS = {"dark", "light", "black", "white", "outside", "rest", "extent"}
_KINDS = {"mask": "a painted mask", "plan": "a floor plan", "satellite": "a satellite picture"}


def read_picture(content: bytes, world: File | None, reading: Reading) -> Raster:
    image = read_image(content)
    rows, columns = image.opaque.shape
    affine, crs, notes = placement(image, world, reading)
    words = [word for meaning in MEANINGS for word in getattr(reading, meaning)]
    kind = reading.picture_kind or ("satellite" if reading.water_at else painted.kind_of(image))
    if not reading.picture_kind:
        if kind == "plan" and (reading.water or not set(map(folded, words)) <= _PLAN_WORDS):
            kind = "mask"
        notes.append(f"Assumed to be {_KINDS[kind]} (--picture-kind mask, plan or satellite).")
    grid: int | None = min(max(rows, columns), EXACT_SIDE)
    if kind == "satellite":
        codes, classes, note = satellite.split(image, reading)
        notes.append(note)
        grid = None
    elif kind == "plan":
        codes, classes = painted.floor_plan(image, reading.threshold)
        notes.append(INDOORS)
    else:
        codes, classes = painted.mask(image, reading.threshold, words)
    a, b, d, e, x0, y0 = affine
    tall, wide = rows / codes.shape[0], columns / codes.shape[1]
    affine = (a * wide, b * tall, d * wide, e * tall, x0, y0)
    thumbnail = image.thumbnail(stretched=kind == "satellite")
    return Raster(codes, classes, affine, crs, notes, grid, thumbnail)
