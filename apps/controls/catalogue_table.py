"""The catalogue as a table whose cells can be edited."""

import re
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import panel as pn

from camplace.camera import FOOTPRINTS, CameraType
from camplace.errors import InputError, naming
from camplace.readers import load_catalogue

from .. import widgets
from ..state.bundled import builtin_catalogue
from ..state.visit import explain
from ..widgets import widget
from .number_box import degrees, heights, metres, plain, price, written
from .sidebar import Controls

COLUMNS = {
    "name": "Name",
    "footprint": "Footprint",
    "hfov": "Across",
    "vfov": "Up",
    "range": "Range",
    "pixels": "Pixels",
    "heights": "Heights",
    "price": "Price",
}
_UNITS = {"hfov": ", °", "vfov": ", °", "range": ", m", "heights": ", m"}
_READERS = {"vfov": degrees, "range": metres, "pixels": plain, "heights": heights, "price": price}
ROWS = 10  # on a page
_HELP = (
    "Across and Up are the angles of view, and Pixels counts those across the picture. For a zoom, "
    "write both ends, as in 96-35; its other figures are the wide end's. From 180° across, a "
    "camera is a fisheye. Separate heights with spaces."
)
_EMPTY = (
    "The paper's camera is in use, with the optics of the sidebar. Add a type to start a table."
)
# Rows move up after Remove, so the second click of a double click would hit another's button.
_SINGLE_CLICKS = """<script>
window.dropSecondClick ??= (click) => {
  const hits = (selector) => click.composedPath().some((each) => each.matches?.(selector))
  if (click.detail > 1 && hits(".types") && hits("button")) click.stopPropagation()
}
addEventListener("click", dropSecondClick, true)
</script>"""


class CatalogueTable:
    def __init__(self, controls: Controls) -> None:
        self._controls = controls
        self._kinds: tuple[CameraType, ...] | None = None
        self._rows: list[Any] = []
        self._note, self._problem, self._table = widgets.text(), widgets.text(), widgets.column()
        self._page = widget(pn.widgets.Select, "type-page", label="Types", options={"": 0})
        widgets.watch(self._page, self._show)
        add = widgets.button("Add a type", self._add)
        self.help = widgets.heading("Camera types", _HELP)
        parts = self._note, self._page, self._table, self._problem, add
        styles = {"padding": "10px", "overflow": "auto"}
        self.view = widgets.fill(
            pn.Column, *parts, widgets.text(_SINGLE_CLICKS), styles=styles, css_classes=["types"]
        )

    def enable(self, enabled: bool) -> None:
        self.view.visible = self.help.visible = enabled
        self.follow()

    def follow(self) -> None:
        kinds = self._controls.catalogue()
        if self.view.visible and kinds != self._kinds:
            self._kinds, self._problem.object = kinds, ""
            starts = range(0, len(kinds) or 1, ROWS)
            pages = {f"{start + 1} to {min(start + ROWS, len(kinds))}": start for start in starts}
            start = min(self._page.value, starts[-1])
            self._page.param.update(options=pages, value=start, visible=len(pages) > 1)
            self._note.object = widgets.notice(price_warning(kinds) if kinds else _EMPTY, "wait")
            self._show()

    def _show(self) -> None:
        """Rows are filled anew but not rebuilt, so the cursor stays in its cell."""
        kinds = self._controls.catalogue()[self._page.value :][:ROWS]
        self._rows += [self._row(place) for place in range(len(self._rows), len(kinds))]
        for row, kind in zip(self._rows, kinds, strict=False):
            for cell, column in zip(row, COLUMNS, strict=False):
                cell.value = shown(kind, column)
        if len(self._table) != len(kinds):
            self._table[:] = self._rows[: len(kinds)]

    def _row(self, place: int) -> Any:
        cells = []
        for column, name in COLUMNS.items():
            label = name + _UNITS.get(column, "")
            kind: Any = pn.widgets.TextInput
            if column == "footprint":
                kind = partial(pn.widgets.Select, options=list(FOOTPRINTS))
            cells.append(widget(kind, f"type-{column}", label=label))
            widgets.watch(cells[-1], partial(self._edit, place, column, cells[-1]))
        cells.append(widgets.button("Remove", partial(self._remove, place), align="end"))
        for cell, width in zip(cells, (8, 6.2, 4.8, 4, 4.8, 4.2, 5.6, 4.2, 4.6), strict=True):
            cell.styles = {"flex": f"{width} 1 {width}em"}
            cell.stylesheets = [*cell.stylesheets, *[widgets.asset("cell.css")] * (place > 0)]
        styles = {"gap": "0 4px", "flex-wrap": "wrap", "border-bottom": "1px solid var(--rule)"}
        return widgets.row(*cells, styles=styles)

    def _edit(self, place: int, column: str, cell: Any) -> None:
        kinds, index = list(self._controls.catalogue()), self._page.value + place
        if index >= len(kinds) or cell.value == shown(kinds[index], column):
            return
        try:
            with naming(kinds[index].name):
                kinds[index] = edited(kinds[index], column, cell.value.strip())
            if [each.name for each in kinds].count(kinds[index].name) > 1:
                raise InputError(f"the name {kinds[index].name!r:.60} is used twice")
        except InputError as error:
            self._problem.object = widgets.notice(explain(error))
        else:
            self._problem.object = ""
            self._use(kinds)
        cell.value = shown(self._controls.catalogue()[index], column)

    def _add(self) -> None:
        kinds = self._controls.catalogue()
        names = {each.name for each in kinds}
        name = next(name for n in count(len(kinds) + 1) if (name := f"type {n}") not in names)
        self._use([*kinds, replace((kinds or builtin_catalogue("generic")[:1])[-1], name=name)])
        self._page.value = self._page.values[-1]

    def _remove(self, place: int) -> None:
        index = self._page.value + place
        self._use([each for at, each in enumerate(self._controls.catalogue()) if at != index])

    def _use(self, kinds: list[CameraType]) -> None:
        controls = self._controls
        before, tilt_step = controls.catalogue(), controls["tilt_step"]
        with controls.together():
            controls.use_catalogue(tuple(kinds), edited=True)
            if before and kinds and before[0].footprint == kinds[0].footprint:
                controls.set(tilt_step=tilt_step)  # only another kind of camera needs another
        self.follow()


def shown(kind: CameraType, column: str) -> str:
    value = getattr(kind, column)
    if column == "hfov" and kind.zoom:
        return f"{kind.zoom[0].hfov:.4g}-{kind.zoom[-1].hfov:.4g}"
    if column in ("hfov", "vfov", "range") and abs(value - round(value, 4)) > 1e-9:
        value = round(value, 1)  # it was worked out, not typed
    return written(value)


def edited(kind: CameraType, column: str, text: str) -> CameraType:
    """The type with one cell changed, and all else as it was."""
    name = COLUMNS[column]
    value: Any = text
    if column == "name" and not text:
        raise InputError("a type needs a name")
    if column == "hfov":
        ends = re.split("[-–]", text, maxsplit=1)
        return _with_angles(kind, [degrees(name, end) for end in ends])
    if column in _READERS:
        value = None if column == "pixels" and not text else _READERS[column](name, text)
    changed = replace(kind, **{column: value})
    if column in ("vfov", "range"):  # each setting of a zoom changes in proportion
        factor = value / getattr(kind, column)
        zoom = (each._replace(**{column: factor * getattr(each, column)}) for each in kind.zoom)
        changed = replace(changed, zoom=tuple(zoom))
    return changed


def _with_angles(kind: CameraType, ends: list[float]) -> CameraType:
    wide, tele = max(ends), min(ends)
    kind = replace(kind, hfov=wide, zoom=(), footprint="fisheye" if wide >= 180 else kind.footprint)
    if wide == tele:
        return kind
    if kind.footprint == "fisheye":
        raise InputError("a fisheye has no zoom")
    table = f"hfov,vfov,range\n{wide:f}-{tele:f},{kind.vfov:f},{kind.range:f}\n"
    return replace(kind, zoom=load_catalogue(table.encode())[0].zoom)


def price_warning(kinds: tuple[CameraType, ...]) -> str:
    """Names the types that still have a generic type's price, with its name or its optics."""
    names = [
        kind.name
        for kind in kinds
        for generic in builtin_catalogue("generic-360")
        if kind.price == generic.price and (kind.name == generic.name or kind.hfov == generic.hfov)
    ]
    return f"These prices are invented, so type your own: {', '.join(names[:ROWS])}." * bool(names)
