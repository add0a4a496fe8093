"""The fields of one shape of a site: its role, its height, its demands and its rules."""

import re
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
_ONLY_FOR = {
    "height": ("obstacle",),
    "heights": ("mount", "ground"),
    "price": ("mount", "ground"),
    "most_cameras": ("mount", "ground", "target", "backdrop"),
}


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
            "heights": widget(
                pn.widgets.TextInput, "shape-heights", label="Camera heights, m", placeholder="Any"
            ),
            "price": number("shape-price", label="Price a position", placeholder="A pole's"),
            "most_cameras": number(
                "shape-most_cameras", label="Most cameras", placeholder="No limit", step=1
            ),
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
            widgets.row(fields["name"], fields["role"]),
            fields["height"],
            widgets.row(fields["heights"], fields["price"], fields["most_cameras"]),
            self._demands,
        )

    def show(self, feature: Feature | None) -> None:
        self._feature = feature
        self.view.visible = feature is not None
        if feature is not None:
            for name, field in self._fields.items():
                field.value = _shown(feature, name)
            self._fields["facing_within"].disabled = feature.facing is None
            for name, roles in _ONLY_FOR.items():
                self._fields[name].visible = feature.role in roles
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
    if name in ("target_height", "heights"):
        heights = re.sub(", |;", " ", value).split()  # "1,6" is refused, not read as two heights
        typed = [typed_number(name.replace("_", " "), each) for each in heights]
        return {name: typed or None} | ({"height": None} if name == "heights" else {})
    changed = {name: getattr(Feature, name) if value is None else value}
    if name == "task":  # what the last task filled in makes way
        changed |= {"target_height": None, "steepest": None, "density": 0.0}
        usual = TASKS[feature.task].facing_within if feature.task else FACING_WITHIN
        if feature.facing_within == usual:
            changed["facing_within"] = None
    elif name == "role":  # an obstacle's height is not that of a mount's cameras
        changed |= {each: None for each, roles in _ONLY_FOR.items() if value not in roles}
        if feature.role == "mount" and value == "ground":
            changed["heights"] = feature.mount_heights or None
    elif name == "facing" and value is None:
        changed["facing_within"] = None
    return changed


def _shown(feature: Feature, name: str) -> Any:
    value = getattr(feature, "mount_heights" if name == "heights" else name)
    return spelt(value or (), " ") if name in ("target_height", "heights") else value
