"""The scale of a picture, and its place on the map."""

from ...errors import InputError
from ...messages import Mention, Message
from ..options import Reading
from .images import Image
from .raster import Affine, north_up


def placement(image: Image, reading: Reading) -> tuple[Affine, str, list[str]]:
    rows, columns = image.opaque.shape
    if reading.scale:
        size = f"{columns * reading.scale:,.6g} × {rows * reading.scale:,.6g} m"
        note = f"{columns} × {rows} pixels of {reading.scale:g} m make {size}, with north up."
        return north_up(reading.scale, rows), "m", [note, *image.notes]
    affine = image.affine
    if affine is None:
        raise InputError(
            f"the picture ({columns} × {rows} pixels) states no scale. Give the metres that one "
            "pixel measures, ",
            Mention("scale", "0.5", "as in"),
            ", or bring its world file or its ROS map's YAML",
        )
    crs = reading.crs or image.crs
    if crs is None and abs(affine[0]) + abs(affine[1]) < 1e-3:
        raise InputError(
            "its pixels seem to be measured in degrees; ", Mention("crs", "lonlat", "give")
        )
    unit = Message(" Its unit is assumed to be the metre (", Mention("crs"), " changes that).")
    note = Message("The scale and position are the picture's own.", "" if crs else unit)
    return affine, crs or "m", [note, *image.notes]
