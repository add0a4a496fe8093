"""What the page expects of each of its tabs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from camplace.camera import Camera
from camplace.plan import Plan

from ..controls.sidebar import Controls
from ..maps.plan_view import PlanView
from ..state.solver import Request, Solver, State
from ..state.visit import Visit


@dataclass
class Shared:
    """What one visitor's tabs share."""

    visit: Visit
    controls: Controls
    solver: Solver
    plan_view: PlanView
    open_tab: Callable[[str], None]  # by its name in the URL
    note: Callable[[], None]  # tells of a change to the work that needs no new solve
    pinned: Plan | None = None
    underlay: dict[str, Any] | None = None  # the picture under the map; set before its site

    def solve(self, beyond: Plan | None = None, rounds: int | None = None) -> None:
        """Hand the plan to the solver, which keeps the locked cameras."""
        self.controls.make_room()
        self.solver.start(self.controls.request(), beyond, rounds)

    def place(
        self,
        cameras: tuple[Camera, ...],
        request: Request | None = None,
        continues: bool = False,
        remark: str = "",
    ) -> None:
        """Show cameras that were placed by hand. Those that are locked are now the only locks."""
        locked = tuple(camera for camera in cameras if camera.installed)
        if locked != self.controls.locked:
            with self.controls.together(tell=False):
                self.controls.lock(locked)
        request = request or self.controls.request(by_hand=True)
        self.solver.place(request, cameras, continues, remark)

    def pin(self, plan: Plan) -> None:
        self.pinned = replace(plan, ended="stopped" if plan.ended == "running" else plan.ended)


class Tab:
    """It has a `stage` of its own, or else a `panel` beside the main map and a `strip` under it."""

    stage: Any = None
    panel: Any = None
    strip: Any = None
    wide = False

    def __init__(self, shared: Shared) -> None:
        self.shared = shared

    def enter(self) -> None:
        """The visitor came to this tab. `follow` is called next."""

    def leave(self) -> None:
        """The visitor went to another tab, so its work can end."""

    def follow(self, state: State) -> None:
        """The main solve has a new state."""

    def drawn(self, state: State) -> None:
        """The main map now shows this state."""

    def press(self, key: str) -> None:
        """The visitor pressed one of the keys that assets/keys.js reports."""


class PlanTab(Tab):
    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self.panel = shared.plan_view.panel
