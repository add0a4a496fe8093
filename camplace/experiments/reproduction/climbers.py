"""Phase 2 of Table 3's runs again, with a climber of the user's."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...camera import Camera
from ...errors import InputError
from ...readers.climbs import check_climber, recounted
from ...solving import evaluate
from ..lab import Lab
from ..published import PAPERS_CLIMBER
from ..store import Store
from ..sweeps.runs import PaperRun, Run, _record, method_name

Climber = Callable[..., Any]  # with the signature of `paper.climb`


@dataclass(frozen=True)
class ClimbRun(Run):
    """Its `method` is a climber, so its key covers that code. Its `start` is phase 1's plan."""

    def key(self, code: str) -> str:
        return super().key(f"climber {code}")

    def perform(self, cores: int) -> dict[str, Any]:
        from ...paper import Grid, nearest  # it brings in CVXPY

        site, asked, climb = self.site, self.settings, self.method
        assert asked.grid and callable(climb)
        began = time.process_time()
        answer = climb(Grid(site, asked.grid), self.start, asked.seed)  # type: ignore[call-arg,arg-type]
        seconds = time.process_time() - began
        cameras = recounted(answer, self.start, Grid(site, asked.grid), nearest).cameras
        plan = evaluate(site, cameras, grid=asked.grid, coverage=asked.coverage)
        return _record(replace(plan, settings=asked, seconds=seconds), cores)


def by_name(climb: Climber | Mapping[str, Climber] | None) -> dict[str, Climber]:
    """The climbers that `compare` is given, checked."""
    if climb is None:
        return {}
    named = climb if isinstance(climb, Mapping) else {str(method_name(climb)).strip("<>"): climb}
    for name, each in named.items():
        check_climber(each)
        if name in ("", PAPERS_CLIMBER):
            raise InputError(f"a climber of your own needs another name than {name!r}")
    return {str(name): each for name, each in named.items()}


def climbed(two_phases: Sequence[PaperRun], climb: Climber, lab: Lab) -> pd.DataFrame:
    """A row for the climb from each of these runs' phase 1, which is solved once and for all."""
    own = replace(lab, store=Store(lab.store.folder))  # the shipped runs hold no cameras
    runs = []
    for run, key in zip(two_phases, own.run(two_phases).key, strict=True):
        record: Any = own.store.get(key)
        start = [Camera(**camera) for camera in record["phase_one"]]
        asked = {name: getattr(run.settings, name) for name in ("coverage", "grid", "seed")}
        runs.append(ClimbRun.of(run.site, climb, start=start, labels=run.labels, **asked))
    return lab.run(runs)
