"""What the studies may spend, and where their runs are done and kept."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..plan import Plan
from ..readers import WIDE_SITES
from .store import Store
from .sweeps.runs import Run
from .sweeps.sweep import run_all

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Budget:
    # Table 3: shifts of the grid, and how many for each other assumption.
    shifts: int = 30
    other_shifts: int = 10
    other_depths: tuple[float, ...] = (20, 40)  # metres, of the quays
    # The long table.
    bip_seconds: float = 20.0
    search_seconds: float = 2.0
    seeds: int = 3
    other_rates: tuple[float, ...] = (0.90, 0.99)  # there with one seed each
    sites: tuple[str, ...] = WIDE_SITES  # of the studies beyond the long table
    # The grids.
    grids: tuple[int, ...] = (40, 60, 90, 135, 200, 300)
    grid_seconds: float = 1.5
    area_seconds: float = 4.0
    balance_sites: tuple[str, ...] = ("sevit", "gangjeong")
    coarse: tuple[int, ...] = (20, 30, 40, 50, 60)
    fine: tuple[int, ...] = (60, 100, 200)
    coarse_seconds: float = 8.0
    # Other methods in phase 2.
    rival_seconds: float = 1.5
    rival_seeds: int = 5
    rival_trials: int = 10_000
    # The true optimum, and the finer grids that are set against it: times the paper's fine one.
    optimum_seconds: float = 120.0
    finer: tuple[int, ...] = (2, 4, 8)


FULL = Budget()
QUICK = Budget(
    shifts=2,
    other_shifts=1,
    other_depths=(20,),
    bip_seconds=1.0,
    search_seconds=0.5,
    seeds=1,
    other_rates=(0.90,),
    sites=("sevit",),
    grids=(30, 90),
    grid_seconds=0.5,
    area_seconds=1.0,
    balance_sites=("sevit",),
    coarse=(20, 30),
    fine=(60, 80),
    coarse_seconds=0.5,
    rival_seconds=0.3,
    rival_seeds=2,
    rival_trials=300,
    optimum_seconds=0.5,
    finer=(2,),
)


def chosen_budget() -> Budget:
    wanted = os.environ.get("CAMPLACE_QUICK", "")
    if wanted not in ("", "0", "1"):
        raise InputError(f"CAMPLACE_QUICK must be 0 or 1, not {wanted!r:.60}")
    return QUICK if wanted == "1" else FULL


class RunsFailed(RuntimeError):
    """A study lacks some of its runs. The others are in the store."""


@dataclass(frozen=True)
class Lab:
    """Where a study runs, and its `budget`: the full one, or a tiny one with CAMPLACE_QUICK=1."""

    budget: Budget = field(default_factory=chosen_budget)
    store: Store = field(default_factory=Store)
    client: Any = None
    progress: bool = True
    # Every run that a study has asked for here, by its key in the store.
    asked: dict[str, Run] = field(default_factory=dict, init=False, repr=False, compare=False)

    def run(self, runs: Sequence[Run]) -> pd.DataFrame:
        """The table of these runs. A study draws no conclusion from part of them."""
        table = run_all(runs, self.store, self.client, self.progress)
        failed = table[table.status == "failed"]
        if len(failed):
            causes = (f"{row.site}, {row.method}: {row.error}" for row in failed.itertuples())
            raise RunsFailed("\n".join([f"{len(failed)} runs failed:", *dict.fromkeys(causes)]))
        self.asked.update(zip(table.key, runs, strict=True))
        return table

    def plans(self, runs: Sequence[Run]) -> list[Plan]:
        return [self.store.plan(key) for key in self.run(runs).key]
