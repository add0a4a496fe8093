"""Asking what a dropped raster is, and whether it is for the site that is open."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import panel as pn

from camplace.messages import Message
from camplace.readers import archives
from camplace.readers.bundle import SIDECARS, VECTORS, uploaded
from camplace.readers.options import RASTERS
from camplace.readers.rasters import gdal
from camplace.readers.source import File
from camplace.site import Site
from camplace.support.words import counted, printable
from camplace.writers.controls import TERRAIN_LABELS

from ... import widgets
from ...state.bundled import edited_name, title
from ...widgets import widget

PICTURE = "picture"
KINDS = {TERRAIN_LABELS[option]: option for option in RASTERS}
_REMOVED = "The terrain was removed, so what is said of its rasters above no longer applies."
_UNITS = {"As the file says, or metres": "", "Metres": "m", "Feet": "ft", "Centimetres": "cm"}


class Answers(NamedTuple):
    """What stands in the controls."""

    kinds: tuple[tuple[str, str], ...] = ()  # a raster's name, and what it is, if that was said
    unit: str = ""
    adds: bool = False  # to the site that was open, in place of making one

    @property
    def heights(self) -> list[str]:
        """The names of the rasters that are not said to be pictures."""
        return [name for name, kind in self.kinds if kind != PICTURE]

    @property
    def question(self) -> str:
        return next((f"What is {name}? Say so below." for name, k in self.kinds if not k), "")

    def added_to(self, options: dict[str, Any]) -> dict[str, Any]:
        options = options | ({"elevation_unit": self.unit} if self.unit and self.heights else {})
        for name, kind in self.kinds:
            if kind in RASTERS:
                options[kind] = [*options.get(kind, []), name]
        return options


class RasterForm:
    def __init__(self, listener: Callable[[], None]) -> None:
        self._listener = listener
        self._kinds: dict[str, Any] = {}
        self._others: list[str] = []
        self._unit = widget(
            pn.widgets.Select,
            "elevation-unit",
            label=TERRAIN_LABELS["elevation_unit"],
            options=_UNITS,
        )
        self._adds = widget(pn.widgets.Select, "raster-for", label="For")
        for control in (self._unit, self._adds):
            widgets.watch(control, self._changed)
        self._rows, self._more = widgets.column(), widgets.row(self._unit, self._adds)
        self.view = widgets.column(self._rows, self._more, visible=False)

    @property
    def answers(self) -> Answers:
        said = Answers(tuple((name, each.value) for name, each in self._kinds.items()))
        is_alone = bool(said.kinds) and len(said.heights) == len(said.kinds) and not self._others
        return said._replace(unit=self._unit.value, adds=is_alone and bool(self._adds.value))

    def ask(self, files: Mapping[str, bytes]) -> None:
        """Ask of each raster among the files, and keep the answers that were given."""
        given = dict(zip(files, uploaded(files), strict=True))
        main = [name for name, file in given.items() if file.ending not in SIDECARS]
        has_sidecar = len(main) < len(files)
        names = [name for name in main if may_be_heights(files[name], has_sidecar)]
        self._others = [name for name in main if name not in names]
        self._kinds = {name: self._kinds.get(name) or self._menu(name) for name in names}
        self._rows.objects = list(self._kinds.values())
        self.view.visible = bool(names)
        self._refresh()

    def offer(self, site: Site, adds: bool) -> None:
        """Name the site that rasters can be added to."""
        self._adds.param.update(options={"A new site": False, title(site): True}, value=adds)

    def show(self, answers: Answers) -> None:
        for name, kind in answers.kinds:
            if name in self._kinds:
                self._kinds[name].value = kind
        self._unit.value = answers.unit
        if self._adds.visible:
            self._adds.value = answers.adds

    def _menu(self, name: str) -> Any:
        options = {"Choose…": "", **KINDS, "A picture or a grid of the site": PICTURE}
        label = f"{printable(name, 50)} is"
        menu = widget(pn.widgets.Select, "raster-kind", label=label, options=options)
        widgets.watch(menu, self._changed)
        return menu

    def _changed(self) -> None:
        self._refresh()
        self._listener()

    def _refresh(self) -> None:
        heights = self.answers.heights
        self._more.visible = bool(heights)
        self._adds.visible = len(heights) == len(self._kinds) and not self._others


def may_be_heights(content: bytes, has_sidecar: bool) -> bool:
    """Whether a file is an Esri grid, or a TIFF of one band that is more than a grey scan.

    A zip may hold such tiles.
    """
    try:
        if archives.is_zip(content):
            endings = {File(name, b"").ending for name in archives.names(File("a.zip", content))}
            return bool(endings & {".tif", ".tiff", ".asc"}) and endings.isdisjoint(VECTORS)
        if not content.startswith((b"II", b"MM")):
            return b"ncols" in content[:300].lower() and b"nrows" in content[:300].lower()
        with gdal.opened("GTiff", {".tif": content}) as dataset:
            is_placed = has_sidecar or gdal.place(dataset)[0] is not None
            return dataset.count == 1 and (is_placed or dataset.dtypes[0] != "uint8")
    except Exception:  # a damaged file raises all kinds, and the reader will explain
        return False


def terrain_words(site: Site) -> str:
    if (terrain := site.terrain) is None:
        return ""
    ground, above = terrain.ground, len(terrain.above_ground)
    parts = ["a surface"] * bool(terrain.surface)
    parts += [f"{counted(above, 'raster')} of heights above the ground"] * bool(above)
    if ground:
        parts.insert(0, f"ground from {ground.values.min():,.1f} to {ground.values.max():,.1f} m")
    return f" Its terrain has {', and '.join(parts)}."


def without_terrain(site: Site) -> Site:
    def is_of_terrain(note: str) -> bool:
        settings = {each.setting for each in Message(note).mentions}
        return bool(settings & TERRAIN_LABELS.keys())

    notes = tuple(note for note in site.notes if not is_of_terrain(note))
    return replace(site, terrain=None, notes=(*notes, _REMOVED), name=edited_name(site))
