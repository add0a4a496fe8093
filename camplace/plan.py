"""A plan: a result that can tell, store and draw itself."""

from __future__ import annotations

import base64
import html
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .result import Milestone, Move, Placement
from .summary import summary
from .support.stored_notes import advice_in

__all__ = ["FORMAT", "Milestone", "Move", "Plan"]

FORMAT = 3  # the newest of the JSON. A plan has the oldest that no camplace would misread


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(Placement):
    """The result of every method. Its attributes are the [keys of its JSON](plans.md#plan-json)."""

    stages: tuple[Plan, ...] = ()
    is_continued: bool = False  # from another plan, so that no single solve gives it again

    def summary(self) -> str:
        """The figures and the status in a few lines, as `print(plan)` shows them."""
        return summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain JSON values."""
        stages = [_stored(stage) for stage in self.stages]
        # The long parts come last, so that the head reads as a summary.
        whole = {
            "format": _format(self),
            **_stored(self),
            "stages": stages,
            "site": self.site.to_geojson(),
        }
        # NumPy numbers and tuples become what a JSON reader would give.
        return json.loads(json.dumps(whole, allow_nan=False, default=lambda value: value.item()))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the plan in the form that the file's ending names."""
        from . import writers  # here, because writers import plans

        return writers.save(self, path)

    def plot(self, *, still: bool = False) -> Any:
        """The map: an interactive HoloViews object, or with `still` a small picture."""
        from . import pictures  # here, because pictures import plans

        return pictures.still(self, width=5.4) if still else pictures.plan_map(self)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        # A notebook picks one form, so the HTML has both the picture and the summary.
        png, words = base64.b64encode(self.plot(still=True)._repr_png_()).decode(), self.summary()
        image = (
            f'<img src="data:image/png;base64,{png}" alt="Map of the plan" style="max-width:100%">'
        )
        page = f"<div>{image}<pre>{html.escape(words)}</pre></div>"
        return {"text/html": page, "image/png": png, "text/plain": words}


def _format(plan: Plan) -> int:
    if plan.site.is_uneven:
        return 3
    features = plan.site.features
    has_rules = any(each.has_terms or each.most_cameras is not None for each in features)
    return 2 if has_rules or plan.settings.pole_price or plan.constraints or plan.objective else 1


def _stored(plan: Plan) -> dict[str, Any]:
    rows, columns = plan.grid.shape
    return {
        "status": plan.status,
        "ended": plan.ended,
        "coverage": plan.coverage,
        "area_coverage": plan.area_coverage,
        "cost": plan.cost,
        "bound": plan.bound,
        "bound_holds": plan.bound_holds,
        "gap": plan.gap,
        "is_bound_claimed": plan.is_bound_claimed,
        "constraints": plan.constraints,
        "objective": plan.objective and plan.objective._asdict(),
        "seconds": plan.seconds,
        "iterations": plan.iterations,
        "tried": plan.tried,
        "seed": plan.settings.seed,
        "notes": plan.notes,
        "advice": advice_in(plan.notes),
        "is_continued": plan.is_continued,
        "grid": {
            "cells": plan.grid.cells,
            "size": plan.grid.size,
            "rows": rows,
            "columns": columns,
        },
        "cameras": [asdict(camera) for camera in plan.cameras],
        "settings": plan.settings.to_dict(),
        "versions": plan.versions,
        "trace": [each._asdict() | vars(each) for each in plan.trace],
        "moves": [move._asdict() | {"camera": asdict(move.camera)} for move in plan.moves],
    }
