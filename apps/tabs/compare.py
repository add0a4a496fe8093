"""A pinned plan beside the current one."""

from typing import Any

import numpy as np
import panel as pn

from camplace.plan import Plan
from camplace.settings import GOALS, Settings
from camplace.support.words import amount

from .. import widgets
from ..maps.canvas import link
from ..maps.figures import LABELS, NONE, caption_html, figures, status_sentence
from ..maps.plan_view import LiveMap
from ..state.bundled import title
from ..state.outlay import outlay
from ..state.solver import State
from ..widgets import safe
from .recipe import arguments
from .tab import Shared, Tab


class CompareTab(Tab):
    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._maps = {name: LiveMap(name, shared.visit, marks=1) for name in ("pinned", "current")}
        self._captions = {name: widgets.text() for name in self._maps}
        link(list(self._maps.values()))
        self._table = widgets.text(margin=(0, 14))
        self._pin = widgets.button("Pin the current plan", self._pin_current, color="primary")
        self._cancel = widgets.button("Cancel", shared.solver.cancel)
        hint = '<p class="hint">Move any control, and the second map follows.</p>'
        buttons = widgets.column(self._pin, self._cancel, widgets.text(hint), margin=(6, 14))
        buttons.styles |= {"flex": "1 1 12em"}
        self._table.styles = {"flex": "8 1 30em", "min-width": "0", "overflow-x": "auto"}
        cells = [
            widgets.fill(pn.Column, self._captions[name], each.view)
            for name, each in self._maps.items()
        ]
        below = widgets.row(
            self._table,
            buttons,
            styles={
                "background": "var(--side)",
                "border-top": "1px solid var(--rule)",
                "flex-wrap": "wrap",
            },
        )
        self.stage = widgets.fill(
            pn.Column, widgets.fill(pn.Row, *cells), self._maps["current"].legend, below
        )

    def follow(self, state: State) -> None:
        self._pin.disabled, self._cancel.disabled = state.plan is None, not state.busy
        if self.shared.pinned is None and state.plan is not None and not state.busy:
            self.shared.pinned = state  # there is nothing to compare without one
        pinned = self.shared.pinned
        if pinned is not None and pinned is not self._maps["pinned"].drawn:
            self._show("pinned", pinned)
        self._show("current", state)

    def _pin_current(self) -> None:
        if (state := self.shared.solver.state) is not None and state.plan is not None:
            self.shared.pinned = state
            self.follow(state)

    def _show(self, name: str, state: State) -> None:
        pinned = self.shared.pinned.plan if self.shared.pinned else None

        def words(state: State) -> tuple[str, str]:
            heading = f"{name.title()}: {title(state.request.site)}"
            table = comparison(pinned, state.plan) if name == "current" else ""
            return caption_html(heading, state.plan), table

        def write(state: State, written: tuple[str, str]) -> None:
            self._captions[name].object = written[0]
            if written[1]:
                self._table.object = written[1]

        self._maps[name].follow(state, words, write)


def comparison(pinned: Plan | None, current: Plan | None) -> str:
    """A table of the two plans' figures, their differences, and the settings that differ."""
    shown = figures(pinned), figures(current)
    keys = [key for key in LABELS if any(key in each for each in shown)]
    asked = [arguments(plan, exact=False) if plan else {} for plan in (pinned, current)]
    rows = ["".join(f"<th>{each}</th>" for each in ("", *map(LABELS.get, keys), "Status"))]
    for name, plan, values in zip(("Pinned", "Current"), (pinned, current), shown, strict=True):
        cells = "".join(f'<td data-{name}="{key}">{values.get(key, NONE)}</td>' for key in keys)
        status = safe(status_sentence(plan)) if plan else ""
        rows.append(f'<th>{name}</th>{cells}<td class="words">{status}</td>')
    if pinned is not None and current is not None:
        dearer = outlay(current) - outlay(pinned)
        change = {
            "cameras": f"{len(current.cameras) - len(pinned.cameras):+}",
            "cost": "+" * (dearer >= 0) + amount(dearer),
            "coverage": f"{100 * (current.coverage - pinned.coverage):+.2f}",
            "area": f"{100 * (current.area_coverage - pinned.area_coverage):+.2f}",
        }
        cells = "".join(f'<td data-change="{key}">{change.get(key, "")}</td>' for key in keys)
        differ = [
            f"{name.replace('_', ' ')} {' → '.join(_value(each, name) for each in asked)}"
            for name in asked[0] | asked[1]
            if asked[0].get(name) != asked[1].get(name)
        ]
        words = safe("; ".join(differ) or "The same settings")
        rows.append(f'<th>Change</th>{cells}<td class="words">{words}</td>')
    return f'<table class="compare">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'


def _value(asked: dict[str, Any], name: str) -> str:
    value: Any = asked.get(name, getattr(Settings(), name) if name not in GOALS else None)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "target_height":
        return " and ".join(f"{each:g}" for each in np.atleast_1d(value))
    is_optional = name in (*GOALS, "steepest", "ceiling")
    return "default" if value in (None, ()) and not is_optional else str(value or "none")
