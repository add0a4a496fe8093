"""A pinned plan beside the current one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import panel as pn

from camplace.methods import METHODS
from camplace.plan import Plan
from camplace.settings import GOALS
from camplace.support.words import amount

from .. import widgets
from ..maps.canvas import link
from ..maps.figures import LABELS, NONE, caption_html, figures, status_sentence
from ..maps.plan_view import LiveMap
from ..state.bundled import title
from ..state.outlay import outlay
from ..state.solver import Request, State, is_unmeasured
from ..widgets import safe
from .recipe import CATALOGUE, arguments
from .tab import Shared, Tab

_UNFINISHED = " Taken before its solve had ended."
_LISTS = {"catalogue": "the catalogue was edited", "installed": "other cameras are locked"}


class CompareTab(Tab):
    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._maps = {name: LiveMap(name, shared.visit, marks=1) for name in ("pinned", "current")}
        self._captions = {name: widgets.text() for name in self._maps}
        self._pinned: Plan | None = None  # on its map
        link(list(self._maps.values()))
        self._table = widgets.text(margin=(0, 14))
        self._pin = widgets.button("Pin the current plan", self._pin_current, color="primary")
        self._cancel = widgets.button("Cancel", shared.solver.cancel)
        hint = (
            '<p class="hint">Move any control, and the second map follows. The pin stays in this '
        )
        hint += "browser: no link or saved plan holds it.</p>"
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
            self.shared.pin(state.plan)  # there is nothing to compare without one
        if (pinned := self.shared.pinned) is not None and pinned is not self._pinned:
            self._pinned = pinned
            self._show("pinned", State(Request(pinned.site, {}), plan=pinned))
        self._show("current", state)

    def _pin_current(self) -> None:
        if (state := self.shared.solver.state) is not None and state.plan is not None:
            self.shared.pin(state.plan)
            self.shared.note()
            self.follow(state)

    def _show(self, name: str, state: State) -> None:
        pinned = self.shared.pinned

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
    rows = ["".join(f"<th>{each}</th>" for each in ("", *map(LABELS.get, keys), "Status"))]
    for name, plan, values in zip(("Pinned", "Current"), (pinned, current), shown, strict=True):
        cells = "".join(f'<td data-{name}="{key}">{values.get(key, NONE)}</td>' for key in keys)
        status = (
            safe(status_sentence(plan)) + _UNFINISHED * (plan.ended == "stopped") if plan else ""
        )
        rows.append(f'<th>{name}</th>{cells}<td class="words">{status}</td>')
    if pinned is not None and current is not None:
        dearer = outlay(current) - outlay(pinned)
        change = {
            "cameras": f"{len(current.cameras) - len(pinned.cameras):+}",
            "cost": "+" * (dearer >= 0) + amount(dearer),
            "coverage": f"{100 * (current.coverage - pinned.coverage):+.2f}",
        }
        if not is_unmeasured(current):
            change["area"] = f"{100 * (current.area_coverage - pinned.area_coverage):+.2f}"
        cells = "".join(f'<td data-change="{key}">{change.get(key, "")}</td>' for key in keys)
        words = safe("; ".join(_differences(pinned, current)) or "The same settings")
        rows.append(f'<th>Change</th>{cells}<td class="words">{words}</td>')
    return f'<table class="compare">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'


def _differences(old: Plan, new: Plan) -> Iterator[str]:
    asked = [arguments(plan, exact=False) for plan in (old, new)]
    if old.site != new.site:
        before, after = title(old.site), title(new.site)
        yield "the site was edited" if before == after else f"site {before} → {after}"
    for name in asked[0] | asked[1]:
        if not (_heeds(old, name) and _heeds(new, name)):
            continue
        before, after = (_value(*each, name) for each in zip((old, new), asked, strict=True))
        if before != after:
            yield f"{name.replace('_', ' ')} {before} → {after}"
        elif name in _LISTS and getattr(old.settings, name) != getattr(new.settings, name):
            yield _LISTS[name]


def _heeds(plan: Plan, name: str) -> bool:
    """Whether a setting has a say in the plan's method."""
    method = plan.settings.method
    if name == "time_limit":
        return method in METHODS and METHODS[method].time_limit is not None
    return name != "coarse" or method == "two-phase"


def _value(plan: Plan, asked: dict[str, Any], name: str) -> str:
    value: Any = getattr(plan.settings, name)
    if name == "installed":
        return str(len(value))
    if name == "catalogue":
        return asked.get(name, "paper").replace(CATALOGUE, "yours")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | float | int):
        return " and ".join(f"{each:.12g}" for each in np.atleast_1d(value))
    if value is None and name not in (*GOALS, "steepest", "ceiling", "per_position"):
        return "default"
    return "by hand" if value == "evaluate" else value or "none"
