"""CSV as spreadsheets save it: any delimiter, titles above the header, a row of units below it."""

import re
from collections.abc import Collection
from itertools import zip_longest

from ...errors import InputError
from ..limits import MAX_ROWS, within
from ..source import File
from ..text import decode, folded, split_rows
from .columns import Assigned, Title, is_unit, read_title
from .rows import MAX_COLUMNS, Record, Table, option

MAX_TABLE = 20_000_000  # bytes
_TITLE_ROWS = 20
_TOTALS = ("total", "totals", "sum", "grand total", "summe", "gesamt", "합계", "총계", "계")


def read_table(
    file: File, wanted: Collection[str], assigned: Assigned, encoding: str | None
) -> Table:
    """The rows under the header or, as in a datasheet, the columns beside it."""
    within(len(file.content), MAX_TABLE, "bytes in a table")
    if file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook; save its sheet as CSV")
    notes: list[str] = []
    lines, delimiter = split_rows(decode(file.content, encoding, notes), MAX_ROWS)
    records = [Record(f"line {line}", cells) for line, cells in lines if any(cells)]

    def titles_of(cells: list[str]) -> list[Title]:
        return [read_title(cell, wanted, assigned) for cell in cells[:MAX_COLUMNS]]

    headers = [titles_of(cells) for _, cells in records[:_TITLE_ROWS]]
    titles = max(headers, key=_known, default=[])
    down_the_side = titles_of([cells[0] for _, cells in records[:MAX_COLUMNS]])
    if _known(titles) >= max(2, _known(down_the_side)):
        header, *body = records[headers.index(titles) :]
    elif _known(down_the_side) >= 2 and len(records) <= MAX_COLUMNS:
        turned = zip_longest(*(cells[:MAX_COLUMNS] for _, cells in records), fillvalue="")
        header, *body = (Record(f"column {n}", list(cells)) for n, cells in enumerate(turned, 1))
        titles, body = down_the_side, [record for record in body if any(record.cells)]
        if not titles[0].column and not {"name", "type"} & {title.column for title in titles}:
            titles[0] = titles_of(["type"])[0]
    else:
        raise InputError(
            f"found no header row; the columns can be: {', '.join(wanted)}. ",
            "For each of yours, give ",
            option("TITLE", "NAME"),
        )
    under = [folded(cell).strip("()[]-") for cell in body[0].cells] if body else []
    units = [cell for title, cell in zip(titles, under, strict=False) if title.column and cell]
    if any(map(is_unit, units)) and not re.search(r"\d", "".join(units)):
        del body[0]
        pairs = zip_longest(titles, under[: len(titles)])
        titles = [title._replace(unit=unit or title.unit) for title, unit in pairs]
    body = [record for record in body if _is_data(record, header.cells, delimiter)]
    return Table(titles, body, notes, point_is_usual=delimiter == ",")


def _known(titles: list[Title]) -> int:
    return len({title.column for title in titles} - {""})


def _is_data(record: Record, header: list[str], delimiter: str) -> bool:
    place, cells = record
    if any(cells[len(header) :]):
        raise InputError(
            f"{place} has {len(cells)} cells under a header of {len(header)}; a value "
            f"with {delimiter!r} in it needs quotation marks"
        )
    is_comment = cells[0].startswith("#") and not any(cells[1:])
    is_total = folded(next(filter(None, cells))).rstrip(":") in _TOTALS
    return not (is_comment or is_total or cells == header)
