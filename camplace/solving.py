"""The one front door: every method is started here, and its answer recounted."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from . import methods, readers
from .camera import Camera
from .errors import InputError
from .footprint import has_footprint
from .methods.judging import Answer, Method, judge, versions
from .methods.running import run_method
from .methods.validation import check_pixels, check_solvable
from .plan import Plan
from .problem import Problem
from .readers.options import OPTIONS
from .readers.tables.account import Noted
from .readers.tables.cameras import of_a_plan
from .readers.tables.columns import Columns, assigning
from .settings import ALTERNATIVES, SETTINGS, Settings
from .sight.criteria import Criteria
from .sight.resolution import coarse_cells
from .site import Site
from .support.stopping import Stop, interruptible

Cameras = Plan | Iterable[Camera] | str | os.PathLike[str]


def solve(
    site: Any = None,
    *,
    method: str | Method = "search",
    start: Cameras | None = None,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[Plan], None] | None = None,
    columns: Columns = None,
    **settings: Any,
) -> Plan:
    """Place cameras on a site, given by name, as a file, as GeoJSON or as a Site.

    The keywords are the command's flags, such as `coverage`, `grid`, `time_limit` and `terrain`.
    `start` is a plan to begin from, `progress` is called with each better plan, and when `stop`
    returns true, or at Ctrl-C, the best plan so far is returned. `columns` says what the titles in
    tables of cameras mean, as for `load_catalogue`.
    """
    request = read_request(site, method, start, columns, settings)
    asked = request.settings
    if asked.time_limit is None and (name := methods.built_in(method)):
        # Iterations do not end a MIP solver, so its time limit stays.
        timed = asked.iterations is None or name in ("bip", "two-phase", "exact")
        asked = replace(asked, time_limit=methods.METHODS[name].time_limit if timed else None)
    with interruptible(stop) as told:
        rule = Stop(asked.time_limit, asked.iterations, told)
        problem = request._replace(settings=asked).problem()
        report = None if progress is None else lambda plan: progress(request.warned(plan))
        return request.warned(run_method(request.method, problem, rule, report))


class Request(NamedTuple):
    """What `solve` or `formulate` was given, read and checked."""

    site: Site
    settings: Settings
    method: Method
    start: tuple[Camera, ...]
    warnings: list[str]

    def problem(self) -> Problem:
        problem = Problem(self.site, self.settings, self.start)
        check_solvable(problem)
        if self.settings.method == "two-phase" and self.settings.coarse is None:
            coarse = coarse_cells(self.site, problem.grid.cells)
            problem.settings = replace(problem.settings, coarse=min(coarse, problem.grid.cells))
        return problem

    def warned(self, plan: Plan) -> Plan:
        return replace(plan, notes=(*self.warnings, *plan.notes))


def read_request(
    site: Any, method: str | Method, start: Cameras | None, columns: Columns, values: dict[str, Any]
) -> Request:
    site, values = _read_site(site, values)
    with assigning(columns) as assigned:
        values = _with_tables(site, values, assigned)
        asked = Settings.from_dict(values | {"method": method_name(method)})
        begin = read_cameras(() if start is None else start, site, asked.catalogue, assigned)
    run = method if callable(method) else methods.find(asked.method)
    versions()  # read from disk before the clock starts
    notes = _warnings(*values.values(), begin)
    if site.terrain and asked.for_terrain().types != asked.types:
        notes.append("The paper's trapezoid is for flat ground, so its camera is a pinhole here.")
    return Request(site, asked, run, begin, notes)


def _read_site(site: Any, keywords: dict[str, Any]) -> tuple[Site, dict[str, Any]]:
    """The site, read with those keywords that are for `load_site`; and the others."""
    reading = {name: value for name, value in keywords.items() if name in OPTIONS}
    others = {name: value for name, value in keywords.items() if name not in OPTIONS}
    return readers.load_site(site, **reading), others


def method_name(method: Any) -> Any:
    """As plans and tables call it. A `partial` is named with its arguments."""
    if isinstance(method, partial):
        given = [*map(repr, method.args), *(f"{k}={v!r}" for k, v in method.keywords.items())]
        return f"{method_name(method.func)}({', '.join(given):.60})"
    return getattr(method, "__name__", "custom") if callable(method) else method


def evaluate(site: Any, cameras: Cameras, /, *, columns: Columns = None, **settings: Any) -> Plan:
    """Score cameras as they stand. A Plan brings its own grid and goal, unless others are given."""
    site, settings = _read_site(site, settings)
    if isinstance(cameras, Plan):
        given = {name for name, value in settings.items() if value is not None}
        given = given.union(*(group for group in ALTERNATIVES if given.intersection(group)))
        given |= {"target_height", "density", "steepest"} if "task" in given else set()
        kept = [name for name, each in SETTINGS.items() if each.scoring and name not in given]
        settings |= {name: getattr(cameras.settings, name) for name in kept}
    with assigning(columns) as assigned:
        settings = _with_tables(site, settings, assigned)
        asked = Settings.from_dict(settings | {"method": "evaluate"})
        placed = read_cameras(cameras, site, asked.catalogue, assigned)
    own_installed = (each for each in placed if each.installed and each not in asked.installed)
    installed = (*asked.installed, *own_installed)
    new = [camera for camera in placed if not camera.installed]
    rule = Stop()
    problem = Problem(site, replace(asked, installed=installed), new)
    check_pixels(problem, placed)
    notes = _warnings(*settings.values(), placed) + [
        f"Camera {number} sees nothing: {why}."
        for number, camera in enumerate((*installed, *new), 1)
        if not site.terrain and (why := _why_blind(camera, problem.targets.criteria))
    ]
    return replace(judge(problem, Answer(new, notes=notes), 0.0), seconds=rule.elapsed)


def _why_blind(camera: Camera, criteria: list[Criteria]) -> str:
    if not (lowered := [above for each in criteria if (above := each.above(camera))]):
        return "it hangs no higher than the target height"
    if not any(all(map(has_footprint, ends)) for ends in lowered):
        return "its pose has no footprint"
    return ""


def read_settings(site: Site, columns: Columns = None, **values: Any) -> Settings:
    with assigning(columns) as assigned:
        return Settings.from_dict(_with_tables(site, values, assigned))


def read_cameras(
    source: Cameras, site: Site, catalogue: Any, columns: Columns = None
) -> tuple[Camera, ...]:
    if isinstance(source, str | os.PathLike):
        return readers.load_cameras(source, site, catalogue=catalogue or (), columns=columns)
    if isinstance(source, Plan):
        return of_a_plan(source.cameras, source.constraints)
    cameras = tuple(source) if isinstance(source, Iterable) else (source,)
    if not all(isinstance(camera, Camera) for camera in cameras):
        raise InputError("cameras must be given as a Plan, a file or a list of Camera")
    return source if isinstance(source, tuple) else cameras  # a table's own tuple has its notes


def _with_tables(site: Site, values: dict[str, Any], columns: Columns) -> dict[str, Any]:
    """The settings, with what the files among them hold."""
    values = dict(values)
    if isinstance(values.get("catalogue"), str | os.PathLike):
        values["catalogue"] = readers.load_catalogue(values["catalogue"], columns=columns)
    if isinstance(installed := values.get("installed"), str | os.PathLike | Plan):
        values["installed"] = read_cameras(installed, site, values.get("catalogue"), columns)
    return values


def _warnings(*inputs: Any) -> list[str]:
    """Those of the inputs that were read from tables or plans."""
    tables = (each for each in inputs if isinstance(each, Noted))
    return list(dict.fromkeys(warning for table in tables for warning in table.warnings))
