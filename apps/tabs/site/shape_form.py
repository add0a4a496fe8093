"""The fields of one shape of a site: its role, and its height or its demands."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from camplace.errors import InputError
from camplace.settings import CONTROLS
from camplace.site import ROLES, Feature
from camplace.tasks import FACING_WITHIN, TASKS

from ... import widgets
from ...controls.address import typed_number
from ...controls.sidebar import spelt
from ...state.visit import explain
from ...widgets import widget

_HINT = (
    '<p class="hint">A face is at 1.6 m; for a whole body, write 0 1.8. The subject faces a '
    "compass bearing, such as 90 for east, and is seen only from that side.</p>"
)


class ShapeForm:
    def __init__(
        self, listener: Callable[[dict[str, Any]], None], refuse: Callable[[str], None]
    ) -> None:
        self._listener, self._refuse = listener, refuse
        self._feature: Feature | None = None
        number = partial(widget, pn.widgets.FloatInput, value=None, start=0)
        tasks = dict(CONTROLS["task"].choices or {})
        self._fields = fields = {
            "name": widget(pn.widgets.TextInput, "shape-name", label="Name"),
            "role": widget(pn.widgets.Select, "shape-role", label="Role", options=list(ROLES)),
            "height": number("shape-height", label="Height, m", placeholder="Blocks every view"),
            "weight": number("shape-weight", label="Weight", placeholder="1"),
            "views": widget(pn.widgets.IntInput, "shape-views", label="Views", value=1, start=1),
            "density": number("shape-density", label="Pixels per metre", step=12.5),
            "required": widget(pn.widgets.Checkbox, "shape-required", label="Must be seen in full"),
            "task": widget(pn.widgets.Select, "shape-task", label="Task", options=tasks),
            "target_height": widget(
                pn.widgets.TextInput,
                "shape-target_height",
                label="Target height, m",
                placeholder="The site's",
            ),
            "steepest": number(
                "shape-steepest", label="Steepest view, °", placeholder="Any", step=5
            ),
            "facing": number(
                "shape-facing", label="Subject faces, °", placeholder="Any way", step=15
            ),
            "facing_within": number("shape-facing_within", label="Seen from within, °", step=5),
        }
        for name, field in fields.items():
            widgets.watch(field, partial(self._changed, name))
        self._demands = widgets.column(
            widgets.row(fields["weight"], fields["views"], fields["density"]),
            fields["required"],
            widgets.row(fields["task"], fields["target_height"], fields["steepest"]),
            widgets.row(fields["facing"], fields["facing_within"]),
            widgets.text(_HINT),
        )
        self.view = widgets.column(
            widgets.row(fields["name"], fields["role"]), fields["height"], self._demands
        )

    def show(self, feature: Feature | None) -> None:
        self._feature = feature
        self.view.visible = feature is not None
        if feature is not None:
            for name, field in self._fields.items():
                field.value = _shown(feature, name)
            self._fields["facing_within"].disabled = feature.facing is None
            self._fields["height"].visible = feature.role == "obstacle"
            self._demands.visible = feature.role in ("ground", "target")

    def _changed(self, name: str) -> None:
        value = self._fields[name].value
        if self._feature is not None and value != _shown(self._feature, name):
            try:
                self._listener(changes(self._feature, name, value))
            except InputError as error:
                self._refuse(explain(error))


def changes(feature: Feature, name: str, value: Any) -> dict[str, Any]:
    """What a field's new value changes of a shape."""
    if name == "target_height":
        heights = value.replace(", ", " ").split()  # "1,6" is refused, not read as two heights
        return {name: [typed_number("target height", each) for each in heights] or None}
    changed = {name: getattr(Feature, name) if value is None else value}
    if name == "task":  # what the last task filled in makes way
        changed |= {"target_height": None, "steepest": None, "density": 0.0}
        usual = TASKS[feature.task].facing_within if feature.task else FACING_WITHIN
        if feature.facing_within == usual:
            changed["facing_within"] = None
    elif name == "facing" and value is None:
        changed["facing_within"] = None
    return changed


def _shown(feature: Feature, name: str) -> Any:
    value = getattr(feature, name)
    return spelt(value or (), " ") if name == "target_height" else value
