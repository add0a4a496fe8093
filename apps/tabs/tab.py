"""What the page expects of each of its tabs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..controls.sidebar import Controls
from ..maps.plan_view import PlanView
from ..state.solver import Solver, State
from ..state.visit import Visit


@dataclass
class Shared:
    """What one visitor's tabs share."""

    visit: Visit
    controls: Controls
    solver: Solver
    plan_view: PlanView
    open_tab: Callable[[str], None]  # by its name in the URL
    pinned: State | None = None
    underlay: dict[str, Any] | None = None  # the picture under the map; set before its site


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
