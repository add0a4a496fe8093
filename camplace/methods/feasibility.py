"""Whether any placement can meet the goal, and if not, why."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np
import shapely
from numpy.typing import NDArray

from ..camera import Camera
from ..errors import UnreachableError
from ..problem import Problem
from ..sight.criteria import Criteria, at_most, furthest_ahead
from ..sight.sampling import scattered
from ..sight.true_area import SPECK, patches
from ..support.stopping import Checkpoint, no_checkpoint
from ..support.words import short_percent as percent


def reachable(problem: Problem, checkpoint: Checkpoint = no_checkpoint) -> NDArray[np.bool_]:
    """The targets that a camera of every pose at every position would see.

    It looks at scattered positions first, and no further once the goal is within reach.
    """
    demand, offer, poses = problem.demand, problem.candidates, len(problem.poses)
    views, last = np.zeros(len(demand.need), np.int64), np.full(len(demand.need), -1, np.int64)
    is_open = offer.left_out.copy()
    is_open[offer.open_positions] = True
    waiting = scattered(np.flatnonzero(is_open))
    turn = np.zeros(len(offer.places), np.int64)  # the positions of a place come together
    turn[offer.places[waiting]] = np.arange(len(waiting))
    waiting, count = waiting[np.argsort(turn[offer.places[waiting]], kind="stable")], 64
    while len(waiting) and not _meets_goal(problem, views >= demand.need):
        for block in problem.matrix.blocks(waiting[:count]):
            checkpoint()
            done, waiting = np.split(waiting, [len(block) // poses])
            place = np.repeat(turn[offer.places[done]], poses)
            views += block.views(place, last) if demand.several_views else block.counts()
        count = min(2 * count, 4096)
    return views >= demand.need


def require_reachable(problem: Problem, checkpoint: Checkpoint = no_checkpoint) -> None:
    """Raise UnreachableError, saying how much can be reached and where the rest lies."""
    if problem.settings.area:  # cameras may leave the grid, so its candidates prove nothing
        _require_area_in_range(problem)
    elif not _meets_goal(problem, seen := reachable(problem, checkpoint)):
        raise _explained(problem, seen)


def refutes(problem: Problem, bound: float) -> bool:
    """Whether a bound shows that the goal cannot be met within the limits on cameras."""
    demand = problem.demand
    if demand.is_min:
        return bound > problem.candidates.limits.dearest() * (1 + 1e-9)
    return bound < problem.coverage(demand.open_weight[demand.required].sum()) * (1 - 1e-9)


def refuted(problem: Problem, best: Sequence[Camera]) -> list[str]:
    """For when no choice among the candidates meets the goal: an error or, if unsure, a note."""
    if problem.can_prove:
        raise beyond_the_limits(problem, best)
    return ["No choice among this grid's candidates meets the goal."]


def beyond_the_limits(
    problem: Problem, best: Sequence[Camera], is_claim: bool = False
) -> UnreachableError:
    """The error for a goal that the cameras could reach, were there no limit on them."""
    recount, settings = problem.recount(best), problem.settings
    limits = [limit.words for limit in problem.limits if limit.most < math.inf]
    limits += [f"views {settings.separation:g} m apart"] if problem.candidates.separation else []
    zones = [f"; of {name!r}: {percent(share)}" for name, share in recount.zones() if share < 1]
    return UnreachableError(
        f"{'The method claims' if is_claim else 'It is proved'} "
        "that the goal cannot be met within the limits on cameras "
        f"({', '.join(limits)}).\nOn the grid, the best plan found sees {percent(recount.coverage)}"
        f"{''.join(zones)}.\n{scope(problem)}",
        recount.coverage,
        recount.xy[~recount.seen],
        problem.grid,
    )


def _explained(problem: Problem, seen: NDArray[np.bool_]) -> UnreachableError:
    targets, goal = problem.targets, problem.settings.coverage
    most = float(targets.weight[seen].sum() / problem.total)
    blind = ~seen & ((targets.weight > 0) | targets.required)
    lines = [
        f"a coverage of {100 * goal:g} % cannot be reached: at most {percent(most)} can be seen"
        if goal and most < goal
        else f"a zone that must be seen cannot be; at most {percent(most)} of the site can"
    ]
    lines.append(
        f"{blind.sum():,} of {len(targets):,} targets are blind, {_where(targets.xy[blind])}"
    )
    elsewhere = blind.copy()
    for name, members in zip(problem.site.zone_names, targets.members, strict=True):
        elsewhere[members] = False
        if blind[members].any():
            share, cause = (
                percent(seen[members].mean()),
                _cause(problem, members[blind[members]]),
            )
            lines.append(f"{name!r}: at most {share} of it can be seen; {cause}")
    if elsewhere.any():
        lines.append(_cause(problem, np.flatnonzero(elsewhere)))
    message = "\n".join(f"{line[0].upper()}{line[1:]}." for line in lines)
    return UnreachableError(f"{message}\n{scope(problem)}", most, targets.xy[blind], problem.grid)


def scope(problem: Problem) -> str:
    """What a refusal rests on."""
    scope = (
        f"This holds for the positions of a grid of {problem.grid.cells}, and its pans and tilts."
    )
    return "\n".join([scope, *problem.positions.notes, *problem.installed_notes])


def _meets_goal(problem: Problem, seen: NDArray[np.bool_]) -> bool:
    demand = problem.demand
    enough = not demand.is_min or demand.open_weight[seen].sum() >= demand.goal
    return bool(enough and seen[demand.required].all())


def _where(points: NDArray[np.float64]) -> str:
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return f"within x {west:.0f} to {east:.0f} m and y {south:.0f} to {north:.0f} m"


def _reach(problem: Problem, criteria: Criteria) -> float:
    is_sloping = bool(problem.site.terrain)
    outlines = [furthest_ahead(each, criteria, is_sloping) for each in problem.poses.mountings]
    return float(np.hypot(*shapely.get_coordinates(outlines).T).max(initial=0.0))


def _cause(problem: Problem, blind: NDArray[np.intp]) -> str:
    """The commonest reason why these targets cannot be seen."""
    targets, offer, causes = problem.targets, problem.candidates, []
    reach = cache(partial(_reach, problem))
    for target in blind[:: len(blind) // 25 + 1]:
        point, density, views = targets.xy[target], targets.density[target], targets.views[target]
        criteria = targets.criteria[targets.group[target]]._replace(density=density)
        furthest = reach(Criteria(heights=criteria.heights))
        nearest = problem.positions.nearest(point[0], point[1], 1)[0]
        distance = math.dist(problem.positions.xy[nearest], point)
        if distance > furthest:
            causes.append(f"no position is within the cameras' reach of {furthest:.0f} m")
        elif distance > (sharp := reach(Criteria(density, criteria.heights))):
            causes.append(
                f"{density:g} px/m needs a camera within {sharp:.1f} m, and no position is"
            )
        elif cause := _wrong_angle(problem, point, criteria, sharp):
            causes.append(cause)
        elif not (nearest in offer.open_positions or offer.left_out[nearest]):
            causes.append(_why_closed(problem, problem.positions.xy[[nearest]]))
        elif views > 1:
            causes.append(f"{views} views are needed, and fewer positions have it in sight")
        elif problem.site.terrain:
            causes.append("the terrain hides it, or no view from a position in sight falls on it")
        elif not problem.site.having("obstacle"):
            causes.append("it lies outside every footprint that the positions and angles allow")
        else:
            causes.append("obstacles hide it, or no footprint from a position in sight falls on it")
    return max(causes, key=causes.count)


def _why_closed(problem: Problem, point: NDArray[np.float64]) -> str:
    closing = [each.words for each in problem.limits if not each.most and each.applies(point)[0]]
    if closing:
        return f"a limit on cameras ({closing[0]}) closes the positions near it"
    return "installed cameras take up the positions near it"


def _wrong_angle(problem: Problem, point: NDArray, criteria: Criteria, reach: float) -> str:
    """Why no position within reach has a target at the angles that it asks for, if so."""
    offsets = point - problem.positions.xy
    distance, pan = np.hypot(*offsets.T), np.degrees(np.arctan2(*offsets.T[::-1]))
    over = [camera for camera in problem.poses.mountings if criteria.above(camera)]
    nearest = min(map(criteria.nearest, over), default=0.0) * (not problem.site.terrain)
    fits = (nearest <= distance) & (distance <= reach)
    if criteria.steepest < 90 and not fits.any():
        return (
            f"a view no steeper than {criteria.steepest:g}° needs a camera {nearest:.1f} m away or "
            f"more, and no position lies between that and the reach of {reach:.1f} m"
        )
    for direction, leeway in criteria.facings:
        fits &= np.abs((pan - direction + 180) % 360 - 180) <= leeway
        if not fits.any():
            return (
                f"no position from {nearest:.1f} to {reach:.1f} m away lies within {leeway:g}° of "
                f"the bearing {(270 - direction) % 360:g}° that it faces"
            )
    return ""


def _require_area_in_range(problem: Problem) -> None:
    """Off the grid, the one sure limit is the ground within reach of some mount."""
    site, goal = problem.site, problem.settings.coverage or 0.0
    if site.target.is_empty:
        return
    mounts = [site.mount, site.thin("mount", 0), site.thin("mount", 1)]
    mounts += [site.solid] if problem.settings.wall_mounts else []
    mounts = [site.solid] if problem.settings.walls_only else mounts
    loosest = {Criteria(heights=each.heights) for each in problem.targets.criteria}
    reach = max(_reach(problem, each) for each in loosest) * 1.02
    in_range = shapely.union_all(shapely.buffer(shapely.simplify(mounts, reach / 100), reach))
    installed = [at_most(site, c, each) for c in problem.settings.installed for each in loosest]
    in_range, found = shapely.union_all([in_range, *installed]), patches(site)
    weights = np.array([each.worth for each in found])
    beyond = shapely.difference(list(found.values()), in_range)
    most = 1 - weights @ shapely.area(beyond) / (weights @ shapely.area(list(found.values())))
    rest, xy = shapely.union_all(beyond), problem.targets.xy
    zones = zip(site.zone_names, site.zones, strict=True)
    lost = [name for name, zone in zones if zone.required and (zone.geometry & rest).area > SPECK]
    if most < goal - 1e-9 or lost:
        what = f"A coverage of {100 * goal:g} % of the area cannot be reached"
        what = f"{lost[0]!r} must be seen, and cannot be" if lost else what
        raise UnreachableError(
            f"{what}: at most {percent(most)} of the site is within reach of a mount.\n"
            f"The rest lies {_where(shapely.get_coordinates(rest))}.",
            most,
            xy[shapely.intersects_xy(rest, *xy.T)],
            problem.grid,
        )
