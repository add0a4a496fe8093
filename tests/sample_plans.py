"""Small plans whose figures can be worked out by hand, for the tests of files and pictures."""

import math

import numpy as np
import shapely

import camplace
from camplace import Camera, Elevations, Feature, Site, Terrain

AWKWARD = "정문 $x_{ <b>&</script>"


def overhead(x, y, pan=0.0, **more):
    """A camera 10 m up that looks straight down, and sees the 20 m square around it."""
    optics = {"height": 10, "hfov": 90, "vfov": 90, "footprint": "pinhole"}
    return Camera(x, y, pan, tilt=-45, **optics | more)


def yard(*features, **more):
    """60 × 20 m of ground."""
    ground = Feature(shapely.box(0, 0, 60, 20), "ground")
    return Site((ground, *features), (0, 0, 60, 20), **{"name": "yard"} | more)


def over_the_yard(function):
    """A raster of a function of x and y, with pixels of 1 m and north at the top."""
    x, y = np.meshgrid(np.arange(-1.5, 62), np.arange(21.5, -2, -1))
    return Elevations(function(x, y) + 0 * x, (1, 0, -2, 0, -1, 22))


def slope(*features, **rasters):
    """The yard, rising eastwards by 1 in 2 from 100 m."""
    return yard(*features, terrain=Terrain(over_the_yard(lambda x, y: 100 + x / 2), **rasters))


def two_thirds(site=None, **settings):
    """Two cameras that see the yard's western 40 m, on cells of 2 m."""
    cameras = [overhead(10, 10), overhead(30, 10, 90)]
    return camplace.evaluate(site or yard(), cameras, **{"grid": 30} | settings)


def awkward():
    """Names that a page, a plot or a spreadsheet might run, with a zone, prices and pixels."""
    site = yard(
        Feature(shapely.box(2, 2, 8, 8), "target", AWKWARD, required=True),
        Feature(shapely.LineString([(34, -5), (34, 25)]), "obstacle"),
        name=AWKWARD,
        attribution="$$x$$",
        notes=(f"A reconstruction of {AWKWARD}\x1b[2J",),
        is_reconstruction=True,
    )
    cameras = [
        overhead(10, 10, type="=1+1", pixels=1600, installed=True),
        overhead(30, 10, math.pi * 1e-9, type=AWKWARD, pixels=1600, price=1250.5),
    ]
    return camplace.evaluate(site, cameras, grid=30)
