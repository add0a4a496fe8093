"""CSV as spreadsheets save it: any delimiter, titles above the header, units in its names."""

import csv
import difflib
import io
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from itertools import islice

from ...errors import InputError
from ..limits import MAX_ROWS, within
from ..source import File
from ..text import decode, folded, is_blank
from ..values import DEGREES, METRES, PIXELS, PLAIN, decimal_mark, quantity, without_currency

MAX_TABLE = 20_000_000  # bytes
_TITLE_ROWS = 20
_TOTALS = ("total", "totals", "sum", "grand total", "summe", "gesamt", "합계", "총계", "계")
_UNITS = {*METRES, *DEGREES, *PIXELS} - {"", "o", "in"}


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # only those that are filled
    units: dict[str, str]  # from the header
    decimal: str | None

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
        unit = "" if units in (PLAIN, PIXELS) else self.units[column]
        return quantity(column, text, units, unit=unit, decimal=self.decimal, thousands=thousands)

    def text(self, column: str, default: str = "") -> str:
        """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
        return re.sub(r"""(^|;)'(?=[ "]*[=+\-@＝＋－＠])""", r"\1", self.cells.get(column, default))


def split_rows(text: str, limit: int) -> tuple[list[tuple[int, list[str]]], str]:
    """Each row with its line number, and the delimiter."""
    stated = re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE)
    delimiter = stated[1] if stated and stated[1] in ",;\t|" else _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [
            (reader.line_num, [cell.replace("\xa0", " ").strip() for cell in row])
            for row in islice(reader, limit + 1)
        ]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None
    within(len(rows), limit, "rows")
    return rows[bool(stated) :], delimiter


def _delimiter(text: str) -> str:
    """The mark that most lines hold; a comma loses ties, as it may mark decimals."""
    unquoted = re.sub(r'"[^"]*"', "", text[:200_000])
    lines = unquoted.split("\n")[:100]
    holding = {mark: sum(mark in line for line in lines) for mark in "\t;|,"}
    return max(holding, key=holding.__getitem__) if any(holding.values()) else ","


def read_table(file: File, columns: Mapping[str, str], encoding: str | None) -> list[Row]:
    """The rows under the header. `columns` gives each column's other names, between spaces."""
    within(len(file.content), MAX_TABLE, "bytes in a table")
    if file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook; save its sheet as CSV")
    rows, delimiter = split_rows(decode(file.content, encoding), MAX_ROWS)
    rows = [(line, cells) for line, cells in rows if any(cells)]
    aliases = {alias: name for name, more in columns.items() for alias in (name, *more.split())}
    headers = [_header(cells, aliases) for _, cells in rows[:_TITLE_ROWS]]
    header = max(headers, key=len, default={})
    if len(header) < 2:
        raise InputError(f"found no header row; the columns can be: {', '.join(columns)}")
    start = headers.index(header)
    titles, body = rows[start][1], rows[start + 1 :]
    places = _places(header, titles)
    units = {name: header[place][1] for name, place in places.items()}
    _refuse_misspellings(titles, header, [name for name in columns if name not in places])
    if body and all(folded(cell).strip("()[]") in (*_UNITS, "", "-") for cell in body[0][1]):
        under = dict(enumerate(folded(cell).strip("()[]-") for cell in body.pop(0)[1]))
        units = {name: under.get(place) or units[name] for name, place in places.items()}
    # Between commas, "3,5" under heights may be two of them, and so shows no decimal mark.
    silent = ("name", "type", "heights" if delimiter == "," else "")
    numeric = [place for name, place in places.items() if name not in silent]
    decimal = decimal_mark(
        without_currency(cells[place][:100])[0]
        for _, cells in body[:2000]
        for place in numeric
        if place < len(cells)
    )
    decimal = decimal or ("." if delimiter == "," else None)
    table = []
    for line, cells in body:
        if any(cells[len(titles) :]):
            raise InputError(
                f"line {line} has {len(cells)} cells under a header of {len(titles)}; a value "
                f"with {delimiter!r} in it needs quotation marks"
            )
        is_comment = cells[0].startswith("#") and not any(cells[1:])
        is_total = folded(next(filter(None, cells))).rstrip(":") in _TOTALS
        if not (is_comment or is_total or cells == titles):
            named = {name: cells[place] for name, place in places.items() if place < len(cells)}
            filled = {
                name: cell
                for name, cell in named.items()
                if (cell if name in ("name", "type") else not is_blank(cell))
            }
            table.append(Row(line, filled, units, decimal))
    return table


def _header(cells: list[str], aliases: Mapping[str, str]) -> dict[int, tuple[str, str, int]]:
    """For each known column by its place: its name, its unit, and the rank of its spelling."""
    known = {}
    for place, cell in enumerate(cells[:500]):
        title = folded(cell[:100])
        bracketed = re.search(r"[(\[]\s*(?:in )?(?!wgs|epsg)([^\s,)\]]+)", title)
        words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", title))
        unit = bracketed[1] if bracketed else ""
        is_unit = len(words) > 1 and (words[-1] in _UNITS or not without_currency(words[-1])[0])
        if is_unit and "".join(words) not in aliases:
            unit = words.pop()
            words = words[:-1] if words[-1] == "in" else words
        spellings = [alias.replace("_", "") for alias in aliases]
        if (word := "".join(words)) in spellings:
            rank = spellings.index(word)
            known[place] = (list(aliases.values())[rank], unit, rank)
    return known


def _refuse_misspellings(titles: list[str], known: Container[int], absent: list[str]) -> None:
    """Other columns are ignored, but "heigth" must not quietly leave the height at its default."""
    for place, title in enumerate(titles[:500]):
        word = folded(title[:100]).partition("(")[0].strip()
        near = difflib.get_close_matches(word, absent, n=1, cutoff=0.8)
        if near and place not in known and word not in ("weight", "plan", "span"):
            raise InputError(f"unknown column {title!r:.40}; did you mean {near[0]}?")


def _places(header: dict[int, tuple[str, str, int]], titles: list[str]) -> dict[str, int]:
    """Where each column stands; of "name" and "model", the first in its list of names counts."""
    places: dict[str, int] = {}
    for place, (name, _, rank) in sorted(header.items(), key=lambda item: item[1][2]):
        if name in places and header[places[name]][2] == rank:
            both = f"{titles[places[name]]!r:.40} and {titles[place]!r:.40}"
            raise InputError(f"two columns give the {name}: {both}")
        places.setdefault(name, place)
    return places
