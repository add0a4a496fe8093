"""A plan's cameras as a list, with a form for the one that is chosen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from camplace import projection
from camplace.camera import Camera, CameraType
from camplace.errors import InputError, number
from camplace.pictures.plan_layers import aim, aim_phrase
from camplace.site import Site
from camplace.support.words import printable

from .. import widgets
from ..controls.number_box import degrees, metres, number_box
from ..state.visit import explain
from . import editing

_FIELDS = {
    "height": ("Height, m", metres),
    "down": ("Down, °", degrees),
    "bearing": ("Bearing, °", degrees),
    "x": ("East, m", metres),
    "y": ("North, m", metres),
}
_KEYS = (
    "Down is from the horizon, and below 0 looks up. The bearing is clockwise from north. "
    "In the list, Shift and an arrow key move the camera, L and R turn it, K locks it, "
    "Delete removes it, and A adds one."
)


class CameraList:
    def __init__(
        self,
        choose: Callable[[int], None],
        change: Callable[[Camera], None],
        refuse: Callable[[str], None],
    ) -> None:
        self._choose, self._change, self._refuse = choose, change, refuse
        self._site: Site | None = None
        self._camera: Camera | None = None
        self._index: int | None = None
        self._lenses: dict[str, Camera] = {}
        self._shown: dict[str, Any] = {}  # so that a value of ours is not taken for the visitor's
        self._list = widgets.widget(pn.widgets.Select, "camera-list", label="Cameras", size=6)
        widgets.watch(self._list, self._chosen)
        self._fields = {"type": widgets.widget(pn.widgets.Select, "camera-type", label="Type")} | {
            name: number_box(f"camera-{name}", *described) for name, described in _FIELDS.items()
        }
        for name, field in self._fields.items():
            widgets.watch(field, partial(self._edited, name))
        fields = list(self._fields.values())
        self._elevation = widgets.text(visible=False)
        form = widgets.column(widgets.row(*fields[:3]), widgets.row(*fields[3:]), self._elevation)
        self._list.styles = form.styles = {"flex": "1 1 17em", "min-width": "0"}
        self.view = widgets.column(
            widgets.row(self._list, form, styles={"gap": "0 12px", "flex-wrap": "wrap"}),
            widgets.text(f'<p class="hint">{_KEYS}</p>'),
        )

    def show_all(self, site: Site, cameras: Sequence[Camera]) -> None:
        rows = {_row(site, index, camera): index for index, camera in enumerate(cameras)}
        self._list.param.update(options=rows, value=self._index)

    def show(
        self, site: Site, index: int | None, camera: Camera | None, types: Sequence[CameraType]
    ) -> None:
        """Put one camera in the form, with the types that it can become."""
        self._site, self._index, self._camera = site, index, camera
        if index in self._list.values:
            self._list.value = index
        for field in self._fields.values():
            field.disabled = camera is None
        self._elevation.visible = bool(camera and site.terrain and site.terrain.ground)
        if camera is None:
            return
        if self._elevation.visible:
            lens = f"{site.elevation([(camera.x, camera.y)])[0] + camera.height:,.1f} m"
            self._elevation.object = f'<p class="hint">The lens is at an elevation of {lens}.</p>'
        offered = [each for kind in types for each in kind.cameras()]
        self._lenses = {_lens_name(each): each for each in offered}
        name = _lens_name(camera)
        if name not in self._lenses or editing.retyped(camera, self._lenses[name]) != camera:
            name += ", as it is" * (name in self._lenses)
            self._lenses[name] = camera
        self._fields["type"].param.update(options=list(self._lenses), value=name)
        bearing, down = aim(site, camera)
        self._shown = {"type": name, "bearing": bearing, "down": down}
        self._shown |= {each: round(getattr(camera, each), 2) for each in ("height", "x", "y")}
        for each in _FIELDS:
            value = self._shown[each]
            self._fields[each].param.update(value=value, disabled=value is None)

    def _chosen(self) -> None:
        if self._list.value not in (None, self._index):
            self._choose(self._list.value)

    def _edited(self, name: str) -> None:
        value, camera = self._fields[name].value, self._camera
        if self._site is None or camera is None or value == self._shown[name]:
            return
        try:
            if name == "type":
                self._change(editing.retyped(camera, self._lenses[value]))
            else:
                self._change(_with(self._site, camera, name, value))
        except InputError as error:
            self._refuse(explain(error))
            self._fields[name].value = self._shown[name]


def _with(site: Site, camera: Camera, name: str, value: Any) -> Camera:
    if name == "bearing":
        name, value = "pan", projection.pan(site, camera.x, camera.y, value)
    elif name == "down":
        level = 90 - camera.vfov / 2
        highest = -90 if site.is_uneven and camera.footprint != "paper" else level - 90
        name, value = "tilt", level - number("down", value, highest, level + 90)
    return replace(camera, **{name: value})


def _lens_name(camera: Camera) -> str:
    return printable(camera.type, 40) + (f", {camera.lens:g} mm" if camera.lens else "")


def _row(site: Site, index: int, camera: Camera) -> str:
    pose = f"{round(camera.height, 2):g} m, {aim_phrase(site, camera)}"
    return f"{index + 1}. {_lens_name(camera)}{', locked' * camera.installed}: {pose}"
