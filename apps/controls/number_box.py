"""The box for every number that a visitor types, and the ways in which it reads one."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.models.widgets.inputs import TextInput

from camplace.errors import InputError
from camplace.readers.values import DEGREES, METRES, PLAIN, lengths, quantity, without_currency

from ..state.visit import explain
from ..widgets import widget

Reader = Callable[[str, str], Any]  # of a box's name and its text


def _number(units: Mapping[str, float], name: str, text: str) -> float:
    """Nobody knows the visitor's decimal mark, so 1.200 is refused unless it is an angle."""
    return quantity(name, text, units, decimal=None, thousands=units is not DEGREES)


metres: Reader = partial(_number, METRES)
degrees: Reader = partial(_number, DEGREES)
plain: Reader = partial(_number, PLAIN)


def price(name: str, text: str) -> float:
    return plain(name, without_currency(text)[0] or text)


def heights(name: str, text: str) -> tuple[float, ...]:
    return tuple(lengths(name, text))


def written(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(written, value))
    if isinstance(value, float):
        return f"{value:.14g}"  # the last digits are the noise of sums
    return "" if value is None else str(value)


class NumberBox(pn.widgets.Widget):
    """It always shows its `value`. What it cannot read changes nothing, and it says why.

    Emptied, one with a placeholder holds None, and any other goes back to its first value.
    """

    value = param.Parameter()
    text = param.String()
    placeholder = param.String()

    _widget_type = TextInput
    _rename: ClassVar[Mapping[str, str | None]] = {"value": None, "text": "value"}

    def __init__(self, read: Reader, **options: Any) -> None:
        super().__init__(text=written(options.get("value")), **options)
        self._read, self._first = read, self.value
        self.param.watch(lambda _: self._show(), "value", onlychanged=False)
        self.param.watch(lambda _: self._take(), "text")

    def _take(self) -> None:
        if self.text == written(self.value):
            return
        try:
            if text := self.text.strip():
                self.value = self._read(self.label.partition(",")[0], text)
            elif self.placeholder:
                self.value = None
            else:
                self.value = self.value if self._first is None else self._first
        except InputError as error:
            self._show(explain(error))

    def _show(self, problem: str = "") -> None:
        # widgets.css prints the problem. Each letter is escaped, so that it stays text.
        letters = "".join(f"\\{ord(each):x}" for each in problem)
        styles = self.styles | {"--problem": f'"{letters}"' if problem else "none"}
        self.param.update(text=written(self.value), styles=styles)


def number_box(key: str, label: str, read: Reader = plain, **options: Any) -> Any:
    return widget(NumberBox, key, label=label, read=read, **options)
