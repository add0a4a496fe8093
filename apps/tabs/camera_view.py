"""The picture that one camera would take, of a person who stands where the visitor clicks."""

import base64

import panel as pn

from camplace import pictures
from camplace.camera import Camera
from camplace.plan import Plan
from camplace.support.words import printable

from .. import widgets
from ..maps.handles import Gesture, Point
from ..state.solver import State
from ..state.visit import Newest
from .tab import Shared, Tab

_HINT = "Click a camera on the map to look through it, and anywhere else to put the person there."


class CameraViewTab(Tab):
    wide = True

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._handles = shared.plan_view.handles
        self._painter = Newest(shared.visit, self._refuse)
        self._plan: Plan | None = None
        self._person: Point | None = None  # None leaves the place to the library
        self._number = widgets.widget(pn.widgets.Select, "view-camera", options={})
        widgets.watch(self._number, self._chosen)
        self._shown = 0  # the number of the camera that the person was placed for
        self._picture = widgets.text()
        self.panel = widgets.column(
            widgets.heading("Through the camera", _HINT), self._number, self._picture
        )

    def enter(self) -> None:
        self.shared.plan_view.on_gesture = self._gesture
        self._handles.show([], [], [])
        self._handles.enable(True)

    def leave(self) -> None:
        self._handles.enable(False)
        self._painter.forget()
        self._plan = None

    def follow(self, state: State) -> None:
        if not state.answered:
            self._painter.forget()

    def drawn(self, state: State) -> None:
        before, self._plan = self._camera(), state.plan
        cameras = enumerate(state.plan.cameras if state.plan else (), 1)
        names = {f"Camera {n}: {printable(each.type, 40)}": n for n, each in cameras}
        self._shown = min(self._number.value or 1, len(names))
        self._number.param.update(options=names, value=self._shown or None)
        if self._camera() != before:
            self._person = None
        self._draw()

    def _camera(self) -> Camera | None:
        return self._plan.cameras[self._shown - 1] if self._plan and self._shown else None

    def _chosen(self) -> None:
        if (number := self._number.value or 0) != self._shown:
            self._shown, self._person = number, None
            self._draw()

    def _gesture(self, gesture: Gesture) -> None:
        if self._plan is None or not self._shown or gesture.kind != "click":
            return
        cameras = enumerate(self._plan.cameras, 1)
        if hits := [n for n, each in cameras if gesture.reaches((each.x, each.y))]:
            # Cameras may share a position, so another click there takes the next.
            self._number.value = next((n for n in hits if n > self._shown), hits[0])
        else:
            self._person = gesture.point
            self._draw()

    def _draw(self) -> None:
        plan, number, person = self._plan, self._shown, self._person
        if plan is None or (camera := self._camera()) is None:
            self._painter.forget()
            self._handles.show([], [], [])
            self._write("")
            return
        sight = [(camera.x, camera.y), *([person] if person else [])]
        self._handles.show(sight[:1], sight[1:], [sight], ring_size=24)
        self._painter.submit(lambda: view_html(plan, number, person), self._write)

    def _write(self, content: str) -> None:
        self._picture.object = content

    def _refuse(self, message: str) -> None:
        self._write(widgets.notice(message))


def view_html(plan: Plan, number: int, person: Point | None) -> str:
    view = pictures.camera_view(plan, number, at=person)
    png = "data:image/png;base64," + base64.b64encode(view.render("png")).decode()
    return (
        f'<img class="preview own" alt="The view of camera {number}" src="{png}">'
        f'<p class="hint" data-figure="view">{widgets.safe(view.caption)}</p>'
    )
