"""A picture beside the site that was read from it, to check by eye."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ..site import Site, parts
from .layer import Layer
from .options import Reading
from .sites import gather, read_files, uploaded

# Blue, yellow, black and a bluish green stay apart for colour-blind readers.
_COLOURS = {
    "water": "#0072b2",
    "watched": "#ffc20a",
    "only mountable": "#009e73",
    "obstacle": "#1c2430",
}
_DROPPED = "#d81b60"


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
        ink = np.where(dropped[..., None], to_rgba(_DROPPED), 0)
        marked.imshow(ink, extent=(0, columns, rows, 0), zorder=2)
        legend.append(Patch(fc=_DROPPED, label="dropped: not a wall"))
    figure.legend(handles=legend, loc="outside lower center", ncols=5, frameon=False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110)
    return png.getvalue()
