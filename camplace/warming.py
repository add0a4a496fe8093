"""Compiling every kernel before it is needed, so that nothing has to wait for one later."""

import os
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse

from .parameters import Parameters
from .problem import Problem
from .search.anywhere.pricing import AreaPricing
from .search.set_cover import cover
from .settings import Settings
from .sight.sight_lines import first_hits
from .site import Feature, Site
from .solving import solve
from .support.child import Child, end_with_parent
from .support.compiling import cache_stamp
from .terrain import Elevations, Terrain

_FIRST_PAGE_SECONDS = 4  # for which the dashboard is left the machine


def warm() -> None:
    """Compile or load every kernel, by using it once."""
    ground = Feature(shapely.box(0, 0, 120, 90), "ground")
    wall = Feature(shapely.LineString([(50, 20), (50, 70)]), "obstacle")
    gate = Feature(shapely.box(10, 10, 30, 30), "target", views=2)
    walled = Site((ground, wall, gate), ground.geometry.bounds, grid=16)
    for site in (walled, "sevit"):
        # The default goal is last: whoever is waiting for that one compiles it themselves.
        for goal in ({"area": True}, {"coverage": 1}, {"cameras": 3}, {"coverage": 0.9}):
            solve(site, iterations=4, **goal)  # type: ignore[arg-type]
        solve(site, method="climb", start=solve(site, method="greedy"), iterations=1)
    for coverage in (0.95, 1):  # long enough to come to a proof
        solve("busan", grid=40, coverage=coverage, iterations=20)
    one_stage = Parameters(area_margins=(0.08,), renewals=2)
    list(AreaPricing(Problem(walled, Settings(area=True, coverage=1)), 0, one_stage).steps())
    solve(walled, pole_price=2, iterations=4)
    hill = Elevations(np.array([[0, 9], [4, 2]]), (60, 0, 0, 0, 45, 0))
    hilly = replace(walled, terrain=Terrain(hill))
    solve(hilly, area=True, coverage=0.5, iterations=4)
    first_hits(hilly, (9, 9, 9), [(60, 9, 0)])
    line = sparse.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(14, 14))
    cover(sparse.kronsum(line, line) > 0, iterations=1)  # plus signs, which repeat like tiles
    if (stamp := cache_stamp()) is not None:
        with suppress(OSError):
            stamp.touch()


def is_cached() -> bool:
    """Whether `warm` would only have to load the kernels."""
    return (stamp := cache_stamp()) is not None and stamp.exists()


def warm_while_idle() -> None:
    """`warm`, with the compiling left to a process that takes only spare time.

    In this one, it would hold Numba's lock, for which every solve would then have to wait.
    """
    time.sleep(_FIRST_PAGE_SECONDS)
    if cache_stamp() is not None:
        child = Child(__name__, quiet=True)
        child.wait()
        child.end()
    warm()


if __name__ == "__main__":
    end_with_parent()
    if hasattr(os, "nice"):
        os.nice(19)
    warm()
