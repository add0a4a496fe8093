"""Simulated annealing with no stored matrix (Kirkpatrick, Gelatt and Vecchi 1983).

A move proposes a change to one camera, draws its new footprint, and sums the penalties of the
targets that are won and lost. The Metropolis rule accepts it or not. Whenever the goal is met, the
budget falls below the plan's cost, and the least useful camera goes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...covering.limits import Limits
from ...sight.implementation import see
from ...sight.visibility import Reach
from ...support.compiling import kernel
from ...support.work import LOOP, MOVE, READ
from ..shared_kernels import Totals, below, meets_goal, note_if_best, uniform, view_share
from .moves_kernels import (
    CAMERA_SIZE,
    MOUNTING,
    PAN,
    PLACE,
    POSITION,
    MountingArea,
    X,
    Y,
    aim,
    aim_from,
    needs_pole,
    position_of,
    share_pole,
    shift,
    stand_with,
    turn,
    vary,
)
from .separation_kernels import views_apart

FRESH, LOST, WON, OLD, NEW, SPARE, LISTS = 0, 1, 2, 3, 4, 5, 6  # the lists of runs of one move
JUMP_SHARE, TRIES = 0.03, 24  # of moves that go to a blind spot; cameras tried for each one added
# Of the moves of a camera on a priced pole: those that shift the pole, and that turn the camera.
SHIFT_SHARE, TURN_SHARE, MOST_SHIFTED = 0.25, 0.6, 16
FEW = 40  # cameras: each more makes a blind spot smaller beside a camera's view, and jumps rarer


class TargetGrid(NamedTuple):
    """The targets, on a grid `zoom` times as fine as the plan's."""

    viewer: Any  # of each mounting, for `see`
    look_work: float
    cells: NDArray[np.float64]  # of each target: its (column, row)
    group: NDArray[np.intp]  # of each target
    facings: NDArray[np.float64]  # of each group: the pan of a view head-on and its leeway, or 0s
    reach: Reach
    zoom: float
    limits: (
        Limits  # but for that on cost, with a mounting for each pose; position -1 is off the grid
    )
    is_choosy: bool  # some positions do not take every mounting
    need: NDArray[np.int32]
    weight: NDArray[np.float64]
    required: NDArray[np.bool_]
    plain: bool  # every target has the same penalty and needs one view
    several_views: bool
    has_subjects: bool  # zones that must be seen at heights or angles of their own
    separation: float  # in cells of the plan's grid; 0 when any two positions give two views


class State(NamedTuple):
    totals: Totals
    rng: NDArray[np.uint64]
    cameras: NDArray[np.float64]
    best: NDArray[np.float64]
    runs: NDArray[np.int32]  # [camera]: what it sees
    lengths: NDArray[np.int64]
    left: NDArray[np.float64]  # of each limit
    lacking: NDArray[np.int16]
    penalty: NDArray[np.float32]
    unseen: NDArray[np.int32]  # as of the start of this call
    trial: NDArray[np.float64]  # the camera being tried, the best of several, and those shifted
    lists: NDArray[np.int32]
    counts: NDArray[np.int64]
    keys: NDArray[np.float64]  # of the candidates in the cache
    cache: NDArray[np.int32]  # [key]: the number of its runs, and then those
    crowd: NDArray[np.int64]  # working memory of `views_apart`
    shifted: NDArray[np.int64]  # and of `_shift_pole`
    movable: int  # if only so many of the first cameras may change; else 0


@kernel
def _minus(one: NDArray, ones: int, other: NDArray, others: int, out: NDArray) -> int:
    count = j = 0
    for i in range(ones):
        start, stop = one[i, 0], one[i, 1]
        while j < others and other[j, 1] <= start:
            j += 1
        while j < others and other[j, 0] < stop:
            out[count, 0], out[count, 1] = start, other[j, 0]
            count += start < other[j, 0]
            start = other[j, 1]
            if start > stop:
                break
            j += 1
        out[count, 0], out[count, 1] = start, stop
        count += start < stop
    return count


@kernel
def _copy(runs: NDArray, count: int, out: NDArray) -> None:
    for i in range(count):
        out[i, 0], out[i, 1] = runs[i, 0], runs[i, 1]


@kernel
def _own_views(
    state: State, runs: NDArray, count: int, place: float, slot: int, out: NDArray
) -> int:
    """Runs, less what the other cameras at the same position see."""
    _copy(runs, count, out)
    for other in range(int(state.totals.cameras)):
        if other != slot and state.cameras[other, PLACE] == place:
            count = _minus(out, count, state.runs[other], state.lengths[other], state.lists[SPARE])
            _copy(state.lists[SPARE], count, out)
    return count


@kernel
def _worth(raster: TargetGrid, state: State, runs: NDArray, count: int, held: int) -> float:
    """Of one more view of each target in the runs; with `held` 1, of the view they give."""
    lacking, cells = state.lacking, 0
    if raster.plain:
        whole = 0
        for i in range(count):
            cells += runs[i, 1] - runs[i, 0]
            for target in range(np.uint32(runs[i, 0]), np.uint32(runs[i, 1])):
                whole += lacking[target] + held > 0
        state.totals.work += READ * cells + LOOP * count
        return float(whole)
    total = 0.0
    for i in range(count):
        cells += runs[i, 1] - runs[i, 0]
        for target in range(runs[i, 0], runs[i, 1]):
            total += state.penalty[target] * view_share(lacking[target] + held, raster.need[target])
    state.totals.work += 2 * READ * cells + LOOP * count
    return total


@kernel
def _fits(limits: Limits, state: State, slot: int, camera: NDArray) -> bool:
    old = state.cameras[slot]
    for rule in range(len(limits.row)):
        row = limits.row[rule, int(camera[POSITION])]
        left = state.left[row]
        if slot >= 0 and limits.row[rule, int(old[POSITION])] == row:
            left += limits.amount[rule, int(old[MOUNTING])]
        if limits.amount[rule, int(camera[MOUNTING])] > left:
            return False
    return True


@kernel
def _look(raster: TargetGrid, state: State, camera: NDArray, runs: NDArray) -> int:
    """What a camera sees. A chain tries the same candidates again and again, so it caches them."""
    mounting = int(camera[MOUNTING])
    key = (camera[POSITION] * len(raster.reach.nearest) + mounting) * 360 + camera[PAN] + 1
    scattered = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)
    line = scattered * np.uint64(len(state.keys)) >> np.uint64(32)
    cached = state.cache[line]
    if state.keys[line] == key:
        _copy(cached[1:], cached[0, 0], runs)
        state.totals.work += READ * cached[0, 0]
        return cached[0, 0]
    x, y, zoom = camera[X], camera[Y], raster.zoom
    if zoom != 1:
        x, y = (x + 0.5) * zoom - 0.5, (y + 0.5) * zoom - 0.5
    count = see(raster.viewer, mounting, math.radians(camera[PAN]), x, y, runs)
    state.totals.work += raster.look_work + LOOP * count
    if count < len(cached):
        state.keys[line], cached[0, 0] = key, count
        _copy(runs, count, cached[1:])
    return count


@kernel
def _try(raster: TargetGrid, state: State, slot: int, camera: NDArray, present: bool) -> float:
    """What is gained when `camera` (if present) takes the place of number `slot` (if not -1)."""
    lists, counts, new = state.lists, state.counts, 0
    if present:
        if not _fits(raster.limits, state, slot, camera):
            return -math.inf
        new = _look(raster, state, camera, lists[FRESH])
        if new > state.runs.shape[1]:
            return -math.inf
    counts[FRESH] = new
    old_runs, old, new_runs = (
        state.runs[slot],
        state.lengths[slot] if slot >= 0 else 0,
        lists[FRESH],
    )
    if raster.several_views and raster.separation:
        placed = state.cameras[: int(state.totals.cameras)]
        others = (placed, state.runs, state.lengths, slot, raster.separation, state.crowd)
        state.totals.work += (old + new) * 2 * (LOOP + READ * len(placed))
        old = views_apart(*others, state.cameras[slot], old_runs, old, lists[OLD])
        new = views_apart(*others, camera, new_runs, new, lists[NEW])
        if new < 0:
            return -math.inf
        old_runs, new_runs = lists[OLD], lists[NEW]
    elif raster.several_views:
        old = _own_views(state, old_runs, old, state.cameras[slot, PLACE], slot, lists[OLD])
        new = _own_views(state, new_runs, new, camera[PLACE], slot, lists[NEW])
        old_runs, new_runs = lists[OLD], lists[NEW]
    counts[LOST] = _minus(old_runs, old, new_runs, new, lists[LOST])
    counts[WON] = _minus(new_runs, new, old_runs, old, lists[WON])
    won = _worth(raster, state, lists[WON], counts[WON], 0)
    return won - _worth(raster, state, lists[LOST], counts[LOST], 1)


@kernel
def _pole_due(mounts: MountingArea, state: State, camera: NDArray, slot: int) -> float:
    """The price of a camera's pole, unless another than number `slot` stands on it."""
    if not needs_pole(mounts, camera):
        return 0.0
    state.totals.work += READ * state.totals.cameras
    for other in range(int(state.totals.cameras)):
        if other != slot and share_pole(mounts, camera, state.cameras[other]):
            return 0.0
    return mounts.pole_price[position_of(mounts, camera)]


@kernel
def _more_for_poles(
    mounts: MountingArea, state: State, slot: int, camera: NDArray, present: bool
) -> float:
    more = _pole_due(mounts, state, camera, slot) if present else 0.0
    return more - _pole_due(mounts, state, state.cameras[slot], slot) if slot >= 0 else more


@kernel
def _commit(
    raster: TargetGrid,
    mounts: MountingArea,
    state: State,
    slot: int,
    camera: NDArray,
    present: bool,
) -> None:
    """Make the change that was last tried."""
    totals, lacking, seen, missing = state.totals, state.lacking, 0.0, 0
    for which, sign in ((LOST, -1), (WON, 1)):
        runs = state.lists[which]
        for i in range(state.counts[which]):
            for target in range(runs[i, 0], runs[i, 1]):
                lacking[target] -= sign
                if lacking[target] == (sign < 0):
                    seen += sign if raster.plain else sign * raster.weight[target]
                    missing -= 0 if raster.plain else sign * raster.required[target]
            totals.work += 2 * READ * (runs[i, 1] - runs[i, 0]) + LOOP
    totals.seen += seen
    totals.missing += missing
    totals.cost += _more_for_poles(mounts, state, slot, camera, present)
    if slot >= 0:
        _update_totals(raster.limits, mounts, state, state.cameras[slot], -1)
    else:
        slot = int(totals.cameras)
    runs, count = state.lists[FRESH], state.counts[FRESH]
    if present:
        _update_totals(raster.limits, mounts, state, camera, 1)
    else:  # the last camera fills the gap
        last = int(totals.cameras)
        camera, runs, count = state.cameras[last], state.runs[last], state.lengths[last]
    _copy(runs, count, state.runs[slot])
    state.lengths[slot] = count
    for entry in range(CAMERA_SIZE):
        state.cameras[slot, entry] = camera[entry]


@kernel
def _update_totals(
    limits: Limits, mounts: MountingArea, state: State, camera: NDArray, sign: int
) -> None:
    state.totals.cameras += sign
    state.totals.cost += sign * mounts.cost[int(camera[MOUNTING])]
    for rule in range(len(limits.row)):
        row = limits.row[rule, int(camera[POSITION])]
        state.left[row] -= sign * limits.amount[rule, int(camera[MOUNTING])]


@kernel
def add(raster: TargetGrid, mounts: MountingArea, state: State, camera: NDArray) -> None:
    if state.totals.cameras < len(state.cameras) and _try(raster, state, -1, camera, True) >= 0:
        _commit(raster, mounts, state, -1, camera, True)


@kernel
def _drop_weakest(raster: TargetGrid, mounts: MountingArea, state: State) -> None:
    weakest, least, absent = 0, math.inf, False
    for slot in range(int(state.totals.cameras)):
        camera = state.cameras[slot]
        saved = mounts.cost[int(camera[MOUNTING])] + _pole_due(mounts, state, camera, slot)
        value = -_try(raster, state, slot, camera, absent) / saved
        if value < least:
            weakest, least = slot, value
    _try(raster, state, weakest, state.cameras[weakest], absent)
    _commit(raster, mounts, state, weakest, state.cameras[weakest], absent)


@kernel
def _aim_at_unseen(raster: TargetGrid, mounts: MountingArea, state: State, mounting: int) -> None:
    target = 0
    for _ in range(16):
        target = state.unseen[below(state.rng, state.totals.unseen)]
        if state.lacking[target] > 0:
            break
    x, y = raster.cells[target, 0], raster.cells[target, 1]
    x, y = (x + 0.5) / raster.zoom - 0.5, (y + 0.5) / raster.zoom - 0.5
    rng, group = state.rng, raster.group[target]
    if len(mounts.height) and state.totals.cameras and uniform(rng) < 0.6:  # from a standing pole
        host, least = state.cameras[0], math.inf
        for slot in range(int(state.totals.cameras)):
            away = (state.cameras[slot, X] - x) ** 2 + (state.cameras[slot, Y] - y) ** 2
            if away * (1 + uniform(rng)) < least:
                host, least = state.cameras[slot], away
        pan = math.degrees(math.atan2(y - host[Y], x - host[X])) + 60 * (uniform(rng) - 0.5)
        state.trial[0, MOUNTING] = mounting
        stand_with(mounts, host, pan, state.trial[0])
        return
    nearest, furthest = raster.reach
    head_on, leeway = raster.facings[group, 0], raster.facings[group, 1]
    if leeway == 0 and nearest[mounting, group] == 0 and furthest[mounting, group] > 0:
        aim(mounts, rng, x, y, mounting, state.trial[0])
        return
    # Few poses and places meet such a target's angles, and chance would seldom find one.
    for _ in range(TRIES):
        if furthest[mounting, group] > nearest[mounting, group]:
            break
        mounting = below(rng, len(nearest))
    pan = head_on + (leeway if leeway else math.pi) * (2 * uniform(rng) - 1)
    near, far = nearest[mounting, group], furthest[mounting, group]
    back = (near + (far - near) * uniform(rng)) / raster.zoom
    state.trial[0, MOUNTING] = mounting
    aim_from(mounts, rng, x, y, math.degrees(pan), back, state.trial[0])


@kernel
def _make_fit(
    raster: TargetGrid, mounts: MountingArea, state: State, slot: int, camera: NDArray
) -> None:
    """Try other mountings, as when a camera has come to a mount with heights of its own."""
    for _ in range(TRIES if raster.is_choosy else 0):
        if _fits(raster.limits, state, slot, camera):
            return
        camera[MOUNTING] = below(state.rng, len(mounts.cost))


@kernel
def _shift_pole(
    raster: TargetGrid, mounts: MountingArea, state: State, slot: int, step_share: float,
    rate: float, least_gain: float,
) -> None:  # fmt: skip
    """Move a camera's pole with all that is on it, and undo that if it loses too much."""
    totals, trial, goal, before = state.totals, state.trial[0], state.trial[1], state.trial[2:]
    turned = shift(mounts, state.rng, state.cameras[slot], step_share, goal)
    slots, count, gain, cost, present = state.shifted, 0, 0.0, totals.cost, True
    for other in range(int(totals.cameras)):
        if count < MOST_SHIFTED and share_pole(mounts, state.cameras[slot], state.cameras[other]):
            slots[count], count = other, count + 1
    for done in range(count):
        for entry in range(CAMERA_SIZE):
            before[done, entry] = trial[entry] = state.cameras[slots[done], entry]
        stand_with(mounts, goal, trial[PAN] + turned, trial)
        _make_fit(raster, mounts, state, slots[done], trial)
        gain += _try(raster, state, slots[done], trial, present)
        if gain == -math.inf:
            count = done
            break
        _commit(raster, mounts, state, slots[done], trial, present)
    if gain - rate * (totals.cost - cost) < least_gain or totals.cost > totals.budget:
        for done in range(count - 1, -1, -1):
            if _try(raster, state, slots[done], before[done], present) > -math.inf:
                _commit(raster, mounts, state, slots[done], before[done], present)


@kernel
def _is_needed(raster: TargetGrid, state: State) -> bool:
    """Whether the camera just tried brings the goal nearer: past it, only required ones do."""
    if state.totals.seen < state.totals.goal or not raster.has_subjects:
        return True
    runs = state.lists[WON]
    for i in range(state.counts[WON]):
        for target in range(runs[i, 0], runs[i, 1]):
            if raster.required[target] and state.lacking[target] > 0:
                return True
    return False


@kernel
def _add_one(raster: TargetGrid, mounts: MountingArea, state: State) -> None:
    totals, rng, trial, most = state.totals, state.rng, state.trial, 0.0
    for _ in range(TRIES):
        mounting = below(rng, len(mounts.cost))
        if totals.cameras and uniform(rng) < 0.5:
            mounting = int(state.cameras[below(rng, totals.cameras), MOUNTING])
        if totals.cost + mounts.cost[mounting] > totals.budget:
            continue
        _aim_at_unseen(raster, mounts, state, mounting)
        _make_fit(raster, mounts, state, -1, trial[0])
        cost = mounts.cost[int(trial[0, MOUNTING])] + _pole_due(mounts, state, trial[0], -1)
        value = _try(raster, state, -1, trial[0], True) / cost
        if value > most and totals.cost + cost <= totals.budget and _is_needed(raster, state):
            most = value
            for entry in range(CAMERA_SIZE):
                trial[1, entry] = trial[0, entry]
    if most > 0:
        add(raster, mounts, state, trial[1])


@kernel
def _list_unseen(raster: TargetGrid, state: State) -> None:
    """List the unseen targets; while some are required, only those, and raise their penalties."""
    count, urgent = 0, state.totals.missing > 0
    for target in range(len(state.lacking)):
        state.unseen[count] = target
        count += state.lacking[target] > 0 and (not urgent or raster.required[target])
    for i in range(count if urgent else 0):
        state.penalty[state.unseen[i]] = min(state.penalty[state.unseen[i]] * 1.1 + 0.1, 1e9)
    state.totals.unseen = count
    state.totals.work += READ * len(state.lacking) / 2  # it does not branch


@kernel
def anneal(
    raster: TargetGrid, mounts: MountingArea, state: State, temperature: float, step_share: float,
    rate: float, work: float, minimise: bool,
) -> None:  # fmt: skip
    """Move until `work` is done. `rate` is what saving a unit of cost is worth."""
    totals, rng, trial = state.totals, state.rng, state.trial[0]
    _list_unseen(raster, state)
    end, present = totals.work + work, True
    while True:
        if totals.cost <= totals.budget and note_if_best(totals):
            for slot in range(int(totals.cameras)):
                for entry in range(CAMERA_SIZE):
                    state.best[slot, entry] = state.cameras[slot, entry]
        if minimise and meets_goal(totals):
            totals.budget = min(totals.budget, totals.cost * (1 - 1e-9))
        if totals.work >= end:
            return
        totals.work += MOVE
        if totals.cost > totals.budget and totals.cameras and not state.movable:
            _drop_weakest(raster, mounts, state)
            continue
        # Coverage past the goal must not hold the money that a required zone needs.
        is_stuck = raster.has_subjects and totals.missing > 0 and totals.seen > totals.goal
        if is_stuck and totals.cameras and uniform(rng) < 0.002:
            _drop_weakest(raster, mounts, state)
            continue
        affordable = totals.cost + mounts.cheapest <= totals.budget and not meets_goal(totals)
        if affordable and totals.unseen and not state.movable and uniform(rng) < 0.03:
            _add_one(raster, mounts, state)
            continue
        if not totals.cameras:
            continue
        slot = below(rng, min(state.movable or math.inf, totals.cameras))
        old = state.cameras[slot]
        totals.moves += 1
        kind = uniform(rng) if needs_pole(mounts, old) else 1.0
        if kind < SHIFT_SHARE:
            least_gain = temperature * math.log(uniform(rng))
            _shift_pole(raster, mounts, state, slot, step_share, rate, least_gain)
            continue
        if totals.unseen and uniform(rng) < JUMP_SHARE * min(1.0, FEW / totals.cameras):
            _aim_at_unseen(raster, mounts, state, int(old[MOUNTING]))
        elif kind < SHIFT_SHARE + TURN_SHARE:
            turn(mounts, rng, old, step_share, trial)
        else:
            vary(mounts, rng, old, step_share, trial)
        _make_fit(raster, mounts, state, slot, trial)
        dearer = mounts.cost[int(trial[MOUNTING])] - mounts.cost[int(old[MOUNTING])]
        dearer += _more_for_poles(mounts, state, slot, trial, present)
        same = trial[X] == old[X] and trial[Y] == old[Y] and trial[PAN] == old[PAN]
        if (same and trial[MOUNTING] == old[MOUNTING]) or totals.cost + dearer > totals.budget:
            continue
        gain = _try(raster, state, slot, trial, present) - rate * dearer
        if gain >= 0 or gain > temperature * math.log(uniform(rng)):
            _commit(raster, mounts, state, slot, trial, present)
