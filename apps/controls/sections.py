"""The order in which the controls stand in the sidebar."""

from typing import Any

from camplace.settings import GOAL, GRID, METHOD, PEOPLE, REAL, TUNING

from .. import widgets
from .sidebar import Controls

_USEFUL = "Green: steps with a choice of tilts."
_USEFUL_OPTICS = "Green: where some pose has a footprint."


def sections(controls: Controls, optics: Any) -> Any:
    catalogue, *richer = controls.section(REAL)
    richer = [
        catalogue,
        _hint("Or drop a catalogue of your own, as CSV:"),
        controls.catalogue_upload,
        controls.catalogue_note,
        *richer,
        _hint("With a catalogue or a pole price, the goal can be a budget."),
    ]
    task, target_height, steepest, walls_only, ceiling, *more = controls.section(PEOPLE)
    fine, coarse, pan_step, tilt_step, *others = controls.section(GRID)
    *goals, area = controls.section(GOAL)
    items = [
        controls.widgets["site"],
        *controls.section(METHOD),
        controls.widgets["goal"],
        *goals,
        fine,
        coarse,
        widgets.row(pan_step, tilt_step, styles={"gap": "16px"}),
        _hint(_USEFUL),
        *others,
        area,
        controls.unlock,
        _title(PEOPLE),
        widgets.row(task, target_height),
        widgets.row(steepest, ceiling),
        walls_only,
        *more,
        _title("Lens and poses"),
        controls.lens,
        optics,
        widgets.folded(TUNING, _hint(_USEFUL_OPTICS), *controls.section(TUNING)),
        widgets.folded(REAL, *richer),
    ]
    return widgets.sidebar(items, edge="right")


def _hint(words: str) -> Any:
    return widgets.text(f'<p class="hint">{words}</p>')


def _title(words: str) -> Any:
    rule = {"border-top": "1px solid var(--rule)", "padding-top": "4px"}
    return widgets.text(f"<b>{words}</b>", margin=(4, 0, 0, 0), styles=rule)
