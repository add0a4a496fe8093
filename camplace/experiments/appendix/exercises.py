"""Checks for the exercises of the first notebook. Each asks the library, and holds no answer."""

from collections.abc import Callable, Sequence
from itertools import combinations
from numbers import Real
from typing import Any

import cvxpy as cp
import numpy as np
import shapely

from ... import paper
from ...camera import Camera
from ...footprint import has_footprint
from ...plan import Plan
from ...settings import Settings
from ...sight.poses import Poses
from ...solving import evaluate
from ...support.words import percent
from ..notebook import WAITING, Words

_NEAR = 0.05  # metres
_CLOSE = 0.9  # of the optimum's coverage
_RATE = 0.8


def _right(words: str) -> Words:
    return Words(f"✔ **Right.** {words}")


def _wrong(words: str) -> Words:
    return Words(f"✘ **Not yet.** {words}")


def highest_mount(metres: Any) -> Words:
    """Checks the greatest height at which the paper's camera has a footprint."""
    if metres is None:
        return WAITING
    if not isinstance(metres, Real) or not _NEAR < float(metres) < 1000:
        return _wrong("Give a height in metres.")
    lower, higher = (Camera(0, 0, 0, 1, float(metres) + step) for step in (-_NEAR, _NEAR))
    if not has_footprint(lower):
        return _wrong("From there the far edge is out of range. Which angle is it at?")
    if has_footprint(higher):
        return _wrong("There is a footprint from there, but from higher up too.")
    return _right("Any higher, and no pose at all would have a footprint.")


def poses_with_narrow_lens(count: Any) -> Words:
    """Checks the number of poses with a footprint, for a view 60° tall."""
    if count is None:
        return WAITING
    if count == len(Poses(Settings(vfov=60))):
        return _right("With this lens the tilt step begins to matter.")
    return _wrong("Find the greatest tilt whose far edge is in range, and remember the pans.")


def coverage_function(function: Callable[[Any, Any], Any]) -> Words:
    """Checks a function from a visibility matrix v and a choice x to the share that is seen."""
    random = np.random.default_rng(0)
    for candidates, targets in ((2, 3), (3, 4), (4, 4), (5, 7), (9, 30)):
        v = (random.random((candidates, targets)) < 0.5).astype(int)
        x = (np.arange(candidates) % 3 != 2).astype(int)
        seen = {target for row in v[x == 1] for target in np.flatnonzero(row)}
        if (given := function(v.copy(), x.copy())) is None:
            return WAITING
        if not isinstance(given, Real) or not np.isclose(float(given), len(seen) / targets):
            case = f"`v = {v.tolist()}` and `x = {x.tolist()}`"
            return _wrong(f"For {case}, {len(seen)} of {targets} targets are seen, not `{given}`.")
    return _right("A target counts once, however many cameras see it. That is what y is for.")


def rival_plan(cameras: Sequence[Camera], best: Plan) -> Words:
    """Whether cameras placed by hand come close to the solver's plan."""
    if not cameras:
        return WAITING
    plan = evaluate(best.site, cameras, grid=best.grid.cells)
    if len(cameras) > len(best.cameras):
        return _wrong(f"Use at most {len(best.cameras)} cameras.")
    if any(each != Camera(each.x, each.y, each.pan, each.tilt) for each in cameras):
        return _wrong("Use the paper's camera: give only x, y, pan and tilt.")
    if not all(best.site.mount.covers(shapely.Point(each.x, each.y)) for each in cameras):
        return _wrong("A camera stands in the water.")
    score = f"You see {percent(plan.coverage)}, and the solver {percent(best.coverage)}."
    if plan.coverage < _CLOSE * best.coverage:
        return _wrong(" ".join([score, *plan.notes]))
    beyond = " You beat it, as you may: its proof is for the grid's candidates only."
    return _right(score + beyond * (plan.coverage > best.coverage))


def same(what: str, agrees: Any) -> Words:
    """Says whether a cell's result agrees with `camplace.paper`."""
    if agrees:
        return Words(f"✔ {what}: the same as in `camplace.paper`.")
    return Words(f"✘ **{what}: not the same as in `camplace.paper`.** Did you mean to change it?")


def fix_model(most: Callable[[Any, int], Any]) -> Words:
    """Checks a function from v and a number of cameras to the rows that see the most."""
    for v in _small_matrices():
        for count in (1, 2, 3):
            if (rows := most(v.copy(), count)) is None:
                return WAITING
            if problem := _not_rows(rows, v):
                return problem
            best = max(_seen(v, each) for each in combinations(range(len(v)), count))
            if len(rows) > count:
                return _wrong(f"You built {len(rows)} cameras where {count} were allowed.")
            if _seen(v, rows) < best:
                return _wrong(f"Yours see {_seen(v, rows)} targets where {count} can see {best}.")
    return _right("The goal and the limit have changed places, and (8) stays.")


def forbidden_position(fewest: Callable[[Any, float, list[int]], Any]) -> Words:
    """Checks a function from v, a rate and some forbidden rows to the fewest of the other rows."""
    for v in _small_matrices():
        forbidden = paper.bip(v, _RATE)[:2].tolist()
        try:
            if (rows := fewest(v.copy(), _RATE, list(forbidden))) is None:
                return WAITING
        except ValueError as error:
            return _wrong(f"At a rate of {_RATE}: {error}. Do you use the `rate` that is given?")
        if problem := _not_rows(rows, v):
            return problem
        least = len(paper.bip(np.delete(v, forbidden, axis=0), _RATE))
        if set(rows) & set(forbidden):
            return _wrong(
                f"Rows {forbidden} are forbidden, and you chose {sorted(map(int, rows))}."
            )
        if _seen(v, rows) < _RATE * v.shape[1] or len(rows) != least:
            return _wrong(f"Yours are not the fewest that meet the goal: {least} do.")
    return _right("A constraint can only take plans away, so the optimum stays or gets worse.")


def tight_model(build: Callable[[Any, float], Any]) -> Words:
    """Checks a function from v and a rate to the CVXPY problem without (9) and with y relaxed."""
    for v in _small_matrices():
        if (program := build(v.copy(), _RATE)) is None:
            return WAITING
        if not isinstance(program, cp.Problem):
            return _wrong("Return the `cp.Problem` itself.")
        if sum(each.size for each in program.variables() if each.attributes["boolean"]) != len(v):
            return _wrong("x must be binary, and y must not.")
        program.solve(solver=cp.HIGHS)
        if not np.isclose(program.value, least := len(paper.bip(v, _RATE))):
            return _wrong(f"Your optimum is {program.value:g}, not {least}. Can y pass 1?")
        using_x = [c for c in program.constraints if any(x.size == len(v) for x in c.variables())]
        if len(using_x) > 1:
            return _wrong("Only (8) should have x in it.")
    return _right("The optimum is the same, with fewer constraints and fewer binary variables.")


def larger_steps(steps: Callable[[Camera, str], Any], cell: float, positions: Any) -> Words:
    """Checks a climber's steps that also try two cells up and down, among these positions."""
    allowed = {(round(x, 3), round(y, 3)) for x, y in positions}
    for x, y in positions[::7]:
        for variable, (east, north) in {"x": (cell, 0), "y": (0, cell)}.items():
            if (found := steps(Camera(x, y, 0, 3), variable)) is None:
                return WAITING
            if not all(isinstance(each, Camera) for each in found):
                return _wrong("Return a list of cameras.")
            near = {(round(x + way * east, 3), round(y + way * north, 3)) for way in range(-2, 3)}
            given = sorted({(round(each.x, 3), round(each.y, 3)) for each in found})
            if given != (wanted := sorted(allowed & near)):
                return _wrong(
                    f"From {x:g}, {y:g}, steps in {variable} reach {wanted}, not {given}."
                )
    return _right("The climber can now jump over a cell that would lose.")


def _small_matrices() -> list[Any]:
    return [(np.random.default_rng(seed).random((14, 20)) < 0.25).astype(int) for seed in range(4)]


def _seen(v: Any, rows: Any) -> int:
    return int(v[list(rows)].any(axis=0).sum())


def _not_rows(rows: Any, v: Any) -> Words | None:
    listed = np.asarray(rows)
    if listed.ndim == 1 and listed.dtype.kind == "i" and set(listed) <= set(range(len(v))):
        return None
    return _wrong("Return the numbers of the chosen rows, as `solved` does.")
