"""Download the plan, open a saved one, and copy what reproduces it."""

import asyncio
import html
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from camplace.errors import InputError
from camplace.plan import Plan

from .. import widgets
from ..controls import address
from ..state.solver import State
from ..state.visit import CHORES, Newest, explain
from ..state.work import from_file, to_file
from . import desk, recipe
from .tab import Shared, Tab

DOWNLOADS = {
    recipe.PLAN: "Plan (JSON)",
    "cameras.csv": "Cameras (CSV)",
    "report.html": "Report (HTML)",
    "plan.geojson": "GIS (GeoJSON)",
    "plan.gpkg": "GeoPackage",
    "plan.dxf": "CAD (DXF)",
    "plan.png": "Picture (PNG)",
    "plan.svg": "Picture (SVG)",
    "plan.kml": "Earth (KML)",
}
_HOLDS = (
    "The plan holds its site, catalogue, settings and cameras. The picture under the map, the pin "
    "and your other sites and catalogues stay in this browser."
)
_NO_TYPES = "It lacks its cameras' catalogue, so the solver would use the types in the sidebar."
_TIMED = "The clock ended this solve, so a rerun can differ a little. The saved plan is exact."


class FilesTab(Tab):
    wide = True

    def __init__(self, shared: Shared) -> None:
        super().__init__(shared)
        self._plan: Plan | None = None
        self._query: dict[str, str] | None = None
        self._problem = widgets.text()
        self._reader = Newest(shared.visit, self._refuse)
        extras = {name: name for name in (recipe.SITE, recipe.LOCKED, recipe.CATALOGUE)}
        self._buttons = {
            name: download(name, label, partial(self._content, name), self._refuse)
            for name, label in (DOWNLOADS | extras).items()
        }
        buttons = list(self._buttons.values())
        self._code = {name: widgets.text(css_classes=[name]) for name in ("command", "python")}
        self._note = widgets.text()
        self.panel = widgets.column(
            widgets.heading("Download"),
            *(widgets.row(*buttons[start : start + 3]) for start in range(0, len(DOWNLOADS), 3)),
            widgets.text(f'<p class="hint">{_HOLDS}</p>'),
            widgets.heading("Open a saved plan"),
            widgets.dropper("plan-file", self._open),
            self._problem,
            widgets.heading("Reproduce this view"),
            *(widgets.row(pane, _copier(name, pane)) for name, pane in self._code.items()),
            self._note,
            widgets.row(*buttons[len(DOWNLOADS) :]),
        )

    def drawn(self, state: State) -> None:
        self._plan = plan = state.plan
        is_current = (now := self.shared.solver.state) and now.request is state.request
        self._query = dict(desk.current(self.shared).query) if is_current else None
        needed = recipe.needed_files(plan) if plan else []
        for name, button in self._buttons.items():
            button.param.update(disabled=plan is None, visible=name in DOWNLOADS or name in needed)
        self._buttons["plan.kml"].disabled = not (plan and plan.site.crs)
        # A line may not break at the hyphens of a flag.
        parts = recipe.command_parts(plan) if plan else []
        command = " ".join(f"<nobr>{html.escape(part)}</nobr>" for part in parts)
        self._code["command"].object = f"<pre>{command}</pre>"
        self._code[
            "python"
        ].object = f"<pre>{html.escape(recipe.python(plan) if plan else '')}</pre>"
        notes = [_TIMED] if plan and not recipe.repeats_exactly(plan) else []
        notes += [f"Both need {' and '.join(needed)}."] if needed else []
        self._note.object = f'<p class="hint">{" ".join(notes)}</p>'

    def _content(self, name: str) -> bytes:
        if self._plan is None:
            raise InputError("there is no plan to download")
        if name == recipe.PLAN and self._query is not None:
            return to_file(self._plan, self._query)
        return recipe.content(self._plan, name)

    def _open(self, files: dict[str, bytes]) -> None:
        self._problem.object = ""
        if files:
            *_, content = files.values()
            self._reader.submit(lambda: from_file(content), lambda f: show_saved(self.shared, *f))

    def _refuse(self, message: str) -> None:
        self._problem.object = widgets.notice(message)


def show_saved(shared: Shared, plan: Plan, query: dict[str, str] | None = None) -> None:
    """Set the controls from a plan, and show it as it is, without solving again."""
    settings, controls, remark = plan.settings, shared.controls, "A saved plan, as it was."
    own = {"site": plan.site, "catalogue": settings.catalogue, "locked": settings.installed}
    asked = address.read(query or {}, (), own)
    controls.load(plan.site, asked.settings if query and not asked.complaints else vars(settings))
    if by_hand := settings.method == "evaluate":
        with controls.together(tell=False):
            controls.lock(tuple(camera for camera in plan.cameras if camera.installed))
        if {each.type for each in plan.cameras} - {kind.name for kind in settings.types}:
            remark += f" {_NO_TYPES}"
    shared.solver.adopt(State(controls.request(by_hand), plan=plan, remark=remark, by_hand=by_hand))


def download(
    name: str, label: str, make: Callable[[], bytes], refuse: Callable[[str], None]
) -> Any:
    """A button whose file is made when it is pressed, and off the page's thread."""

    async def fetch() -> io.BytesIO:
        try:
            return io.BytesIO(await asyncio.wrap_future(CHORES.submit(make)))
        except Exception as error:
            refuse(explain(error))
            raise

    return widgets.widget(pn.widgets.FileDownload, label=label, filename=name, callback=fetch)


def _copier(name: str, pane: Any) -> Any:
    button = widgets.widget(
        pn.widgets.Button, f"copy-{name}", label="Copy", width=64, sizing_mode=None
    )
    button.js_on_click({"pane": pane}, widgets.asset("copy.js"))
    return button
