"""A catalogue of camera types, from CSV."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from typing import Any

from ...camera import CameraType
from ...errors import InputError, naming
from ..limits import within
from ..source import Source, base_name, open_file
from ..text import folded
from ..values import METRES, quantity, without_currency
from .account import Noted, columns_read, noted, refuse_misspellings
from .columns import OF_TYPES, Columns, assigning
from .optics import HIGHEST, LOWEST, optics, question, question_widest
from .rows import Row, Table
from .table import read_table
from .zoom import settings_on_offer, with_own_ranges

MAX_TYPES = 1000
_PTZ = r"(?<![a-z])(ptz|pan\W*tilt\W*zoom|speed\W*dome)(?![a-z])|회전형"
_DIGITAL = r"\b(digital|virtual|e|no|non|not)\W+ptz"
_BUILT_IN = {"generic": ["catalogue.csv"], "generic-360": ["catalogue.csv", "fisheye.csv"]}


def load_catalogue(
    source: Source, *, encoding: str | None = None, columns: Columns = None
) -> Noted[CameraType]:
    """The camera types in a CSV file or its bytes; "generic" and "generic-360" are built in.

    They come as a tuple, whose `notes` say how the file was read. `columns` says what titles
    mean, as in `{"IR distance": "range", "Height": "ignore"}`.
    """
    if isinstance(source, str) and source in _BUILT_IN:
        own = (resources.files("camplace.data") / name for name in _BUILT_IN[source])
        with assigning(columns):
            return Noted(kind for each in own for kind in load_catalogue(each.read_bytes()))
    file = open_file(source, "the catalogue")
    name = base_name(file.name)
    with naming(name), assigning(columns) as assigned:
        table = read_table(file, OF_TYPES, assigned, encoding)
        within(len(table.records), MAX_TYPES, "camera types")
        _set_housing_aside(table)
        refuse_misspellings(table)
        return noted(_camera_types(table), table, name)


def _set_housing_aside(table: Table) -> None:
    """In a datasheet, a plain "Height" is that of the camera's body."""
    sides = r"(?<!sensor.)\b(width|depth|length|diameter|breite)\b(?<!focal.length)|^(폭|너비)"
    has_sides = any(re.search(sides, folded(each.text)) for each in table.titles if not each.column)
    for index, title in table.meaning("heights"):
        if re.search(r"heights|mount|install|pole|mast|post|설치|montage", folded(title.text)):
            continue
        with suppress(InputError):  # several in a cell are mounting heights
            sizes = [quantity("", cell, unit=title.unit) for cell in table.cells(index)]
            is_unitless = not title.unit and all(cell[-1].isdigit() for cell in table.cells(index))
            if (has_sides and is_unitless) or not any(LOWEST <= each <= HIGHEST for each in sizes):
                table.set_aside(index)


def _camera_types(table: Table) -> list[CameraType]:
    rows = []
    for row in table.rows:
        if row.cells.keys() <= {"name"}:
            row.doubt("heading", "a row that gives no figure was left out")
        else:
            rows.append(row)
    if not rows:
        raise InputError(f"there is no camera type under the header. {columns_read(table)}")
    currencies = {without_currency(row.cells.get("price", ""))[1] for row in rows} - {""}
    if len(currencies) > 1:
        raise InputError(f"the prices mix currencies: {', '.join(sorted(currencies))}")
    types: dict[str, CameraType] = {}
    for count, row in enumerate(rows, 1):
        with naming(row.place), row.quoting():
            kind = _camera_type(row, f"type {count}")
            if "price" not in row and any("price" in other for other in rows):
                raise InputError("price is missing, though other types have one")
            if kind.name in types:
                raise InputError(f"the name {kind.name!r:.60} is used twice")
            types[kind.name] = kind
    return list(types.values())


def _camera_type(row: Row, unnamed: str) -> CameraType:
    fields: dict[str, Any] = {"footprint": "pinhole"} | optics(row)
    if "hfov" not in fields:
        raise InputError(
            "give the angles of view (hfov and vfov), or the lens and the sensor. "
            + columns_read(row.table)
        )
    if "heights" in row:
        fields["heights"] = _heights(row)
    kind = CameraType(row.text("name", unnamed), **fields)
    kind = replace(kind, zoom=settings_on_offer(row, kind))
    if not kind.zoom:
        question_widest(row)
    if "range" not in fields:
        kind = with_own_ranges(row, kind)
    for field, column, default in (
        ("heights", "heights", f"{kind.heights[0]:g} m"),
        ("price", "price", f"{kind.price:g}"),
        ("pixels", "resolution", "unknown"),
    ):
        if field not in fields:
            row.table.defaults[column] = default
    if _is_ptz(row):
        row.doubt(
            "ptz",
            f"{kind.name!r:.60} is a PTZ camera, but is planned as fixed in one direction; the "
            'notebook "Change the model" plans for its presets',
        )
    question(row, kind)
    return kind


def _is_ptz(row: Row) -> bool:
    """By its name, or by a column that is otherwise ignored, such as "Form factor" or "PTZ"."""
    cells = next(each.cells for each in row.table.records if each.place == row.place)
    for title, cell in zip(row.table.titles, cells, strict=False):
        text = folded(cell[:200])
        is_short = title.column == "name" or len(text.split()) <= 3  # not prose on a feature
        if is_short and re.search(_PTZ, text) and not re.search(_DIGITAL, text):
            return True
        if re.fullmatch(_PTZ, folded(title.text)) and text in ("yes", "y", "true", "1", "x"):
            return True
    return False


def _heights(row: Row) -> tuple[float, ...]:
    """Several in one cell: "3; 4,5", "3 4.5 6 m", "3 m, 6 m", or the two ends of "3-6 m"."""
    text, decimal = row.cells["heights"][:1000], row.table.decimal
    text = re.sub(r"(?<=m)\s*\([^()]*(ft|feet)\.?\)", "", text).strip("[]() ")
    text, spans = re.subn(r"(?<=[\dmt])\s*(?:[-–~]|to)\s*(?=\d)", " ", text)
    if spans:
        row.doubt("span", f"{row.quoted('heights')} was read as its two ends, and none between")
    is_list = "." in text or re.search(r",\d+,", text) or (decimal == "." and ";" not in text)
    if re.fullmatch(r"\d+,\d+\D*", text) and decimal != ",":
        first, second = re.findall(r"\d+", text)
        raise InputError(
            f"heights {text!r} is ambiguous: write {first}.{second} for one height, or "
            f"{first} {second} for two"
        )
    separators = r"[;|/]|,(?!\d)|(?<!')\s+(?=\d)" + ("|," if is_list and not spans else "")
    items = [item.strip() for item in re.split(separators, text) if item.strip()]
    last_unit = re.sub(r"^[\d.,\s]*", "", items[-1]) if items else ""
    shared = last_unit if last_unit in METRES else ""
    return tuple(
        row.parse("heights", item + shared if item[-1].isdigit() else item, METRES)
        for item in items
    )
