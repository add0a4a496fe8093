"""One solve of an experiment: its inputs, its key, and its row in the table."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from ... import methods
from ...camera import Camera
from ...errors import InputError, whole
from ...methods.judging import Method, version
from ...plan import Plan
from ...readers import load_site
from ...settings import Settings
from ...site import Site
from ...solving import evaluate, method_name, read_cameras, read_settings, solve
from .cores import hardware
from .fingerprint import UNSENDABLE, digest, function_version, libraries

# `coverage` and `cameras` are results too, so the goals get other names in the table.
RENAMED = {"coverage": "coverage_goal", "cameras": "camera_limit"}
SHOWN = ("coverage", "cameras", "grid", "coarse", "time_limit", "iterations")
RESULTS = ("cameras", "cost", "coverage", "area_coverage", "status", "bound", "gap", "seconds")
_OF_A_STAGE = ("coverage", "targets", "seconds")
_SEARCH_CORES = 2
_PROOF_SECONDS = 600
# To these a time limit that is not reached makes no difference. Others may pace themselves by it.
_UNPACED = ("bip", "two-phase", "greedy", "climb")
_SOLVER_PACKAGES = {"SCIP": "pyscipopt", "GUROBI": "gurobipy", "CBC": "cylp", "GLPK_MI": "cvxopt"}


@dataclass(frozen=True)
class Run:
    site: Site
    method: str | Method
    settings: Settings
    start: tuple[Camera, ...]
    cores: int
    labels: Mapping[str, Any] = field(default_factory=dict)  # columns of the table, not inputs

    @classmethod
    def of(
        cls,
        site: Any,
        method: str | Method,
        *,
        start: Any = None,
        cores: int | None = None,
        labels: Mapping[str, Any] | None = None,
        **settings: Any,
    ) -> Self:
        """From the arguments of `solve`. Files are read, and bad settings refused, here and now."""
        loaded = load_site(site)
        checked = read_settings(loaded, method=method_name(method), **settings)
        if not callable(method) and method not in methods.METHODS:
            methods.find(method)  # which says what there is to choose from
        if cores is None:
            cores = _SEARCH_CORES if methods.built_in(method) == "search" else 1
        labels = {"site": site if isinstance(site, str) else loaded.name, **(labels or {})}
        begin = read_cameras(start or (), loaded, checked.catalogue)
        # A copy of the site, without what it has worked out, is small enough to send.
        return cls(replace(loaded), method, checked, begin, whole("cores", cores, 1), labels)

    def for_seeds(self, seeds: Iterable[int]) -> list[Run]:
        return [replace(self, settings=replace(self.settings, seed=seed)) for seed in seeds]

    def key(self, code: str) -> str:
        """Names the result of this run by this version of the code."""
        try:
            function = function_version(self.method) if callable(self.method) else None
        except UNSENDABLE as error:
            raise InputError(
                f"method {self.settings.method!r} cannot be sent to a worker: {error}"
            ) from None
        solver = self.settings.solver.upper()
        inputs = {
            "site": self.site.to_geojson(),
            "settings": self.settings.to_dict(),
            "function": function,
            "start": [asdict(camera) for camera in self.start],
            "cores": self.cores,
            "solver": solver == "HIGHS" or version(_SOLVER_PACKAGES.get(solver, solver)),
            "code": code,
        }
        return digest(json.dumps(inputs, sort_keys=True).encode())[:24]

    def perform(self, cores: int) -> dict[str, Any]:
        """Solve here and now, on so many cores, and return what the store keeps."""
        settings: dict[str, Any] = self.settings.to_dict() | {"method": self.method}
        plan = solve(self.site, start=self.start, **settings)
        if not plan.cameras and plan.ended == "time limit":  # no result, so nothing to keep
            return {"error": "the time limit came before a first plan"}
        return _record(plan, cores)

    def row(self, record: Mapping[str, Any]) -> dict[str, Any]:
        """The table's row for a stored record, or for a failure: {"error": why}."""
        about = {"site": None, "method": self.settings.method, "seed": self.settings.seed}
        blank = dict.fromkeys([*RESULTS, "tried", "is_bound_claimed", "ended", "timed"]) | {
            "status": "failed"
        }
        row = about | dict(self.labels) | _asked(self.settings) | blank
        return row | {"error": record.get("error")} | record.get("row", {}) | dict(self.labels)


@dataclass(frozen=True)
class PaperRun(Run):
    """A run of `camplace.paper`, two-phase or bip. Its seconds are CPU time."""

    tie_break: int | None = None

    def key(self, code: str) -> str:
        return super().key(f"paper {code} {self.tie_break}")

    def perform(self, cores: int) -> dict[str, Any]:
        from ... import paper  # it brings in CVXPY

        site, asked = self.site, self.settings
        assert asked.grid and asked.coverage
        how: dict[str, Any] = {"tie_break": self.tie_break, "solver": asked.solver}
        if asked.coarse:
            grids = asked.coarse, asked.grid
            result = paper.two_phase(site, *grids, asked.coverage, asked.seed, **how)
        else:
            result = paper.direct(site, asked.grid, asked.coverage, **how)
        plan = evaluate(site, result.cameras, grid=asked.grid, coverage=asked.coverage)
        record = _record(replace(plan, settings=asked, seconds=result.seconds), cores)
        record["row"]["targets"] = result.targets
        for name, stage in zip(("phase_one", "start"), result.stages, strict=False):
            record["row"] |= {f"{name}_{each}": getattr(stage, each) for each in _OF_A_STAGE}
        if asked.coarse:  # for other climbers to start from
            record["phase_one"] = [asdict(camera) for camera in result.stages[0].cameras]
        else:
            record["row"]["most_coverage"] = most_coverage(site, asked.grid, len(result.cameras))
        return record


def most_coverage(site: Any, cells: int, cameras: int) -> float:
    """The most that so many cameras can see of a grid. It is proved, or else not a number."""
    plan = solve(site, method="exact", grid=cells, cameras=cameras, time_limit=_PROOF_SECONDS)
    return plan.coverage if plan.status == "optimal" else math.nan


def _record(plan: Plan, cores: int) -> dict[str, Any]:
    row = _asked(plan.settings) | {name: getattr(plan, name) for name in RESULTS}
    row |= {"cameras": len(plan.cameras), "ended": plan.ended, "timed": is_timed(plan)}
    row |= {"tried": plan.tried, "is_bound_claimed": plan.is_bound_claimed}
    if row["iterations"] is None:  # no budget of work was set, so this is what was done
        row["iterations"] = plan.tried if plan.iterations is None else plan.iterations
    return {"row": row | libraries() | hardware() | {"cores": cores}, "plan": plan.to_dict()}


def is_timed(plan: Plan) -> bool:
    """Whether the plan depends on the clock, so that the same seed may not give it again."""
    if plan.settings.time_limit is None:
        return False
    return plan.ended == "time limit" or plan.settings.method not in _UNPACED


def _asked(settings: Settings) -> dict[str, Any]:
    return {RENAMED.get(name, name): getattr(settings, name) for name in SHOWN}
