"""Smaller stand-ins for a problem whose matrix is too large to store."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...covering.instance import Instance
from ...errors import InputError
from ...parameters import Parameters
from ...problem import Problem
from ...sight.matrix import VisibilityMatrix
from ...sight.sampling import scattered
from ...site import Feature, Site
from ...support.stopping import Checkpoint

POSITIONS_PER_FOOTPRINT = 12  # at least, so a larger site gets a larger sample
MOST_ENTRIES = 60_000_000
SUBJECT_TARGETS = 32  # of each subject zone, on any coarser grid
NESTED = 0.9  # a footprint with this share inside another, no dearer, is left out


def subject_zones(site: Site) -> list[Feature]:
    """The zones that must be seen at heights or angles of their own, which few cameras can."""
    return [zone for zone in site.zones if zone.required and zone.has_subject]


def cells_for(problem: Problem, per_footprint: float) -> int:
    """The grid on which a typical camera sees about so many cells."""
    return math.ceil(problem.grid.cells * math.sqrt(per_footprint / problem.matrix.size.typical))


def coarser(problem: Problem, cells: int) -> Problem:
    """The problem on this grid, or on the next finer one that has targets.

    A subject zone may fall between its cells, so some of its targets come along.
    """
    targets, subjects = problem.targets, subject_zones(problem.site)
    zones = zip(problem.site.zones, targets.members, strict=True)
    kept = [scattered(members, SUBJECT_TARGETS) for zone, members in zones if zone in subjects]
    probes = targets.xy[np.concatenate(kept)] if kept else None
    while cells < problem.grid.cells:
        with suppress(InputError):
            return Problem(
                problem.site, replace(problem.settings, grid=cells), problem.start, probes
            )
        cells *= 2
    return problem


def sample(
    problem: Problem, poses: NDArray[np.intp], parameters: Parameters, checkpoint: Checkpoint
) -> Instance:
    """These poses at some of the problem's own positions, against a coarser grid's targets."""
    raster = coarser(problem, cells_for(problem, parameters.sample_cells))
    each = len(poses) * problem.matrix.size.typical * len(raster.targets) / len(problem.targets)
    footprints = len(problem.targets) / problem.matrix.size.typical
    fewest = min(POSITIONS_PER_FOOTPRINT * footprints, MOST_ENTRIES / each)
    count = max(parameters.sample_entries / each, fewest)
    positions = np.sort(scattered(problem.candidates.open_positions, int(count) + 1))
    matrix = VisibilityMatrix(problem.candidates, raster.targets, raster.new_sight)
    # A separation is left to the annealer: without it greedy is quick.
    part = matrix.part(positions, poses, raster.demand, checkpoint)
    return replace(part, separation=None)


def leading_poses(problem: Problem) -> NDArray[np.intp]:
    poses, prices = problem.poses, problem.candidates.pose_cost[:: len(problem.poses.pans)]
    outlines, offer = poses.outlines, problem.candidates
    graded, leading = problem.targets.is_graded, list[int]()

    serves = [set(np.flatnonzero(each)) for each in problem.sight.reach(poses.mountings).serves]

    def stands_in(other: int, own: int) -> bool:
        sharp = not graded or poses.mountings[other].focal >= poses.mountings[own].focal
        shared = (outlines[other] & outlines[own]).area
        return (
            sharp
            and offer.can_replace(other * len(poses.pans), own * len(poses.pans))
            and serves[other] >= serves[own]
            and prices[other] <= prices[own]
            and shared >= NESTED * outlines[own].area
        )

    for own in sorted(range(len(outlines)), key=lambda each: -outlines[each].area):
        if not any(stands_in(other, own) for other in leading):
            leading.append(own)
    # Finer pans than these change little on a coarse grid.
    pans = np.arange(0, len(poses.pans), math.ceil(len(poses.pans) / 16))
    return (np.sort(leading)[:, None] * len(poses.pans) + pans).ravel()
