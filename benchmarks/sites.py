"""The benchmark's sites: real ones from the reference folder, and generated ones."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from camplace.readers import load_site
from camplace.site import Feature, Site

from . import release
from .reference import reference_file, source
from .schedule import CLOSE_READINGS, COVERAGE, GALLERIES, GENERATED, WALLED, Run

SIDE = 500  # metres, of a generated site
GUARDS = {"footprint": "fisheye", "hfov": 360, "height": 3, "range": 1000, "coverage": 1}
SETTINGS: dict[str, dict[str, Any]] = {
    "helsinki": {"cell": 2},
    # The paper's optics, under an office ceiling.
    "willow": {"cell": 0.25, "height": 2.5, "range": 20},
    "university": {"cell": 4},
    "helsinki priced": {"catalogue": "generic", "density": "observe", "wall_mounts": True},
    **dict.fromkeys(GALLERIES, GUARDS),
    **{name: {} for name in CLOSE_READINGS},
}


def load(run: Run) -> tuple[Site, dict[str, Any]]:
    """The site of a run, and the settings that make it a problem."""
    name, _, copies = run.site.partition(" ×")
    site = _site(source(name))
    settings = {"coverage": COVERAGE, **SETTINGS.get(name, {"grid": run.grid})}
    if run.method == "two-phase":
        settings["coarse"] = load_site(name).coarse  # the paper's
    return tiled(site, int(copies) // 2, 2) if copies else site, settings


def _site(name: str) -> Site:
    if name in GENERATED:
        return generate(name)
    if name in WALLED:
        return load_site(release.site_file(name))
    return load_site(name if name in CLOSE_READINGS else reference_file(name))


def tiled(site: Site, columns: int, rows: int) -> Site:
    """Copies side by side: a larger site with the same kind of streets or rooms."""
    west, south, east, north = site.bbox
    width, height = east - west, north - south
    features = tuple(
        replace(feature, geometry=affinity.translate(shape, column * width, row * height))
        for feature in site.features
        for shape in [feature.geometry & shapely.box(*site.bbox)]
        if not shape.is_empty
        for column in range(columns)
        for row in range(rows)
    )
    return Site(features, (west, south, west + columns * width, south + rows * height), site.name)


def generate(name: str) -> Site:
    """A site of another kind than the waterfronts, the same every time."""
    random = np.random.default_rng(GENERATED.index(name))
    square = shapely.box(0, 0, SIDE, SIDE)
    middle = square.centroid
    if name == "archipelago":
        centres = shapely.points(random.uniform(50, SIDE - 50, (14, 2)))
        islands = shapely.buffer(centres, random.uniform(15, 60, len(centres)))
        features = [Feature(shapely.union_all(islands), "ground")]
    elif name == "campus":
        corners = random.uniform(90, SIDE - 140, (16, 2))
        blocks = shapely.box(*corners.T, *(corners + random.uniform(15, 50, corners.shape)).T)
        features = [Feature(middle.buffer(180, cap_style="square"), "ground")]
        features += [Feature(block, "obstacle", height=random.uniform(3, 20)) for block in blocks]
    elif name == "river":  # the water is watched from its banks
        x = np.linspace(0, SIDE, 60)
        water = shapely.LineString(np.c_[x, SIDE / 2 + 140 * np.sin(x / 60)]).buffer(35)
        features = [Feature(water, "target"), Feature(water.buffer(20) - water, "mount")]
    else:
        road = affinity.rotate(affinity.scale(middle.buffer(220), 1, 0.7), 25).exterior
        features = [Feature(road.buffer(22), "ground")]
    return Site(tuple(features), square.bounds, name)
