"""What this page is, and a tour of the paper's method that moves the controls itself."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from camplace.readers import SITES

from .. import widgets
from ..state.bundled import builtin_site
from .tab import Shared

_OPENING = (
    "<b>camplace finds the fewest cameras that watch a site, and where to hang and aim them.</b> "
    "It rebuilds and extends a published method: solve exactly on a coarse grid, then climb on a "
    "fine one."
)
_LENT = "The address keeps your own work, and ending the tour brings it back."
_CITATION = (
    "Ahn, Chang, Lee and Seo, “Two-Phase Algorithm for Optimal Camera Placement”, "
    "<i>Scientific Programming</i>, 2016, doi:10.1155/2016/4801784."
)


class Step(NamedTuple):
    title: str
    tab: str
    spotlight: str  # a control, or one of the paper's pictures
    settings: dict[str, Any]
    words: str


Borrow = Callable[[], Callable[[], None]]
_TWO_PHASE = {"method": "two-phase"}
STEPS = (
    Step("The footprint", "plan", "cameras", {"cameras": 1},
         "Here is one camera on our reconstruction of Sevit Island. The triangle is the ground "
         "that it sees, which its height, its tilt and its lens decide. (In the paper's model its "
         "tip is cut off, under the camera.)"),
    Step("The grid", "plan", "grid", {"grid": 40},
         "The ground is cut into cells, and a cell counts as seen when its centre is. Cameras "
         "stand on cells too. Move the fine grid: smaller cells are truer, and slower to solve."),
    Step("Phase 1", "paper", "a", _TWO_PHASE,
         "A binary integer program (BIP) finds the fewest cameras that see the asked share of the "
         "cells. In (a) it runs on the coarse grid, where it has fewer choices to weigh."),
    Step("The climb", "paper", "c", _TWO_PHASE,
         "In (b) those cameras move to the fine grid. In (c) each in turn takes a step or turns, "
         "if that loses nothing, until nothing gains. Their number never changes."),
    Step("The direct BIP", "paper", "d", _TWO_PHASE,
         "In (d) the BIP runs on the fine grid itself. The paper's claim is that (c) sees nearly "
         "as much in half the time: compare our figures with the published ones."),
    Step("What the grid hides", "plan", "area", {"grid": 30, "area": True},
         "On a grid, a solver leaves gaps between the cells' centres. Here the goal is the true "
         "area: cameras stand anywhere, and the bound holds anywhere, so a proved plan is the true "
         "optimum. “Show the prices” draws the proof. Untick “True area as the goal” to compare."),
)  # fmt: skip


class Tour:
    """A strip under the header: one quiet line, the opening words, or a step of the tour."""

    def __init__(self, shared: Shared, is_first_visit: bool, borrow: Borrow) -> None:
        """`borrow` sets the visitor's work and tab aside, and returns what brings them back."""
        self._borrow = borrow
        self._shared, self._site = shared, builtin_site(SITES[0])
        self._step: int | None = None
        self._give_back: Callable[[], None] | None = None
        self._words = widgets.text(align="center")
        actions: dict[str, Callable[[], None]] = {
            "About, and a tour": self._introduce,
            "Take the tour": partial(self._go, 0),
            "Back": partial(self._advance, -1),
            "Next": partial(self._advance, 1),
            "End the tour": self.close,
            "Close": self.close,
        }
        snug = {"sizing_mode": None, "margin": 0, "align": "center"}
        self._buttons = {
            label: widgets.button(label, action, **snug) for label, action in actions.items()
        }
        for label in ("Take the tour", "Next"):
            self._buttons[label].color = "primary"
        self._buttons["About, and a tour"].stylesheets += [".bk-btn { padding: 0 0.6em; }"]
        styles = {
            "gap": "4px 8px",
            "flex": "none",
            "flex-wrap": "wrap",
            "padding": "2px 14px",
            "background": "var(--side)",
            "border-bottom": "1px solid var(--rule)",
        }
        self.view = widgets.row(
            self._words, *self._buttons.values(), styles=styles, css_classes=["tour"]
        )
        if is_first_visit:
            self._introduce()
        else:
            self.close()

    def _show(self, words: str, *buttons: str) -> None:
        least = 290 if len(buttons) > 1 else 0  # so that on a phone the buttons go below
        self._words.param.update(object=words, min_width=least)
        for label, button in self._buttons.items():
            button.visible = label in buttons

    def _introduce(self) -> None:
        self._show(
            f'<p>{_OPENING} <span class="hint">{_CITATION}</span></p>', "Take the tour", "Close"
        )

    def _advance(self, steps: int) -> None:
        if self._step is not None and 0 <= self._step + steps < len(STEPS):
            self._go(self._step + steps)

    def _go(self, number: int) -> None:
        shared, step = self._shared, STEPS[number]
        controls, state = shared.controls, shared.solver.state
        self._step, self._give_back = number, self._give_back or self._borrow()
        controls.spotlight.value = step.spotlight
        controls.load(self._site, step.settings)
        if state is None or state.by_hand or not controls.request().same_as(state.request):
            shared.solve()
        shared.open_tab(step.tab)
        last = number == len(STEPS) - 1
        self._show(
            f'<p role="status"><b>{number + 1} of {len(STEPS)}. {step.title}.</b> {step.words}'
            + f' <span class="hint">{_LENT}</span>' * (not number)
            + "</p>",
            *["Back"] * bool(number),
            *["Next"] * (not last),
            "End the tour",
        )

    def close(self) -> None:
        give_back, self._give_back, self._step = self._give_back, None, None
        self._shared.controls.spotlight.value = ""
        if give_back is not None:
            give_back()
        line = "Optimal camera placement, after Ahn, Chang, Lee and Seo (2016)."
        self._show(f'<p class="hint">{line}</p>', "About, and a tour")
