"""The controls that say how to read the uploaded files."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import panel as pn

from camplace.readers import parse_options
from camplace.readers.options import MEANINGS, OPTIONS, is_property
from camplace.writers.controls import MORE_LABEL, ROLES_LABEL

from ... import widgets
from ...controls.number_box import Reader, metres, number_box, plain, written
from ...widgets import widget
from .terrain import Answers, RasterForm

_KINDS = {"Guess": "", "Painted mask": "mask", "Floor plan": "plan", "Satellite": "satellite"}
_KINDS["Floor plan, all dark is wall"] = "literal"
_LABELS = {name: each.control.label for name, each in OPTIONS.items() if each.control}
_UNITS = ["m", "cm", "mm", "ft", "in", "lonlat", "latlon"]
_THINGS = "Name a layer, a property such as kind=pier, a colour or a file, and say what it is."


class Typed(NamedTuple):
    """What stands in the controls."""

    fields: dict[str, Any]
    meanings: tuple[tuple[str, str], ...] = ()  # a selector, and what it is
    more: str = ""
    rasters: Answers = Answers()

    def options(self) -> dict[str, Any]:
        options = parse_options(self.more) | self.fields
        for selector, meaning in self.meanings:
            options[meaning] = [*options.get(meaning, []), selector]
        return self.rasters.added_to(options)


class OptionsForm:
    def __init__(self, listener: Callable[[], None]) -> None:
        self._listener = listener
        self._things: list[str] = []
        self._rows: list[Any] = []
        self._fields = fields = {
            "scale": _box("scale", _scale, "Metres"),
            "page": _box("page", plain, "1"),
            "picture_kind": widget(
                pn.widgets.Select, "kind", label=_LABELS["picture_kind"], options=_KINDS
            ),
            "threshold": _box("threshold", plain, "0 to 1; automatic"),
            "crs": _suggesting("crs", _LABELS["crs"], _UNITS, "A unit, or EPSG:5179"),
            "obstacle_height": _box("obstacle_height", _height, "Metres, or a property"),
            "height_unit": _suggesting("height-unit", _LABELS["height_unit"], ["m", "ft"], "m"),
            "level": widget(
                pn.widgets.TextInput, "level", label=_LABELS["level"], placeholder="Such as 0"
            ),
            "shore": _box("shore", metres, "Metres"),
        }
        self._more = widget(
            pn.widgets.TextInput, "options", label=MORE_LABEL, placeholder="As for the command"
        )
        for control in (*fields.values(), self._more):
            widgets.watch(control, listener)
        self.rasters = RasterForm(listener)
        self._meanings = widgets.column()
        self._of_pictures = widgets.row(fields["picture_kind"], fields["threshold"])
        self._of_maps = widgets.row(fields["level"], fields["height_unit"])
        self.view = widgets.column(
            self.rasters.view,
            widgets.row(fields["scale"], fields["page"], fields["crs"]),
            self._of_pictures,
            widgets.row(fields["obstacle_height"], fields["shore"]),
            self._of_maps,
            widgets.heading(ROLES_LABEL, _THINGS),
            self._meanings,
            self._more,
            visible=False,
        )
        self._keep_a_row_free()

    @property
    def typed(self) -> Typed:
        fields = {name: value for name, each in self._fields.items() if (value := _text(each))}
        meanings = tuple((_text(what), means.value) for what, means in self._rows if _text(what))
        return Typed(fields, meanings, self._more.value, self.rasters.answers)

    def show(self, typed: Typed) -> None:
        for name, field in self._fields.items():
            field.value = typed.fields.get(name, "")
        self._more.value = typed.more
        self.rasters.show(typed.rasters)
        if typed.meanings != self.typed.meanings:
            self._rows = []
            self._meanings.clear()
            for selector, meaning in typed.meanings:
                self._add_row(selector, meaning)
            self._keep_a_row_free()

    def suit(self, is_picture: bool, is_pdf: bool) -> None:
        """Show the controls that have a say in such a file."""
        self._of_pictures.visible, self._fields["page"].visible = is_picture, is_pdf
        self._fields["crs"].visible = not is_pdf
        self._fields["scale"].placeholder = (
            "Such as 1:100" if is_pdf else f"Metres per {'pixel' if is_picture else 'grid cell'}"
        )

    def offer(self, things: Sequence[str]) -> None:
        self._things = [*things, "rest", "extent"]
        for what, _ in self._rows:
            what.options = _in_order(self._things)

    def _keep_a_row_free(self) -> None:
        if all(_text(what) for what, _ in self._rows):
            self._add_row("", "obstacle")

    def _add_row(self, selector: str, meaning: str) -> None:
        what = _suggesting("thing", "Layer or selector", self._things, "Choose or type")
        what.value = selector
        means = widget(pn.widgets.Select, "meaning", label="Is", options=[*MEANINGS], value=meaning)
        widgets.watch(what, self._keep_a_row_free)
        for control in (what, means):
            widgets.watch(control, self._listener)
        self._rows.append(widgets.row(what, means))
        self._meanings.append(self._rows[-1])


def _box(name: str, read: Reader, empty: str) -> Any:
    return number_box(name.replace("_", "-"), _LABELS[name], read, placeholder=empty)


def _scale(name: str, text: str) -> float | str:
    if text.startswith("1:"):
        return f"1:{written(plain(name, text[2:]))}"
    return text if ":" in text or "=" in text else metres(name, text)


def _height(name: str, text: str) -> float | str:
    return text if is_property(text) else metres(name, text)


def _suggesting(key: str, label: str, options: list[str], placeholder: str) -> Any:
    freely = {"restrict": False, "case_sensitive": False, "min_characters": 0}
    shown = {"label": label, "options": _in_order(options), "placeholder": placeholder}
    return widget(pn.widgets.AutocompleteInput, key, **freely, **shown)


def _in_order(options: list[str]) -> list[str]:
    """Enter takes the first that fits, which must be what was typed, even if that is nothing."""
    return sorted({"", *options}, key=str.lower)


def _text(field: Any) -> str:
    return written(field.value).strip()
