"""One file may hold places far apart, as a KML with several folders does. A site is one of them."""

import numpy as np
import shapely

from ...errors import InputError
from ...messages import Mention, Message
from ...projection import LONLAT
from ..layer import Layer, Shape
from ..selectors import examples

APART = 0.5  # degrees of empty map between two places


def keep_one_place(layer: Layer, crs: str, extent: tuple[float, ...] | None) -> None:
    """Keep the place in the extent, or else the one with the most shapes that have a role."""
    shapes = [shape for shape in layer.shapes if not shape.geometry.is_empty]
    if crs != LONLAT or not shapes:
        return
    corners = shapely.bounds([shape.geometry for shape in shapes])[:, :2]
    cells = shapely.points(np.unique((corners * 10).round(), axis=0) / 10)
    regions = shapely.get_parts(shapely.union_all(shapely.buffer(cells, APART / 2, quad_segs=2)))
    if len(regions) < 2 or np.abs(corners[:, 0]).min() > 179:
        return
    places: dict[int, list[Shape]] = {}
    for index, region in shapely.STRtree(regions).query(shapely.points(corners), "within").T:
        places.setdefault(region, []).append(shapes[index])

    def merit(place: list[Shape]) -> tuple[int, ...]:
        used = [shape for shape in place if shape.meaning not in (None, "ignore")]
        inside = (
            extent and shapely.intersects(shapely.box(*extent), [s.geometry for s in place]).any()
        )
        told = sum(shape.basis != "assumed" for shape in used)
        return bool(inside), told, len(used), sum("height" in s.properties for s in used)

    best, second, *_ = sorted(places.values(), key=merit, reverse=True)
    others = [shape for place in places.values() if place is not best for shape in place]
    if merit(best) == merit(second):
        there = ", ".join(examples(shape.properties for shape in shapes))
        raise InputError(
            f"it holds {len(places)} places far apart. Choose one with ",
            Mention("extent"),
            ", or give its features a role, as with ",
            Mention("obstacle", others=("ground",)),
            f". There is: {there}",
        )
    layer.shapes = best
    such = ", ".join(examples(({"layer": s.properties.get("layer")} for s in others), 5))
    read = (
        f"The file holds {len(places)} places far apart, and the one with the most roles was read"
    )
    left = f"Features left out: {len(others)}{such and f', in {such}'}."
    layer.notes.append(Message(f"{read} (", Mention("extent"), f" chooses another). {left}"))
