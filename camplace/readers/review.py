"""A last look at a site: what its files said in vain, and whether anything is left to watch."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ..messages import Mention, Message, is_warning, warning
from ..projection import system
from ..site import Site, parts
from .layer import Layer, Shape
from .options import Reading
from .selectors import has
from .tags import is_raised
from .text import folded
from .units import HEIGHTS, is_bare, split_unit

SLIVER = 0.1  # of the area that was selected
_FLAT = 0.5  # by which third coordinates may differ unremarked
_ELEVATIONS = ("elevation", "elev", "ele", "altitude")


def unused(layer: Layer, reading: Reading) -> Iterator[str]:
    """Notes on what a layer says of heights that the site does not hold, or may hold wrongly."""
    used = [shape for shape in layer.shapes if shape.meaning not in (None, "ignore", "backdrop")]
    is_uneven = reading.terrain or (layer.terrain and layer.terrain.ground)
    ground = "the ground is the terrain's" if is_uneven else "the ground is taken as flat"
    third = [z for shape in used if "extruded" not in shape.properties for z in shape.z_range]
    if third and max(third) - min(third) > _FLAT:
        yield (
            f"The Z coordinates of {layer.name}, from {min(third):g} to {max(third):g}, "
            f"were ignored: {ground}."
        )
    areas = [shape for shape in used if shape.meaning != "obstacle"]
    if count := _count(areas, _ELEVATIONS):
        yield f"Features whose elevation was ignored, as {ground}: {count}."
    named = folded(reading.obstacle_height)
    keys = (*HEIGHTS, "heights", "min_height") + (named,) * (not split_unit(named)[1])
    upright = (s.properties for s in used if s.meaning in ("obstacle", "mount"))
    is_open = not reading.height_unit and any(is_bare(p.get(k)) for p in upright for k in keys)
    if is_open and _is_in_feet(layer):
        yield Message(
            f"The heights in {layer.name} state no unit and were taken as metres, though its "
            "coordinates are in feet. If they are feet too, ",
            Mention("height_unit", "ft", "give"),
            ".",
        )


def _count(shapes: list[Shape], keys: tuple[str, ...]) -> int:
    return sum(
        any(split_unit(key)[0] in keys and has(value) for key, value in shape.properties.items())
        for shape in shapes
    )


def _is_in_feet(layer: Layer) -> bool:
    unit = system(layer.crs).axis_info[0].unit_conversion_factor if layer.crs else layer.unit
    return abs(unit - 0.3048) < 1e-4


def warnings_of(site: Site) -> list[str]:
    """For a front end. A saved site loads back unchanged, so its notes may lack the last look."""
    return list(filter(is_warning, site.notes)) or little_left(site)


def little_left(site: Site, shapes: Sequence[Shape] = ()) -> list[str]:
    """A warning if obstacles or the extent leave next to nothing of what was to be watched."""
    selected = [feature.geometry for feature in site.having("ground", "target")]
    everything = shapely.GeometryCollection(selected)
    if everything.is_empty:
        return []
    box = shapely.box(*site.bbox)
    if not shapely.intersects(selected, box).any():
        return [warning("nothing is left to watch: all of it lies outside the site's extent.")]
    covered = sum(feature.geometry.area for feature in site.standing)
    columns = site.terrain.columns if site.terrain else []
    for raster, tops in columns:
        covered += np.isfinite(tops).sum() * abs(np.linalg.det(raster.to_metres[:, :2]))
    if covered <= max(shapely.area(shapely.intersection(selected, box))) / 2:
        return []  # and a town's buildings need not be merged to know it
    area = shapely.union_all(parts(everything, 2).geoms) & box
    left = site.watched.area
    if not area.area:  # lines and points, which may lie on a wall
        if not site.solid.buffer(-_FLAT).contains(everything):
            return []
        area, words = everything, "every target lies inside an obstacle"
    elif left < SLIVER * area.area:
        share = f"only {left:,.{2 if left < 1 else 0}f} m²" if left >= 0.01 else "nothing"
        words = f"{share} of the {area.area:,.0f} m² selected is left to watch"
    else:
        return []
    takers: Counter[str] = Counter()
    obstacles = [
        (s.said[2] if s.said else s.properties.get("name") or s.place, s.geometry)
        for s in shapes
        if s.meaning == "obstacle" and not is_raised(s.properties)
    ] or [(each.name, each.geometry) for each in site.standing]
    if site.terrain and columns:
        obstacles.append(("the columns of its rasters", site.terrain.solid))
    for name, geometry in obstacles:
        if geometry.area and not (taken := shapely.make_valid(geometry) & area).is_empty:
            takers[f"{name or 'those without a name'!s:.80}"] += taken.area
    names = ", ".join(name for name, _ in takers.most_common(3))
    return [warning(f"{words}. Obstacles took the rest, chiefly: {names}.")]
