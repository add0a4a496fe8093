"""A plan's cameras as a list, with a form for the one that is chosen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from camplace.camera import Camera, CameraType
from camplace.errors import InputError
from camplace.support.words import printable

from .. import widgets
from ..state.visit import explain
from . import editing

_FIELDS = {
    "height": ("Height, m", 0.5),
    "tilt": ("Tilt, °", 1),
    "pan": ("Pan, °", 5),
    "x": ("East, m", 1),
    "y": ("North, m", 1),
}
_KEYS = (
    "In the list, Shift and an arrow key move the camera, L and R turn it, and Delete removes it."
)


class CameraList:
    def __init__(
        self,
        choose: Callable[[int], None],
        change: Callable[[Camera], None],
        refuse: Callable[[str], None],
    ) -> None:
        self._choose, self._change, self._refuse = choose, change, refuse
        self._camera: Camera | None = None
        self._index: int | None = None
        self._lenses: dict[str, Camera] = {}
        self._shown: dict[str, Any] = {}  # so that a value of ours is not taken for the visitor's
        self._list = widgets.widget(pn.widgets.Select, "camera-list", label="Cameras", size=6)
        widgets.watch(self._list, self._chosen)
        self._fields = {"type": widgets.widget(pn.widgets.Select, "camera-type", label="Type")} | {
            name: widgets.widget(pn.widgets.FloatInput, f"camera-{name}", label=label, step=step)
            for name, (label, step) in _FIELDS.items()
        }
        for name, field in self._fields.items():
            widgets.watch(field, partial(self._edited, name))
        fields = list(self._fields.values())
        form = widgets.column(widgets.row(*fields[:3]), widgets.row(*fields[3:]))
        self._list.styles = form.styles = {"flex": "1 1 17em", "min-width": "0"}
        self.view = widgets.column(
            widgets.row(self._list, form, styles={"gap": "0 12px", "flex-wrap": "wrap"}),
            widgets.text(f'<p class="hint">{_KEYS}</p>'),
        )

    def show_all(self, cameras: Sequence[Camera]) -> None:
        rows = {_row(index, camera): index for index, camera in enumerate(cameras)}
        self._list.param.update(options=rows, value=self._index)

    def show(self, index: int | None, camera: Camera | None, types: Sequence[CameraType]) -> None:
        """Put one camera in the form, with the types that it can become."""
        self._index, self._camera = index, camera
        if index in self._list.values:
            self._list.value = index
        for field in self._fields.values():
            field.disabled = camera is None
        if camera is None:
            return
        offered = [lens for kind in types for lens in kind.cameras()]
        self._lenses = {_lens_name(each): each for each in offered}
        name = _lens_name(camera)
        if name not in self._lenses or editing.retyped(camera, self._lenses[name]) != camera:
            name += ", as it is" * (name in self._lenses)
            self._lenses[name] = camera
        self._fields["type"].param.update(options=list(self._lenses), value=name)
        self._shown = {"type": name} | {each: round(getattr(camera, each), 2) for each in _FIELDS}
        for each in _FIELDS:
            self._fields[each].value = self._shown[each]
        self._fields["tilt"].disabled = camera.footprint == "fisheye"
        self._fields["pan"].disabled = camera.hfov == 360

    def _chosen(self) -> None:
        if self._list.value not in (None, self._index):
            self._choose(self._list.value)

    def _edited(self, name: str) -> None:
        value, camera = self._fields[name].value, self._camera
        if camera is None or value == self._shown[name]:
            return
        try:
            if name == "type":
                self._change(editing.retyped(camera, self._lenses[value]))
            elif value is not None:
                self._change(replace(camera, **{name: value}))
        except InputError as error:
            self._refuse(explain(error))
            self._fields[name].value = self._shown[name]


def _lens_name(camera: Camera) -> str:
    return printable(camera.type, 40) + (f", {camera.lens:g} mm" if camera.lens else "")


def _row(index: int, camera: Camera) -> str:
    pose = f"{camera.height:g} m, tilt {camera.tilt:g}°, pan {camera.pan:g}°"
    return f"{index + 1}. {_lens_name(camera)}: {pose}{', locked' * camera.installed}"
