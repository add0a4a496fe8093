"""Beat the solver: drag, turn, add, delete and lock cameras."""

import math
from dataclasses import replace
from typing import Any

import shapely

import camplace
from camplace.camera import Camera
from camplace.errors import InputError
from camplace.plan import Plan
from camplace.settings import SETTINGS
from camplace.summary import coverage_words
from camplace.support.words import amount, counted

from .. import widgets
from ..maps.handles import Gesture
from ..state.solver import State
from ..state.visit import Newest, explain
from . import editing
from .tab import Shared, Tab

KNOB = 0.04  # of the site's longer side, from a camera to the knob that turns it
_HINT = "Drag a ring to move a camera, or its knob to turn it. A click on the map will:"


class BeatTab(Tab):
    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._handles = shared.plan_view.handles
        self._scorer = Newest(shared.visit, self._refuse)
        self._rival: State | None = None  # the plan to beat; None while there is none to edit
        self._cameras: list[Camera] = []
        self._edited = False
        self._held: int | None = None
        self._mounts: shapely.Geometry | None = None
        self._click = widgets.choice("click", {"Add": "add", "Delete": "delete", "Lock": "lock"})
        self._rest = widgets.button("Let the solver place the rest", self._place_rest)
        self._undo = widgets.button("Back to the solver's plan", self._restore, disabled=True)
        self._verdict = widgets.text()
        self.panel = widgets.column(
            self._verdict,
            widgets.heading("Your move", _HINT),
            self._click,
            widgets.text('<p class="hint">Locked cameras are blue squares.</p>'),
            self._rest,
            self._undo,
        )

    def enter(self) -> None:
        self.shared.plan_view.on_gesture = self._gesture
        self._handles.enable(True)
        self._refresh()  # another tab may have used the handles

    def leave(self) -> None:
        self._handles.enable(False)

    def follow(self, state: State) -> None:
        if self._rival is not None and state.request is not self._rival.request:
            self._begin(None)

    def drawn(self, state: State) -> None:
        if state.by_hand and state.plan and self._rival and self._rival.plan:
            self._verdict.object = verdict(state.plan, self._rival.plan)
        elif not self._edited:
            self._begin(state if state.plan else None)

    def _begin(self, rival: State | None) -> None:
        self._scorer.forget()
        self._rival, self._edited, self._held, self._mounts = rival, False, None, None
        self._cameras = list(rival.plan.cameras) if rival and rival.plan else []
        self._verdict.object = ""
        self._refresh()

    def _refresh(self) -> None:
        self._undo.disabled = not self._edited
        self._rest.disabled = not any(camera.installed for camera in self._cameras)
        west, south, east, north = self.shared.controls.site.bbox
        arm = KNOB * max(east - west, north - south)
        feet = [(camera.x, camera.y) for camera in self._cameras]
        pans = {index: math.radians(self._cameras[index].pan) for index in self._turnable()}
        knobs = [
            (feet[index][0] + arm * math.cos(pan), feet[index][1] + arm * math.sin(pan))
            for index, pan in pans.items()
        ]
        self._handles.show(feet, knobs, [])

    def _turnable(self) -> list[int]:
        return [index for index, camera in enumerate(self._cameras) if camera.hfov < 360]

    def _owner(self, handle: int) -> int:
        """The camera of a ring or a knob."""
        return [*range(len(self._cameras)), *self._turnable()][handle]

    def _gesture(self, gesture: Gesture) -> None:
        if self._rival is None or (plan := self._rival.plan) is None:
            return
        if self._mounts is None:
            self._mounts = editing.mounts(plan.site, plan.settings)
        if gesture.kind == "grab":
            self._held = self._handles.hit(gesture)
            if self._held is None:
                return
        elif gesture.kind == "click":
            if not self._clicked(gesture, plan):
                return
        elif self._held is None:
            return
        else:
            is_knob, index = self._held >= len(self._cameras), self._owner(self._held)
            camera, point = self._cameras[index], gesture.point
            self._cameras[index] = (
                editing.turned(camera, point)
                if is_knob
                else editing.moved(camera, point, self._mounts)
            )
            self._held = None if gesture.kind == "drop" else self._held
        self._score(self._rival, plan)

    def _clicked(self, gesture: Gesture, plan: Plan) -> bool:
        hit, cameras = self._handles.hit(gesture), self._cameras
        if (hit is None) != (self._click.value == "add"):
            return False
        if hit is None:
            try:
                new = editing.another(cameras, gesture.point, plan.settings)
            except InputError as error:
                self._refuse(explain(error))
                return False
            cameras.append(editing.moved(new, gesture.point, self._mounts))
        elif self._click.value == "delete":
            del cameras[self._owner(hit)]
        else:
            index = self._owner(hit)
            cameras[index] = replace(cameras[index], installed=not cameras[index].installed)
        return True

    def _score(self, rival: State, plan: Plan) -> None:
        if not self._edited:
            self.shared.solver.adopt(replace(rival, busy=False))
        self._edited = True
        self._refresh()
        cameras, own = tuple(self._cameras), plan.settings
        kept = [name for name, each in SETTINGS.items() if each.scoring] + ["per_position"]
        settings: dict[str, Any] = {name: getattr(own, name) for name in kept}
        if own.cameras is not None:
            locked = sum(camera.installed for camera in cameras)
            settings["cameras"] = max(own.cameras + len(own.installed) - locked, 1)
        self._scorer.submit(
            lambda: camplace.evaluate(plan.site, cameras, **settings),
            lambda scored: self.shared.solver.adopt(
                State(rival.request, plan=scored, by_hand=True)
            ),
        )

    def _place_rest(self) -> None:
        self.shared.controls.lock(tuple(camera for camera in self._cameras if camera.installed))

    def _restore(self) -> None:
        if (rival := self._rival) is not None:
            self._begin(rival)
            self.shared.solver.adopt(replace(rival, busy=False))

    def _refuse(self, message: str) -> None:
        self._verdict.object = widgets.notice(message)


def verdict(yours: Plan, rival: Plan) -> str:
    """Whether the visitor's cameras do better than the solver's, at the solver's goal."""

    def seen(plan: Plan) -> float:
        return plan.area_coverage if plan.settings.area else plan.coverage

    def rank(plan: Plan) -> tuple[bool, float, float]:
        price = round(sum(camera.price for camera in plan.cameras), 6)
        minimised = plan.settings.coverage is not None and plan.status != "short"
        within = plan.settings.budget is None or price <= spent + plan.settings.budget
        return plan.status != "short" and within, -price if minimised else 0, round(seen(plan), 9)

    spent = sum(camera.price for camera in rival.settings.installed)
    cost = f" for {amount(rival.cost)}" if rival.is_priced else ""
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
