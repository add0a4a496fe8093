"""A plan in plain words. Figures are rounded against the plan, never in its favour."""

import math
import textwrap
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from .messages import Message, is_warning
from .places import standing
from .result import Placement, meets
from .settings import DEFAULT_COVERAGE, ONE_POSITION
from .sight.tracing import sample_size
from .site import Feature, Site
from .support.words import amount, counted, listed, percent, printable, quoted, rounded
from .supports import MOUNT, mounts_at

_ENDINGS = {
    "time limit": "ended by the time limit",
    "iterations": "ended by the iteration budget",
    "stopped": "stopped early",
    "solver failed": "the solver failed",
    "running": "still running",
}
_SUPPORTS = {
    "wall": "on a wall",
    "ceiling": "from the ceiling",
    "mount": "on a mount of the site's",
    "above wall": "on a mast above its wall",
    "pole": "on a pole",
}
_ANYWHERE = "for any positions and pans"
_ON_OFFER = "at the heights and tilts on offer"
WEAK_GAP = 0.5  # beyond it, a bound says next to nothing about the plan
_ZONES_LISTED = 12
_ZONES_WARNED = 3
_WIDTH = 88


def summary(plan: Placement) -> str:
    """A few lines for a terminal or a notebook."""
    rows = facts(plan)
    if warning := zone_warning(plan):
        rows.insert(1, ("Warning", warning))
    rows[1:1] = [("Warning", printable(words)) for words in site_warnings(plan.site)]
    zones = [f"{printable(name, 40)}: {words}" for name, words in least_seen_zones(plan)]
    if len(zones) > _ZONES_LISTED:
        zones[_ZONES_LISTED:] = [f"and {len(zones) - _ZONES_LISTED} more"]
    rows += [("" if index else "Zones", zone) for index, zone in enumerate(zones)]
    rows += [("Note", printable(note)) for note in plan.notes]
    lines = [
        textwrap.fill(text, _WIDTH, initial_indent=f"  {label:<15}", subsequent_indent=" " * 17)
        for label, text in rows
    ]
    return "\n".join([f"{printable(plan.site.name)}: {headline(plan)}", *lines])


def headline(plan: Placement) -> str:
    """Such as "17 cameras, 95.20 % of the target cells seen"."""
    if plan.settings.area:
        seen = f"{coverage_words(plan, plan.area_coverage)} of the target area"
    else:
        seen = f"{coverage_words(plan, plan.coverage)} of the targets"
    return f"{counted(len(plan.cameras), 'camera')}, {seen} seen"


def facts(plan: Placement, of_prices: str = "") -> list[tuple[str, str]]:
    """The summary's rows as (label, text), without zones and notes.

    `of_prices` is a remark to follow the cost.
    """
    settings, (rows, columns) = plan.settings, plan.grid.shape
    installed = sum(camera.installed for camera in plan.cameras)
    cells = f"{columns} × {rows} cells of {plan.grid.size:.3g} m"
    weighted = any(zone.weight is not None for zone in plan.site.zones)
    ending = f", {_ENDINGS[plan.ended]}" if plan.ended in _ENDINGS else ""
    seed = "" if _scored_only(plan) else f", seed {settings.seed}"
    found = {
        "Status": status_words(plan),
        "Goal": goal_words(plan),
        "Constraints": _constraint_words(plan),
        "Objective": _objective_words(plan),
        "A view counts": view_words(plan),
        "Cameras": installed and f"{len(plan.cameras) - installed} new, {installed} installed",
        "Cost": plan.is_priced and cost_words(plan, of_prices),
        "Mounting": mounting_words(plan),
        "Grid coverage": f"{coverage_words(plan, plan.coverage)} on {cells}"
        + (", by weight" if weighted else ""),
        "Area coverage": f"{coverage_words(plan, plan.area_coverage)} of the true target area"
        + sample_words(plan),
        "Bound": bound_words(plan),
        "Phase 1": bool(plan.stages) and _stage_words(plan.stages[0]),
        "Method": f"{printable(settings.method)}{seed}, {plan.seconds:.2f} s{ending}",
    }
    return [(label, text) for label, text in found.items() if isinstance(text, str) and text]


def sample_words(plan: Placement) -> str:
    """How the true area was measured, where that is not on exact polygons."""
    if not (plan.site.is_uneven and plan.cameras):
        return ""
    size = max(sample_size(plan.site, camera) for camera in plan.cameras)
    return f", measured on a sample of points {size:g} m apart"


def status_words(plan: Placement) -> str:
    """How good the plan is known to be: proved optimal, within a proved gap, or short."""
    return _status_on("this grid", plan)


def _fault(plan: Placement) -> str:
    """Of a short plan that has its coverage. The notes have the details."""
    zone, limit = "misses a zone that must be seen", "passes a limit"
    if not any(each.required for each in plan.site.zones):
        return limit
    if plan.settings.area:
        return f"{zone}, or {limit}"
    return zone if plan.recount.missing else limit


def _status_on(grid: str, plan: Placement) -> str:
    goal = plan.settings.coverage
    scope = _ANYWHERE if plan.is_bound_anywhere else f"for {grid}'s candidates{_under(plan)}"
    if plan.status == "short" and (plan.constraints or plan.objective):
        return f"short of the goal: no plan was found that meets it{_under(plan)}"
    if plan.status == "short":
        reached = plan.area_coverage if plan.settings.area else plan.coverage
        if goal is None or meets(reached, goal):
            return f"short of the goal: it {_fault(plan)}"
        return f"short of the goal: {coverage_words(plan, reached)} against {_exact(goal)}"
    if plan.status == "optimal":
        verdict = "claimed optimal by its method" if plan.is_bound_claimed else "proved optimal"
        return f"{verdict}{' by your own objective' * bool(plan.objective)} {scope}"
    if _scored_only(plan):
        return "within its limit" if goal is None else "goal met"
    met = "" if goal is None else "goal met, "
    if plan.gap is None or plan.bound == 0:  # a bound of nothing proves nothing
        return f"{met}not proved optimal{_under(plan)}"
    gap = percent(plan.gap, 1, math.ceil)
    if plan.is_bound_claimed:
        return f"{met}within a gap of {gap}, as its method claims, {scope}"
    return f"{met}within a proved gap of {gap} {scope}"


def _under(plan: Placement) -> str:
    return " under the added constraints" * bool(plan.constraints)


def _constraint_words(plan: Placement) -> str:
    verdict = "your own" if plan.status == "short" else "it holds under your own"
    return f"{verdict}: {quoted(plan.constraints)}" * bool(plan.constraints)


def _objective_words(plan: Placement) -> str:
    if plan.objective is None:
        return ""
    sense, value, bound = plan.objective
    is_min = sense == "minimize"
    words = f"your own, to {'minimise' if is_min else 'maximise'}"
    words += "" if value is None else f": {value:,.7g}"
    if bound is None:
        return words
    if bound != value:  # rounded outwards, so that it stays true
        bound = float(Context(7, ROUND_FLOOR if is_min else ROUND_CEILING).create_decimal(bound))
    claim = f"reaches {'less' if is_min else 'more'} than {bound:,.7g}"
    return f"{words}; no choice among this grid's candidates{_under(plan)} {claim}"


def goal_words(plan: Placement) -> str:
    settings = plan.settings
    what = "the true target area" if settings.area else "the targets"
    if settings.coverage is not None:
        means = " at the least cost" if plan.is_priced else " with the fewest cameras"
        means = "" if _scored_only(plan) or plan.objective else means
        return f"see {_exact(settings.coverage)} of {what}{means}"
    if plan.objective and settings.cameras is not None:
        return f"use at most {counted(settings.cameras, _new(plan))}"
    if plan.objective:
        return f"spend at most {amount(settings.budget or 0)}"
    if settings.cameras is not None:
        return f"see the most of {what} with {counted(settings.cameras, _new(plan))}"
    return f"see the most of {what} for {amount(settings.budget or 0)}"


def view_words(plan: Placement) -> str:
    """What a view must offer all over the site; nothing when it need only show the ground."""
    settings = plan.settings
    heights = " and ".join(f"{height:g}" for height in settings.target_height)
    is_apart = settings.separation > ONE_POSITION
    if settings.target_height == (0,) and not settings.steepest and not is_apart:
        return ""
    demands = {
        f"at {heights} m above the target": settings.target_height != (0,),
        f"with {settings.density:g} px/m": settings.density,
        f"looking down by at most {settings.steepest or 0:g}°": settings.steepest,
        f"as a further view from over {settings.separation:g} m away": is_apart,
    }
    task = f" (the task {settings.task})" if settings.task else ""
    return ", ".join(words for words, holds in demands.items() if holds) + task


def cost_words(plan: Placement, of_prices: str = "") -> str:
    """The cost and, if not all of it is for cameras, its parts."""
    parts = [("cameras", plan.cost - plan.pole_cost)]
    parts += [(counted(len(each), noun), sum(each)) for noun, each in pole_bill(plan).items()]
    split = ", ".join(f"{amount(cost)} for {what}" for what, cost in parts)
    return amount(plan.cost) + of_prices + f": {split}" * (len(parts) > 1)


def pole_bill(plan: Placement) -> dict[str, list[float]]:
    """The price of each "pole" and of each "mount", if the plan pays for any."""
    bill: dict[str, list[float]] = {"pole": [], "mount": []}
    for pole in plan.poles if plan.pole_cost else ():
        bill["mount" if pole.support == MOUNT else "pole"].append(pole.price)
    return {noun: prices for noun, prices in bill.items() if prices}


def mount_names(plan: Placement) -> list[str]:
    """For each camera, the name of the mount where it stands, or nothing."""
    if not any(each.name for each in plan.site.having("mount", "ground")):
        return [""] * len(plan.cameras)
    return [mount.name if mount else "" for mount in mounts_at(plan.site, standing(plan.cameras))]


def site_rules(site: Site) -> list[tuple[Feature, str, str]]:
    """Each feature with heights, a price or a cap, with its name and those rules in words."""
    found = []
    for number, each in enumerate(site.features, 1):
        if each.has_terms or each.most_cameras is not None:
            heights = " or ".join(f"{round(height, 2):g}" for height in each.mount_heights)
            rules = {
                f"cameras hang at {heights} m": heights,
                f"{amount(each.price or 0)} for each position in use": each.price is not None,
                f"at most {counted(each.most_cameras or 0, 'camera')}": each.most_cameras,
                "no cameras": each.most_cameras == 0,
            }
            words = "; ".join(words for words, holds in rules.items() if holds)
            found.append((each, printable(each.name, 40) or f"feature {number}", words))
    return found


def mounting_words(plan: Placement) -> str:
    """What the new cameras hang on; nothing on open ground, where each has a free pole."""
    has_terms = plan.settings.pole_price or any(each.has_terms for each in plan.site.features)
    if plan.site.solid.is_empty and not (plan.settings.ceiling or has_terms):
        return ""
    numbers: dict[str, list[int]] = {support: [] for support in _SUPPORTS}
    for number, (camera, support) in enumerate(zip(plan.cameras, plan.supports, strict=True), 1):
        numbers[support] += [] if camera.installed else [number]
    rows = [f"{_SUPPORTS[each]}: {listed(which)}" for each, which in numbers.items() if which]
    if has_terms:
        poles = sum(pole.support != MOUNT for pole in plan.poles)
        rows.append(f"{counted(poles, 'new pole')} in all" if poles else "no new pole")
    return "; ".join(rows)


def bound_words(plan: Placement) -> str:
    """What the bound proves, or nothing when there is none."""
    if plan.bound is None or (plan.bound == 0 and plan.status != "optimal"):
        return ""
    if plan.settings.coverage is None:
        # Rounded up, a limit stays true; a plan that reaches it shows the same figure.
        most = percent(plan.bound, 2, math.floor if plan.status == "optimal" else math.ceil)
        claim = f"sees more than {most}"
    elif plan.is_priced:
        claim = f"meets the goal for less than {amount(math.floor(plan.bound * 100 + 1e-6) / 100)}"
    else:
        claim = (
            f"meets the goal with fewer than {counted(math.ceil(plan.bound - 1e-6), _new(plan))}"
        )
    whose = "its method claims, unchecked, that " * plan.is_bound_claimed
    if plan.is_bound_anywhere:
        return f"{whose}{_ON_OFFER}, no placement in the site, on the grid or off it, {claim}"
    return f"{whose}no choice among this grid's candidate positions and poses {claim}{_under(plan)}"


def zone_shares(plan: Placement) -> list[tuple[float | None, str]]:
    """The share of each zone that is seen, and that in words which say how it was measured."""
    if not plan.site.zones:
        return []
    on_grid = plan.recount.zone_shares()
    of_area = plan.true_area.zone_shares if plan.settings.area else [None] * len(on_grid)

    def measured(grid: float | None, area: float | None) -> tuple[float | None, str]:
        if area is not None:
            return area, f"{percent(area)} of its area"
        return grid, "no cell on this grid" if grid is None else f"{percent(grid)} on the grid"

    return list(map(measured, on_grid, of_area))


def least_seen_zones(plan: Placement) -> list[tuple[str, str]]:
    """The name and the share in words of each zone that has one, the least seen first."""
    named = zip(plan.site.zone_names, zone_shares(plan), strict=True)
    zones = [(share, name, words) for name, (share, words) in named if share is not None]
    return [(name, words) for _, name, words in sorted(zones, key=lambda zone: zone[0])]


def site_warnings(site: Site) -> list[str]:
    """Those of its reading, to stand beside a plan's figures. It may have been edited since."""
    warnings = (Message(note).parts[1:] for note in site.notes if is_warning(note))
    return [Message("When the site was read, ", *parts) for parts in warnings]


def zone_warning(plan: Placement) -> str:
    """Names the zones with demands that are seen less than the whole site should be, if any.

    The goal is a share of all targets, so a plan can meet it and leave a small zone unseen.
    """
    goal = plan.settings.coverage or DEFAULT_COVERAGE
    zones = zip(plan.site.zones, plan.site.zone_names, zone_shares(plan), strict=True)
    short = [
        (share or 0.0, f"{quoted([name])} ({words})", zone.required)
        for zone, name, (share, words) in zones
        if (zone.required or zone.views > 1 or zone.density or zone.has_subject)
        and not meets(share or 0.0, 1 if zone.required else goal)
    ]
    if not short:
        return ""
    names = ", ".join(words for _, words, _ in sorted(short)[:_ZONES_WARNED])
    more = f" and {len(short) - _ZONES_WARNED} more" * (len(short) > _ZONES_WARNED)
    opening = "A zone falls short of its" if len(short) == 1 else "Zones fall short of their"
    advice = " A plan serves a zone for certain only if it is required: it must be seen in full."
    return f"{opening} demands: {names}{more}." + advice * any(not each[2] for each in short)


def coverage_words(plan: Placement, share: float) -> str:
    """A share, with as many places as it takes to show on which side of the goal it lies."""
    goal = plan.settings.coverage or 0.0
    share = max(share, goal) if meets(share, goal) else share
    for places in range(2, 13):
        shown = rounded(share, places, math.floor)
        if (shown >= round(goal * 100, 10)) == meets(share, goal):
            return f"{shown:.{places}f} %"
    return percent(share)


def _stage_words(stage: Placement) -> str:
    rows, columns = stage.grid.shape
    size = f"{counted(len(stage.cameras), 'camera')} on {columns} × {rows} cells"
    return f"{size}: {_status_on('that grid', stage)}"


def _exact(share: float) -> str:
    return f"{share * 100:.12g} %"


def _new(plan: Placement) -> str:
    return "new camera" if any(camera.installed for camera in plan.cameras) else "camera"


def _scored_only(plan: Placement) -> bool:
    return plan.settings.method == "evaluate"
