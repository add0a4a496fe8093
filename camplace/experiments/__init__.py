"""Experiments: sweeps with a store of finished runs, and the studies built on them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Modules that were released in this package, and their names in the appendix.
MOVED = {
    "camplace.experiments.charts": "charts",
    "camplace.experiments.exercises": "exercises",
    "camplace.experiments.grids": "grids",
    "camplace.experiments.paper": "trials",
    "camplace.experiments.phase_two": "phase_two",
    "camplace.experiments.table3": "long_table",
    "camplace.experiments.verdicts": "verdicts",
    "camplace.experiments.views": "views",
}


class _ReleasedPaths(MetaPathFinder, Loader):
    """An import by a released path gives the appendix's module itself, not a second copy."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        today = MOVED[module.__name__]
        sys.modules[module.__name__] = import_module(f"{__name__}.appendix.{today}")


sys.meta_path.append(_ReleasedPaths())
