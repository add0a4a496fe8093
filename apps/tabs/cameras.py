"""The cameras one by one: look through them, and drag, turn, edit, add, delete and lock them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import shapely

from camplace.camera import Camera
from camplace.errors import InputError
from camplace.plan import Plan
from camplace.settings import Settings
from camplace.sight.criteria import Criteria
from camplace.sight.outlines import visible_outline
from camplace.summary import coverage_words
from camplace.support.words import amount, counted

from .. import widgets
from ..maps.handles import Gesture, Point
from ..state.outlay import outlay
from ..state.solver import MANY, Request, Solver, State
from ..state.visit import Newest, Soon, explain
from . import editing
from .camera_list import CameraList
from .camera_view import view_html
from .tab import Shared, Tab

KNOB = 0.04  # of the site's longer side, from a camera to the knob that turns it
TURN = 5  # degrees for a key
_STEPS = {"arrowright": (1, 0), "arrowleft": (-1, 0), "arrowup": (0, 1), "arrowdown": (0, -1)}
_CLICKS = {"Choose": "choose", "Add": "add", "Delete": "delete", "Lock": "lock"}
_HINT = "Drag a ring to move a camera, its knob to turn it. A click will:"
_PERSON = "With Choose, a click beside the cameras puts the person there."
_LOCKS = "Locked cameras are blue squares. In the list, K locks a camera and A adds one."


class CamerasTab(Tab):
    wide = True

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._handles = shared.plan_view.handles
        self._rival = Solver(shared.visit, lambda _: self._judge())  # for settings changed since
        self._painter = Newest(shared.visit, self._refuse)
        self._repaint = Soon(shared.visit, self._paint)
        self._request: Request | None = None  # None while there is nothing to edit
        self._settings = Settings()
        self._plan: Plan | None = None  # on the map, which may lag behind the cameras
        self._cameras: tuple[Camera, ...] = ()
        self._chosen = 0
        self._person: Point | None = None  # None leaves the place to the library
        self._held: str | None = None  # the chosen camera's ring or knob
        self._has_moved = False
        self._mounts: shapely.Geometry | None = None
        self._list = CameraList(self._choose, self._change, self._refuse)
        self._click = widgets.read_by_clicks(
            widgets.choice("click", _CLICKS, label="A click on the map")
        )
        self._rest = widgets.button("Let the solver place the rest", shared.solve)
        self._verdict, self._problem, self._picture = (widgets.text() for _ in range(3))
        self.strip = widgets.column(self._list.view, self._problem, margin=(0, 12, 4, 12))
        self.panel = widgets.column(
            widgets.text(f'<p class="hint">{_HINT}</p>'),
            self._click,
            self._verdict,
            self._picture,
            self._rest,
            widgets.text(f'<p class="hint">{_PERSON} {_LOCKS}</p>'),
        )

    def enter(self) -> None:
        self.shared.plan_view.on_gesture = self._gesture
        self._handles.enable(True)

    def leave(self) -> None:
        self._handles.enable(False)
        self._rival.drop()
        self._painter.forget()
        self._request = self._plan = self._held = None

    def follow(self, state: State) -> None:
        if self._request is not None and state.request is not self._request:
            self._request = self._plan = self._held = None
            self._painter.forget()
            self._handles.show([], [], [])
        if not state.by_hand:
            self._rival.drop()

    def drawn(self, state: State) -> None:
        placed, before = self.shared.solver.placed, self._camera
        if state.request is not self._request:
            try:
                self._settings = state.request.checked()
            except InputError:  # the map says why
                return
        if placed is None and self._held is not None:
            return  # a better plan would take the camera out of the visitor's hand
        self._mounts = self._mounts if state.request is self._request else None
        self._request, self._plan = state.request, state.plan
        self._cameras = placed if placed is not None else state.plan.cameras if state.plan else ()
        self._person = self._person if self._camera == before else None
        if self._held is None:
            self._refresh()
            self._list.show_all(state.request.site, self._cameras)
            self._judge()
            self._repaint()

    def press(self, key: str) -> None:
        if self._request is None:
            return
        camera, cell = self._camera, self._side / (self._settings.grid or 100)
        if key == "a":
            middle = shapely.box(*self._request.site.bbox).centroid
            self._add((camera.x + cell, camera.y) if camera else (middle.x, middle.y))
        elif camera is None:
            return
        elif key == "delete":
            self._delete()
        elif key == "k":
            self._change(replace(camera, installed=not camera.installed))
        elif key in ("l", "r") and camera.hfov < 360:
            self._change(replace(camera, pan=camera.pan + (TURN if key == "l" else -TURN)))
        elif key in _STEPS:
            east, north = (each * cell for each in _STEPS[key])
            self._change(replace(camera, x=camera.x + east, y=camera.y + north))

    @property
    def _camera(self) -> Camera | None:
        return self._cameras[self._chosen] if self._chosen < len(self._cameras) else None

    @property
    def _side(self) -> float:
        west, south, east, north = self.shared.controls.site.bbox
        return max(east - west, north - south)

    def _turnable(self) -> list[int]:
        """The cameras that have a knob. In a crowd, only the chosen one has."""
        shown = range(len(self._cameras)) if len(self._cameras) <= MANY else [self._chosen]
        return [index for index in shown if self._cameras[index].hfov < 360]

    def _refresh(self) -> None:
        self._chosen = max(min(self._chosen, len(self._cameras) - 1), 0)
        camera, arm = self._camera, KNOB * self._side
        knobs = [
            (each.x + arm * math.cos(pan), each.y + arm * math.sin(pan))
            for each in (self._cameras[index] for index in self._turnable())
            for pan in [math.radians(each.pan)]
        ]
        lines = []
        if camera is not None and self._request is not None:
            seen = visible_outline(self._request.site, camera, Criteria.of(self._settings))
            lines = editing.paths(seen)
            if self._person is not None:
                lines.append([(camera.x, camera.y), self._person])
        feet = [(each.x, each.y) for each in self._cameras]
        size = 15 if len(feet) <= MANY else 0  # so many rings would hide the plan
        self._handles.show(feet, knobs, lines, size, chosen=self._chosen, spot=self._person)
        if self._held is None:
            site = self._request.site if self._request else self.shared.controls.site
            self._list.show(site, self._chosen if camera else None, camera, self._settings.types)
            self._rest.disabled = not any(each.installed for each in self._cameras)

    def _choose(self, index: int) -> None:
        self._chosen, self._person = index, None
        self._refresh()
        self._repaint()

    def _gesture(self, gesture: Gesture) -> None:
        if self._request is None:
            return
        count = len(self._cameras)
        owners = [*range(count), *self._turnable()]
        hit = self._handles.hit(gesture, {n for n, of in enumerate(owners) if of == self._chosen})
        owner = None if hit is None else owners[hit]
        if gesture.kind == "click":
            self._clicked(gesture, owner)
        elif gesture.kind == "grab" and hit is not None and owner is not None:
            self._held, self._has_moved = "ring" if hit < count else "knob", False
            self._chosen, self._person = owner, None
        elif self._held is not None and (camera := self._camera) is not None:
            x, y = gesture.point
            is_knob, self._held = (
                self._held == "knob",
                None if gesture.kind == "drop" else self._held,
            )
            camera = editing.turned(camera, (x, y)) if is_knob else replace(camera, x=x, y=y)
            self._change(camera, continues=self._has_moved)
            self._has_moved = True

    def _clicked(self, gesture: Gesture, owner: int | None) -> None:
        action, cameras = self._click.value, self._cameras
        if owner is None and action == "add":
            self._add(gesture.point)
        elif owner is None:
            if action == "choose" and cameras:
                self._person = gesture.point
                self._refresh()
                self._repaint()
        elif action == "delete":
            self._chosen = owner
            self._delete()
        elif action == "lock":
            self._chosen = owner
            self._change(replace(cameras[owner], installed=not cameras[owner].installed))
        else:
            # Cameras may share a position, so another click there takes the next.
            place = cameras[owner].x, cameras[owner].y
            gaps = [math.dist((each.x, each.y), place) for each in cameras]
            there = [index for index, gap in enumerate(gaps) if gap <= gesture.blur]
            self._choose(next((index for index in there if index > self._chosen), there[0]))

    def _add(self, point: Point) -> None:
        try:
            new = editing.another(self._cameras, point, self._settings)
        except InputError as error:
            self._refuse(explain(error))
            return
        self._chosen = len(self._cameras)
        self._place([*self._cameras, self._mounted(new, point)])

    def _mounted(self, camera: Camera, point: Point) -> Camera:
        if self._mounts is None:
            self._mounts = editing.mounts(self.shared.controls.site, self._settings)
        return editing.hung(editing.moved(camera, point, self._mounts), self.shared.controls.site)

    def _change(self, camera: Camera, continues: bool = False) -> None:
        """Put this camera in the chosen one's place."""
        cameras = list(self._cameras)
        if (camera.x, camera.y) != (cameras[self._chosen].x, cameras[self._chosen].y):
            camera = self._mounted(camera, (camera.x, camera.y))
        cameras[self._chosen] = camera
        self._place(cameras, continues)

    def _delete(self) -> None:
        self._place([each for index, each in enumerate(self._cameras) if index != self._chosen])

    def _place(self, cameras: Sequence[Camera], continues: bool = False) -> None:
        if self._request is None:
            return
        # A plan numbers its locked cameras first, and so must the list.
        order = sorted(range(len(cameras)), key=lambda index: not cameras[index].installed)
        self._cameras = tuple(cameras[index] for index in order)
        self._chosen = order.index(self._chosen) if self._chosen in order else self._chosen
        self._problem.object = ""
        if "installed" in self._request.settings:
            self._request = self.shared.controls.request(by_hand=True)
        self.shared.place(self._cameras, self._request, continues)
        self._refresh()

    def _judge(self) -> None:
        request, solver = self._request, self.shared.solver
        if request is None or self._plan is None or solver.placed is None:
            self._verdict.object = ""
            return
        known = (each for each in (solver.solved, self._rival.state) if each is not None)
        rival = next((each for each in known if request.same_as(each.request)), None)
        if rival is None:
            self._rival.start(request)
        else:
            self._verdict.object = verdict(self._plan, rival.plan) if rival.plan else ""

    def _paint(self) -> None:
        plan, number, person = self._plan, self._chosen + 1, self._person
        if plan is None or number > len(plan.cameras):
            self._painter.forget()
            self._show_picture("")
        elif self._held is None:
            self._painter.submit(lambda: view_html(plan, number, person), self._show_picture)

    def _show_picture(self, content: str) -> None:
        self._picture.object = content

    def _refuse(self, message: str) -> None:
        self._problem.object = widgets.notice(message)


def verdict(yours: Plan, rival: Plan) -> str:
    """Whether the visitor's cameras do better than the solver's, at the solver's goal."""

    def seen(plan: Plan) -> float:
        return plan.area_coverage if plan.settings.area else plan.coverage

    def rank(plan: Plan) -> tuple[bool, float, float]:
        price = outlay(plan)
        minimised = plan.settings.coverage is not None and plan.status != "short"
        return plan.status != "short", -price if minimised else 0, round(seen(plan), 9)

    cost = f" for {amount(outlay(rival))}" if rival.is_priced else ""
    score = (
        f"The solver sees {coverage_words(rival, seen(rival))} with "
        f"{counted(len(rival.cameras), 'camera')}{cost}."
    )
    if rank(yours) <= rank(rival) or not rank(yours)[0]:
        lead = "A draw so far." if rank(yours) == rank(rival) else "The solver leads."
        return widgets.notice(f"{lead} {score}", "wait")
    if rank(yours)[:2] == rank(rival)[:2] and rival.settings.coverage is not None:
        return widgets.notice(
            f"You see more, at the same cost. Can you spare a camera? {score}", "good"
        )
    return widgets.notice(f"You beat the solver! {score}", "good")
