"""The picture that a site was read from, beside the site or under it, to check by eye."""

import io
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..site import Site, parts
from .layer import Box, Layer
from .options import Reading
from .sites import gather, read_files, uploaded

# Blue, yellow, black and a bluish green stay apart for colour-blind readers.
_COLOURS = {
    "water": "#0072b2",
    "watched": "#ffc20a",
    "only mountable": "#009e73",
    "obstacle": "#1c2430",
}
DROPPED = "#d81b60"
MOST_JPEG_BYTES = 600_000
_MOST_SIDE = 2000  # pixels


class Underlay(NamedTuple):
    jpeg: bytes  # north up
    bbox: Box
    has_dropped: bool  # whether some ink is coloured as not being a wall


def preview(source: Any, **options: Any) -> bytes | None:
    """A PNG of a site's picture with the site over it; None if it is read from no picture.

    `source` is a path, a list of paths, or uploads as a dict of names and bytes.
    """
    reading = Reading.from_dict(options)
    files = uploaded(source) if isinstance(source, Mapping) else gather(source, reading)
    return overlay(*read_files(files, reading))


def overlay(site: Site, layers: list[Layer]) -> bytes | None:
    from matplotlib.colors import to_rgba
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch, PathPatch
    from matplotlib.path import Path

    layer = next((layer for layer in layers if layer.picture), None)
    if layer is None or layer.picture is None:
        return None
    pixels, (rows, columns), dropped = layer.picture
    top_left, top_right, bottom_left = shapely.get_coordinates(layer.anchors)
    to_pixels = np.linalg.inv([(top_right - top_left) / columns, (bottom_left - top_left) / rows])
    waters = [each.geometry for each in site.having("backdrop") if each.name == "water"]
    areas = (shapely.union_all(waters), site.target, site.mount - site.target, site.solid)

    figure = Figure((12, 1.2 + 5.6 * min(max(rows / columns, 0.3), 1.5)), layout="constrained")
    plain, marked = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, title in ((plain, "The picture"), (marked, "The site read from it")):
        axes.imshow(pixels, extent=(0, columns, rows, 0), alpha=1 if axes is plain else 0.55)
        axes.set(title=title, xlabel="column")
    plain.set_ylabel("row")
    legend = []
    for (label, colour), area in zip(_COLOURS.items(), areas, strict=True):
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(parts(area, 2))))
        if len(rings):
            corners = [(shapely.get_coordinates(ring) - top_left) @ to_pixels for ring in rings]
            path = Path.make_compound_path(*(Path(ring, closed=True) for ring in corners))
            marked.add_artist(PathPatch(path, fc=(colour, 0.55), ec=colour, lw=0.7))
            legend.append(Patch(fc=(colour, 0.55), ec=colour, label=label))
    if dropped is not None and dropped.any():
        ink = np.where(dropped[..., None], to_rgba(DROPPED), 0)
        marked.imshow(ink, extent=(0, columns, rows, 0), zorder=2)
        legend.append(Patch(fc=DROPPED, label="dropped: not a wall"))
    figure.legend(handles=legend, loc="outside lower center", ncols=5, frameon=False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110)
    return png.getvalue()


def underlay(layer: Layer) -> Underlay:
    """A layer's picture, turned and shrunk to lie under a map."""
    from PIL import Image, ImageColor

    assert layer.picture is not None
    pixels, _, dropped = layer.picture
    picture = Image.fromarray(pixels)
    has_dropped = dropped is not None and bool(dropped.any())
    if dropped is not None:
        ink = np.asarray(Image.fromarray(dropped).resize(picture.size)) & (pixels.min(axis=2) < 200)
        picture.paste(ImageColor.getrgb(DROPPED), mask=Image.fromarray(ink))
    top_left, top_right, bottom_left = corners = shapely.get_coordinates(layer.anchors)
    bbox = shapely.MultiPoint([*corners, top_right + bottom_left - top_left]).bounds
    west, south, east, north = bbox
    steps = np.transpose([top_right - top_left, bottom_left - top_left]) / picture.size
    to_pixels = np.linalg.inv(steps)
    origin = to_pixels @ ((west, north) - top_left)
    side = min(max(*picture.size, _MOST_SIDE // 2), _MOST_SIDE)  # a browser would blur a small one
    while True:
        step = max(east - west, north - south) / side
        size = max(round((east - west) / step), 1), max(round((north - south) / step), 1)
        matrix = np.c_[to_pixels * [(east - west) / size[0], (south - north) / size[1]], origin]
        jpeg = io.BytesIO()
        turned = picture.transform(size, Image.Transform.AFFINE, [*matrix.flat], fillcolor="white")
        turned.save(jpeg, "jpeg", quality=80)
        if jpeg.tell() <= MOST_JPEG_BYTES:
            return Underlay(jpeg.getvalue(), bbox, has_dropped)
        side = side * 3 // 4
