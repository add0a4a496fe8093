"""Where tiles lie on a site; and the site that they make when there is no other."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from ...errors import InputError, naming
from ...messages import Mention, Message
from ...projection import LONLAT, convert, system, to_source
from ...site import Site
from ...support.units import UNITS
from ...terrain import Floats
from ..coordinates import LENGTHS, locate
from ..layer import Layer, Shape
from ..limits import MAX_SIDE
from ..options import Reading
from ..text import folded
from ..vectors.geojson import corners
from .tiles import Tile

_STRAIGHT = 1000  # metres over which a line stays straight in another projection
_DEGREE = 111_000  # metres of latitude


class Placed(NamedTuple):
    tile: Tile
    to_own: Callable[[Floats], Floats]  # from the site's metres to the tile's coordinates

    def pixels(self, points: Floats) -> Floats:
        with naming(self.tile.name):
            return self.tile.pixels(self.to_own(points))

    def touches(self, shape: shapely.Geometry) -> bool:
        return shapely.transform(shape, self.pixels).intersects(shapely.box(0, 0, *self.tile.size))


def is_on_the_map(tile: Tile) -> bool:
    return tile.crs is not None and tile.crs not in LENGTHS


def map_unit(tile: Tile) -> float:
    """The metres in one unit of its coordinates, or roughly in a degree."""
    if not is_on_the_map(tile):
        return LENGTHS[tile.crs or "m"]
    crs = system(str(tile.crs))
    return _DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor


def place(tiles: list[Tile], site: Site, notes: list[str]) -> list[Placed]:
    """By their coordinate systems; where one side has none, by what can only be meant."""
    box = shapely.box(*site.bbox)

    def as_drawn(points: Floats) -> Floats:
        return shapely.get_coordinates(to_source(site, shapely.multipoints(points)))

    def own(tile: Tile) -> Callable[[Floats], Floats]:
        unit = map_unit(tile)
        if site.crs and is_on_the_map(tile):
            return partial(convert, source=site.crs, target=str(tile.crs))
        if not site.crs and abs(unit / UNITS[site.source_unit] - 1) < 1e-4:  # either kind of foot
            return as_drawn
        return lambda points: points / unit

    placed = [Placed(tile, own(tile)) for tile in tiles]
    mapped = [each for each in placed if is_on_the_map(each.tile)]
    if mapped and not site.crs:
        tile = mapped[0].tile
        is_degrees = map_unit(tile) == _DEGREE
        crs = system(str(tile.crs)).name
        if is_degrees or not any(each.touches(box) for each in mapped):
            raise InputError(
                f"{tile.name} lies on the map, in {crs:.60}, and the site is in plain metres that "
                "are not the raster's coordinates. Give the site's coordinate system with ",
                Mention("crs"),
                ", or an outline that is on the map",
            )
        notes.append(f"The site's coordinates were taken for those of {tile.name}: {crs:.60}.")
    if bare := [each for each in placed if each.tile.crs is None]:
        drawn = [each._replace(to_own=as_drawn) for each in bare]
        where = "the site's metres"
        if not any(each.touches(box) for each in bare) and any(e.touches(box) for e in drawn):
            placed = [each for each in placed if each not in bare] + drawn
            where = "the coordinates of the site's file"
        notes.append(f"{bare[0].tile.name} states no coordinate system, so it is in {where}.")
    return placed


def told(tile: Tile, crs: str | None) -> Tile:
    """A tile that is itself the site takes the system that the user gives."""
    if crs is None:
        return tile
    word = folded(crs)
    if word == "latlon":
        return replace(tile, crs=LONLAT, matrix=tile.matrix[::-1])
    return replace(tile, crs=LONLAT if word == "lonlat" else word if word in LENGTHS else crs)


def whole_extent(tiles: list[Tile], reading: Reading) -> Layer:
    """All that the tiles cover, as ground."""
    first, outlines = tiles[0], []
    if reading.scale or reading.drawing_scale:
        raise InputError(
            f"{first.name} states the size of its pixels, so it takes no ",
            Mention("scale"),
            ". If they are not in metres, ",
            Mention("crs", "ft", "give"),
            " or the like",
        )
    for tile in tiles:
        outlines.append(tile.outline)
        if tile.crs != first.crs:
            if not (is_on_the_map(tile) and is_on_the_map(first)):
                raise InputError(f"only one of {first.name} and {tile.name} lies on the map")
            move = partial(convert, source=str(tile.crs), target=str(first.crs))
            outlines[-1] = shapely.transform(tile.outline, move)
    outline = shapely.union_all(outlines)
    with naming(first.name):
        if reading.extent and (outline := outline & corners(reading.extent)).area == 0:
            covers = ",".join(f"{edge:.10g}" for edge in shapely.total_bounds(outlines))
            raise InputError("nothing lies inside the ", Mention("extent"), f": it covers {covers}")
        width, height = np.ptp(shapely.get_coordinates(outline), axis=0) * map_unit(first)
        width *= np.cos(np.radians(outline.centroid.y)) if map_unit(first) == _DEGREE else 1
        if max(width, height) > MAX_SIDE:
            raise InputError(
                f"it is over {MAX_SIDE // 1000} km across, which is the limit for a site: give an "
                "outline, or cut it with ",
                Mention("extent"),
            )
        outline = outline.simplify(0).segmentize(_STRAIGHT / map_unit(first))
        ground = Shape(outline, {}, "its extent", "ground", "told")
        layer = Layer(first.name, [ground])
        locate(layer, first.crs or "m")
    if not reading.extent:
        cut = Message("(an outline, or ", Mention("extent"), ", chooses a part)")
        layer.notes.append(Message("The raster's whole extent is watched ", cut, "."))
    return layer
