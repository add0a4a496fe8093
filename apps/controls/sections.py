"""The order in which the controls stand in the sidebar."""

from typing import Any

from camplace.settings import GOAL, GRID, METHOD, PEOPLE, REAL, TUNING

from .. import widgets
from .sidebar import Controls

_TASK_HINT = '<p class="hint">A task sets the next two, and the pixel density.</p>'


def sections(controls: Controls, complaints: Any, optics: Any) -> Any:
    catalogue, *richer = controls.section(REAL)
    richer = [
        catalogue,
        widgets.text('<p class="hint">Or drop a catalogue of your own, as CSV:</p>'),
        controls.catalogue_upload,
        controls.catalogue_note,
        *richer,
        widgets.text('<p class="hint">With a catalogue, the goal can be a budget.</p>'),
    ]
    task, *viewing = controls.section(PEOPLE)
    items = [
        complaints,
        controls.widgets["site"],
        widgets.label(METHOD),
        *controls.section(METHOD),
        widgets.label(GOAL),
        controls.widgets["goal"],
        *controls.section(GOAL),
        controls.unlock,
        *controls.section(GRID),
        optics,
        widgets.folded(TUNING, *controls.section(TUNING)),
        widgets.folded(REAL, *richer),
        widgets.folded(PEOPLE, task, widgets.text(_TASK_HINT), *viewing),
    ]
    return widgets.sidebar(items, edge="right")
