"""Runs on a bare matrix, as the suite `gecco` has them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from ... import methods
from ...covering.instance import Demand, Instance
from ...covering.spans import Spans
from ...covering.tally import Tally
from ...errors import InputError
from ...methods.judging import Answer, Method
from ...methods.running import is_foreign, plans_tried
from ...settings import METHOD, SETTINGS, Settings
from ...site import Site
from ...support.stopping import Abandoned, Stop
from ..sweeps.cores import hardware
from ..sweeps.fingerprint import libraries
from ..sweeps.runs import Run
from . import academic

TAKE_A_MATRIX = ("search", "exact", "greedy")
matrix_of = lru_cache(1)(academic.generate)


class MatrixProblem:
    """The part of a `Problem` that has no geometry. A camera is the number of its row."""

    start: tuple[int, ...] = ()
    can_prove = False  # so that the search does not look for a site to explain a refusal by

    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        rows, width = matrix.shape
        self.settings, self.total = settings, float(width)
        self.positions, self.poses, self.candidates = range(rows), range(1), range(rows)
        self.demand = Demand(np.ones(width), np.ones(width, np.int32), np.zeros(width, bool), width)
        spans = Spans.from_lists(matrix.indptr, matrix.indices, width)
        self._instance = Instance.unrestricted(spans, np.ones(rows), self.demand)

    def __getattr__(self, name: str) -> Any:
        raise _NoGeometryError(f"this case is a bare matrix, so its problem has no {name!r}")

    def instance(self, *_: Any) -> Instance:
        return self._instance

    def tally(self, candidates: Iterable[int] = ()) -> Tally:
        return Tally(self.demand, self._instance.spans.__getitem__, int, candidates)

    def cameras(self, candidates: Iterable[int]) -> tuple[int, ...]:
        return tuple(map(int, candidates))

    def snap(self, cameras: Iterable[int]) -> list[int]:
        return list(cameras)

    def coverage(self, seen: float) -> float:
        return seen / self.total

    def plan_bound(self, bound: float | None) -> float | None:
        return bound

    def is_small(self, _: float) -> bool:
        return True


class _NoGeometryError(InputError, AttributeError):
    pass


def recount(name: str, rows: Sequence[int]) -> float:
    """The share of an instance's targets that these rows see."""
    matrix = matrix_of(name)
    if not all(isinstance(row, int | np.integer) and 0 <= row < matrix.shape[0] for row in rows):
        raise InputError("on a bare matrix, a method must answer with `problem.cameras(rows)`")
    return len(np.unique(matrix[np.array(rows, int)].indices)) / matrix.shape[1]


@dataclass(frozen=True)
class MatrixRun(Run):
    """Its site only names the instance, and its stored plan has the rows as `cameras`."""

    @staticmethod
    def serves(site: Site) -> bool:
        return site.name in academic.AC and site == academic.floor(site.name)

    @classmethod
    def of(cls, site: Any, method: str | Method, **asked: Any) -> Self:
        allowed = [name for name, each in SETTINGS.items() if each.group == METHOD]
        if other := asked.keys() - {*allowed, "cores", "labels"}:
            raise InputError(f"a bare matrix must be covered whole, and takes no {min(other)}")
        run = super().of(site, method, coverage=1, **asked)
        if methods.built_in(method) not in (None, *TAKE_A_MATRIX):
            raise InputError(f"of our methods, only {', '.join(TAKE_A_MATRIX)} take a bare matrix")
        return run

    def key(self, code: str) -> str:
        return super().key(f"matrix {code}")

    def perform(self, cores: int) -> dict[str, Any]:
        asked, name, trace = self.settings, self.site.name, list[dict[str, Any]]()
        method: Any = self.method if callable(self.method) else methods.find(self.method)
        problem, last = MatrixProblem(matrix_of(name), asked), [Answer(())]
        stop = Stop(asked.time_limit, asked.iterations)

        def report(answer: Any) -> None:
            stop.enforce()
            answer = last[0] = answer if isinstance(answer, Answer) else Answer(tuple(answer))
            seconds, coverage = stop.elapsed, recount(name, answer.cameras)
            figures = {"cost": len(answer.cameras), "coverage": coverage, "bound": answer.bound}
            trace.append({"seconds": seconds, **figures, "is_short": coverage < 1})

        if not is_foreign(method):
            stop.defer()
        with suppress(Abandoned):
            report(method(problem, asked.seed, stop, report))
        if not trace:
            return {"error": "the time limit came before a first plan"}
        cost, coverage, bound = (trace[-1][each] for each in ("cost", "coverage", "bound"))
        gap = None if bound is None or coverage < 1 else abs(cost - bound) / cost
        tried = plans_tried(method, stop, len(trace))
        row = {"cameras": cost, "cost": cost, "coverage": coverage, "bound": bound, "gap": gap}
        row |= {"status": "short" if coverage < 1 else "optimal" if gap == 0 else "feasible"}
        row |= {"seconds": stop.elapsed, "ended": stop.reason, "timed": bool(asked.time_limit)}
        row |= {"tried": tried, "iterations": asked.iterations or last[0].iterations or tried}
        row |= {"is_bound_claimed": bound is not None and is_foreign(method), "cores": cores}
        plan = {"cameras": list(last[0].cameras), "trace": trace}
        return {"row": row | libraries() | hardware(), "plan": plan}
