"""Refusing a problem that no method could work on, and saying why."""

import math
from collections.abc import Iterable

import numpy as np

from ..camera import Camera
from ..errors import InputError
from ..grid import Grid
from ..problem import Problem
from ..sight.candidates import Candidates
from ..site import Site


def check_solvable(problem: Problem) -> None:
    """Refuse a problem that has no candidates, or whose demands cannot be judged."""
    _check_poses(problem)
    check_pixels(problem, [*problem.poses.mountings, *problem.settings.installed])
    if problem.settings.walls_only and not len(problem.positions):
        raise InputError(
            "cameras may hang only on walls, and no obstacle lies in the site's extent"
        )
    if not len(problem.positions):
        why = _why_no_positions(problem.site, problem.grid)
        raise InputError("\n".join([why, *problem.positions.notes]))
    if problem.candidates.separation and problem.demand.several_views:
        widest = math.hypot(*np.ptp(problem.positions.xy, axis=0))
        if widest <= problem.settings.separation:
            raise InputError(
                f"a separation of {problem.settings.separation:g} m allows no second view: no two "
                f"positions are over {widest:.1f} m apart"
            )
    if problem.settings.budget is not None:
        _check_budget(problem.candidates, problem.settings.budget)
    sampled = zip(problem.site.zone_names, problem.site.zones, problem.targets.members, strict=True)
    for name, zone, members in sampled:
        if zone.required and not len(members):
            raise InputError(
                f"{name!r} must be seen, but holds no target on a grid of {problem.grid.cells}: "
                "use a finer grid, or check that it is in the extent and clear of obstacles"
            )


def _check_budget(offer: Candidates, budget: float) -> None:
    cost, poles = offer.pose_cost, offer.limits.poles
    if poles:
        needs_one = poles.height > poles.free_up_to.max()
        cost = cost + needs_one * poles.price[poles.place].min()
    if budget < cost.min() * (1 - 1e-12):
        pole = ", with its pole," * bool(cost.min() > offer.pose_cost.min())
        raise InputError(
            f"a budget of {budget:g} buys no camera: the cheapest{pole} is {cost.min():g}"
        )


def _check_poses(problem: Problem) -> None:
    """Refuse heights and angles that no camera on offer, and none in place, can ever meet."""
    poses, targets = problem.poses, problem.targets
    reach = problem.sight.reach([*poses.mountings, *problem.settings.installed])
    for group in np.flatnonzero(~reach.serves.any(axis=0)):
        zones = zip(problem.site.zone_names, problem.site.zones, targets.members, strict=True)
        names = [
            name
            for name, zone, members in zones
            if (zone.target_height or zone.steepest) and group in targets.group[members]
        ]
        why = poses.why_none(targets.criteria[group])
        raise InputError(f"{names[0]!r}: " if names else "", why)
    if not len(poses):
        raise InputError(poses.why_none())


def check_pixels(problem: Problem, cameras: Iterable[Camera]) -> None:
    lacking = [camera.type for camera in cameras if camera.pixels is None]
    if lacking and problem.targets.density.any():
        raise InputError(
            f"a pixel density is required, but camera type {lacking[0]!r} has no resolution: "
            "use a catalogue"
        )


def _why_no_positions(site: Site, grid: Grid) -> str:
    if site.having("mount", "ground"):
        return (
            f"no mountable position on a grid of {grid.cells}: use a finer grid, or check that the "
            "mounts are in the extent and clear of obstacles"
        )
    walls = ", and wall mounts are off" if site.having("obstacle") else ""
    return f"the site has nowhere to mount a camera: no feature has the role mount or ground{walls}"
