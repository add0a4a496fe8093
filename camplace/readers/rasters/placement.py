"""The scale of a picture, and its place on the map."""

from ...errors import InputError, naming
from ..options import Reading
from ..source import File
from ..text import decode
from ..values import PLAIN, quantity
from .images import Image
from .raster import Affine, north_up

WORLD_FILES = (".pgw", ".jgw", ".tfw", ".wld")


def placement(image: Image, world: File | None, reading: Reading) -> tuple[Affine, str, list[str]]:
    rows, columns = image.opaque.shape
    if reading.scale:
        size = f"{columns * reading.scale:,.6g} × {rows * reading.scale:,.6g} m"
        note = f"{columns} × {rows} pixels of {reading.scale:g} m make {size}, with north up."
        return north_up(reading.scale, rows), "m", [note]
    affine = image.affine or (_world(world) if world else None)
    if affine is None:
        raise InputError(
            f"the picture ({columns} × {rows} pixels) states no scale. Give the metres that one "
            "pixel measures, as in --scale 0.5, or bring its world file or its ROS map's YAML"
        )
    crs = reading.crs or image.crs
    if crs is None and abs(affine[0]) + abs(affine[1]) < 1e-3:
        raise InputError("its pixels seem to be measured in degrees; give --crs lonlat")
    unit = "" if crs else " Its unit is assumed to be the metre (--crs changes that)."
    return affine, crs or "m", [f"The scale and position are the picture's own.{unit}"]


def _world(file: File) -> Affine:
    with naming(file.stem + file.ending):
        words = decode(file.content[:1000]).split()
        if len(words) != 6:
            raise InputError("a world file must hold six numbers")
        a, d, b, e, x, y = (quantity("each line", word, PLAIN) for word in words)
    return a, b, d, e, x - (a + b) / 2, y - (d + e) / 2
