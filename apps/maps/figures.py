"""A plan's figures and status, as HTML."""

import math
import re
import time
from dataclasses import replace
from weakref import WeakKeyDictionary

from camplace.plan import Plan
from camplace.settings import CONTROLS
from camplace.summary import (
    WEAK_GAP,
    bound_words,
    cost_words,
    coverage_words,
    least_seen_zones,
    mounting_words,
    sample_words,
    site_warnings,
    status_words,
    view_words,
    zone_warning,
)
from camplace.support.words import amount, counted, percent

from ..state.outlay import locked_outlay, outlay
from ..state.solver import Request, State, is_unmeasured
from ..widgets import asset, notice, safe

NONE = "–"
LABELS = {
    "cameras": "Cameras",
    "cost": "Cost",
    "coverage": "Grid coverage",
    "area": "True area",
    "bound": "Proved bound",
    "gap": "Gap",
    "time": "Time",
}
METHODS = {name: label for label, name in (CONTROLS["method"].choices or {}).items()}
_MOST_ZONES = 5
_CUT_SHORT = ("stopped", "running")
_PHASES = ("Phase 1 of 2: the BIP on the coarse grid", "Phase 2 of 2: the climb on the fine grid")
_STARTS: WeakKeyDictionary[Request, float] = WeakKeyDictionary()


def figures(plan: Plan | None) -> dict[str, str]:
    """Each figure as it is shown, rounded against the plan as the library's summary does."""
    if plan is None:
        return {key: NONE for key in LABELS if key != "cost"}
    proved = _without_weak_bound(plan)
    return {
        "cameras": f"{len(plan.cameras):,}",
        **({"cost": amount(outlay(plan))} if plan.is_priced else {}),
        "time": f"{plan.seconds:.2f} s",
        "coverage": coverage_words(plan, plan.coverage),
        "area": "…" if is_unmeasured(plan) else coverage_words(plan, plan.area_coverage),
        "bound": _bound(proved),
        "gap": NONE if proved.gap is None else percent(proved.gap, 1, math.ceil),
    }


def figures_html(state: State) -> str:
    plan, values = state.plan, figures(state.plan)
    labels = dict(LABELS)
    if plan is not None and (locked := sum(camera.installed for camera in plan.cameras)):
        labels["cameras"] = f"Cameras, {locked} locked"
        labels["cost"] = "Cost, with locked"
    if plan is not None and plan.is_bound_claimed:
        labels["bound"] = "Claimed bound"
    if plan is not None and _phase(plan):
        values["time"] = _clock(state.request, plan)
    order = ["cameras", "cost" if "cost" in values else "time", "coverage", "area", "bound", "gap"]
    proof = safe(sentence(bound_words(plan))) if plan else ""
    tiles = "".join(
        f'<div class="tile" title="{proof if key == "bound" else ""}"><span>{labels[key]}</span>'
        f'<b style="--letters:{len(re.sub("<.*?>", "", values[key]))}" data-figure="{key}">'
        f"{values[key]}</b></div>"
        for key in order
    )
    return f'<div class="tiles">{tiles}</div>{status_html(state)}'


def status_html(state: State) -> str:
    plan = state.plan
    if plan is None:
        words = "The goal cannot be reached." if state.unreachable else "There is no plan."
        return f'<div class="status short" data-state="failed"><b>{words}</b></div>' * bool(
            state.error
        )
    rows = {"A view counts": view_words(plan), "Mounted": mounting_words(plan)}
    locked = locked_outlay(plan) if plan.is_priced else 0
    if plan.pole_cost or locked:
        rows["The new cameras cost" if locked else "The cost is"] = cost_words(plan)
        rows["The locked ones, with any poles, cost"] = amount(locked) if locked else ""
    facts = [f"{opening} {words}." for opening, words in rows.items() if words]
    lines = [state.remark or _activity(state, plan), *facts, *plan.notes]
    if not state.busy and bound_words(plan) and _without_weak_bound(plan) is not plan:
        kind = "claimed" if plan.is_bound_claimed else "proved"
        lines.append(f"The {kind} bound, {_bound(plan)}, is too weak to judge this plan by.")
    shares, of_zones = [], ""
    if not is_unmeasured(plan):
        shares = [f"{name}: {words}." for name, words in least_seen_zones(plan)]
        of_zones = zone_warning(plan)
        if sample := sample_words(plan):
            lines.append(f"The true area is{sample.removeprefix(',')}.")
    details = "".join(f"<p>{safe(line)}</p>" for line in (*lines, *shares[:_MOST_ZONES]))
    warning = notice(of_zones, "wait") + "".join(map(notice, site_warnings(plan.site)))
    kind, headline = plan.status, safe(status_sentence(plan))
    if _phase(plan):
        kind, clock = "running", _clock(state.request, plan)
        headline += f" {clock} so far."
        details += f"<script>{asset('clock.js')}</script>"
    return (
        f'<div class="status {kind}" data-state="{"busy" if state.busy else "done"}">'
        f'<b data-figure="status">{headline}</b>{warning}{details}</div>'
    )


def status_sentence(plan: Plan) -> str:
    """The verdict on a plan or, while two-phase is too early for one, its phase."""
    return sentence(_phase(plan) or status_words(_without_weak_bound(plan)))


def caption_html(
    title: str, plan: Plan | None, otherwise: str = "", ending: str | None = None
) -> str:
    """The lines above one map of several."""
    words = safe(otherwise)
    if plan is not None:
        shown = figures(plan)
        words = (
            f"{counted(len(plan.cameras), 'camera')} · {shown['coverage']} of grid "
            f"{plan.grid.cells} · {shown['area']} of the area"
        )
    # Empty lines keep their height, so that the map does not jump when they are filled.
    last = "" if ending is None else f"<span data-ending>{safe(ending) or '&nbsp;'}</span>"
    return f'<div class="caption"><b>{safe(title)}</b><span>{words or "&nbsp;"}</span>{last}</div>'


def sentence(words: str) -> str:
    return words and f"{words[0].upper()}{words[1:]}."


def _phase(plan: Plan) -> str:
    is_running = plan.settings.method == "two-phase" and plan.ended == "running"
    return _PHASES[bool(plan.stages)] if is_running else ""


def _clock(request: Request, plan: Plan) -> str:
    """A plan's own time stands still until the next one comes, so count from the solve's start."""
    now = time.monotonic()
    _STARTS[request] = start = min(_STARTS.get(request, now), now - plan.seconds)
    return f'<running-clock seconds="{now - start:.2f}">{int(now - start)} s</running-clock>'


def _without_weak_bound(plan: Plan) -> Plan:
    if plan.bound is None or plan.status == "optimal":
        return plan
    says_nothing = plan.bound == 0 if plan.settings.coverage is not None else plan.bound >= 1
    return replace(plan, bound=None) if says_nothing or (plan.gap or 0) > WEAK_GAP else plan


def _bound(plan: Plan) -> str:
    if plan.bound is None:
        return NONE
    if plan.settings.coverage is None:
        return f"≤ {percent(plan.bound, 2, math.floor if plan.status == 'optimal' else math.ceil)}"
    # The library's bound counts the new cameras, and the figure above it all of them.
    if plan.is_priced:
        return f"≥ {amount(math.floor((plan.bound + locked_outlay(plan)) * 100 + 1e-6) / 100)}"
    return f"≥ {math.ceil(plan.bound - 1e-6) + sum(each.installed for each in plan.cameras):,}"


def _activity(state: State, plan: Plan) -> str:
    if plan.settings.method == "evaluate":
        return "Scored as the cameras stand."
    method = METHODS.get(plan.settings.method, plan.settings.method)
    if state.busy:
        return f"{method} is still at work…"
    how = {"time limit": "reached its time limit"} | dict.fromkeys(_CUT_SHORT, "was stopped")
    if plan.is_priced:  # the cost has taken the time's tile
        return f"{method} took {plan.seconds:.2f} s."
    return f"{method} {how.get(plan.ended, 'finished')}."
