"""Holding a plan to the polygons, and sharpening the raster wherever it misled."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...camera import Camera
from ...parameters import Parameters
from ...problem import Problem
from ...sight.criteria import Criteria
from ...sight.outlines import visible_outline
from ...sight.tracing import sample_size
from ...sight.true_area import SPECK, TrueArea
from ...site import parts
from ...support.work import ROUND
from .sample import cells_for

MOST_CELLS, MOST_TARGETS = 2000, 1_000_000
EDGES_PER_ROUND = 3000  # of obstacles, times the cameras whose shadows are drawn
MARGIN = 0.3  # of a cell: footprints shrink by it where not a sliver may stay blind


class Verdict(NamedTuple):
    share: float
    shortfall: float  # of that share; 0 or less if it meets the goal
    slivers: NDArray[np.object_]  # blind polygons that must be seen
    probes: NDArray[np.float64]  # points of them


def has_polygons(problem: Problem) -> bool:
    """Whether the goal is an area that is measured exactly."""
    site = problem.site
    return problem.settings.area and not site.is_uneven and site.watched.area > 0


def is_strict(problem: Problem) -> bool:
    return problem.settings.coverage == 1 or any(zone.required for zone in problem.site.zones)


def fine_raster(
    problem: Problem, parameters: Parameters, probes: NDArray[np.float64] | None = None
) -> Problem:
    """The problem on a grid fine enough to stand in for the polygons."""
    affordable = problem.grid.cells * (MOST_TARGETS / len(problem.targets)) ** 0.5
    wanted = cells_for(problem, parameters.area_cells)
    cells = max(int(min(wanted, affordable, MOST_CELLS)), problem.grid.cells)
    return Problem(problem.site, replace(problem.settings, grid=cells), probes=probes)


def examine(problem: Problem, cameras: tuple[Camera, ...]) -> Generator[float, None, Verdict]:
    """Work out the true coverage, a round's work at a time."""
    settings = problem.settings
    yield ROUND
    site = problem.site
    if edges := EDGES_PER_ROUND + 1 if site.is_uneven else len(site.walls.edges):
        for count, camera in enumerate(cameras, 1):
            visible_outline(problem.site, camera, Criteria.of(settings))  # remembered for below
            if count % (EDGES_PER_ROUND // edges + 1) == 0:
                yield ROUND
    found = TrueArea(problem.site, (*settings.installed, *cameras), settings)
    strict = [
        parts(blind, 2)
        for demands, _, blind in found.patches
        if demands.required or (settings.coverage == 1 and demands.weight)
    ]
    is_short = settings.coverage == 1 and found.share < 1 - 1e-10
    slivers = shapely.get_parts(strict)
    slivers = slivers[shapely.area(slivers) > 0]
    slivers = slivers if is_short or shapely.area(slivers).sum() > SPECK else slivers[:0]
    # Beside an obstacle, a sliver's corners lie on a shadow's edge, where they decide nothing.
    corners = [] if edges else slivers
    probes = shapely.get_coordinates([*shapely.point_on_surface(slivers), *corners])
    if site.is_uneven:  # what is blind is squares of a sample, each judged at its centre
        size = min(sample_size(site, camera) for camera in problem.poses.mountings)
        probes = site.bbox[:2] + size * (np.floor((probes - site.bbox[:2]) / size) + 0.5)
    shortfall = (settings.coverage or 0) * (1 - 1e-10) - found.share
    return Verdict(found.share, shortfall, slivers, probes)
