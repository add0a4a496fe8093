"""The BIP with its parts named, for a user to extend."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from . import additions, methods
from .covering.bip_model import Variables
from .covering.extension import Extension
from .covering.poles import Poles
from .errors import InputError, UnreachableError
from .methods.extended import ConflictError, Extended
from .methods.judging import Method
from .methods.running import run_method
from .optima import checked
from .places import group, standing_in
from .plan import Plan
from .problem import Problem
from .readers.tables.columns import Columns
from .sight.candidates import Candidates
from .sight.onlookers import onlookers
from .solving import Cameras, Request, read_request
from .support.stopping import Stop, interruptible
from .support.words import counted

MAX_ENTRIES = 20_000_000  # fewer than the BIP's own limit, since no presolve thins them out
START_SHARE, START_SECONDS = 0.1, 1.0  # the start takes that share of the time, or at most so long


def formulate(
    site: Any = None,
    *,
    method: str | Method = "search",
    start: Cameras | None = None,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[Plan], None] | None = None,
    columns: Columns = None,
    **settings: Any,
) -> "Model":
    """The [integer program](own-model.md) of a site, to add constraints or an objective to.

    It takes the keywords of `solve`, which hold for each `Model.solve`. `method` finds the plan
    that the MIP solver starts from. `area` is refused, as the program knows only the grid.
    """
    request = read_request(site, method, start, columns, settings)
    if request.settings.area:
        raise InputError(
            "a model knows only the grid's targets, so it cannot aim at the true area: leave out "
            "area, and use a finer grid or a higher coverage"
        )
    checked(request.settings.solver, None)
    return Model(request, stop, progress)


class Model:
    """A site's integer program, as `formulate` makes it.

    `x` and `y` are CVXPY's 0/1 variables: whether each candidate is built, and each target seen.
    `cost` and `coverage` are expressions for the plan's figures of those names. `candidates` and
    `targets` are tables in the order of `x` and `y`, and `matrix` says who sees what.
    """

    def __init__(
        self,
        request: Request,
        stop: Callable[[], bool] | None,
        progress: Callable[[Plan], None] | None,
    ) -> None:
        self._request, self._stop, self._progress = request, stop, progress
        self._problem = problem = request.problem()
        self.site, poles = problem.site, _priced_poles(problem)
        entries, count = problem.matrix.size.entries, len(problem.candidates)
        if entries > MAX_ENTRIES or count > additions.MAX_SIZE:
            raise InputError(
                f"the model is too large: a grid of {problem.grid.cells} gives {count:,} "
                f"candidates and a matrix of about {entries:,} entries, where the limits are "
                f"{additions.MAX_SIZE:,} and {MAX_ENTRIES:,}. Use a coarser grid, or fewer poses"
            )
        self._instance = instance = problem.instance()
        if not len(instance.spans):
            raise InputError("the model has no candidates: the limits leave no room for a camera")
        self._position, self._pose = np.divmod(instance.candidates, len(problem.poses))
        self.matrix = instance.matrix.astype(float)
        self.x = cp.Variable(len(self._pose), f"{additions.OURS}x", boolean=True)
        self.y = cp.Variable(len(problem.targets), f"{additions.OURS}y", boolean=True)
        self.coverage = (problem.targets.weight / problem.total) @ self.y
        self.cost = self.candidates.price.to_numpy(copy=True) @ self.x
        z, self._pole = None, np.empty(0, np.intp)
        if poles:
            numbers, self._pole = np.unique(poles.of(instance.candidates), return_inverse=True)
            z = cp.Variable(len(numbers), f"{additions.OURS}poles", boolean=True)
            self.cost = self.cost + poles.due(numbers) @ z
        self._variables = Variables(self.x, self.y, z)

    @cached_property
    def candidates(self) -> pd.DataFrame:
        positions, poses = self._problem.positions, self._problem.poses
        place = group(positions.xy, np.arange(len(positions)) >= positions.centres)[0]
        cameras = [poses.at(pose, 0.0, 0.0) for pose in range(len(poses))]
        table = pd.DataFrame(positions.xy[self._position], columns=["x", "y"])
        table["position"] = np.unique(place[self._position], return_inverse=True)[1]
        for name in ("pan", "tilt", "height", "hfov", "type", "price"):
            table[name] = np.array([getattr(camera, name) for camera in cameras])[self._pose]
        return table

    @cached_property
    def targets(self) -> pd.DataFrame:
        targets = self._problem.targets
        more = {name: getattr(targets, name) for name in ("weight", "views", "required")}
        return pd.DataFrame({"x": targets.xy[:, 0], "y": targets.xy[:, 1], **more})

    def within(self, shape: shapely.Geometry) -> NDArray[np.bool_]:
        """Which candidates stand in a Shapely shape, or on it, in the site's metres."""
        points = self._problem.positions.xy
        return shapely.intersects_xy(standing_in(_checked(shape)), *points.T)[self._position]

    def seeing(self, shape: shapely.Geometry) -> NDArray[np.bool_]:
        """Which candidates have any of a Shapely shape in view, whether it is a target or not.

        That is on the ground or at a target height, past obstacles, and with any pixel density.
        """
        problem = self._problem
        levels = {0.0, *problem.settings.target_height}
        sees = onlookers(self.site, problem.positions.xy, problem.poses, _checked(shape), levels)
        return sees[self._position, self._pose]

    def solve(
        self, constraints: Any = (), objective: Any = None, time_limit: float | None = None
    ) -> Plan:
        """The best plan that keeps the CVXPY constraints: a list, or a dict of them by label.

        An `objective` replaces the goal's, and the goal stays as a constraint. Afterwards, each
        variable has the plan's `value`. The model itself is not changed.
        """
        request, problem = self._request, copy(self._problem)
        limits = time_limit, request.settings.time_limit, methods.METHODS["bip"].time_limit
        seconds = next(each for each in limits if each is not None)
        problem.settings = replace(problem.settings, method="bip", time_limit=seconds)
        labelled, objective = (
            additions.labelled(constraints),
            additions.checked_objective(objective),
        )
        added = Extension(self._variables, self._pole, labelled, objective)
        additions.check_whole(added)

        def first() -> Plan:
            iterations = problem.settings.iterations
            share = min(START_SHARE * seconds, START_SECONDS) if iterations is None else seconds / 2
            return run_method(request.method, self._problem, Stop(share, iterations, told), None)

        def finished(plan: Plan) -> Plan:
            return request.warned(method.stamped(plan))

        def report(plan: Plan) -> None:
            if self._progress is not None:
                method.leave_values()
                self._progress(finished(plan))

        method = Extended(problem, self._instance, added, first)
        try:
            with interruptible(self._stop) as told:
                return finished(run_method(method, problem, Stop(seconds, None, told), report))
        except UnreachableError as error:
            is_goal = labelled and not isinstance(error, ConflictError)
            text = "The goal is at fault, with or without the added constraints.\n" * bool(is_goal)
            facts = error.reachable, error.blind, error.grid
            raise UnreachableError(f"{text}{error}", *facts) from None
        finally:
            method.leave_values()

    def __repr__(self) -> str:
        sizes = counted(self.x.size, "candidate"), counted(self.y.size, "target")
        return f"Model of {self.site.name}: {' and '.join(sizes)}"


def _priced_poles(problem: Problem) -> Poles | None:
    """For a number of cameras the engine leaves poles out, but a model's cost must have them."""
    if problem.settings.cameras is None:
        return problem.candidates.limits.poles
    several_views = bool((problem.targets.views > 1).any())
    priced = replace(problem.settings, cameras=None)
    problem.candidates = offer = Candidates(
        problem.site, problem.positions, problem.poses, priced, problem.limits, several_views
    )
    poles, offer.limits = offer.limits.poles, offer.limits._replace(poles=None)
    return poles


def _checked(shape: Any) -> shapely.Geometry:
    if not isinstance(shape, shapely.Geometry):
        raise InputError(
            f"expected a Shapely shape, such as a feature's geometry, not {shape!r:.60}"
        )
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError("the shape's coordinates must be finite")
    return shapely.make_valid(shapely.force_2d(shape))
