"""How a table was read: its columns, its defaults, and the doubts that stay with a plan."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

from ...errors import InputError
from ...messages import Message
from ..text import folded
from ..values import DEGREES, METRES, PIXELS, PLAIN, quantity, without_currency
from .columns import IGNORE, Title
from .rows import Table, option

Item = TypeVar("Item")
_LISTED = 12
# For each default: words that suggest it in a title, and the values that it could have.
_ANGLE = (r"fov|view|angle|winkel|[aá]ngulo|화각|시야", DEGREES, 10, 180)
_HEIGHT = (r"height|hgt|alt(?!er)|elev|\b(ele|z)\b|h[öo]he|hauteur|높이|고도", METRES, 1.5, 50)
_CLUES = {
    "hfov": _ANGLE,
    "vfov": _ANGLE,
    "height": _HEIGHT,
    "heights": _HEIGHT,
    "range": (r"range|dist(?!r|o)|reach|radius|\bir\b|dori|night|weite|거리|반경", METRES, 5, 1000),
    "price": (r"price|cost|msrp|amount|prei?s|prix|가격|금액|[$€£₩]|\b(usd|eur)\b", PLAIN, 5, 1e9),
    "resolution": (r"resol|pixel|\b(mp|px)\b|화소|해상", PIXELS, 320, 10_000),
}
_UNRELATED = re.compile(
    r"\b(camera|cam|[fo]?id|objectid|no|nr|num|number|ref|index|row|code|zip|ward|floor|level|sku"
    r"|qty|ip|ik|fps|poe|port|pan|tilt|zoom|lux|db|g|kg)$|^#$|weight|width|depth|length$|date|year"
    r"|phone|power|volt|temp|humid|dynamic|focus|object|warrant|stock|rate\b|rotat|adjust|district"
    r"|\b(pan|tilt|zoom) |번호|연번|일수|일자|연월|년월|무게|breite|gewicht"
)
_OUT_OF_USE = re.compile(r"removed|inactive|decommissioned|offline|planned|proposed|철거|폐지")


class Noted(tuple[Item, ...]):
    """A tuple with `notes` on how it was read, and the `warnings` that stay with a plan."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def noted(items: Iterable[Item], table: Table, name: str) -> Noted[Item]:
    result = Noted(items)
    result.warnings = tuple(Message(f"{name}: ", warning, ".") for warning in _warnings(table))
    defaults = "; ".join(f"{column} {value}" for column, value in table.defaults.items())
    notes = [columns_read(table), *table.notes, *[f"Defaults: {defaults}."] * bool(defaults)]
    result.notes = (*(Message(f"{name}: ", note) for note in notes), *result.warnings)
    return result


def columns_read(table: Table) -> str:
    """Which column became what, and which were ignored."""
    used = sorted(index for indices in table.sources.values() for index in indices)
    read = [
        title.column
        if folded(title.text) == title.column
        else f"{title.text!r:.40} as {title.column}"
        for title in (table.titles[index] for index in used)
    ]
    read += [f"{text!r:.40} to leave cameras out" for text in table.sifted_by]
    ignored = [f"{title.text or 'untitled'!r:.40}" for _, title in _ignored(table)]
    return f"Read {', '.join(read) or 'no column'}." + f" Ignored {_some(ignored)}." * bool(ignored)


def refuse_misspellings(table: Table) -> None:
    """Other columns are ignored, but "heigth" must not quietly leave the height at its default."""
    height = "height" if table.sources.keys() & {"bearing", "pan"} else "heights"
    names = (height, "hfov", "vfov", "range", "price", "resolution", "footprint")
    absent = [name for name in names if name not in table.sources]
    for _, title in _ignored(table):
        word = folded(title.text[:100]).partition("(")[0].strip()
        near = difflib.get_close_matches(word, absent, n=1, cutoff=0.8)
        is_other = title.column or _UNRELATED.search(word) or word.startswith((*names, "height"))
        if near and not is_other:
            raise InputError(
                f"unknown column {title.text!r:.40}; did you mean {near[0]}? If not, give ",
                option(title.text, IGNORE),
            )


def _warnings(table: Table) -> Iterator[str]:
    for index, title in _ignored(table):
        if title.column != IGNORE and (could := _could_fill(table, index, title)):
            yield Message(
                f"{title.text or 'untitled'!r:.40} was ignored, and a default stands in for the "
                f"{' and '.join(could)}. If it holds that, give ",
                option(title.text, could[0]),
            )
        idle = [cell for cell in table.cells(index) if _OUT_OF_USE.fullmatch(folded(cell))]
        if idle and title.column != IGNORE:
            yield f"{title.text!r:.40} was ignored, so rows that are {idle[0]!r} count too"
    for column in table.sources:
        title = table.title(column)
        if title.remark and column not in ("name", "type", "model", "price", "resolution"):
            yield f"{title.text!r:.60} was read as {column}, whatever its brackets mean"
    for message, first, _, more in table.doubts.values():
        yield Message(message, f" ({first}{f' and {more:,} more' * bool(more)})" * bool(first))


def _could_fill(table: Table, index: int, title: Title) -> list[str]:
    """The defaults that a column's title suggests or, in any language, that its values fit."""
    words = re.sub(r"[\s_:().\[\]]+", " ", folded(title.text[:100])).strip()
    bare = re.sub(r"[\s_:.]+", " ", re.split(r"[(\[]", folded(title.text[:100]))[0]).strip()
    cells = [cell for cell in table.cells(index) if re.search(r"\d", cell)]
    open_clues = {name: _CLUES[name] for name in table.defaults if name in _CLUES}
    if title.column:  # it lost to another column of the same meaning
        return [title.column] if title.column in open_clues else []
    suggested = [name for name, clue in _CLUES.items() if re.search(clue[0], words)]
    if not cells or (_UNRELATED.search(bare) and not re.search(r"\bir\b|height|price", words)):
        return []
    if suggested:
        return [name for name in suggested if name in open_clues]
    fitting = []
    for name, (_, units, low, high) in open_clues.items():
        for cell in cells[:20]:
            text = without_currency(cell)[0] if name == "price" else cell
            with suppress(InputError):
                value = quantity(name, text, units, unit=title.unit, thousands=True)
                fitting += [name] * (low <= value <= high)
    return list(dict.fromkeys(fitting))


def _ignored(table: Table) -> list[tuple[int, Title]]:
    used = {index for indices in table.sources.values() for index in indices}
    used |= {index for index, title in enumerate(table.titles) if title.text in table.sifted_by}
    return [
        each for each in enumerate(table.titles) if each[0] not in used and table.cells(each[0])
    ]


def _some(words: list[str]) -> str:
    more = len(words) - _LISTED
    return ", ".join(words[:_LISTED]) + f" and {more} more" * (more > 0)
