"""A table whose columns have their meanings, and the record of how it is read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...errors import InputError
from ...messages import Mention, Message
from ..text import is_blank
from ..values import DEGREES, MILLIMETRES, PIXELS, PLAIN, decimal_mark, quantity, without_currency
from .columns import IGNORE, TELE, VIEW_COLUMNS, Title

MAX_COLUMNS = 500
_TEXTS = ("name", "type", "model", "point")
_LISTS = ("heights", "bearing")
_LENS = ("fov", "dfov", "lens", "sensor", "sensor_width")
# The columns that a camera's figure comes from, where a row has none of the figure's own name.
_MADE_OF = {
    "hfov": _LENS,
    "vfov": ("hfov", *_LENS, "sensor_height", "resolution", "vertical_pixels"),
    "height": ("heights",),
    "pixels": ("resolution", "megapixels"),
    "range": ("hfov", *_LENS, "resolution", "pixels"),
}


class Record(NamedTuple):
    place: str  # in the file, for messages
    cells: list[str]


class Doubt(NamedTuple):
    message: str
    first: str  # the place that raised it, if a row did
    last: str
    more: int = 0  # rows after the first


class Table:
    def __init__(
        self, titles: list[Title], records: list[Record], notes: list[str], point_is_usual: bool
    ) -> None:
        self.titles, self.records, self.notes = titles, records, notes
        self._point_is_usual = point_is_usual
        self.defaults: dict[str, str] = {}  # what stood in for a column, in some row or all
        self.doubts: dict[str, Doubt] = {}  # by topic
        self.sifted_by: list[str] = []  # the titles for which rows were left out

    def cells(self, index: int) -> list[str]:
        """The filled cells of a column, from as many rows as show what it holds."""
        column = (cells[index][:200] for _, cells in self.records[:2000] if index < len(cells))
        return [cell for cell in column if not is_blank(cell)]

    def meaning(self, *columns: str) -> Iterator[tuple[int, Title]]:
        """The titles that seem to mean one of these, unless the user said so."""
        for index, title in enumerate(self.titles):
            if title.column in columns and not title.told:
                yield index, title

    def set_aside(self, index: int) -> None:
        """Ignore a column that does not hold what its title suggests, before any row is read."""
        self.titles[index] = self.titles[index]._replace(column="")

    @cached_property
    def sources(self) -> dict[str, list[int]]:
        """Where each column stands. Only OpenStreetMap's tags have a second place to look."""
        sources: dict[str, list[int]] = {}
        for index, title in sorted(enumerate(self.titles), key=lambda item: item[1].rank):
            column = title.column
            if column in ("", IGNORE) or (column in sources and not self.cells(index)):
                continue
            if column not in sources or not self.cells(sources[column][0]):
                sources[column] = [index]
                continue
            first = self.title(column, sources)
            both = f"{first.text!r:.40} and {title.text!r:.40}"
            if title.told or first.text.casefold() == title.text.casefold():
                raise InputError(f"two columns give the {column}: {both}")
            if first.text.startswith("camera:"):
                sources[column].append(index)
            elif not (first.told or column in _TEXTS or first.text.casefold() == column):
                read = f"{both} both give the {column}, and the first was read"
                fix = option(title.text, column)
                self.doubt(f"two {column}", Message(f"{read} (for the other, give ", fix, ")"))
        # One end of a zoom is no lens.
        return {name: at for name, at in sources.items() if name.removesuffix(TELE) in sources}

    def title(self, column: str, sources: dict[str, list[int]] | None = None) -> Title:
        return self.titles[(sources or self.sources)[column][0]]

    @cached_property
    def decimal(self) -> str | None:
        # Between commas, "3,5" under heights may be two of them, and so shows no decimal mark.
        silent = _TEXTS + _LISTS * self._point_is_usual
        numeric = (places[0] for name, places in self.sources.items() if name not in silent)
        cells = (without_currency(cell)[0] for index in numeric for cell in self.cells(index))
        return decimal_mark(cells) or ("." if self._point_is_usual else None)

    @cached_property
    def rows(self) -> list[Row]:
        rows = []
        for place, cells in self.records:
            filled = {
                name: cells[index]
                for name, indices in self.sources.items()
                for index in reversed(indices)
                if index < len(cells)
                and (cells[index] if name in ("name", "type") else not is_blank(cells[index]))
            }
            row = Row(self, place, filled)
            spans = {name: row.span(name) for name in VIEW_COLUMNS if name + TELE in filled}
            rows.append(Row(self, place, filled | spans) if spans else row)
        return rows

    def doubt(self, topic: str, message: str, place: str = "") -> None:
        """Warn once of each topic, in the words of the first row that raises it."""
        doubt = self.doubts.get(topic, Doubt(message, place, place))
        self.doubts[topic] = doubt._replace(last=place, more=doubt.more + (place != doubt.last))


@dataclass(frozen=True)
class Row:
    table: Table
    place: str
    cells: dict[str, str]  # only those that are filled

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def number(self, column: str, units: Mapping[str, float], *, thousands: bool = False) -> float:
        if column not in self.cells:
            raise InputError(f"{column} is missing")
        return self.parse(column, self.cells[column], units, thousands=thousands)

    def parse(
        self, column: str, text: str, units: Mapping[str, float], *, thousands: bool = False
    ) -> float:
        # Brackets after a price or a count hold a currency or a remark, and no unit to convert.
        unit = "" if units in (PLAIN, PIXELS) else self.table.title(column).unit
        name, decimal = self.called(column), self.table.decimal
        return quantity(name, text, units, unit=unit, decimal=decimal, thousands=thousands)

    def span(self, column: str) -> str:
        """A zoom's two columns, as a datasheet writes them in one. A fixed lens has one end."""
        units, unit = (MILLIMETRES, " mm") if column == "lens" else (DEGREES, "°")
        ends = {name: self.cells[name] for name in (column, column + TELE) if name in self}
        for name in ends:
            with suppress(InputError):  # such as "104° x 56°"
                ends[name] = f"{self.number(name, units):g}{unit}"
        return " - ".join(dict.fromkeys(e for e in ends.values() if e != f"0{unit}")) or "0"

    def text(self, column: str, default: str = "") -> str:
        """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
        return re.sub(r"""(^|;)'(?=[ "]*[=+\-@＝＋－＠])""", r"\1", self.cells.get(column, default))

    def called(self, column: str) -> str:
        """A column as a message names it, by the file's own title if that differs."""
        title = self.table.title(column).text
        if column + TELE in self.cells:
            return f"{title!r:.40} to {self.table.title(column + TELE).text!r:.40}"
        return column if title.casefold() == column else f"{title!r:.40}"

    def quoted(self, column: str) -> str:
        return f"{self.called(column)} = {self.cells[column]!r:.40}"

    @contextmanager
    def quoting(self) -> Iterator[None]:
        """Refuse a figure that is out of range by the cells that it was worked out from."""
        try:
            yield
        except InputError as error:
            name, rule = error.broken
            own = [column for column in self.cells if name in (column, self.called(column))]
            columns = own[:1] or [each for each in _MADE_OF.get(name, ()) if each in self.cells]
            if not columns:
                raise
            cells = " with ".join(map(self.quoted, columns))
            raise InputError(f"{cells} is out of range: {name} must be {rule}") from None

    def doubt(self, topic: str, message: str) -> None:
        self.table.doubt(topic, message, self.place)


def option(title: str, column: str) -> Mention:
    return Mention("column", f"{' '.join(title.split()):.500}={column}")
