"""From a method's answer to a plan: its status, and its notes.

Nothing that the method claims about coverage is trusted; `sight.recount` counts it.
"""

import platform
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import NamedTuple

import numpy as np
import shapely

from ..camera import Camera
from ..limits import broken
from ..places import SAME_POSITION, standing
from ..plan import Plan
from ..problem import Problem
from ..result import Move, meets
from ..sight.facades import settle_cameras
from ..sight.true_area import SPECK, PriceMap, TrueArea
from ..support.stopping import Stop
from ..support.words import counted, listed, quoted
from ..supports import MOUNT, off_the_walls, overhead

HIGH_INDOORS = 4.0  # metres
LIBRARIES = ("camplace", "cvxpy", "highspy", "numba", "numpy", "scipy", "shapely")


class Answer(NamedTuple):
    """What a method found: the new cameras, and a bound if it proved one."""

    cameras: Sequence[Camera]
    bound: float | None = None  # least cost (MIN) or most coverage (FIX) on this grid
    stages: Sequence[Plan] = ()
    moves: Sequence[Move] = ()
    notes: Sequence[str] = ()
    iterations: int | None = None  # after which a rerun has this answer
    is_for_area: bool = False  # whether the bound holds for a true-area goal
    strategy: str = ""  # what found it, for the plan's trace; by default, the method
    prices: PriceMap | None = None  # with which the bound holds anywhere, and not just on this grid


Progress = Callable[[Answer], None]
Method = Callable[[Problem, int, Stop, Progress], Answer]


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {each: version(each) for each in LIBRARIES}


def version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "unknown"


def judge(problem: Problem, answer: Answer, seconds: float, ended: str = "finished") -> Plan:
    settings, new, moves = problem.settings, answer.cameras, list[str]()
    if settings.method == "evaluate":
        new, moves = settle_cameras(problem.site, new, len(settings.installed) + 1)
    cameras, recount = (*settings.installed, *new), problem.recount(new)
    plan = Plan(
        site=problem.site,
        settings=settings,
        grid=problem.grid,
        cameras=cameras,
        coverage=recount.coverage,
        status="feasible",
        bound=answer.bound if problem.can_prove or answer.is_for_area else None,
        is_bound_anywhere=answer.prices is not None,
        prices=answer.prices,
        seconds=seconds,
        ended=ended,
        iterations=answer.iterations,
        stages=tuple(answer.stages),
        moves=tuple(answer.moves),
        versions=dict(versions()),
        measured=TrueArea(problem.site, cameras, settings),
    )
    poles = plan.pole_cost if settings.budget else 0.0
    faults = broken(problem.limits, cameras, poles) + _misplaced(plan)
    if recount.missing and not settings.area:
        zones = zip(problem.site.zone_names, problem.site.zones, recount.zone_shares(), strict=True)
        missed = [repr(name) for name, zone, share in zones if zone.required and share != 1]
        faults.append(f"Not wholly seen, though required: {', '.join(missed)}.")
    if settings.area and any(zone.required for zone in problem.site.zones):
        faults += _blind_required(plan)
    achieved = plan.area_coverage if settings.area and settings.coverage else plan.coverage
    if faults or not meets(achieved, settings.coverage or 0):
        plan = replace(plan, status="short")
    elif plan.gap is not None and plan.gap <= 1e-9:
        plan = replace(plan, status="optimal")
    notes = (*answer.notes, *faults, *problem.installed_notes, *moves, *_caveats(problem, plan))
    return replace(plan, notes=notes)


def _caveats(problem: Problem, plan: Plan) -> Iterator[str]:
    """What a reader of the plan's figures could otherwise miss."""
    site, settings = problem.site, problem.settings
    sampled = zip(site.zone_names, problem.targets.members, strict=True)
    if (
        lost := [repr(name) for name, members in sampled if not len(members)]
    ) and not settings.area:
        yield f"Left out, as no cell's centre lies there; use a finer grid: {', '.join(lost[:9])}."
    if settings.area and len(problem.targets.loose) and not site.target.is_empty:
        yield "Points and lines have no area: for a true-area goal they count only when required."
    yield from problem.targets.notes
    criteria, targets = problem.targets.criteria, problem.targets
    if np.array([each.heights == (0,) for each in criteria])[
        targets.group[targets.density > 0]
    ].any():
        yield (
            "The pixel density holds for the ground. A face above it may be out of the picture: "
            "give a target height, such as 1.6 m."
        )
    highest = max((camera.height for camera in plan.cameras), default=0.0)
    if site.is_indoors and settings.ceiling is None and highest > HIGH_INDOORS:
        yield f"This site is indoors, yet cameras hang up to {highest:g} m high: give its ceiling."
    if settings.ceiling and (above := sum(c.height > settings.ceiling for c in settings.installed)):
        yield f"Above the ceiling, and kept there: {counted(above, 'installed camera')}."
    yield from _poles_beneath(plan)
    if settings.method == "evaluate":
        return
    yield from problem.positions.notes
    hung = {each.height for each in problem.poses.mountings}
    if unused := [f"{height:g}" for height in site.mount_heights if height not in hung]:
        yield (
            f"Mounts offer {', '.join(unused[:9])} m, where no camera hangs: it would be above "
            "the ceiling, or have no footprint."
        )
    if settings.cameras and plan.pole_cost:
        yield "A number of cameras takes no heed of what poles cost: give a budget for that."
    if between := int(problem.candidates.left_out.sum()):
        yield (
            f"Cameras within {100 * SAME_POSITION:.0f} cm are one position, so "
            f"{counted(between, 'position')} between others went unused"
            f"{', and there is no bound' * (plan.bound is None)}."
        )
    if plan.bound_holds == "anywhere" and plan.pole_cost and not settings.cameras:
        yield "The bound leaves out what poles and mounts cost, so the gap may overstate by much."
    if plan.status == "short" and (limits := [each.words for each in problem.limits[1:]]):
        yield f"The limits on cameras ({', '.join(limits)}) may put the goal out of reach."
    elif plan.status == "short" and problem.candidates.separation:
        yield f"The separation of {settings.separation:g} m may put the goal out of reach."
    elif plan.status == "short" and settings.area and settings.method not in ("search", "exact"):
        yield "Only the search aims at true area; this method worked on the grid."
    elif plan.coverage == 1 and settings.coverage is None:
        yield "Every target is seen, perhaps by more cameras than needed: ask for a coverage of 1."


def _poles_beneath(plan: Plan) -> Iterator[str]:
    spans = [each for each in overhead(plan.site) if each.geometry.area]
    if not (spans and plan.cameras):
        return
    new = [each for pole in plan.poles if pole.support != MOUNT for each in pole.cameras]
    points = shapely.STRtree(shapely.points(standing(plan.cameras)[new]))
    span, point = points.query([each.geometry for each in spans], "intersects").tolist()
    if numbers := sorted({new[each] + 1 for each in point}):
        names = list(dict.fromkeys(spans[each].name for each in span if spans[each].name))
        yield (
            f"A pole stands within the outline of {quoted(names, 3) or 'a backdrop'}, for "
            f"{listed(numbers)}. A bridge, a roof or any other backdrop is only drawn: check that "
            "there is room, or give it most_cameras 0."
        )


def _misplaced(plan: Plan) -> list[str]:
    settings, faults = plan.settings, []
    new = [camera for camera in plan.cameras if not camera.installed]
    if settings.ceiling and (above := sum(camera.height > settings.ceiling for camera in new)):
        faults.append(f"Above the ceiling of {settings.ceiling:g} m: {counted(above, 'camera')}.")
    if settings.walls_only and (loose := off_the_walls(plan.site, new)):
        faults.append(f"On no wall, though only walls are allowed: {counted(loose, 'camera')}.")
    return faults


def _blind_required(plan: Plan) -> list[str]:
    site, found = plan.site, plan.true_area.patches
    area = sum(blind.area for demands, _, blind in found if demands.required)
    if area > SPECK:
        return [f"{area:.3g} m² of the zones that must be seen is not."]
    shares = zip(site.zones, plan.recount.zone_shares(), strict=True)
    if any(z.required and not z.geometry.area and share not in (1, None) for z, share in shares):
        return ["Points or lines that must be seen are not."]
    return []
