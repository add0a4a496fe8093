"""Smaller stand-ins for a problem whose matrix is too large to store."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...covering.instance import Instance
from ...errors import InputError
from ...problem import Problem
from ...sight.matrix import VisibilityMatrix
from ...sight.sampling import scattered
from ...sight.visibility_kernels import NEAREST, REACH
from ...support.stopping import Checkpoint

SAMPLE_CELLS = 60  # in a typical footprint
SAMPLE_ENTRIES = 4_000_000
POSITIONS_PER_FOOTPRINT = 12  # at least, so a larger site gets a larger sample
MOST_ENTRIES = 60_000_000
DOOR_TARGETS = 32
NESTED = 0.9  # a footprint with this share inside another, no dearer, is left out


def cells_for(problem: Problem, per_footprint: float) -> int:
    """The grid on which a typical camera sees about so many cells."""
    return math.ceil(problem.grid.cells * math.sqrt(per_footprint / problem.matrix.size.typical))


def coarser(problem: Problem, cells: int) -> Problem:
    """The problem on this grid, or on the next finer one that has targets.

    A door that must yield faces may fall between its cells, so some of its targets come along.
    """
    targets, doors = problem.targets, [np.empty(0, np.intp)]
    for zone, members in zip(problem.site.zones, targets.members, strict=True):
        if zone in problem.site.doors:
            doors.append(scattered(members, DOOR_TARGETS))
    probes = targets.xy[np.concatenate(doors)] if len(doors) > 1 else None
    while cells < problem.grid.cells:
        with suppress(InputError):
            return Problem(
                problem.site, replace(problem.settings, grid=cells), problem.start, probes
            )
        cells *= 2
    return problem


def sample(problem: Problem, poses: NDArray[np.intp], checkpoint: Checkpoint) -> Instance:
    """These poses at some of the problem's own positions, against a coarser grid's targets."""
    raster = coarser(problem, cells_for(problem, SAMPLE_CELLS))
    each = len(poses) * problem.matrix.size.typical * len(raster.targets) / len(problem.targets)
    footprints = len(problem.targets) / problem.matrix.size.typical
    count = max(
        SAMPLE_ENTRIES / each, min(POSITIONS_PER_FOOTPRINT * footprints, MOST_ENTRIES / each)
    )
    positions = np.sort(scattered(problem.candidates.open_positions, int(count) + 1))
    matrix = VisibilityMatrix(problem.candidates, raster.new_sight)
    # A separation is left to the annealer: without it greedy is quick.
    part = matrix.part(positions, poses, raster.demand, checkpoint)
    return replace(part, separation=None)


def leading_poses(problem: Problem) -> NDArray[np.intp]:
    poses, prices = problem.poses, problem.candidates.pose_cost[:: len(problem.poses.pans)]
    outlines = poses.outlines
    graded, leading = len(problem.sight.scene.density) > 0, list[int]()

    reach = problem.sight.shapes(poses.mountings)[..., [REACH, NEAREST]]
    serves = [set(np.flatnonzero(each[:, 0] > each[:, 1])) for each in reach]  # groups of targets

    def stands_in(other: int, own: int) -> bool:
        sharp = not graded or poses.mountings[other].focal >= poses.mountings[own].focal
        shared = (outlines[other] & outlines[own]).area
        return (
            sharp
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
