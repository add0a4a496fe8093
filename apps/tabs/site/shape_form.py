"""The fields of one shape of a site: its role, its height, its demands and its rules."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from camplace.settings import CONTROLS
from camplace.site import ROLES, Feature
from camplace.tasks import FACING_WITHIN, TASKS

from ... import widgets
from ...controls.number_box import Reader, degrees, heights, metres, number_box, plain, price
from ...widgets import widget

_HINT = (
    '<p class="hint">A face is at 1.6 m; for a whole body, write 0 1.8. The subject faces a '
    "compass bearing, such as 90 for east, and is seen only from that side.</p>"
)
_ONLY_FOR = {
    "height": ("obstacle",),
    "min_height": ("obstacle",),
    "heights": ("mount", "ground"),
    "price": ("mount", "ground"),
    "most_cameras": ("mount", "ground", "target", "backdrop"),
}


class ShapeForm:
    def __init__(self, listener: Callable[[dict[str, Any]], None]) -> None:
        self._listener = listener
        self._feature: Feature | None = None
        tasks = dict(CONTROLS["task"].choices or {})
        self._fields = fields = {
            "name": widget(pn.widgets.TextInput, "shape-name", label="Name"),
            "role": widget(pn.widgets.Select, "shape-role", label="Role", options=list(ROLES)),
            "height": _box("height", "Height, m", metres, "Blocks every view"),
            "min_height": _box("min_height", "Underside, m", metres, "On the ground"),
            "heights": _box("heights", "Camera heights, m", heights, "Any"),
            "price": _box("price", "Price a position", price, "A pole's"),
            "most_cameras": _box("most_cameras", "Most cameras", plain, "No limit"),
            "weight": _box("weight", "Weight", plain, "1"),
            "views": _box("views", "Views", plain, "1"),
            "density": _box("density", "Pixels per metre", plain, "Any"),
            "required": widget(pn.widgets.Checkbox, "shape-required", label="Must be seen in full"),
            "task": widget(pn.widgets.Select, "shape-task", label="Task", options=tasks),
            "target_height": _box("target_height", "Target height, m", heights, "The site's"),
            "steepest": _box("steepest", "Steepest view, °", degrees, "Any"),
            "facing": _box("facing", "Subject faces, °", degrees, "Any way"),
            "facing_within": _box("facing_within", "Seen from within, °", degrees, "The usual"),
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
            widgets.row(fields["height"], fields["min_height"]),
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
            self._listener(changes(self._feature, name, value))


def _box(name: str, label: str, read: Reader, empty: str) -> Any:
    return number_box(f"shape-{name}", label, read, placeholder=empty)


def changes(feature: Feature, name: str, value: Any) -> dict[str, Any]:
    """What a field's new value changes of a shape."""
    changed = {name: getattr(Feature, name) if value is None else value}
    if name == "heights":
        changed["height"] = None
    elif name == "task":  # what the last task filled in makes way
        changed |= {"target_height": None, "steepest": None, "density": 0.0}
        changed["required"] = bool(value) or feature.required  # or a small zone is left unseen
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
    return (feature.mount_heights or None) if name == "heights" else getattr(feature, name)
