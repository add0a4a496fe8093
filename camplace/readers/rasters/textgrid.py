"""A grid of values or characters, its first line in the north."""

import re

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...messages import Mention, Message
from ...settings import MAX_GRID
from ..limits import MAX_CELLS, within
from ..options import Reading
from ..roles import WORDS
from ..source import File
from ..text import decode, folded, split_rows
from . import elevations, gdal
from .raster import Affine, Class, Raster, north_up

MAX_VALUES = 64
_USUAL = WORDS | {
    **{"1": "ground", ".": "ground", "g": "ground", "t": "target", "m": "mount"},
    **{"#": "obstacle", "~": "water", "0": "ignore", "": "ignore"},
}
_ESRI_KEYS = r"ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value"
ESRI_HEADER = re.compile(rf"(?:\s*(?:{_ESRI_KEYS})[ \t]+\S+)+", re.I)


def read_grid(text: str, companions: list[File], reading: Reading) -> Raster:
    within(text.count("\n"), MAX_CELLS // 10, "lines")
    text = text.replace("\xa0", " ")
    if header := ESRI_HEADER.match(text):
        return _esri_grid(text, header.end(), companions, reading)
    within(sum(map(text.count, ",;\t")), MAX_CELLS, "cells")
    notes: list[str] = []
    rows = _without_labels(_cells(_without_titles(text, notes)), notes)
    spellings = list({cell for row in rows for cell in row})
    _limit_values(len(spellings) / 10)
    values = sorted({*map(_value, spellings)})
    _limit_values(len(values))
    code = {cell: values.index(_value(cell)) for cell in spellings}
    codes = np.array([[code[cell] for cell in row] for row in rows], np.uint8)
    if not reading.scale:
        raise InputError(
            f"read as a grid of {len(rows[0])} × {len(rows)} cells, it states no scale. Give the "
            "metres that one cell measures, ",
            Mention("scale", "5", "as in"),
        )
    return _raster(codes, values, _USUAL, north_up(reading.scale, len(rows)), "m", notes)


def _esri_grid(text: str, start: int, companions: list[File], reading: Reading) -> Raster:
    contents = {".asc": text.lstrip().encode()}
    contents |= {f.ending: decode(f.content).encode() for f in companions if f.ending == ".prj"}
    count = count_values(text[start:])
    within(count, MAX_CELLS, "cells")
    try:
        with gdal.opened("AAIGrid", contents, DATATYPE="Float64") as dataset:
            if count != dataset.width * dataset.height:
                raise InputError(f"nrows and ncols do not match its {count:,} values")
            cells, no_data, (affine, crs) = dataset.read(1), dataset.nodata, gdal.place(dataset)
    except OSError as error:
        raise InputError(f"the Esri grid's header is incomplete ({gdal.reason(error)})") from None
    if affine is None or (".prj" in contents and not (crs or reading.crs)):
        raise InputError(
            "cannot read where the grid lies; check its header, or give its ", Mention("crs")
        )
    numbers, codes = np.unique(cells, return_inverse=True)
    found = elevations.heights(cells, np.isfinite(cells) & (cells != no_data), is_placed=True)
    example = Mention("ground", folded(float(cells[cells != no_data].max(initial=0))), "as in")
    notes = elevations.refuse(found, reading, Message("give each a role, ", example))
    _limit_values(len(numbers))
    if reading.scale:
        affine = north_up(reading.scale, len(cells), affine[4], affine[5] + affine[3] * len(cells))
    usual = _USUAL | {folded(no_data): "ignore", "nan": "ignore"}
    values = [folded(float(number)) for number in numbers]
    return _raster(codes.astype(np.uint8), values, usual, affine, reading.crs or crs or "m", notes)


def count_values(text: str) -> int:
    """In an Esri grid. GDAL takes a word for 0, and overlooks values past the last row."""
    if word := re.search(r"[^\s\d.,e+-]+", re.sub("nan|null", "", text.lower())):
        raise InputError(f"an Esri grid holds only numbers between spaces, not {word[0]!r:.30}")
    return sum(len(line.split()) for line in text.split("\n"))


def _limit_values(count: float) -> None:
    if count > MAX_VALUES:
        raise InputError(f"this is no grid of a site: it holds over {MAX_VALUES} different values")


def _raster(
    codes: NDArray[np.uint8],
    values: list[str],
    usual: dict[str, str],
    affine: Affine,
    crs: str,
    notes: list[str],
) -> Raster:
    classes = [
        Class(f"'{value:.30}'" if value else "empty", {"value": value or "empty"}, usual.get(value))
        for value in values
    ]
    (rows, columns), unit = codes.shape, " m" if crs == "m" else ""
    notes.append(f"A grid of {columns} × {rows} cells of {affine[0]:g}{unit}, north first.")
    return Raster(codes, classes, affine, crs, notes, min(max(rows, columns), MAX_GRID))


def _without_titles(text: str, notes: list[str]) -> str:
    """Drop the first lines if they hold words that the grid does not."""
    lines = text.strip("\n").split("\n", 5)
    for count in range(min(len(lines) - 1, 5), 0, -1):
        below = folded("\n".join(lines[count:]))
        words = re.findall(r"[^\W\d_]+", folded(lines[count - 1][:1000]))
        strange = [word for word in words[:50] if word not in _USUAL and word not in below]
        is_prose = any(len(set(word)) > 2 and set(word) - set("gtm") for word in strange)
        filled = [cell for cell in re.split("[,;\t]", lines[count - 1]) if cell.strip()]
        if (is_prose or not "".join(strange).isascii()) and len(set(filled)) == len(filled):
            if not lines[0].lower().startswith("sep=") or count > 1:
                notes.append(f"The title {lines[0].strip(',; ')!r:.50} was skipped.")
            return "\n".join(lines[count:])
    return "\n".join(lines)


def _cells(text: str) -> list[list[str]]:
    lines = [(count, line) for count, line in enumerate(text.split("\n"), 1) if line.strip()]
    if any(mark in text for mark in ",;\t"):
        rows = split_rows(text, MAX_CELLS // 10)[0]
        # An empty line is a slip, but a row of empty cells inside the grid is part of the site.
        rows = [(count, row) for count, row in rows if len(row) > 1 or any(row)]
        filled = [index for index, (_, row) in enumerate(rows) if any(row)]
        rows = rows[filled[0] : filled[-1] + 1] if filled else []
    elif _is_spaced([line for _, line in lines[:100]]):
        within(len(text) / 16, MAX_CELLS, "cells")
        rows = [(count, line.split()) for count, line in lines]
    else:
        width = max((len(line.rstrip()) for _, line in lines), default=0)
        within(width * len(lines), MAX_CELLS, "cells")
        # Editors trim the spaces that end a line, but a short line of digits has lost a value.
        width = 0 if re.fullmatch(r"[\d\s]*", text) else width
        rows = [(count, list(line.rstrip().ljust(width))) for count, line in lines]
    within(sum(len(row) for _, row in rows), MAX_CELLS, "cells")
    if not rows:
        raise InputError("the file holds no grid")
    width = max(max((i + 1 for i, cell in enumerate(row) if cell), default=0) for _, row in rows)
    for count, row in rows:
        if len(row) < width:
            raise InputError(
                f"it is not GeoJSON, and as a grid its row {count} has {len(row)} cells where "
                f"others have {width}"
            )
    return [row[:width] for _, row in rows]


def _is_spaced(lines: list[str]) -> bool:
    """Whether spaces part the values, and are not themselves cells of a drawing."""
    words = [line[:1000].split() for line in lines]
    is_value = re.compile(r".|-?\d+\.\d+(e[-+]\d+)?|-?[1-9]\d{0,4}|[a-z]{3,}|[A-Z][a-z]+").fullmatch
    return all(len(row) > 1 and all(map(is_value, row)) for row in words)


def _without_labels(rows: list[list[str]], notes: list[str]) -> list[list[str]]:
    """Drop a row of column names and a column of row numbers, as pandas and spreadsheets write."""
    if len(rows) > 1 and _counts_up(rows[0]):
        rows = rows[1:]
        notes.append("The first row was skipped, as it numbers the columns.")
    if len(rows[0]) > 1 and _counts_up([row[0] for row in rows]):
        rows = [row[1:] for row in rows]
        notes.append("The first column was skipped, as it numbers the rows.")
    margin = min(next((i for i, cell in enumerate(row) if cell), len(row) - 1) for row in rows)
    return [row[margin:] for row in rows] if margin else rows


def _counts_up(cells: list[str]) -> bool:
    labels = [re.sub(r"^[A-Za-z_]+(?=\d)", "", cell) for cell in cells[not cells[0] :]]
    runs = ([str(start + step) for step in range(len(labels))] for start in (0, 1))
    return len(labels) > 3 and (labels in runs or "".join(labels[:4]) == "ABCD")


def _value(cell: str) -> str:
    """1, 1.0 and 1,00 are one value."""
    if re.fullmatch(r"-?\d{1,20}([.,]\d{1,20})?(e[-+]?\d\d?)?", cell, re.ASCII | re.I):
        return folded(float(cell.replace(",", ".")))
    return folded(cell)
